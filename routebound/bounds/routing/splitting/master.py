"""The master LP: routes cover the orders, and enter sets of customers often enough, or seldom enough.

A customer gets one whole stop or at least two partial ones. The orders' own rows do not say that, so with three
orders or more it has a row of its own. A column r is a route with the orders that it drops:

    min  sum of cost[r] x[r]
    sum of x[r] over the routes that drop o   >=  1          for each order o
    sum of (stops[r, i] + whole[r, i]) x[r]   >=  2          for each customer i with three orders or more
    sum of entries[r, S] x[r]                 >=  need[S]    for each set S; or <= in a branch
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.splitting.packing import MOST_STOPS
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import Flags2, Ints, Ints2, flags, ints
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.solver.lagrangian import ReducedCosts, Rows, lagrangian_bound

# In the first guess of the duals, a customer's own row earns this share of a hop.
_SHARE_OF_STOP_ROW = 0.7
_SCARCITY_EXPONENT = 4


def scarcity_of(shares: Array) -> Array:
    """By product: a weight that favours the compartments that are most in demand."""
    return np.asarray((shares.sum(axis=0) / shares.sum()) ** _SCARCITY_EXPONENT)


class Routes(NamedTuple):
    """`nodes` is route x place, padded with the depot. `left` is route x product: the stops without it, as bits."""

    nodes: Any
    left: Ints2

    def subset(self, routes: Any) -> "Routes":
        return Routes(self.nodes[routes], self.left[routes])

    def joined(self, others: "Routes") -> "Routes":
        return Routes(np.vstack([self.nodes, others.nodes]), np.vstack([self.left, others.left]))

    @property
    def arcs(self) -> tuple[Ints2, Ints2]:
        heads = self.nodes[:, : 1 + self.nodes.any(axis=0).sum()].astype(np.intp)
        return np.roll(heads, 1, axis=1), heads

    def entries(self, sets: Flags2) -> Any:
        """Routes x sets: how often the route enters the set."""
        inside = np.ascontiguousarray(sets.T)[self.arcs[1]]
        return (inside[:, :-1] & ~inside[:, 1:]).sum(axis=1, dtype=np.int8)


class SetRows(NamedTuple):
    """Routes enter each set at least `needs` times; or, where that is negative, at most minus that.

    The first two hold all customers, and so count the routes. Only cuts may be dropped again.
    """

    members: Flags2
    needs: Ints
    is_cut: Any

    @property
    def fewest_routes(self) -> int:
        return int(self.needs[0])

    def subset(self, rows: Any) -> "SetRows":
        return SetRows(self.members[rows], self.needs[rows], self.is_cut[rows])

    def extended(self, members: Any, needs: Any, *, is_cut: bool) -> "SetRows":
        kinds = np.append(self.is_cut, np.full(len(needs), is_cut))
        return SetRows(np.vstack([self.members, *members]), np.append(self.needs, needs).astype(np.intp), kinds)


class Prices(NamedTuple):
    """Arcs' reduced costs; what each node's order of each product earns; and a stop, twice if it is whole."""

    arcs: Array
    orders: Array
    stops: Array


class Master:
    """Rows are the orders, the customers with several, and the sets. Costs are in `unit`s."""

    def __init__(self, problem: RoutingProblem, unit: float) -> None:
        self.problem = problem
        self.unit = unit
        # Each of a route's two arcs at the depot pays half of its fixed cost.
        ends = (np.arange(len(problem.network)) == 0) / 2
        self.costs = (problem.network.matrix + problem.route_cost * (ends[:, None] + ends)) / unit
        np.fill_diagonal(self.costs, 0)
        self.shares = problem.node_demands / (problem.capacities * BOUND_SLACK)
        self._is_ordered = problem.node_demands > 0
        self._has_row = self._is_ordered.sum(axis=1) > 2
        self._needs = np.append(np.ones(problem.orders), np.full(self._has_row.sum(), 2))
        self.first_set = len(self._needs)

    def start(self, value: float) -> tuple[Routes, SetRows, Array]:
        """No routes, and duals worth `value`: each customer earns a hop, and its share of a round trip."""
        problem = self.problem
        shares = self.shares
        is_ordered = self._is_ordered
        scarcity = scarcity_of(shares)
        trips = (self.costs[0] + self.costs[:, 0])[:, None] * shares * scarcity / scarcity.sum()
        hops = np.sort(self.costs, axis=1)[:, 1:3].mean(axis=1)
        by_order = (
            trips + (hops * (1 - _SHARE_OF_STOP_ROW * self._has_row) / np.maximum(is_ordered.sum(axis=1), 1))[:, None]
        )
        guess = np.append(by_order[is_ordered], _SHARE_OF_STOP_ROW / 2 * hops[self._has_row])
        everyone = np.tile(is_ordered.any(axis=1), (2, 1))
        fleet = SetRows(everyone, np.array([problem.fewest_routes, -problem.vehicles]), flags(2))
        routes = Routes(np.zeros((0, MOST_STOPS + 1), np.int16), ints(0, shares.shape[1]))
        return routes, fleet, np.append(guess * value / (guess @ self._needs or 1), [0, 0])

    def dropped(self, routes: Routes) -> Any:
        """Route x node x product."""
        nodes = routes.arcs[1]
        dropped = flags(len(routes.nodes), *self.shares.shape)
        dropped[np.arange(len(nodes))[:, None], nodes] = ~routes.left[:, None] >> np.arange(nodes.shape[1])[:, None] & 1
        return dropped & self._is_ordered

    def entries(self, routes: Routes, sets: SetRows) -> Any:
        """Routes x rows."""
        dropped = self.dropped(routes)
        stops = np.zeros((len(routes.nodes), len(self.shares)), np.int8)
        np.put_along_axis(stops, routes.arcs[1], 1, axis=1)
        stops += (dropped == self._is_ordered).all(axis=2)
        entering = routes.entries(sets.members) * np.sign(sets.needs).astype(np.int8)
        return sparse.csr_array(
            np.hstack([dropped[:, self._is_ordered], stops[:, self._has_row], entering]), dtype=float
        )

    def needs(self, sets: SetRows) -> Array:
        return np.append(self._needs, sets.needs)

    def prices(self, duals: Array, sets: SetRows) -> Prices:
        orders = np.zeros(self.shares.shape)
        stops = np.zeros(len(self.shares))
        count = self.problem.orders
        orders[self._is_ordered] = duals[:count]
        stops[self._has_row] = duals[count : self.first_set]
        # Half for entering and half for leaving keeps symmetric costs so.
        leaving = (sets.members.T * (duals[self.first_set :] * np.sign(sets.needs) / 2)) @ ~sets.members
        return Prices(self.costs - leaving - leaving.T, orders, stops)

    def reduced_cost(self, tour: Tour, prices: Prices) -> float:
        problem = self.problem
        nodes = problem.order_nodes[list(tour.orders)]
        stops = problem.stops(tour.orders)
        is_whole = np.bincount(nodes)[stops] == np.diff(problem.first_order)[stops]
        earned = prices.orders[nodes, problem.order_demands[list(tour.orders)].argmax(axis=1)].sum()
        return float(prices.arcs[[0, *stops], [*stops, 0]].sum() - earned - prices.stops[stops] @ (1 + is_whole))

    def bound(self, duals: Array, sets: SetRows, least: float) -> float:
        """If no route's reduced cost is below `least`.

        The two rows that count the routes become the bounds of one column, which is their number.
        """
        fleet = slice(self.first_set, self.first_set + 2)
        routes = ReducedCosts(duals[fleet] @ [1, -1] + least, *np.abs(sets.needs[:2]))
        duals = duals.copy()
        duals[fleet] = 0
        rows = Rows(self.needs(sets), np.inf, sizes=self.problem.orders)
        return self.unit * lagrangian_bound(self.problem.sunk_cost / self.unit, duals, rows, routes)

    def flows(self, routes: Routes, weights: Array) -> Array:
        """Between nodes, in both directions together."""
        flows = np.zeros(self.costs.shape)
        np.add.at(flows, routes.arcs, weights[:, None])
        flows[0, 0] = 0
        return flows + flows.T
