"""What the MC-VRP and the LRP share: route limits, ready times, measures, and optional or divided orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.driving import Driving, by_customer, compartments, fleet_of, set_roads_and_times
from routebound.instances.validation import Axis, as_array, by_name, numbers, require_within_limit, text, truth


class Rules(Driving, total=False):
    """Keyword arguments of the MC-VRP and the LRP. A value by place or customer may be a mapping by name."""

    ready_times: ArrayLike | Mapping[str, float] | None
    unserved_costs: ArrayLike | Sequence[float | None] | Mapping[str, float | None] | None
    measures: Mapping[str, ArrayLike] | None
    divide_large_orders: bool


@dataclass(frozen=True, init=False, eq=False, repr=False)
class RoutingInstance(Instance):
    """An array that would say nothing, such as windows that are always open, is None."""

    route_limit: float | None
    service_time: float
    split: bool
    ready_times: Array | None
    unserved_costs: Array | None
    measures: Mapping[str, Array]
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
    def timed(self) -> bool:
        return super().timed or self.ready_times is not None

    def _set_routes(self, capacities: Any, limit: float | None, service_time: float, split: bool) -> None:
        limit = float(numbers("route_limit", limit, positive=True, unlimited=True))
        self._set(
            capacities=compartments(capacities, self.products),
            route_limit=limit if np.isfinite(limit) else None,
            service_time=float(numbers("service_time", service_time)),
            split=truth("split", split),
        )

    def _set_rules(self, **rules: Unpack[Rules]) -> None:
        given: dict[str, Any] = dict(rules)
        own = {key: given.pop(key, None) for key in Rules.__optional_keys__ - Driving.__optional_keys__}
        fleet = given.pop("fleet", None)
        set_roads_and_times(self, **given)
        customer = Axis("customer", self.customers)
        divide = own["divide_large_orders"]
        self._set(
            ready_times=by_customer("ready_times", own["ready_times"], customer, 0),
            unserved_costs=by_customer("unserved_costs", own["unserved_costs"], customer, np.inf),
            measures=self._measures({} if own["measures"] is None else own["measures"]),
            divide_large_orders=divide is not None and truth("divide_large_orders", divide),
        )
        self._set(fleet=fleet_of(self, fleet, self.measures))

    def _measures(self, given: Any) -> dict[str, Array]:
        if not isinstance(given, Mapping):
            raise InputError(f'measures: expected a mapping such as {{"weight": [0.84, 0.75]}}, but got {given!r:.40}')
        require_within_limit("measures", len(given))
        customer = Axis("customer", self.customers)
        product = Axis("product", self.products)
        measures = {}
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
