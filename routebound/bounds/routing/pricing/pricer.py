"""Finds routes of negative reduced cost, and how negative a route can be."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.cuts.subset_row import SubsetRowPenalties
from routebound.bounds.routing.pricing.buckets import ROWS
from routebound.bounds.routing.pricing.columns import RELOAD, Column
from routebound.bounds.routing.pricing.completion_bounds import empty_completions, index_completions
from routebound.bounds.routing.pricing.extension import set_labels
from routebound.bounds.routing.pricing.joining import empty_joins, join
from routebound.bounds.routing.pricing.labels import COST_ONLY, EXACT, Labels, empty_labels
from routebound.bounds.routing.pricing.load_table import LoadTable
from routebound.bounds.routing.pricing.loading import NEGLIGIBLE
from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods
from routebound.bounds.routing.pricing.pruning import Pruner
from routebound.bounds.routing.pricing.resources import Held, Resource, Resources
from routebound.bounds.routing.pricing.time_windows import Clock, is_reversible, no_clock
from routebound.bounds.routing.pricing.uses import Uses
from routebound.bounds.routing.pricing.visits import visit_covers, visit_orders
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.jit import Flags

# Numbers of labels in one direction: the first limit, the last, and from where on completion bounds pay.
_FIRST_EFFORT = 40_000
_MOST_LABELS = 1_000_000
_MANY_LABELS = 5000
# A table of up to so many cells is filled exactly in about the time that the master takes.
_FEW_CELLS = 3000
# So many cells of a table take as long as one label. Exact labelling seldom has fewer labels for each resource.
_CELLS_PER_LABEL = 4
_FEWEST_LABELS = 2500
# The join may look at so many pairs for each label allowed.
_PAIRS_PER_LABEL = 200
# Enumeration allows so many backward labels, and so many more for each forward one.
_BACKWARD_LABELS = 20_000
_BACKWARD_PER_FORWARD = 4


class Prices(NamedTuple):
    """For one depot and vehicle type: arcs' reduced costs (tail x head), orders' rewards, and the subset rows.

    Trips take none of the orders that are `left_out`, and start no sooner than `leaves`. A whole day pays `day` once.
    """

    depot: int
    arcs: Array
    orders: Array
    penalties: tuple[SubsetRowPenalties, Array]
    vehicle_type: int = 0
    left_out: Flags | None = None
    leaves: float = 0.0
    day: float = 0.0


class Priced(NamedTuple):
    """No route's reduced cost is below `least_rate` times its size. None if that was not established."""

    columns: list[tuple[float, Column]]
    least_rate: float | None


