"""Finds routes of negative reduced cost, and how negative a route can be."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.cuts.subset_row import SubsetRowPenalties, make_penalties
from routebound.bounds.routing.partitioning.route_table import RouteTable
from routebound.bounds.routing.pricing.buckets import ROWS
from routebound.bounds.routing.pricing.completion_bounds import empty_completions, index_completions
from routebound.bounds.routing.pricing.extension import set_labels
from routebound.bounds.routing.pricing.joining import empty_joins, join
from routebound.bounds.routing.pricing.labels import COST_ONLY, EXACT, Labels, Visits, empty_labels
from routebound.bounds.routing.pricing.loading import NEGLIGIBLE, holds, load_shares, loading_of, with_total
from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods
from routebound.bounds.routing.pricing.pruning import Pruner
from routebound.bounds.routing.pricing.time_windows import Day, Span, day_of, length_of, no_clock
from routebound.instances.numeric.routing import BOUND_SLACK, RoutingProblem
from routebound.instances.validation import Array
from routebound.jit import Flags

_FIRST_EFFORT = 40_000
_MOST_LABELS = 1_000_000
_MANY_LABELS = 5000
# Where windows are on average below this share of the day, paths meet at its middle.
_NARROW = 0.7


class Column(NamedTuple):
    """An ng-route: it may come to a customer more than once."""

    depot: int
    visits: tuple[int, ...]
    kind: int = 0


class Prices(NamedTuple):
    """For one depot and vehicle type: arcs' reduced costs (tail x head), orders' rewards, and the subset rows."""

    depot: int
    arcs: Array
    orders: Array
    penalties: tuple[SubsetRowPenalties, Array]
    kind: int = 0
    left_out: Flags | None = None


class Priced(NamedTuple):
    """No route's reduced cost is below `least_rate` times its consumption. None if that was not established."""

    columns: list[tuple[float, Column]]
    least_rate: float | None


class Consumption(NamedTuple):
    """The most that routes can use of all resources together: for each order, each route and each unit of cost."""

    by_order: Array
    by_route: float
    by_cost: float


def count_visits(problem: RoutingProblem) -> float:
    return float((2.0 ** np.diff(problem.first_order) - 1).sum())


