"""The data of multi-compartment routing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Unpack

from numpy.typing import ArrayLike

from routebound.instances.base import Instance
from routebound.instances.routing import RoutingInstance, Rules
from routebound.instances.validation import Axis, Names, demand_table, names, numbers, text, truth


@dataclass(frozen=True, init=False, eq=False, repr=False)
class MCVRP(RoutingInstance):
    """Multi-compartment vehicle routing: one depot, and a compartment for each product.

    `demands` is customers x products (or one value a customer), and `capacities` has one value a
    product. `route_limit` caps a route's distance plus `service_time` for each stop. With `split`, a
    customer's products may come on different vehicles. Customers who order nothing are visited only
    with `visit_all`. `Rules` lists the arguments for time and fleets.
    """

    problem: ClassVar[str] = "mcvrp"

    depot: str
    visit_all: bool

    def __init__(
        self,
        *,
        demands: ArrayLike,
        capacities: ArrayLike | Mapping[str, float] | None = None,
        route_limit: float | None = None,
        service_time: float = 0,
        split: bool = True,
        customers: Names = None,
        products: Names = None,
        depot: str = "depot",
        visit_all: bool = False,
        **rules: Unpack[Rules],
    ) -> None:
        table = demand_table(demands, "customers x products", dimensions=2)
        customer = Axis("customer", names("customers", customers, table.shape[0]))
        product = Axis("product", names("products", products, table.shape[1]))
        self._set(
            depot=text("depot", depot),
            customers=customer.names,
            products=product.names,
            demands=numbers("demands", table, customer, product),
            visit_all=truth("visit_all", visit_all),
        )
        self._set_routes(capacities, route_limit, service_time, split)
        self._set_rules(**rules)

    @property
    def origins(self) -> tuple[str, ...]:
        return (self.depot,)

    @property
    def to_visit(self) -> Any:
        return self.demands.any(axis=1) | self.visit_all

    def differences(self, other: Instance) -> list[str]:
        # Where everybody has ordered, `visit_all` changes nothing.
        idle = ["visit_all"] if self.demands.any(axis=1).all() else []
        return [name for name in super().differences(other) if name not in idle]
