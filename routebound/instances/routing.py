"""What the MC-VRP and the LRP share: products, time, the fleet, and orders that may be left out or divided."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.files import json_fields
from routebound.errors import InputError, located, unknown
from routebound.instances.base import Instance, Shared, road_matrix
from routebound.instances.validation import (
    Array,
    Axis,
    as_array,
    by_name,
    divisor,
    names,
    numbers,
    require_within_limit,
    selection,
    spans,
    text,
    truth,
)
from routebound.instances.vehicle import Vehicle


class Rules(Shared, total=False):
    """Keyword arguments of the MC-VRP and the LRP. A value by place or customer may be a mapping by name."""

    durations: ArrayLike | None
    speed: float | None
    windows: Sequence[Sequence[float | None] | None] | Mapping[str, Any] | Array | None
    stop_minutes: ArrayLike | Mapping[str, float] | None
    ready_times: ArrayLike | Mapping[str, float] | None
    unserved_costs: ArrayLike | Sequence[float | None] | Mapping[str, float | None] | None
    measures: Mapping[str, ArrayLike] | None
    fleet: Iterable[Vehicle | Mapping[str, Any]] | None
    divide_large_orders: bool


@dataclass(frozen=True, init=False, eq=False, repr=False)
class RoutingInstance(Instance):
    """An array that would say nothing, such as windows that are always open, is None."""

    products: tuple[str, ...]
    capacities: Array | None
    route_limit: float | None
    service_time: float
    split: bool
    durations: Array | None
    speed: float | None
    windows: Array | None
    stop_minutes: Array | None
    ready_times: Array | None
    unserved_costs: Array | None
    measures: Mapping[str, Array]
    fleet: tuple[Vehicle, ...]
    divide_large_orders: bool

    @property
    def ordered(self) -> Array:
        """The demands as customers x products."""
        return self.demands.reshape(len(self.customers), -1)

    @property
    def to_visit(self) -> Any:
        """By customer: whether a plan must stop there, or pay for leaving it out."""
        return np.ones(len(self.customers), dtype=bool)

    @property
    def order_measures(self) -> Array:
        """Customers x products x measures: what each order weighs, fills and so on."""
        columns = [table if table.ndim == 2 else table * self.ordered for table in self.measures.values()]
        return np.stack(columns, axis=2) if columns else np.zeros((*self.ordered.shape, 0))

    @property
    def vehicle_types(self) -> tuple[Vehicle, ...]:
        """The fleet with the instance's costs and capacities filled in; without a fleet, one nameless type."""
        costs: dict[str, Any] = {"route_cost": self.route_cost, "distance_cost": self.distance_cost}
        return tuple(
            Vehicle(**costs | ({} if vehicle.has_body else self._default_body) | vehicle.to_dict())
            for vehicle in self.fleet or [Vehicle()]
        )

    @property
    def timed(self) -> bool:
        """Whether it says anything of time, so that its plans have times."""
        given = (self.durations, self.speed, self.windows, self.stop_minutes, self.ready_times)
        return any(part is not None for part in given) or any(
            vehicle.shift or vehicle.max_minutes or vehicle.hour_cost or vehicle.reload_minutes
            for vehicle in self.fleet
        )

    @property
    def _default_body(self) -> dict[str, Any]:
        return {} if self.capacities is None else {"capacities": self.capacities}

    def _set_routes(self, capacities: Any, limit: float | None, service_time: float, split: bool) -> None:
        product = Axis("product", self.products)
        capacities = by_name("capacities", capacities, product, 0)
        limit = float(numbers("route_limit", limit, positive=True, unlimited=True))
        self._set(
            capacities=None if capacities is None else numbers("capacities", capacities, product, positive=True),
            route_limit=limit if np.isfinite(limit) else None,
            service_time=float(numbers("service_time", service_time)),
            split=truth("split", split),
        )

    def _set_rules(self, **rules: Unpack[Rules]) -> None:
        given: dict[str, Any] = dict(rules)
        own = {key: given.pop(key, None) for key in Rules.__optional_keys__ - Shared.__optional_keys__}
        self._set_shared(**given)
        place, customer = Axis("place", (*self.origins, *self.customers)), Axis("customer", self.customers)
        durations, speed, divide = own["durations"], own["speed"], own["divide_large_orders"]
        if durations is not None and speed is not None:
            raise InputError("give durations or a speed, not both")
        self._set(
            durations=None if durations is None else road_matrix("durations", durations, place.names),
            speed=None if speed is None else divisor("speed", speed),
            windows=_windows(own["windows"], place),
            stop_minutes=_by_customer("stop_minutes", own["stop_minutes"], customer, 0),
            ready_times=_by_customer("ready_times", own["ready_times"], customer, 0),
            unserved_costs=_by_customer("unserved_costs", own["unserved_costs"], customer, np.inf),
            measures=self._measures({} if own["measures"] is None else own["measures"]),
            divide_large_orders=divide is not None and truth("divide_large_orders", divide),
        )
        self._set(fleet=self._fleet(() if own["fleet"] is None else own["fleet"]))

    def _measures(self, given: Any) -> dict[str, Array]:
        if not isinstance(given, Mapping):
            raise InputError(f'measures: expected a mapping such as {{"weight": [0.84, 0.75]}}, but got {given!r:.40}')
        require_within_limit("measures", len(given))
        customer, product, measures = Axis("customer", self.customers), Axis("product", self.products), {}
        for name, values in given.items():
            field = f"measures, {text('measures', name)!r}"
            table = as_array(field, by_name(field, values, product, 0))
            if len(self.products) == 1 and table.shape == (len(self.customers),) != (1,):
                table = table[:, None]
            measures[str(name)] = numbers(field, table, *([customer, product] if table.ndim > 1 else [product]))
            for row, column in np.argwhere((table > 0) & (self.ordered == 0)) if table.ndim > 1 else ():
                raise InputError(
                    f"{field}: customer {self.customers[row]!r} has {table[row, column]:g} "
                    f"for product {self.products[column]!r}, of which it orders nothing"
                )
        return measures

    def _fleet(self, given: Any) -> tuple[Vehicle, ...]:
        entries = list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]
        if not entries and not self._default_body:
            raise InputError(f"give the vehicle's {'capacity' if self.problem == 'lrp' else 'capacities'}, or a fleet")
        require_within_limit("vehicle types", len(entries))
        fleet = []
        for number, entry in enumerate(entries, start=1):
            with located(f"fleet, entry {number}"):
                vehicle = entry if isinstance(entry, Vehicle) else Vehicle(**json_fields(entry, "a vehicle"))
            with located(f"vehicle {vehicle.name or str(number)!r}"):
                fleet.append(self._fitted(vehicle, vehicle.name or str(number)))
        if fleet:
            names("vehicle types", (vehicle.name for vehicle in fleet), len(fleet))
            if all(vehicle.count == 0 for vehicle in fleet):
                raise InputError("fleet: every vehicle has a count of 0")
        return tuple(fleet)

    def _fitted(self, vehicle: Vehicle, name: str) -> Vehicle:
        """The vehicle with its references to products, measures and places checked and put in order."""
        if not (vehicle.has_body or vehicle.limits or self._default_body):
            raise InputError("say what it holds: capacities, tanks, a capacity or limits")
        for measure in sorted(vehicle.limits.keys() - self.measures.keys()):
            raise InputError(f"it has a limit on {measure!r}, but `measures` does not give the orders' {measure}")
        if vehicle.depot is not None and vehicle.depot not in self.origins:
            raise unknown("depot", vehicle.depot, self.origins)
        product, capacities = Axis("product", self.products), vehicle.capacities
        if capacities is not None:
            capacities = numbers("capacities", by_name("capacities", capacities, product, 0), product)
            if not capacities.any():
                raise InputError("capacities: all are 0, so it can carry nothing")
        with located("barred"):
            barred = selection(vehicle.barred, Axis("customer", self.customers)) if vehicle.barred else ()
        return vehicle.replace(name=name, capacities=capacities, barred=barred)


def _windows(given: Any, place: Axis) -> Array | None:
    if given is None:
        return None
    windows = spans("windows", by_name("windows", given, place, None), place)
    return None if (windows == (0, np.inf)).all() else windows


def _by_customer(field: str, given: Any, customer: Axis, neutral: float) -> Array | None:
    if given is None:
        return None
    values = by_name(field, given, customer, neutral)
    if isinstance(values, list | tuple):
        values = [neutral if value is None else value for value in values]
    array = numbers(field, values, customer, unlimited=neutral == np.inf)
    return None if (array == neutral).all() else array
