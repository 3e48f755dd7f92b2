"""The data of location-routing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Unpack

from numpy.typing import ArrayLike

from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.instances.routing import RoutingInstance, Rules
from routebound.instances.validation import Axis, Names, as_array, demand_table, listed, names, numbers, selection


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LRP(RoutingInstance):
    """Capacitated location-routing: choose depots, and routes that start and end at one of them.

    A depot's opening cost is paid if a route starts there, or if it is named in `forced_open`.
    No route may start at a depot in `forced_closed`. `demands` has one value a customer, or is customers x
    products. A vehicle has `capacities` by product, or one `capacity` for all; the rest is as in the MCVRP.
    """

    problem: ClassVar[str] = "lrp"

    depots: tuple[str, ...]
    capacity: float | None
    depot_capacities: Array
    opening_costs: Array
    forced_open: tuple[str, ...]
    forced_closed: tuple[str, ...]

    def __init__(
        self,
        *,
        demands: ArrayLike,
        capacity: float | None = None,
        opening_costs: ArrayLike | None = None,
        depot_capacities: ArrayLike | None = None,
        forced_open: Iterable[object] = (),
        forced_closed: Iterable[object] = (),
        customers: Names = None,
        depots: Names = None,
        products: Names = None,
        capacities: ArrayLike | Mapping[str, float] | None = None,
        route_limit: float | None = None,
        service_time: float = 0,
        split: bool = True,
        **rules: Unpack[Rules],
    ) -> None:
        table = demand_table(demands, "one value a customer, or customers x products", dimensions=2)
        customer = Axis("customer", names("customers", customers, table.shape[0]))
        product = Axis("product", names("products", products, table.shape[1]))
        depot = _depots(depots, opening_costs, len(table), rules)
        if capacity is not None and capacities is not None:
            raise InputError("give capacities by product, or one capacity for all products, not both")
        several = len(product.names) > 1
        self._set(
            customers=customer.names,
            products=product.names,
            depots=depot.names,
            demands=numbers("demands", table, customer, product)
            if several
            else numbers("demands", table[:, 0], customer),
            capacity=None if capacity is None else float(numbers("capacity", capacity, positive=True)),
            depot_capacities=numbers("depot_capacities", depot_capacities, depot, unlimited=True),
            opening_costs=numbers("opening_costs", 0 if opening_costs is None else opening_costs, depot),
            forced_open=selection(forced_open, depot),
            forced_closed=selection(forced_closed, depot),
        )
        for name in set(self.forced_open) & set(self.forced_closed):
            raise InputError(f"depot {name!r} is forced both open and closed")
        self._set_routes(capacities, route_limit, service_time, split)
        self._set_rules(**rules)
        if self.unserved_costs is not None and self.forced_closed == self.depots:
            raise InputError("every depot is forced closed, so there is nothing to plan")

    @property
    def origins(self) -> tuple[str, ...]:
        return self.depots

    @property
    def _default_body(self) -> dict[str, Any]:
        return super()._default_body if self.capacity is None else {"capacity": self.capacity}


def _depots(given: Names, opening_costs: ArrayLike | None, customers: int, rules: Rules) -> Axis:
    """They are counted by their costs, or else by their names, or else as the places that are no customers."""
    if opening_costs is not None and (costs := as_array("opening_costs", opening_costs)).ndim:
        count = costs.size
    elif given is not None:
        given = listed(given)
        count = len(given)
    else:
        places = rules.get("distances") if rules.get("coordinates") is None else rules.get("coordinates")
        count = max(1, len(listed(places)) - customers)
    return Axis("depot", names("depots", given, count))
