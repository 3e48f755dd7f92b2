"""Many routes in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from routebound.bounds.routing.vehicle_costs import arc_costs, trip_cost
from routebound.common.arrays import Array, Indices
from routebound.instances.tolerances import EXACT_MINUTES, EXACT_SLACK
from routebound.numeric.routing import RoutingProblem, Tour


@dataclass(frozen=True)
class RouteTable:
    """Route r has the orders from starts[r] up to starts[r + 1]. Without `vehicle_types`, all are of the first type."""

    depots: Indices
    starts: Indices
    orders: Indices
    vehicle_types: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))

    def __post_init__(self) -> None:
        if not len(self.vehicle_types):
            object.__setattr__(self, "vehicle_types", np.zeros(len(self), dtype=np.intp))

    @staticmethod
    def of(tours: Sequence[Tour]) -> "RouteTable":
        return RouteTable(
            np.array([tour.depot for tour in tours], dtype=np.intp),
            np.cumsum([0, *(len(tour.orders) for tour in tours)]),
            np.fromiter(chain.from_iterable(tour.orders for tour in tours), dtype=np.intp),
            np.array([tour.kind for tour in tours], dtype=np.intp),
        )

    @staticmethod
    def joined(tables: Sequence["RouteTable"]) -> "RouteTable":
        sizes = np.concatenate([[0], *(np.diff(table.starts) for table in tables)])
        parts = ([getattr(table, name) for table in tables] for name in ("depots", "orders", "vehicle_types"))
        depots, orders, vehicle_types = map(np.concatenate, parts)
        return RouteTable(depots, sizes.cumsum(), orders, vehicle_types)

    def __len__(self) -> int:
        return len(self.depots)

    def tour(self, route: int) -> Tour:
        orders = self.orders[self.starts[route] : self.starts[route + 1]].tolist()
        return Tour(int(self.depots[route]), orders, int(self.vehicle_types[route]))

    def subset(self, routes: Indices) -> "RouteTable":
        sizes = np.diff(self.starts)[routes]
        starts = np.append(0, sizes.cumsum())
        positions = np.arange(starts[-1]) + np.repeat(self.starts[routes] - starts[:-1], sizes)
        return RouteTable(self.depots[routes], starts, self.orders[positions], self.vehicle_types[routes])

    def incidence(self, orders: int) -> Any:
        """Orders x routes."""
        return sparse.csc_array((np.ones(len(self.orders)), self.orders, self.starts), (orders, len(self)), copy=True)

    def arcs(self, problem: RoutingProblem) -> tuple[Indices, Indices, Indices]:
        """Route, tail and head of every arc driven. A stop with several orders has arcs to itself."""
        nodes = problem.order_nodes[self.orders]
        ends = self.starts[1:]
        tails, heads = np.insert(nodes, self.starts[:-1], self.depots), np.insert(nodes, ends, self.depots)
        return np.repeat(np.arange(len(self)), np.diff(self.starts) + 1), tails, heads

    def costs(self, problem: RoutingProblem) -> Array:
        """Without the `day_cost` of a vehicle that reloads."""
        costs = self.costs_without_waiting(problem)
        minute_costs = np.array([vehicle.minute_cost for vehicle in problem.fleet])
        if problem.timing is not None and len(self) and minute_costs.any():
            costs += minute_costs[self.vehicle_types] * self.waiting(problem)
        return costs

    def costs_without_waiting(self, problem: RoutingProblem) -> Array:
        routes, tails, heads = self.arcs(problem)
        costs = np.zeros(len(self))
        for vehicle_type in np.unique(self.vehicle_types).tolist():
            own = self.vehicle_types[routes] == vehicle_type
            costs += np.bincount(routes[own], arc_costs(problem, vehicle_type, tails[own], heads[own]), len(self))
            costs[self.vehicle_types == vehicle_type] += trip_cost(problem, vehicle_type)
        return costs

    def waiting(self, problem: RoutingProblem) -> Array:
        """By how much the start that avoids all waiting is later than the last that keeps the windows.

        This is the waiting in each route's `TimeSegment`, for all routes at once.
        """
        timing = problem.timing
        routes, tails, heads = self.arcs(problem)
        assert timing is not None
        firsts = self.starts[:-1] + np.arange(len(self))
        minutes = np.where(tails == heads, 0, timing.stop_minutes[tails] + timing.between(tails, heads))
        # Route by route, since one long sum would lose the small figures.
        places = np.arange(len(routes)) - firsts[routes]
        for place in range(1, places.max() + 1):
            at = np.flatnonzero(places == place)
            minutes[at] += minutes[at - 1]
        opens = timing.windows[heads, 0] - np.nan_to_num(minutes)
        # A plan may start a stop as late as the checker forgives, and then waits less.
        closes = timing.windows[heads, 1] * EXACT_SLACK + EXACT_MINUTES - np.nan_to_num(minutes)
        return np.asarray(np.maximum(np.maximum.reduceat(opens, firsts) - np.minimum.reduceat(closes, firsts), 0))