class Pricer:
    """For one vehicle type, with the `held` ones of its resources. It labels, until a `table` proves quicker."""

    def __init__(self, resources: Resources, held: Held, neighbourhoods: Neighbourhoods) -> None:
        self.problem = problem = resources.problem
        self.vehicle_type = resources.vehicle_type
        self.resources = resources
        self.held = held
        self.effort = _FIRST_EFFORT
        self.visit_orders = visit_orders(problem)
        self.covers = visit_covers(problem)
        self.uses = Uses(resources, held)
        self.visits = self.uses.of_visits(self.covers, neighbourhoods)
        self._is_barred = self.covers @ resources.is_out
        self.table: LoadTable | None = None
        self._states = self.uses.load_states(self.covers, self._is_barred)
        self._use_table_if_quicker(than_labels=_FEWEST_LABELS * self.visits.uses.shape[1])
        self._is_reversible = is_reversible(problem)
        self._make_labels(self.effort)

    def _make_labels(self, capacity: int) -> None:
        nodes = len(self.problem.network)
        duration = np.zeros((nodes, nodes)) if self.uses.length is None else self.uses.length.arcs
        forward_clock, backward_clock = self._clocks()
        self.forward = self.backward = empty_labels(self.visits, duration.T, forward_clock, capacity)
        if not self._is_reversible:
            self.backward = empty_labels(self.visits, duration, backward_clock, capacity)
        self.completions = empty_completions(self.backward)
        self._joins = empty_joins(self.forward)
        self._pruners: list[Pruner] = []

    def _reserve(self, labels: int) -> None:
        """Memory is taken only as it is needed, since a fleet has many pricers."""
        labels = min(labels, _MOST_LABELS)
        if labels >= len(self.forward.cost):
            count = self.forward.count
            self._make_labels(labels)
            self.forward.count = count

    @property
    def can_use_table(self) -> bool:
        return self._states is not None

    def _use_table_if_quicker(self, than_labels: int) -> None:
        """Labelling keeps only the loads that pay, so it is the quicker where those are few."""
        if self._states is not None and self.table is None:
            cells = len(self._states.following) * len(self.problem.network)
            # With one load, the table's lists are long and labels dominate each other well.
            is_plain = self.visits.loads == 1 and not self.problem.splits
            cells_per_label = 1 if is_plain else _CELLS_PER_LABEL * len(self.covers) / self.problem.customers
            if cells <= cells_per_label * than_labels:
                self.table = LoadTable(self._states, self.visits.node, self.visits.neighbourhoods)

    def _clocks(self) -> list[Clock]:
        day = self.uses.day
        length = self.uses.length
        if day is None:
            return [no_clock(), no_clock()]
        counts_waiting = Resource.WAITING in self.held
        return [
            Clock(
                minutes=clock.minutes,
                earliest=clock.earliest.copy(),
                latest=clock.latest,
                wait_cost=counts_waiting * self.problem.fleet[self.vehicle_type].minute_cost * day.minutes,
                wait_use=0.0 if length is None else counts_waiting * length.waiting,
            )
            for clock in (day.forward, day.backward)
        ]

    def try_harder(self) -> bool:
        """Allow more labels, if there is room. At poor duals, a small limit keeps a pricing short."""
        former = self.effort
        self.effort = min(2 * former, _MOST_LABELS)
        return self.effort > former

    def _prizes(self, prices: Prices, *, all_visits: bool = False) -> Array:
        """By visit. Those that need not or may not be made have minus infinity."""
        _, paid_alone = prices.penalties
        prizes = self.covers @ prices.orders - paid_alone
        if self.problem.splits and not all_visits:
            # Dropping a second order that earns nothing is never better than leaving it out.
            prizes[(self.covers.sum(axis=1) > 1) & (self.covers @ (prices.orders <= 0))] = -np.inf
        if prices.left_out is not None:
            prizes[self.covers @ prices.left_out] = -np.inf
        return np.where(self._is_barred, -np.inf, prizes)

    def _set_prices(self, prices: Prices, *, all_visits: bool = False) -> None:
        visits = self.visits
        penalties, _ = prices.penalties
        visits.prize[: len(self.covers)] = self._prizes(prices, all_visits=all_visits)
        if self.uses.has_whole_days:
            visits.node[visits.reload] = prices.depot
            toggled = np.pad(penalties.toggled, ((0, 1), (0, 0)))
            penalties = SubsetRowPenalties(price=penalties.price, toggled=toggled, kept=penalties.kept)
        visits.penalties = penalties
        if (day := self.uses.day) is not None:
            leaves = min((prices.leaves - BOUND_MINUTES - day.start) / day.minutes, 2)
            self.forward.clock.earliest[prices.depot] = max(day.forward.earliest[prices.depot], leaves)
        self.forward.cost[0] = self.backward.cost[0] = prices.day / 2
        self.backward.arrival[:] = prices.arcs
        self.forward.arrival[:] = prices.arcs.T

    def _prune_from(self, depot: int, cost: float) -> None:
        if not self._pruners and self._needs_completion_bounds():
            self._pruners.append(Pruner(self.forward, self.backward))
            if self.backward is not self.forward:
                self._pruners.append(Pruner(self.backward, self.forward))
        self.forward.pruned_from = self.backward.pruned_from = np.inf
        for pruner in self._pruners if cost < np.inf else ():
            pruner.prune_from(depot, cost)

    def _needs_completion_bounds(self) -> bool:
        """Once labels have been many, if there are several resources and every stop uses the lead."""
        uses = self.visits.uses
        if self.forward.count <= _MANY_LABELS or not self.problem.splits or self.uses.has_whole_days:
            return False
        return uses.shape[1] > 1 and bool(uses[~self._is_barred, self.visits.lead].min(initial=1) >= NEGLIGIBLE)

    def price(self, prices: Prices, tolerance: float, most: int) -> Priced:
        """With up to `most` columns. The table knows no subset rows, and has only one heuristic level."""
        if self.table is None or len(prices.penalties[0].price):
            priced = self.label(prices, tolerance, most)
            self._use_table_if_quicker(than_labels=self.forward.count)
            return priced
        prizes = self._prizes(prices)
        is_exact = tolerance == EXACT or self.table.cells <= _FEW_CELLS
        routes, least_rate = self.table.cheapest_routes(prices.depot, prices.arcs, prizes, most, is_exact=is_exact)
        return Priced([(cost, self.column(prices.depot, visits)) for cost, visits in routes], least_rate)

    def label(self, prices: Prices, tolerance: float, most: int) -> Priced:
        """As `price`, by bidirectional labelling."""
        self._reserve(self.effort)
        self._set_prices(prices)
        self._prune_from(prices.depot, np.inf if tolerance == COST_ONLY else 0)
        sides = [self.forward] if self.backward is self.forward else [self.forward, self.backward]
        finished = [set_labels(side, prices.depot, tolerance, BOUND_SLACK / 2, self.effort) for side in sides]
        index_completions(self.completions)
        joins = self._joins
        pairs = _PAIRS_PER_LABEL * self.effort if tolerance == EXACT and all(finished) else 0
        is_complete = join(joins, self.forward, self.completions, pairs)
        columns = []
        for place in np.argsort(joins.cost, axis=None, kind="stable")[: min(most, (joins.cost < 0).sum())].tolist():
            front = _path(self.forward, joins.forward.item(place))
            back = _path(self.backward, joins.backward.item(place))
            columns.append((joins.cost.item(place), self.column(prices.depot, front[::-1] + back)))
        return Priced(columns, joins.least_rate if is_complete else None)

    def column(self, depot: int, visits: list[int]) -> Column:
        """Of a route and its reverse, if they are alike, always the same one."""
        if self._is_reversible:
            visits = min(visits, visits[::-1])
        return Column(depot, tuple(visits), self.vehicle_type)

    def find_completions(self, prices: Prices, gap: float, most: int) -> bool:
        """Fill `completions` with the backward paths of all routes within the gap, unless they are over `most`."""
        self._reserve(most)
        self._set_prices(prices, all_visits=True)
        self._prune_from(prices.depot, np.nextafter(gap, np.inf))
        forward = self.forward
        cost_limit = self.backward.buckets.cost_limit
        if not set_labels(forward, prices.depot, EXACT, BOUND_SLACK / 2, most):
            return False
        # Once a path has used over half, the cheapest way to its start is among the forward labels.
        starts = np.full(cost_limit.shape, np.inf)
        rows = np.minimum(forward.used[: forward.count, self.visits.lead] * ROWS, ROWS).astype(np.intp)
        np.minimum.at(starts, (forward.node[: forward.count], rows), forward.cost[: forward.count])
        starts = np.minimum.accumulate(starts, axis=1)
        for row in range(ROWS // 2 + 1, ROWS + 1):
            cost_limit[:, row] = gap - (starts[:, ROWS - row, None] + prices.arcs).min(axis=0)
        most = min(most, _BACKWARD_LABELS + _BACKWARD_PER_FORWARD * forward.count)
        is_complete = set_labels(self.backward, prices.depot, EXACT, BOUND_SLACK, most)
        cost_limit[:] = np.inf
        if is_complete:
            index_completions(self.completions)
        return is_complete


def _path(labels: Labels, label: int) -> list[int]:
    """Its visits, the last first."""
    reload = labels.visits.reload
    made = labels.visit
    parents = labels.parent
    visits = []
    while label:
        visit = made.item(label)
        visits.append(RELOAD if visit == reload else visit)
        label = parents.item(label)
    return visits
