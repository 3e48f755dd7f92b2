"""The data of multi-compartment routing."""

from dataclasses import dataclass
from typing import ClassVar, Unpack

import numpy as np
from numpy.typing import ArrayLike

from routebound.instances.base import Instance, Shared
from routebound.instances.validation import Array, Axis, Names, demand_table, names, numbers, text, truth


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
        table = demand_table(demands, "customers x products", dimensions=2)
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
