"""Finds routes of negative reduced cost, and how negative a route can be."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.cuts.subset_row import SubsetRowPenalties, make_penalties
from routebound.bounds.routing.partitioning.rows import RouteTable
from routebound.bounds.routing.pricing.buckets import ROWS
from routebound.bounds.routing.pricing.completion_bounds import empty_completions, index_completions
from routebound.bounds.routing.pricing.extension import set_labels
from routebound.bounds.routing.pricing.joining import empty_joins, join
from routebound.bounds.routing.pricing.labels import EXACT, Labels, Visits, empty_labels
from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods, has_forbidden_cycle
from routebound.instances.numeric.routing import BOUND_SLACK, RoutingProblem
from routebound.instances.validation import Array
from routebound.jit import Flags
from routebound.models.routing.shares import order_shares

_FIRST_EFFORT = 40_000
_MOST_LABELS = 1_000_000


class Column(NamedTuple):
    """An ng-route: it may come to a customer more than once."""

    depot: int
    visits: tuple[int, ...]


class Prices(NamedTuple):
    """For one depot's routes: reduced costs of arcs (tail x head), the reward for each order, the subset rows."""

    depot: int
    arcs: Array
    orders: Array
    penalties: tuple[SubsetRowPenalties, Array]


class Priced(NamedTuple):
    """No route's reduced cost is below `least_rate` times its consumption. None if that was not established."""

    columns: list[tuple[float, Column]]
    least_rate: float | None


def count_visits(problem: RoutingProblem) -> float:
    return float((2.0 ** np.diff(problem.first_order) - 1).sum())


