"""The data of production routing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Unpack

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.driving import Driving, compartments, fleet_of, set_roads_and_times
from routebound.instances.validation import Axis, Names, as_array, demand_table, names, numbers, text, truth
from routebound.instances.values import Values, by_place, by_product
from routebound.instances.vehicle import Vehicle

# The arguments of routing that the PRP does not take, each with what it stands for.
NOT_TAKEN = {
    "ready_times": "ready times",
    "unserved_costs": "optional customers",
    "measures": "load limits",
    "divide_large_orders": "divided orders",
    "route_limit": "route limits; give a vehicle max_distance or max_minutes",
    "service_time": "service times in units of distance; give stop_minutes",
    "split": "splitting: a customer has one visit a period",
}
_NOT_ON_VEHICLES = {
    "reload_minutes": "reloading",
    "tanks": "tanks",
    "compartments": "movable walls",
    "step": "movable walls",
    "limits": "load limits",
}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class PRP(Instance):
    """Production routing: what one plant makes, stores and delivers in each period.

    `demands` is customers x products x periods (or customers x periods). Holding costs and stocks are
    (1 + customers) x products, with the plant in row 0, and apply at the end of a period; with `limit_on_delivery`,
    the customers' limits hold just after delivery. A lot uses `setup_times`, and `production_times` for each unit, of
    that period's `production_capacity`. `supply` arrives at the plant for nothing; if it is given and nothing is said
    of production, nothing is made. Supply and the three costs may have a last axis of periods.
    `capacity` is a vehicle's, shared by all products, and `vehicles` counts per period.
    """

    problem: ClassVar[str] = "prp"

    plant: str
    capacity: float | None
    production_capacity: Array
    production_times: Array
    unit_costs: Array
    setup_costs: Array
    holding_costs: Array
    stock_limits: Array
    initial_stocks: Array
    supply: Array | None
    safety_stocks: Array | None
    closing_stocks: Array | None
    setup_times: Array | None
    limit_on_delivery: bool
    period_names: tuple[str, ...] | None = field(compare=False)

    def __init__(
        self,
        *,
        demands: ArrayLike,
        capacity: float | None = None,
        production_capacity: ArrayLike | None = None,
        production_times: Values = 1,
        unit_costs: Values = 0,
        setup_costs: Values = 0,
        holding_costs: Values = 0,
        stock_limits: Values | None = None,
        initial_stocks: Values = 0,
        customers: Names = None,
        products: Names = None,
        plant: str = "plant",
        period_names: Names = None,
        supply: Values | None = None,
        safety_stocks: Values | None = None,
        closing_stocks: Values | None = None,
        setup_times: Values | None = None,
        limit_on_delivery: bool = False,
        capacities: Values | None = None,
        **driving: Unpack[Driving],
    ) -> None:
        given: dict[str, Any] = dict(driving)
        for key, rule in NOT_TAKEN.items():
            if (value := given.pop(key, None)) is not None and value is not False:
                raise InputError(f"{key}: the PRP has no {rule}")
        if capacity is not None and capacities is not None:
            raise InputError("give capacities by product, or one capacity for all products, not both")
        table = demand_table(demands, "customers x products x periods", dimensions=3)
        customer = Axis("customer", names("customers", customers, table.shape[0]))
        product = Axis("product", names("products", products, table.shape[1]))
        period = Axis("period", names("periods", period_names, table.shape[2]))
        place = Axis("place", (text("plant", plant), *customer.names))
        self._set(
            plant=place.names[0],
            customers=customer.names,
            products=product.names,
            demands=numbers("demands", table, customer, product, period),
            capacity=None if capacity is None else float(numbers("capacity", capacity, positive=True)),
            capacities=compartments(capacities, product.names),
            production_times=by_product("production_times", production_times, product, missing=1, positive=True),
            unit_costs=by_product("unit_costs", unit_costs, product, period),
            setup_costs=by_product("setup_costs", setup_costs, product, period),
            holding_costs=by_place("holding_costs", holding_costs, place, product, period),
            stock_limits=by_place("stock_limits", stock_limits, place, product, unlimited=True),
            initial_stocks=by_place("initial_stocks", initial_stocks, place, product),
            supply=_if_any(by_product("supply", _or_zero(supply), product, period)),
            safety_stocks=_if_any(by_place("safety_stocks", _or_zero(safety_stocks), place, product)),
            closing_stocks=_if_any(by_place("closing_stocks", _or_zero(closing_stocks), place, product)),
            setup_times=_if_any(by_product("setup_times", _or_zero(setup_times), product)),
            limit_on_delivery=truth("limit_on_delivery", limit_on_delivery),
            period_names=None if period_names is None else period.names,
        )
        makes = self.unit_costs.any() or self.setup_costs.any() or self.setup_times is not None
        if production_capacity is None and supply is not None and not makes:
            production_capacity = 0
        self._set(production_capacity=numbers("production_capacity", production_capacity, period, unlimited=True))
        fleet = given.pop("fleet", None)
        set_roads_and_times(self, **given)
        self._set(fleet=fleet_of(self, fleet, None))
        for vehicle in self.fleet:
            _refuse_other_rules(vehicle)

    @property
    def origins(self) -> tuple[str, ...]:
        return (self.plant,)

    @property
    def periods(self) -> int:
        return int(self.demands.shape[2])

    @property
    def costs_vary(self) -> bool:
        """Whether a unit, setup or holding cost differs between periods."""
        return self.unit_costs.ndim > 1 or self.setup_costs.ndim > 1 or self.holding_costs.ndim > 2

    @property
    def _default_body(self) -> dict[str, Any]:
        return super()._default_body if self.capacity is None else {"capacity": self.capacity}

    def _relabelled(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        relabelled = super()._relabelled(changes)
        if self.period_names and "demands" in changes and "period_names" not in changes:
            if as_array("demands", changes["demands"]).shape[-1:] != (self.periods,):
                relabelled["period_names"] = None
        return relabelled


def by_period(instance: PRP, field: str) -> Array:
    """The supply or a cost with a first axis of periods, whether or not it varies."""
    shape = instance.initial_stocks.shape if field == "holding_costs" else (len(instance.products),)
    values = np.asarray(_or_zero(getattr(instance, field)), dtype=float)
    if values.ndim > len(shape):
        return np.moveaxis(values, -1, 0)
    return np.broadcast_to(values, (instance.periods, *shape))


def least_stocks(instance: PRP) -> Array:
    """Periods x places x products: the safety stocks, and in the last period the closing stocks too."""
    least = np.zeros((instance.periods, *instance.initial_stocks.shape)) + _or_zero(instance.safety_stocks)
    least[-1] = np.maximum(least[-1], _or_zero(instance.closing_stocks))
    return least


def _or_zero(values: Any) -> Any:
    return 0 if values is None else values


def _if_any(values: Array) -> Array | None:
    return values if values.any() else None


def throughput(instance: PRP) -> Array:
    """Places x products: all that must flow through a stock. Its rounding error grows with that."""
    wanted = least_stocks(instance)[-1]
    wanted[1:] += instance.demands.sum(axis=2)
    wanted[0] = wanted.sum(axis=0) + by_period(instance, "supply").sum(axis=0)
    return np.asarray(wanted + instance.initial_stocks)


def _refuse_other_rules(vehicle: Vehicle) -> None:
    stated = vehicle.to_dict()
    for key, rule in _NOT_ON_VEHICLES.items():
        if key in stated:
            raise InputError(f"vehicle {vehicle.name!r}: {key}: the PRP has no {rule}")