class Pricer:
    """For one vehicle type. With `time_only`, loads count for nothing, which is much quicker where time binds."""

    def __init__(
        self, problem: RoutingProblem, neighbourhoods: Neighbourhoods, kind: int = 0, *, time_only: bool = False
    ) -> None:
        first, nodes = problem.first_order.tolist(), len(problem.network)
        self.problem, self.kind, self.effort, self._time_only = problem, kind, _FIRST_EFFORT, time_only
        self.visit_orders = [
            orders
            for node in range(problem.depots, nodes)
            for size in range(1, first[node + 1] - first[node] + 1)
            for orders in combinations(range(first[node], first[node + 1]), size)
        ]
        self.covers = np.zeros((len(self.visit_orders), problem.orders), dtype=bool)
        for visit, orders in enumerate(self.visit_orders):
            self.covers[visit, orders] = True
        day = day_of(problem, kind)
        length = length_of(problem, kind, day)
        self._describe_visits(day, length, neighbourhoods)
        duration = np.zeros((nodes, nodes)) if length is None else length.arcs
        clocks = (no_clock(), no_clock()) if day is None else (day.forward, day.backward)
        self.forward = self.backward = empty_labels(self.visits, duration.T, clocks[0], _MOST_LABELS)
        if day is not None or not _is_symmetric(problem):
            self.backward = empty_labels(self.visits, duration, clocks[1], _MOST_LABELS)
        self.completions, self._joins = empty_completions(self.backward), empty_joins(self.forward)
        self._pruners: list[Pruner] = []

    def _describe_visits(self, day: Day | None, length: Span | None, neighbourhoods: Neighbourhoods) -> None:
        problem, vehicle = self.problem, self.problem.fleet[self.kind]
        nodes, loading = problem.order_nodes[[orders[0] for orders in self.visit_orders]], loading_of(vehicle)
        stops_take_time = day is not None and bool(day.span.stops[nodes].min() >= NEGLIGIBLE)
        shares = load_shares(problem, vehicle, loading, stops_take_time)
        is_out = vehicle.barred[problem.order_nodes] | (shares > BOUND_SLACK).any(axis=1)
        self._is_barred, scarcity = self.covers @ is_out, shares[~is_out].sum(axis=0)
        if problem.splits and (totalled := with_total(shares)) is not shares:
            shares, scarcity = totalled, np.append(scarcity, 1.001 * scarcity.max())
        shares[is_out] = 0
        if self._time_only:
            shares, scarcity = shares[:, :0], scarcity[:0]
        spans = [span for span in (day and day.span, length) if span is not None]
        demand = np.append(scarcity, [span.routes_needed(problem) for span in spans])
        loads, self._shares = shares.shape[1], shares
        if day is not None and np.mean((day.forward.latest.clip(0, 1) - day.forward.earliest)[nodes]) < _NARROW:
            demand[loads] = max(1.01 * demand.max(), 1)
        self.visits = Visits(
            node=nodes,
            uses=np.column_stack([self.covers @ shares, *(span.stops[nodes] for span in spans)]),
            prize=np.zeros(len(nodes)),
            penalties=make_penalties([], np.zeros(0), self.covers, len(problem.network))[0],
            scales=demand.max() / np.maximum(demand, demand.max() / 4) if demand.any() else demand,
            neighbourhoods=neighbourhoods,
            loading=loading,
            loads=loads,
            clock=-1 if day is None else loads,
            timed=length is not None,
            lead=int(np.argmax(demand)),
            limit=BOUND_SLACK,
        )
        if problem.rules:
            self.most_consumed = Consumption(shares.sum(axis=1), len(spans) * BOUND_SLACK, 0)
        else:
            # No plan has more stops than orders, or travels further than it costs.
            stop = problem.service_time / problem.route_limit
            self.most_consumed = Consumption(shares.sum(axis=1) + stop, 0, 1 / problem.route_limit)

    @property
    def is_led_by_time(self) -> bool:
        """And stops take some of it, so that paths end even among coinciding customers."""
        visits = self.visits
        return visits.timed and visits.lead == visits.uses.shape[1] - 1 and bool(visits.uses[0, -1] > 1e-3)

    def overloads(self, routes: RouteTable) -> Flags:
        """Which of these routes have more than this pricer lets its vehicle carry."""
        used, visits = routes.incidence(self.problem.orders).T @ self._shares, self.visits
        over = (used > visits.limit).any(axis=1)
        for route in np.flatnonzero(~over & (routes.kinds == self.kind)) if visits.loading.products else ():
            over[route] = not holds(visits.loading, used[route], 0 * used[route])
        return np.asarray(over & (routes.kinds == self.kind))

    @property
    def is_plain(self) -> bool:
        """Whether dominance by cost alone is nearly exact."""
        return self.visits.uses.shape[1] == self.visits.loads == 1 and not len(self.visits.penalties.price)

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
        if prices.left_out is not None:
            prizes[self.covers @ prices.left_out] = -np.inf
        self.visits.prize[:] = np.where(self._is_barred, -np.inf, prizes)
        self.backward.arrival[:] = prices.arcs
        self.forward.arrival[:] = prices.arcs.T

    def _prune_from(self, depot: int, cost: float) -> None:
        """Once labels have been many, if there are several resources and every stop uses the lead."""
        visits, forward, backward = self.visits, self.forward, self.backward
        if not self._pruners and forward.count > _MANY_LABELS and self.problem.splits and visits.uses.shape[1] > 1:
            if visits.uses[:, visits.lead].min() >= NEGLIGIBLE:
                self._pruners = [
                    Pruner(forward, backward),
                    *([] if backward is forward else [Pruner(backward, forward)]),
                ]
        forward.pruned_from = backward.pruned_from = np.inf
        for pruner in self._pruners if cost < np.inf else ():
            pruner.prune_from(depot, cost)

    def price(self, prices: Prices, tolerance: float, most: int) -> Priced:
        """With up to `most` columns."""
        self._set_prices(prices)
        self._prune_from(prices.depot, np.inf if tolerance == COST_ONLY else 0)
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
            columns.append((joins.cost.item(place), Column(prices.depot, tuple(visits), self.kind)))
        return Priced(columns, joins.least_rate if complete else None)

    def find_completions(self, prices: Prices, gap: float, most: int) -> bool:
        """Fill `completions` with the backward paths of all routes within the gap, unless they are over `most`."""
        self._set_prices(prices, all_visits=True)
        self._prune_from(prices.depot, np.nextafter(gap, np.inf))
        forward, cost_limit = self.forward, self.backward.buckets.cost_limit
        if not set_labels(forward, prices.depot, EXACT, BOUND_SLACK / 2, most):
            return False
        # Once a path has used over half, the cheapest way to its start is among the forward labels.
        starts = np.full(cost_limit.shape, np.inf)
        rows = np.minimum(forward.used[: forward.count, self.visits.lead] * ROWS, ROWS).astype(np.intp)
        np.minimum.at(starts, (forward.node[: forward.count], rows), forward.cost[: forward.count])
        starts = np.minimum.accumulate(starts, axis=1)
        for row in range(ROWS // 2 + 1, ROWS + 1):
            cost_limit[:, row] = gap - (starts[:, ROWS - row, None] + prices.arcs).min(axis=0)
        complete = set_labels(self.backward, prices.depot, EXACT, BOUND_SLACK, min(most, 20_000 + 4 * forward.count))
        cost_limit[:] = np.inf
        if complete:
            index_completions(self.completions)
        return complete


def _is_symmetric(problem: RoutingProblem) -> bool:
    minutes = None if problem.timing is None else problem.timing.given
    return problem.network.symmetric and (minutes is None or np.array_equal(minutes, minutes.T))


def _path(labels: Labels, label: int) -> list[int]:
    """Its visits, the last first."""
    visits = []
    while label:
        visits.append(labels.visit.item(label))
        label = labels.parent.item(label)
    return visits
