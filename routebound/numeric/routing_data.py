"""The MC-VRP and the LRP as one problem in numbers, and what follows from them.

Nodes are the usable depots, then the customers to visit. An order is what must travel whole: one
product of one customer if splitting is allowed, and otherwise all that the customer wants. One that is
larger than any vehicle may have been divided into several orders, which are then of the same product.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from routebound.common.arrays import Array, Indices
from routebound.instances.tolerances import BOUND_SLACK, SOLVER_SLACK
from routebound.numeric.fleet import VehicleType
from routebound.numeric.network import Network, is_whole
from routebound.numeric.orders import Orders, carriers
from routebound.numeric.rules import Rule
from routebound.numeric.timing import Timing
from routebound.numeric.tours import Tour, days, trip_path


class Names(NamedTuple):
    """What only a plan needs. `vehicles` is empty without a fleet, and `clock` is set even where no time binds."""

    nodes: list[str]
    order_products: list[tuple[str, ...] | None]
    shows_depot: bool
    products: tuple[str, ...]
    vehicles: list[str]
    divided_orders: frozenset[int]
    clock: Timing | None


@dataclass(frozen=True, eq=False)
class RoutingData:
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
    rules: tuple[Rule, ...]
    names: Names = field(repr=False)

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
    def unsplit(self) -> Self:
        """With one order for each customer. It is for building routes, and cannot name them."""
        if not self.splits:
            return self
        nodes = np.arange(self.depots, len(self.network))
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
        prices = [(vehicle_type.route_cost, vehicle_type.rate) for vehicle_type in self.fleet]
        whole = is_whole(self.opening_costs, self.sunk_cost, self.route_cost, prices, self.unserved_costs)
        return whole and self.network.integral and not any(vehicle_type.minute_cost for vehicle_type in self.fleet)

    @cached_property
    def required_demands(self) -> Array:
        """The demands of the orders that cannot be left out."""
        return self.order_demands[np.isinf(self.unserved_costs[self.order_nodes])]

    @cached_property
    def fewest_routes(self) -> int:
        needed = self.required_demands.sum(axis=0) / (self.capacities * BOUND_SLACK)
        more_than_half = (self.required_demands > self.capacities * BOUND_SLACK / 2).sum(axis=0)
        return int(max(np.ceil(needed).max(), more_than_half.max(), min(len(self.required_demands), 1)))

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
        path = trip_path(tour.depot, self.stops(tour.orders))
        return float(self.network.between(path[:-1], path[1:]).sum())

    def depot_cost(self, tours: Sequence[Tour]) -> float:
        return float(self.sunk_cost + self.opening_costs[sorted({tour.depot for tour in tours})].sum())

    def day_cost(self, day: Sequence[Tour]) -> float:
        """What one vehicle costs on these trips."""
        vehicle = self.fleet[day[0].kind]
        travel = sum(map(self.travel, day))
        if travel == np.inf:
            return travel
        cost = vehicle.route_cost + vehicle.rate * travel
        if vehicle.minute_cost and self.timing is not None:
            trips = [self.stops(tour.orders) for tour in day]
            cost += vehicle.minute_cost * self.timing.day(vehicle, day[0].depot, trips).duration
        return cost

    def cost(self, tours: Sequence[Tour]) -> float:
        if not self.rules:
            return self.depot_cost(tours) + sum(self.route_cost + self.travel(tour) for tour in tours)
        driven = [tour for tour in tours if len(tour.orders)]
        left_out = np.isfinite(self.unserved_costs)
        left_out[self.order_nodes[[order for tour in driven for order in tour.orders]]] = False
        unserved_cost = float(self.unserved_costs[left_out].sum())
        return self.depot_cost(driven) + sum(map(self.day_cost, days(tours))) + unserved_cost
