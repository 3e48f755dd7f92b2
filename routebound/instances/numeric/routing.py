"""The MC-VRP and the LRP as one problem in numbers, which is all that their solvers see.

Nodes are the usable depots, then the customers to visit. An order is what must travel whole: one
product of one customer if splitting is allowed, and otherwise all that the customer wants.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routebound.instances.base import TOLERANCE, Instance
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.numeric.network import Indices, Network, is_whole
from routebound.instances.plan import Plan, Route, Stop
from routebound.instances.validation import Array

# Solvers use half of the checker's tolerance, so that their own rounding errors cannot use it up.
SOLVER_SLACK = 1 + TOLERANCE / 2
# Bounds use twice as much, so that they hold for every plan that the checker accepts.
BOUND_SLACK = 1 + 2 * TOLERANCE


class Tour(NamedTuple):
    """A route: its depot and its orders in driving order. Orders of one customer are adjacent."""

    depot: int
    orders: Sequence[int]


class _Names(NamedTuple):
    nodes: list[str]
    order_products: list[tuple[str, ...] | None]
    shows_depot: bool


@dataclass(frozen=True, eq=False)
class RoutingProblem:
    """`route_limit` and `service_time` are in units of cost. Depots forced open are paid in `sunk_cost`."""

    network: Network
    order_nodes: Indices
    order_demands: Array
    capacities: Array
    depot_capacities: Array
    opening_costs: Array
    sunk_cost: float
    route_cost: float
    route_limit: float
    service_time: float
    vehicles: int
    names: _Names = field(repr=False)

    @staticmethod
    def of(instance: Instance) -> "RoutingProblem":
        if isinstance(instance, LRP):
            return _from_lrp(instance)
        assert isinstance(instance, MCVRP)
        return _from_mcvrp(instance)

    @property
    def depots(self) -> int:
        return len(self.opening_costs)

    @property
    def customers(self) -> int:
        return len(self.network) - self.depots

    @property
    def orders(self) -> int:
        return len(self.order_nodes)

    @property
    def splits(self) -> bool:
        return self.orders > self.customers

    @cached_property
    def node_demands(self) -> Array:
        demands = np.zeros((len(self.network), len(self.capacities)))
        np.add.at(demands, self.order_nodes, self.order_demands)
        return demands

    @cached_property
    def vehicle_shares(self) -> Array:
        """Node x measure. In each measure, all routes together need at least the sum over the customers they serve.

        The measures are the compartments, and under a route limit the most stops on a route through the customer.
        """
        shares = self.node_demands / self.capacities
        if np.isfinite(self.route_limit) and self.service_time > 0:
            trips = self.network.shortest_paths(0) + self.network.shortest_paths(0, homeward=True)
            stops = np.maximum(1, np.floor((self.route_limit * BOUND_SLACK - trips) / self.service_time))
            shares = np.column_stack([shares, (np.arange(len(shares)) >= self.depots) / stops])
        return shares / BOUND_SLACK

    @cached_property
    def unsplit(self) -> "RoutingProblem":
        """With one order for each customer. It is for building routes, and cannot name them."""
        nodes = np.arange(self.depots, len(self.network))
        return replace(self, order_nodes=nodes, order_demands=self.node_demands[nodes]) if self.splits else self

    @cached_property
    def first_order(self) -> Indices:
        """The orders of node i are first_order[i] up to first_order[i + 1]."""
        return np.searchsorted(self.order_nodes, np.arange(len(self.network) + 1))

    @cached_property
    def round_trips(self) -> Array:
        """Order x depot: the cost of driving there and straight back."""
        nodes, depots = self.order_nodes[:, None], np.arange(self.depots)
        return self.network.between(depots, nodes) + self.network.between(nodes, depots)

    @cached_property
    def integral(self) -> bool:
        """Whether every plan costs a whole number."""
        return self.network.integral and is_whole(self.opening_costs, self.sunk_cost, self.route_cost)

    @cached_property
    def fewest_routes(self) -> int:
        needed = self.order_demands.sum(axis=0) / (self.capacities * BOUND_SLACK)
        halves = (self.order_demands > self.capacities * BOUND_SLACK / 2).sum(axis=0)
        return int(max(np.ceil(needed).max(), halves.max(), min(self.orders, 1)))

    @cached_property
    def fewest_depots(self) -> int:
        largest_first = np.cumsum(np.sort(self.depot_capacities)[::-1]) * BOUND_SLACK
        return int(np.searchsorted(largest_first, self.order_demands.sum())) + 1

    def stops(self, orders: Sequence[int]) -> list[int]:
        """The nodes that these orders visit, each once."""
        return list(dict.fromkeys(self.order_nodes[list(orders)].tolist()))

    def travel(self, tour: Tour) -> float:
        path = [tour.depot, *self.stops(tour.orders), tour.depot]
        return float(self.network.between(path[:-1], path[1:]).sum())

    def depot_cost(self, tours: Sequence[Tour]) -> float:
        return float(self.sunk_cost + self.opening_costs[sorted({tour.depot for tour in tours})].sum())

    def cost(self, tours: Sequence[Tour]) -> float:
        return self.depot_cost(tours) + sum(self.route_cost + self.travel(tour) for tour in tours)

    def to_plan(self, tours: Iterable[Tour]) -> Plan:
        node_names, order_products, shows_depot = self.names
        order_nodes = self.order_nodes.tolist()
        routes = []
        for depot, orders, *_ in tours:
            at_node: dict[int, list[int]] = {}
            for order in orders:
                at_node.setdefault(order_nodes[order], []).append(order)
            stops = []
            for node, dropped in at_node.items():
                products = tuple(name for order in sorted(dropped) for name in order_products[order] or ())
                stops.append(Stop(node_names[node], products or None))
            if stops:
                routes.append(Route(tuple(stops), node_names[depot] if shows_depot else None))
        return Plan(tuple(routes))

    def to_tours(self, plan: Plan) -> list[Tour]:
        """The tours of a feasible plan."""
        node_names, order_products, shows_depot = self.names
        customer_node = {name: node for node, name in enumerate(node_names) if node >= self.depots}
        first_order = self.first_order.tolist()
        tours = []
        for route in plan.routes:
            orders = []
            for stop in route.stops:
                node = customer_node[stop.customer]
                for order in range(first_order[node], first_order[node + 1]):
                    products = order_products[order]
                    if products is None or stop.products is None or products[0] in stop.products:
                        orders.append(order)
            if orders:
                tours.append(Tour(node_names.index(route.depot or "") if shows_depot else 0, orders))
        return tours


def _from_mcvrp(instance: MCVRP) -> RoutingProblem:
    visited = np.flatnonzero(instance.demands.any(axis=1))
    demands = instance.demands[visited]
    order_products: list[tuple[str, ...] | None]
    if instance.split:
        owners, products = np.nonzero(demands)
        order_demands = np.zeros((len(owners), len(instance.products)))
        order_demands[np.arange(len(owners)), products] = demands[owners, products]
        order_products = [(instance.products[product],) for product in products]
    else:
        owners, order_demands = np.arange(len(visited)), demands
        order_products = [tuple(instance.products[at] for at in np.flatnonzero(row)) for row in demands]
    return RoutingProblem(
        network=Network.of(instance).subset(np.concatenate([[0], visited + 1])),
        order_nodes=owners + 1,
        order_demands=order_demands,
        capacities=instance.capacities.copy(),
        depot_capacities=np.array([np.inf]),
        opening_costs=np.zeros(1),
        sunk_cost=0.0,
        route_cost=instance.route_cost,
        route_limit=(instance.route_limit or np.inf) * instance.distance_cost,
        service_time=instance.service_time * instance.distance_cost,
        vehicles=min(instance.vehicles or len(owners), len(owners)),
        names=_Names([instance.depot, *(instance.customers[at] for at in visited)], order_products, False),
    )


def _from_lrp(instance: LRP) -> RoutingProblem:
    usable = np.flatnonzero([name not in instance.forced_closed for name in instance.depots])
    paid = np.array([name in instance.forced_open for name in instance.depots])
    count = len(instance.customers)
    node_names = [*(instance.depots[at] for at in usable), *instance.customers]
    return RoutingProblem(
        network=Network.of(instance).subset(np.concatenate([usable, len(paid) + np.arange(count)])),
        order_nodes=len(usable) + np.arange(count),
        order_demands=instance.demands[:, None].copy(),
        capacities=np.array([instance.capacity]),
        depot_capacities=instance.depot_capacities[usable],
        opening_costs=np.where(paid, 0, instance.opening_costs)[usable],
        sunk_cost=float(instance.opening_costs[paid].sum()),
        route_cost=instance.route_cost,
        route_limit=np.inf,
        service_time=0.0,
        vehicles=min(instance.vehicles or count, count),
        names=_Names(node_names, [None] * count, True),
    )
