"""The data of production routing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Unpack

import numpy as np
from numpy.typing import ArrayLike

from routebound.instances.base import Instance, Shared
from routebound.instances.validation import Array, Axis, Names, as_array, demand_table, names, numbers, text


@dataclass(frozen=True, init=False, eq=False, repr=False)
class PRP(Instance):
    """Production routing: what one plant makes, stores and delivers in each period.

    `demands` is customers x products x periods (or customers x periods). `holding_costs`, `stock_limits`
    and `initial_stocks` are (1 + customers) x products, with the plant in row 0; limits and costs apply
    at the end of a period. Making a unit uses `production_times` of that period's `production_capacity`.
    `capacity` is a vehicle's, shared by all products, and `vehicles` counts per period.
    """

    problem: ClassVar[str] = "prp"

    plant: str
    products: tuple[str, ...]
    capacity: float
    production_capacity: Array
    production_times: Array
    unit_costs: Array
    setup_costs: Array
    holding_costs: Array
    stock_limits: Array
    initial_stocks: Array
    period_names: tuple[str, ...] | None = field(compare=False)

    def __init__(
        self,
        *,
        demands: ArrayLike,
        capacity: float,
        production_capacity: ArrayLike | None = None,
        production_times: ArrayLike = 1,
        unit_costs: ArrayLike = 0,
        setup_costs: ArrayLike = 0,
        holding_costs: ArrayLike = 0,
        stock_limits: ArrayLike | None = None,
        initial_stocks: ArrayLike = 0,
        customers: Names = None,
        products: Names = None,
        plant: str = "plant",
        period_names: Names = None,
        **shared: Unpack[Shared],
    ) -> None:
        table = demand_table(demands, "customers x products x periods", dimensions=3)
        customer = Axis("customer", names("customers", customers, table.shape[0]))
        product = Axis("product", names("products", products, table.shape[1]))
        period = Axis("period", names("periods", period_names, table.shape[2]))
        place = Axis("place", (text("plant", plant), *customer.names))

        def by_place(field: str, values: ArrayLike | None, unlimited: bool = False) -> Array:
            if isinstance(values, list | tuple | np.ndarray) and len(product.names) == 1:
                if all(value is None or np.isscalar(value) for value in values):
                    return numbers(field, values, place, unlimited=unlimited)[:, None]
            return numbers(field, values, place, product, unlimited=unlimited)

        self._set(
            plant=place.names[0],
            customers=customer.names,
            products=product.names,
            demands=numbers("demands", table, customer, product, period),
            capacity=float(numbers("capacity", capacity, positive=True)),
            production_capacity=numbers("production_capacity", production_capacity, period, unlimited=True),
            production_times=numbers("production_times", production_times, product, positive=True),
            unit_costs=numbers("unit_costs", unit_costs, product),
            setup_costs=numbers("setup_costs", setup_costs, product),
            holding_costs=by_place("holding_costs", holding_costs),
            stock_limits=by_place("stock_limits", stock_limits, unlimited=True),
            initial_stocks=by_place("initial_stocks", initial_stocks),
            period_names=None if period_names is None else period.names,
        )
        self._set_shared(**shared)

    @property
    def origins(self) -> tuple[str, ...]:
        return (self.plant,)

    def _relabelled(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        relabelled = super()._relabelled(changes)
        if self.period_names and "demands" in changes and "period_names" not in changes:
            if as_array("demands", changes["demands"]).shape[-1:] != (self.periods,):
                relabelled["period_names"] = None
        return relabelled

    @property
    def periods(self) -> int:
        return int(self.demands.shape[2])
