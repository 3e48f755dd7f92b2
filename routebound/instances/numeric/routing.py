"""The MC-VRP and the LRP as one problem in numbers, which is all that their solvers see.

Nodes are the usable depots, then the customers to visit. An order is what must travel whole: one
product of one customer if splitting is allowed, and otherwise all that the customer wants. One that is
larger than any vehicle may have been divided into several orders, which are then of the same product.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.numeric import naming
from routebound.instances.numeric.fleet import VehicleType
from routebound.instances.numeric.naming import Names, Tour, days
from routebound.instances.numeric.network import Indices, Network, is_whole
from routebound.instances.numeric.orders import Orders, carriers, orders_of
from routebound.instances.numeric.rules import TIME_RULES, rules_in_use
from routebound.instances.numeric.slack import BOUND_SLACK, SOLVER_SLACK
from routebound.instances.numeric.timing import Timing
from routebound.instances.plan import Plan
from routebound.instances.routing import RoutingInstance
from routebound.instances.validation import Array

__all__ = ["BOUND_SLACK", "SOLVER_SLACK", "RoutingProblem", "Tour", "days"]


@dataclass(frozen=True, eq=False)
class RoutingProblem:
    """`route_limit` and `service_time` are in units of cost. Depots forced open are paid in `sunk_cost`.

    `fleet_size` caps the vehicles of all types together. `unserved_costs` is by node, and infinite where it must be
    served. `rules` names all that the fields before `fleet` cannot say. Those then hold what is true of every route:
    `capacities` are the largest, `route_cost` is the least that a route adds, and `vehicles` the most routes.
    """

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
    fleet: tuple[VehicleType, ...]
    fleet_size: int
    order_measures: Array
    unserved_costs: Array
    timing: Timing | None
    rules: tuple[str, ...]
    names: Names = field(repr=False)

    @staticmethod
    def of(instance: Instance) -> "RoutingProblem":
        assert isinstance(instance, RoutingInstance)
        return _in_numbers(instance)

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
        if np.isfinite(self.route_limit) and self.service_time > 0 and self.depots == 1:
            trips = self.network.shortest_paths(0) + self.network.shortest_paths(0, homeward=True)
            stops = np.maximum(1, np.floor((self.route_limit * BOUND_SLACK - trips) / self.service_time))
            shares = np.column_stack([shares, (np.arange(len(shares)) >= self.depots) / stops])
        return shares / BOUND_SLACK

    @cached_property
    def unsplit(self) -> "RoutingProblem":
        """With one order for each customer. It is for building routes, and cannot name them."""
        nodes = np.arange(self.depots, len(self.network))
        if not self.splits:
            return self
        measures = np.add.reduceat(self.order_measures, self.first_order[nodes])
        return replace(self, order_nodes=nodes, order_demands=self.node_demands[nodes], order_measures=measures)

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
        prices = [(kind.route_cost, kind.rate) for kind in self.fleet]
        whole = is_whole(self.opening_costs, self.sunk_cost, self.route_cost, prices, self.unserved_costs)
        return whole and self.network.integral and not any(kind.minute_cost for kind in self.fleet)

    @cached_property
    def required_demands(self) -> Array:
        """The demands of the orders that cannot be left out."""
        return self.order_demands[np.isinf(self.unserved_costs[self.order_nodes])]

    @cached_property
    def fewest_routes(self) -> int:
        needed = self.required_demands.sum(axis=0) / (self.capacities * BOUND_SLACK)
        halves = (self.required_demands > self.capacities * BOUND_SLACK / 2).sum(axis=0)
        return int(max(np.ceil(needed).max(), halves.max(), min(len(self.required_demands), 1)))

    @cached_property
    def fewest_depots(self) -> int:
        largest_first = np.cumsum(np.sort(self.depot_capacities)[::-1]) * BOUND_SLACK
        return int(np.searchsorted(largest_first, self.required_demands.sum())) + min(len(self.required_demands), 1)

    def carriers(self, slack: float = SOLVER_SLACK) -> NDArray[np.bool_]:
        """Vehicle types x orders: whether the type may visit the customer, and holds the order alone."""
        undivided = np.zeros(self.orders, dtype=bool)
        return carriers(Orders(self.order_nodes, self.order_demands, self.order_measures, undivided), self.fleet, slack)

    def stops(self, orders: Sequence[int]) -> list[int]:
        """The nodes that these orders visit, each once."""
        return list(dict.fromkeys(self.order_nodes[list(orders)].tolist()))

    def travel(self, tour: Tour) -> float:
        path = [tour.depot, *self.stops(tour.orders), tour.depot]
        return float(self.network.between(path[:-1], path[1:]).sum())

    def depot_cost(self, tours: Sequence[Tour]) -> float:
        return float(self.sunk_cost + self.opening_costs[sorted({tour.depot for tour in tours})].sum())

    def day_cost(self, day: Sequence[Tour]) -> float:
        """What one vehicle costs on these trips."""
        vehicle, travel = self.fleet[day[0].kind], sum(map(self.travel, day))
        if travel == np.inf:
            return travel
        cost = vehicle.route_cost + vehicle.rate * travel
        if vehicle.minute_cost and self.timing is not None:
            times = self.timing.schedule(vehicle, day[0].depot, [self.stops(tour.orders) for tour in day])
            cost += vehicle.minute_cost * (times[-1].returns - times[0].leaves)
        return cost

    def cost(self, tours: Sequence[Tour]) -> float:
        if not self.rules:
            return self.depot_cost(tours) + sum(self.route_cost + self.travel(tour) for tour in tours)
        driven = [tour for tour in tours if len(tour.orders)]
        left_out = np.isfinite(self.unserved_costs)
        left_out[self.order_nodes[[order for tour in driven for order in tour.orders]]] = False
        return (
            self.depot_cost(driven) + sum(map(self.day_cost, days(tours))) + float(self.unserved_costs[left_out].sum())
        )

    def to_plan(self, tours: Iterable[Tour]) -> Plan:
        """With the vehicles' numbers, the times, the tanks and the quantities, as far as the instance has them."""
        return naming.to_plan(self, tours)

    def to_tours(self, plan: Plan) -> list[Tour]:
        """The tours of a feasible plan. It is refused if it divides a large order into other parts than ours."""
        return naming.to_tours(self, plan)


