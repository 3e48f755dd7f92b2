"""Finds routes of negative reduced cost, and how negative a route can be."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.cuts.subset_row import SubsetRowPenalties
from routebound.bounds.routing.pricing.buckets import ROWS
from routebound.bounds.routing.pricing.completion_bounds import empty_completions, index_completions
from routebound.bounds.routing.pricing.extension import set_labels
from routebound.bounds.routing.pricing.joining import empty_joins, join
from routebound.bounds.routing.pricing.labels import COST_ONLY, EXACT, Labels, empty_labels
from routebound.bounds.routing.pricing.loading import NEGLIGIBLE
from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods
from routebound.bounds.routing.pricing.pruning import Pruner
from routebound.bounds.routing.pricing.resources import Resources, visit_orders
from routebound.bounds.routing.pricing.time_windows import is_reversible, no_clock
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.jit import Flags
from routebound.numeric.routing import RoutingProblem

_FIRST_EFFORT = 40_000
_MOST_LABELS = 1_000_000
_MANY_LABELS = 5000


class Column(NamedTuple):
    """An ng-route: it may come to a customer more than once."""

    depot: int
    visits: tuple[int, ...]
    kind: int = 0


class Prices(NamedTuple):
    """For one depot and vehicle type: arcs' reduced costs (tail x head), orders' rewards, and the subset rows.

    Trips take none of the orders that are `left_out`, and start no sooner than `leaves`.
    """

    depot: int
    arcs: Array
    orders: Array
    penalties: tuple[SubsetRowPenalties, Array]
    kind: int = 0
    left_out: Flags | None = None
    leaves: float = 0.0


class Priced(NamedTuple):
    """No route's reduced cost is below `least_rate` times its consumption. None if that was not established."""

    columns: list[tuple[float, Column]]
    least_rate: float | None


class Pricer:
    """For one vehicle type. With `time_only`, loads count for nothing, which is much quicker where time binds."""

    def __init__(
        self, problem: RoutingProblem, neighbourhoods: Neighbourhoods, kind: int = 0, *, time_only: bool = False
    ) -> None:
        self.problem, self.kind, self.effort = problem, kind, _FIRST_EFFORT
        self.visit_orders, self.resources = visit_orders(problem), Resources(problem, kind, time_only=time_only)
        self.covers = np.zeros((len(self.visit_orders), problem.orders), dtype=bool)
        for visit, orders in enumerate(self.visit_orders):
            self.covers[visit, orders] = True
        self.visits = self.resources.visits(self.covers, neighbourhoods)
        self._is_barred = self.covers @ self.resources.is_out
        nodes, day, length = len(problem.network), self.resources.day, self.resources.length
        duration = np.zeros((nodes, nodes)) if length is None else length.arcs
        clocks = (no_clock(), no_clock()) if day is None else (day.forward, day.backward)
        if day is not None:
            self._opens = day.forward.earliest.copy()
            for clock in clocks:
                clock.wait_cost = problem.fleet[kind].minute_cost * day.minutes
                clock.wait_use = 0.0 if length is None else length.waiting
        self.forward = self.backward = empty_labels(self.visits, duration.T, clocks[0], _MOST_LABELS)
        if not is_reversible(problem):
            self.backward = empty_labels(self.visits, duration, clocks[1], _MOST_LABELS)
        self.completions, self._joins = empty_completions(self.backward), empty_joins(self.forward)
        self._pruners: list[Pruner] = []

    @property
    def is_led_by_time(self) -> bool:
        """And stops take some of it, so that paths end even among coinciding customers. Not with tanks or walls."""
        visits = self.visits
        return (
            visits.lead >= visits.loads
            and not visits.loading.products
            and bool(visits.uses[:, visits.lead].min() > 1e-3)
        )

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
        if (day := self.resources.day) is not None:
            leaves = (prices.leaves - BOUND_MINUTES - day.start) / day.minutes
            day.forward.earliest[prices.depot] = max(self._opens[prices.depot], min(leaves, 2))
        self.backward.arrival[:] = prices.arcs
        self.forward.arrival[:] = prices.arcs.T

    def _prune_from(self, depot: int, cost: float) -> None:
        """Once labels have been many, if there are several resources and every stop uses the lead."""
        visits, forward, backward = self.visits, self.forward, self.backward
        if not self._pruners and forward.count > _MANY_LABELS and self.problem.splits and visits.uses.shape[1] > 1:
            if visits.uses[~self._is_barred, visits.lead].min(initial=1) >= NEGLIGIBLE:
                self._pruners.append(Pruner(forward, backward))
                self._pruners += [] if backward is forward else [Pruner(backward, forward)]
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


def _path(labels: Labels, label: int) -> list[int]:
    """Its visits, the last first."""
    visits = []
    while label:
        visits.append(labels.visit.item(label))
        label = labels.parent.item(label)
    return visits
