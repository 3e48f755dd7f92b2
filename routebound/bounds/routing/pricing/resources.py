"""The kinds of stop that a vehicle type can make, and what each uses of its resources."""

from functools import cached_property
from itertools import combinations

import numpy as np

from routebound.bounds.routing.cuts.subset_row import make_penalties
from routebound.bounds.routing.pricing.labels import Visits
from routebound.bounds.routing.pricing.loading import NEGLIGIBLE, holds, load_shares, loading_of, with_total
from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods
from routebound.bounds.routing.pricing.time_windows import day_of, length_of
from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import Flags, Flags2
from routebound.numeric.routing import RoutingProblem

# Where windows are on average below this share of the day, paths meet at its middle.
_NARROW = 0.7
_ROUNDING = 1e-6


def count_visits(problem: RoutingProblem) -> float:
    return float((2.0 ** np.diff(problem.first_order) - 1).sum())


def visit_orders(problem: RoutingProblem) -> list[tuple[int, ...]]:
    """A visit is a customer with a choice of its orders."""
    first = problem.first_order.tolist()
    return [
        orders
        for node in range(problem.depots, len(problem.network))
        for size in range(1, first[node + 1] - first[node] + 1)
        for orders in combinations(range(first[node], first[node + 1]), size)
    ]


class Resources:
    """Loads, the clock and the route's length, as far as they limit this vehicle type.

    With `time_only` there are no loads, and no length either if windows are narrow.
    `shares` is orders x loads. `is_out` marks the orders that the type cannot take at all.
    """

    def __init__(self, problem: RoutingProblem, kind: int, *, time_only: bool) -> None:
        self._problem, vehicle = problem, problem.fleet[kind]
        self.loading, self.day = loading_of(vehicle), day_of(problem, kind)
        self._is_narrow = self.day is not None and self.day.mean_window(problem.order_nodes) < _NARROW
        self.length = None if time_only and self._is_narrow else length_of(problem, kind, self.day)
        self._spans = [span for span in (self.day and self.day.span, self.length) if span is not None]
        stops_take_time = self.day is not None and bool(self.day.span.stops[problem.depots :].min() >= NEGLIGIBLE)
        shares = load_shares(problem, vehicle, self.loading, stops_take_time)
        self.is_out = vehicle.barred[problem.order_nodes] | (shares > BOUND_SLACK).any(axis=1)
        scarcity = shares[~self.is_out].sum(axis=0)
        if problem.splits and (totalled := with_total(shares)) is not shares:
            shares, scarcity = totalled, np.append(scarcity, 1.001 * scarcity.max())
        shares[self.is_out] = 0
        self.shares, self._scarcity = (shares[:, :0], scarcity[:0]) if time_only else (shares, scarcity)

    def visits(self, covers: Flags2, neighbourhoods: Neighbourhoods) -> Visits:
        """`covers` is visits x orders."""
        problem, day, loads = self._problem, self.day, self.shares.shape[1]
        nodes = problem.order_nodes[covers.argmax(axis=1)]
        demand = np.append(self._scarcity, [span.routes_needed(problem) for span in self._spans])
        if self._is_narrow:
            demand[loads] = max(1.01 * demand.max(), 1)
        return Visits(
            node=nodes,
            uses=np.column_stack([covers @ self.shares, *(span.stops[nodes] for span in self._spans)]),
            prize=np.zeros(len(nodes)),
            penalties=make_penalties([], np.zeros(0), covers, len(problem.network))[0],
            scales=demand.max() / np.maximum(demand, demand.max() / 4) if demand.any() else demand,
            neighbourhoods=neighbourhoods,
            loading=self.loading,
            loads=loads,
            clock=-1 if day is None else loads,
            timed=self.length is not None,
            lead=int(np.argmax(demand)),
            limit=BOUND_SLACK,
        )

    @cached_property
    def consumed_by_order(self) -> Array:
        """Of all loads together."""
        return np.asarray(self.shares.sum(axis=1))

    def most_consumed_by_spans(self, routes: float, ceiling: float) -> float:
        """Of the clock and the length together, by a plan with so many routes that costs less than the ceiling."""
        problem = self._problem
        most = routes * len(self._spans) * BOUND_SLACK
        if problem.rules:
            return most
        # No plan has more stops than orders, or travels further than it costs.
        return min(most, (problem.orders * problem.service_time + ceiling) / problem.route_limit)

    def overloads(self, routes: RouteTable) -> Flags:
        """Which of these routes have more than this vehicle type can carry, or are too long for it."""
        used = routes.incidence(self._problem.orders).T @ self.shares
        over = (used > BOUND_SLACK).any(axis=1)
        if self.length is not None and self._is_narrow and len(routes):
            assert self.day is not None
            length, (owners, tails, heads) = self.length, routes.arcs(self._problem)
            driven = np.bincount(
                owners,
                (length.arcs[tails, heads] + length.stops[heads] * (heads >= self._problem.depots)) * (tails != heads),
            )
            over |= driven + length.waiting * routes.waiting(self._problem) / self.day.minutes > 1 + _ROUNDING
        for route in np.flatnonzero(~over) if self.loading.products else ():
            over[route] = not holds(self.loading, used[route], 0 * used[route])
        return np.asarray(over)