def _in_numbers(instance: RoutingInstance) -> RoutingProblem:
    usable, depot_capacities, opening_costs, sunk_cost = _depots(instance)
    visited = np.flatnonzero(instance.to_visit)
    depots, customers = [instance.origins[at] for at in usable], [instance.customers[at] for at in visited.tolist()]
    vehicles = [kind for kind in instance.vehicle_types if kind.count != 0 and kind.depot in (None, *depots)]
    vehicles = vehicles or [instance.vehicle_types[0].replace(count=0)]
    # The network has the cheapest type's costs, so that they are a lower bound unless a type drives for nothing.
    rate = min((kind.distance_cost for kind in vehicles if kind.distance_cost), default=instance.distance_cost)
    places = np.concatenate([usable, len(instance.origins) + visited])
    network = replace(Network.of(instance), rate=rate).subset(places)
    nodes = dict(zip(customers, range(len(depots), len(places)), strict=True))
    fleet = [VehicleType.of(kind, instance, depots, nodes, rate) for kind in vehicles]
    orders = orders_of(instance, visited, len(depots), fleet)
    fleet_size = min(instance.vehicles or len(orders.nodes), len(orders.nodes), sum(kind.count for kind in fleet))
    fleet = [replace(kind, count=min(kind.count, fleet_size)) for kind in fleet]
    rules, reloads = rules_in_use(instance, fleet, orders), any(kind.reloads for kind in fleet)
    clock = Timing.of(instance, places, network) if instance.timed else None
    largest = np.max([kind.capacities for kind in fleet], axis=0)
    unserved_costs = np.full(len(places), np.inf)
    if instance.unserved_costs is not None:
        unserved_costs[len(depots) :] = instance.unserved_costs[visited]
    return RoutingProblem(
        network=network,
        order_nodes=orders.nodes,
        order_demands=orders.demands,
        # Solvers divide by these, so a product that nothing carries gets a size that none of its orders fits.
        capacities=np.where(
            largest > 0, largest, np.min(orders.demands, axis=0, where=orders.demands > 0, initial=2) / 2
        ),
        depot_capacities=depot_capacities,
        opening_costs=opening_costs,
        sunk_cost=sunk_cost,
        route_cost=min(0.0 if kind.reloads else kind.route_cost for kind in fleet),
        route_limit=(instance.route_limit or np.inf) * rate,
        service_time=instance.service_time * rate,
        vehicles=len(orders.nodes) if reloads else fleet_size,
        fleet=tuple(fleet),
        fleet_size=fleet_size,
        order_measures=orders.measures,
        unserved_costs=unserved_costs,
        timing=clock if set(rules) & set(TIME_RULES) else None,
        rules=rules,
        names=Names(
            nodes=depots + customers,
            order_products=_order_products(instance, orders.demands),
            shows_depot=isinstance(instance, LRP),
            products=instance.products,
            vehicles=[kind.name for kind in vehicles if kind.name],
            divided_orders=frozenset(np.flatnonzero(orders.divided).tolist()),
            clock=clock,
        ),
    )


def _depots(instance: RoutingInstance) -> tuple[Indices, Array, Array, float]:
    """The usable depots, their capacities and opening costs, and what is paid whatever the plan."""
    if not isinstance(instance, LRP):
        return np.zeros(1, dtype=np.intp), np.array([np.inf]), np.zeros(1), 0.0
    usable = np.flatnonzero([name not in instance.forced_closed for name in instance.depots])
    paid = np.array([name in instance.forced_open for name in instance.depots])
    opening_costs = np.where(paid, 0, instance.opening_costs)[usable]
    return usable, instance.depot_capacities[usable], opening_costs, float(instance.opening_costs[paid].sum())


def _order_products(instance: RoutingInstance, demands: Array) -> list[tuple[str, ...] | None]:
    if isinstance(instance, LRP) and len(instance.products) == 1:
        return [None] * len(demands)
    alone = [(name,) for name in instance.products]
    names: list[tuple[str, ...] | None] = [alone[product] for product in demands.argmax(axis=1).tolist()]
    for order in np.flatnonzero(np.count_nonzero(demands, axis=1) != 1).tolist():
        names[order] = tuple(compress(instance.products, demands[order].tolist()))
    return names