class Pricer:
    """With `time_only`, loads count for nothing: a relaxation that is much quicker where the route limit binds."""

    def __init__(self, problem: RoutingProblem, neighbourhoods: Neighbourhoods, *, time_only: bool = False) -> None:
        first, nodes = problem.first_order.tolist(), len(problem.network)
        self.problem, self.effort, self._time_only = problem, _FIRST_EFFORT, time_only
        self.visit_orders = [
            orders
            for node in range(problem.depots, nodes)
            for size in range(1, first[node + 1] - first[node] + 1)
            for orders in combinations(range(first[node], first[node + 1]), size)
        ]
        self.covers = np.zeros((len(self.visit_orders), problem.orders), dtype=bool)
        for visit, orders in enumerate(self.visit_orders):
            self.covers[visit, orders] = True
        # Products that fill their compartments alike are one resource.
        shares = np.zeros((problem.orders, 0)) if time_only else np.unique(order_shares(problem), axis=1)
        self.visits = self._describe_visits(shares, neighbourhoods)
        # No plan has more stops than orders.
        self._consumption_without_travel = float(
            shares.sum() + problem.orders * problem.service_time / problem.route_limit
        )
        duration = problem.network.matrix / problem.route_limit
        self.forward = empty_labels(self.visits, duration.T, _MOST_LABELS)
        self.backward = self.forward if problem.network.symmetric else empty_labels(self.visits, duration, _MOST_LABELS)
        self.completions, self._joins = empty_completions(self.backward), empty_joins(self.forward)

    def _describe_visits(self, shares: Array, neighbourhoods: Neighbourhoods) -> Visits:
        problem, nodes = self.problem, len(self.problem.network)
        loads, demand = self.covers @ shares, shares.sum(axis=0)
        uses, timed = loads, bool(np.isfinite(problem.route_limit))
        if timed:
            uses = np.column_stack([loads, np.full(len(loads), problem.service_time / problem.route_limit)])
            costs, nearest = problem.network.matrix, problem.network.nearest(problem.depots, 3)
            hops = np.take_along_axis(costs[problem.depots :], nearest, axis=1).mean() if nearest.size else 0
            spare = max(problem.route_limit - 1.5 * costs[0].mean(), 1e-9 * problem.route_limit)
            demand = np.append(demand, problem.customers * (problem.service_time + hops) / spare)
        return Visits(
            node=problem.order_nodes[[orders[0] for orders in self.visit_orders]],
            uses=uses,
            prize=np.zeros(len(loads)),
            penalties=make_penalties([], np.zeros(0), self.covers, nodes)[0],
            scales=demand.max() / np.maximum(demand, demand.max() / 4) if demand.any() else demand,
            neighbourhoods=neighbourhoods,
            timed=timed,
            lead=int(np.argmax(demand)),
            limit=BOUND_SLACK,
        )

    @property
    def is_led_by_time(self) -> bool:
        """And stops take some of it, so that paths end even among coinciding customers."""
        visits = self.visits
        return visits.timed and visits.lead == visits.uses.shape[1] - 1 and bool(visits.uses[0, -1] > 1e-3)

    def disallows(self, routes: RouteTable) -> Flags:
        """Routes that were priced earlier, or by another pricer, may break this one's rules."""
        cycling = has_forbidden_cycle(self.visits.neighbourhoods, self.problem, routes)
        return cycling if self._time_only else cycling | routes.overloaded(self.problem)

    def bound(self, value: float, least_rate: float) -> float:
        """A plan costs at least the duals' `value` plus the rate times its consumption. Its travel is less."""
        return (value + least_rate * self._consumption_without_travel) / (1 - least_rate / self.problem.route_limit)

    @property
    def is_plain(self) -> bool:
        """Whether dominance by cost alone is nearly exact."""
        return self.visits.uses.shape[1] == 1 and not self.visits.timed and not len(self.visits.penalties.price)

    def try_harder(self) -> bool:
        """Allow more labels, if there is room. At poor duals, a small limit keeps a pricing short."""
        self.effort, former = min(2 * self.effort, _MOST_LABELS), self.effort
        return self.effort > former

    def _set_prices(self, prices: Prices, *, all_visits: bool = False) -> None:
        self.visits.penalties, paid_alone = prices.penalties
        prizes = self.covers @ prices.orders - paid_alone
        if self.problem.splits and not all_visits:
            # Dropping a second order that earns nothing is never better than leaving it out.
            prizes[(self.covers.sum(axis=1) > 1) & (self.covers @ (prices.orders <= 0))] = -np.inf
        self.visits.prize[:] = prizes
        self.backward.arrival[:] = prices.arcs
        self.forward.arrival[:] = prices.arcs.T

    def price(self, prices: Prices, tolerance: float, most: int) -> Priced:
        """With up to `most` columns."""
        self._set_prices(prices)
        sides, joins = [self.forward] + [self.backward] * (self.backward is not self.forward), self._joins
        finished = [set_labels(side, prices.depot, tolerance, BOUND_SLACK / 2, self.effort) for side in sides]
        index_completions(self.completions)
        complete = join(
            joins, self.forward, self.completions, 200 * self.effort * (tolerance == EXACT and all(finished))
        )
        best = np.argsort(joins.cost, axis=None, kind="stable")[: min(most, (joins.cost < 0).sum())]
        columns = []
        for place in best.tolist():
            front, back = joins.forward.item(place), joins.backward.item(place)
            visits = _path(self.forward, front)[::-1] + _path(self.backward, back)
            if self.backward is self.forward:
                visits = min(visits, visits[::-1])
            columns.append((joins.cost.item(place), Column(prices.depot, tuple(visits))))
        return Priced(columns, joins.least_rate if complete else None)

    def find_completions(self, prices: Prices, gap: float, most: int) -> bool:
        """Fill `completions` with the backward paths of all routes within the gap, unless they are over `most`."""
        self._set_prices(prices, all_visits=True)
        forward, cost_limit = self.forward, self.backward.buckets.cost_limit
        if not set_labels(forward, prices.depot, EXACT, BOUND_SLACK / 2, most):
            return False
        # Once a path has used over half, the cheapest way to its start is among the forward labels.
        starts = np.full(cost_limit.shape, np.inf)
        rows = (forward.used[: forward.count, self.visits.lead] * ROWS).astype(np.intp)
        np.minimum.at(starts, (forward.node[: forward.count], rows), forward.cost[: forward.count])
        starts = np.minimum.accumulate(starts, axis=1)
        for row in range(ROWS // 2 + 1, ROWS + 1):
            cost_limit[:, row] = gap - (starts[:, ROWS - row, None] + prices.arcs).min(axis=0)
        complete = set_labels(self.backward, prices.depot, EXACT, BOUND_SLACK, min(most, 20_000 + 4 * forward.count))
        cost_limit[:] = np.inf
        if complete:
            index_completions(self.completions)
        return complete


def _path(labels: Labels, label: int) -> list[int]:
    """Its visits, the last first."""
    visits = []
    while label:
        visits.append(labels.visit.item(label))
        label = labels.parent.item(label)
    return visits
