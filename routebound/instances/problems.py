"""The data of the three problems."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, Unpack

import numpy as np
from numpy.typing import ArrayLike

from routebound.errors import InputError, unknown
from routebound.instances.base import Instance, Shared
from routebound.instances.validation import Array, Axis, as_array, names, numbers, require_demand_fits, text, truth

Names = Iterable[object] | None


@dataclass(frozen=True, init=False, eq=False, repr=False)
class MCVRP(Instance):
    """Multi-compartment vehicle routing: one depot, and a compartment for each product.

    `demands` is customers x products (or one value a customer), and `capacities` has one value a
    product. `route_limit` caps a route's distance plus `service_time` for each stop. With `split`, a
    customer's products may come on different vehicles; a single order is never divided.
    """

    problem: ClassVar[str] = "mcvrp"

    depot: str
    products: tuple[str, ...]
    capacities: Array
    route_limit: float | None
    service_time: float
    split: bool

    def __init__(
        self,
        *,
        demands: ArrayLike,
        capacities: ArrayLike,
        route_limit: float | None = None,
        service_time: float = 0,
        split: bool = True,
        customers: Names = None,
        products: Names = None,
        depot: str = "depot",
        **shared: Unpack[Shared],
    ) -> None:
        table = _demand_table(demands, "customers x products", dimensions=2)
        customer = Axis("customer", names("customers", customers, table.shape[0]))
        product = Axis("product", names("products", products, table.shape[1]))
        limit = float(numbers("route_limit", route_limit, positive=True, unlimited=True))
        self._set(
            depot=text("depot", depot),
            customers=customer.names,
            products=product.names,
            demands=numbers("demands", table, customer, product),
            capacities=numbers("capacities", capacities, product, positive=True),
            route_limit=limit if np.isfinite(limit) else None,
            service_time=float(numbers("service_time", service_time)),
            split=truth("split", split),
        )
        self._set_shared(**shared)

    @property
    def origins(self) -> tuple[str, ...]:
        return (self.depot,)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LRP(Instance):
    """Capacitated location-routing: choose depots, and routes that start and end at one of them.

    A depot's opening cost is paid if a route starts there, or if it is named in `forced_open`.
    No route may start at a depot in `forced_closed`.
    """

    problem: ClassVar[str] = "lrp"

    depots: tuple[str, ...]
    capacity: float
    depot_capacities: Array
    opening_costs: Array
    forced_open: tuple[str, ...]
    forced_closed: tuple[str, ...]

    def __init__(
        self,
        *,
        demands: ArrayLike,
        capacity: float,
        opening_costs: ArrayLike,
        depot_capacities: ArrayLike | None = None,
        forced_open: Iterable[object] = (),
        forced_closed: Iterable[object] = (),
        customers: Names = None,
        depots: Names = None,
        **shared: Unpack[Shared],
    ) -> None:
        table = _demand_table(demands, "one value a customer", dimensions=1)
        customer = Axis("customer", names("customers", customers, len(table)))
        depot = Axis("depot", names("depots", depots, as_array("opening_costs", opening_costs).size))
        self._set(
            customers=customer.names,
            depots=depot.names,
            demands=numbers("demands", table, customer),
            capacity=float(numbers("capacity", capacity, positive=True)),
            depot_capacities=numbers("depot_capacities", depot_capacities, depot, unlimited=True),
            opening_costs=numbers("opening_costs", opening_costs, depot),
            forced_open=_selection(forced_open, depot),
            forced_closed=_selection(forced_closed, depot),
        )
        for name in set(self.forced_open) & set(self.forced_closed):
            raise InputError(f"depot {name!r} is forced both open and closed")
        self._set_shared(**shared)

    @property
    def origins(self) -> tuple[str, ...]:
        return self.depots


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
        **shared: Unpack[Shared],
    ) -> None:
        table = _demand_table(demands, "customers x products x periods", dimensions=3)
        customer = Axis("customer", names("customers", customers, table.shape[0]))
        product = Axis("product", names("products", products, table.shape[1]))
        period = Axis("period", names("periods", None, table.shape[2]))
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
        )
        self._set_shared(**shared)

    @property
    def origins(self) -> tuple[str, ...]:
        return (self.plant,)

    @property
    def periods(self) -> int:
        return int(self.demands.shape[2])


PROBLEMS: dict[str, type[MCVRP | LRP | PRP]] = {"mcvrp": MCVRP, "lrp": LRP, "prp": PRP}


def _demand_table(demands: ArrayLike, layout: str, dimensions: int) -> Array:
    """The demands, with a product axis added if the user left it out."""
    table = as_array("demands", demands)
    if table.ndim == dimensions - 1 > 0:
        table = np.expand_dims(table, 1)
    if table.ndim != dimensions:
        raise InputError(f"demands: expected {layout}, but got {table.ndim} dimensions")
    require_demand_fits(*table.shape)
    return table


def _selection(given: Iterable[object], axis: Axis) -> tuple[str, ...]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    chosen = {str(name) for name in listed}
    for name in sorted(chosen.difference(axis.names)):
        raise unknown(axis.kind, name, axis.names)
    return tuple(name for name in axis.names if name in chosen)
