"""The master LP of column generation: the model of `partitioning/rows` over ng-routes, with cuts.

    minimise    the model's cost  +  box costs . (more, less)  +  penalty * artificial
    subject to  the model's rows, in which an order may be served `more` or `less` than once
                entries[k] . x + reliefs[k] . open >= needs[k]      for each cut and branching row k
                the branch's bounds on the counts

The costs of `more` and `less` are the sides of a box around the orders' duals. The other artificial columns keep the
LP feasible in any branch. Its value is a bound once none of those is used and no route has a negative reduced cost.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.branch_and_price.dual_box import DualBox
from routebound.bounds.routing.branch_and_price.prices import PriceList
from routebound.bounds.routing.cuts.branching_rows import BranchingRow
from routebound.bounds.routing.cuts.cut_rows import CutRows, Row
from routebound.bounds.routing.partitioning.rows import Box, Partition
from routebound.bounds.routing.pricing.columns import Column, ColumnTable
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.pricer import Prices
from routebound.bounds.routing.pricing.resources import Resource
from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.jit import Flags
from routebound.solver.column_generation import Round
from routebound.solver.highs import LinearProgram, Optimum, Program
from routebound.solver.lagrangian import ReducedCosts, Rows, lagrangian_bound

# A cut is dropped after more than so many rounds without a dual.
_IDLE_ROUNDS = 1
# An artificial column costs so many times the dearest start of a route. That rises tenfold, so often at most.
_PENALTY_FACTOR = 4
_MOST_RAISES = 5
# A column of less weight is not in use. HiGHS leaves more than that in artificial ones.
_NO_WEIGHT = 1e-9
_NO_ARTIFICIAL_WEIGHT = 1e-7
# The master keeps one column for each row and so many more. It is cut back to that once it has so many times as many,
# or far more if its value has not moved by this share, since the same columns could then come and go for ever.
_SPARE_COLUMNS = 100
_GROWTH_BEFORE_DROP = 1.6
_GROWTH_WITHOUT_PROGRESS = 8
_PROGRESS = 1e-6
# A snapshot keeps so many columns for each row.
_KEPT_PER_ROW = 2


class Snapshot(NamedTuple):
    """An optimum's duals and counts, its `used` columns with their `weights`, and what it takes to go on from there."""

    duals: Array
    counts: Array
    used: ColumnTable
    weights: Array
    cuts: CutRows
    columns: list[Column]
    pricers: FleetPricers

    @property
    def trips(self) -> tuple[RouteTable, Array]:
        """With their weights."""
        return self.used.trips, self.weights[self.used.owners]


class Master:
    """Its columns are the counts, the dual box's, the other artificial ones, and then the routes.

    It holds the plans that cost less than `cap`, so nothing dearer than that is priced. A route costs here what the
    `pricers` take it to cost.
    """

    def __init__(self, pricers: FleetPricers, cap: float, deadline: Deadline) -> None:
        self.problem = problem = pricers[0].problem
        self.partition = partition = Partition(problem)
        self.pricers = pricers
        self.deadline = deadline
        self.box = Box(partition.count_lower, partition.count_upper)
        self.cuts = CutRows(problem)
        self._columns: dict[Column, None] = {}
        self._table = ColumnTable.of_days(problem, [])
        self._idle_rounds = np.zeros(0, np.intp)
        partition.count_costs[:] = np.minimum(partition.count_costs, cap)
        self._price_list = PriceList(partition, pricers[0].covers, cap)
        dearest = float(self._price_list.dearest + partition.count_costs.max()) or cap
        self._penalty = _PENALTY_FACTOR * dearest
        self._raises = 0
        self._is_served = np.zeros(problem.orders, dtype=bool)
        self._value_at_drop = np.inf
        self._lp = LinearProgram(partition.program(self._table.trips), typical_cost=dearest / 4, presolve="off")
        each = sparse.eye_array(partition.rows, problem.orders + problem.depots + partition.types, format="csc")
        orders = each[:, : problem.orders]
        for_branching = sparse.csc_array((partition.rows, 1))
        artificial = sparse.hstack([orders, -orders, each[:, problem.orders :], for_branching])
        self._lp.add_columns(np.full(artificial.shape[1], self._penalty), np.inf, artificial)
        self._first_route = partition.counts + artificial.shape[1]
        self._dual_box_columns = partition.counts + np.arange(2 * problem.orders)
        self.keep_duals_near(None)

    def solve(self) -> Optimum | None:
        optimum = self._lp.solve(self.deadline)
        self._lp.use_simplex(primal=True)
        return optimum

    def update(self, finished: Round[Optimum, list[Column]]) -> None:
        self._drop_dear_columns(finished.solution)
        self.add_columns(column for priced in finished.pricings for column in priced.columns)

    @property
    def infeasible(self) -> bool:
        """The artificial columns can meet any need for routes, so then the box itself is empty."""
        return self._lp.infeasible

    def set_box(self, box: Box) -> None:
        self.box = box
        self._lp.bound_columns(np.arange(self.partition.counts), *box)
        self._lp.use_simplex(primal=False)

    def keep_duals_near(self, duals: Array | None, leeway: float = 0) -> None:
        orders = self.problem.orders
        centre = None if duals is None else duals[:orders] + duals[self.partition.rows :] @ self.cuts.order_entries()
        self._dual_box = DualBox(centre, orders, self._penalty, leeway)
        self._lp.set_costs(self._dual_box_columns, self._dual_box.costs)

    def weight_in_dual_box(self, optimum: Optimum) -> float:
        """The most by which an order is served too often or too seldom."""
        weight = float(optimum.solution[self._dual_box_columns].max())
        return weight if weight > _NO_ARTIFICIAL_WEIGHT else 0.0

    def widen_dual_box(self, optimum: Optimum, pace: float) -> None:
        self._dual_box.widen(optimum.solution[self._dual_box_columns] > _NO_ARTIFICIAL_WEIGHT, pace)
        self._lp.set_costs(self._dual_box_columns, self._dual_box.costs)

    def raise_penalty_if_needed(self, optimum: Optimum) -> bool:
        """While an artificial column is in use, the bound would be higher without it."""
        artificial = np.arange(self._dual_box_columns[-1] + 1, self._first_route)
        if optimum.solution[artificial].max() < _NO_ARTIFICIAL_WEIGHT or self._raises == _MOST_RAISES:
            return False
        self._penalty *= 10
        self._raises += 1
        self._lp.set_costs(artificial, np.full(len(artificial), self._penalty))
        return True

    def unknown(self, columns: Iterable[Column]) -> list[Column]:
        return [column for column in dict.fromkeys(columns) if column not in self._columns]

    def add_columns(self, columns: Iterable[Column]) -> None:
        if fresh := self.unknown(columns):
            table = ColumnTable.of(self.problem, fresh, self.pricers[0].visit_orders)
            self._lp.add_columns(self.costs(table), np.inf, self.entries(table))
            self._columns |= dict.fromkeys(fresh)
            self._table = self._table.followed_by(table)

    def costs(self, columns: ColumnTable) -> Array:
        costs = columns.summed(columns.trips.costs_without_waiting(self.problem))
        rates = self.pricers.holding(Resource.WAITING) * [vehicle.minute_cost for vehicle in self.problem.fleet]
        return costs + rates[columns.vehicle_types] * columns.times.waiting if rates.any() else costs

    def entries(self, columns: ColumnTable) -> Array:
        by_trip = np.vstack([self.partition.columns(columns.trips).toarray(), self.cuts.entries(columns.trips)])
        entries = columns.summed(by_trip)
        days = np.flatnonzero(self.pricers.holding(Resource.DAYS)[columns.vehicle_types])
        entries[self.partition.day_rows[columns.vehicle_types[days]], days] = 1
        return entries

    def price_with(self, pricers: FleetPricers) -> None:
        """The columns that stay get the costs and entries that these give them."""
        self.pricers = pricers
        self.drop_disallowed_columns()
        self.add_columns(self.remove_columns())

    def remove_columns(self) -> list[Column]:
        columns = list(self._columns)
        self._drop_columns(np.ones(len(columns), dtype=bool))
        return columns

    def fix(self, columns: ColumnTable) -> None:
        """Takes what these columns do off the rows, and their orders out of pricing. There must be no cuts."""
        partition = self.partition
        done = self.entries(columns).sum(axis=1)
        partition.row_lower -= done
        partition.row_upper -= done
        self._lp.bound_rows(np.arange(partition.rows), partition.row_lower, partition.row_upper)
        self._is_served[columns.trips.orders] = True
        served = self._is_served @ self._table.trips.incidence(self.problem.orders)
        self._drop_columns(self._table.summed(served) > 0)

    def drop_disallowed_columns(self) -> None:
        self._drop_columns(self.pricers.disallows(self._table))

    def _drop_dear_columns(self, optimum: Optimum) -> None:
        """A small master solves quickly, and pricing brings back what is needed again."""
        keep = _SPARE_COLUMNS + len(optimum.duals)
        reduced = optimum.reduced_costs[self._first_route :]
        has_moved = abs(optimum.value - self._value_at_drop) > _PROGRESS * abs(optimum.value)
        if len(reduced) > (_GROWTH_BEFORE_DROP if has_moved else _GROWTH_WITHOUT_PROGRESS) * keep:
            self._value_at_drop = optimum.value
            self._drop_columns(reduced > max(np.partition(reduced, keep)[keep], _NO_WEIGHT * self._penalty))

    def _drop_columns(self, is_dropped: Flags) -> None:
        if is_dropped.any():
            self._lp.delete_columns(self._first_route + np.flatnonzero(is_dropped))
            self._table = self._table.subset(np.flatnonzero(~is_dropped))
            self._columns = dict.fromkeys(compress(self._columns, ~is_dropped))

    def add_cuts(self, cuts: Sequence[Row]) -> None:
        if not cuts:
            return
        fresh = CutRows(self.problem, cuts)
        others = np.zeros((len(cuts), self._first_route))
        others[:, : self.problem.depots] = fresh.reliefs
        others[:, -1] = fresh.is_branching_row
        # An order's artificial column acts as a route of its own, so a cut needs no further one.
        others[:, self._dual_box_columns] = np.hstack([fresh.order_entries(), -fresh.order_entries()])
        routes = self._table.summed(fresh.entries(self._table.trips))
        self._lp.add_rows(np.hstack([others, routes]), fresh.needs, np.inf)
        self.cuts = CutRows(self.problem, [*self.cuts.rows, *cuts])
        self._idle_rounds = np.append(self._idle_rounds, np.zeros(len(cuts), np.intp))
        self._lp.use_simplex(primal=False)

    def drop_idle_cuts(self, duals: Array) -> Flags:
        """Says which rows stay."""
        self._idle_rounds = np.where(duals[self.partition.rows :] > 0, 0, self._idle_rounds + 1)
        is_kept = (self._idle_rounds <= _IDLE_ROUNDS) | self.cuts.is_branching_row
        self._keep_cuts(is_kept)
        return np.append(np.ones(self.partition.rows, dtype=bool), is_kept)

    def _keep_cuts(self, is_kept: Flags) -> None:
        self._lp.delete_rows(self.partition.rows + np.flatnonzero(~is_kept))
        self.cuts = CutRows(self.problem, compress(self.cuts.rows, is_kept))
        self._idle_rounds = self._idle_rounds[is_kept]

    def estimate_gains(self, sides: Sequence[Box | BranchingRow], cutoff: float) -> Array:
        """By how much each would lift the LP towards the cutoff, with the routes that it has."""
        box = self.box
        cuts = self.cuts
        trial_rows = [side for side in sides if isinstance(side, BranchingRow)]
        self.add_cuts(trial_rows)
        places = self.partition.rows + len(cuts) + np.arange(len(trial_rows))
        values = []
        for side in (*sides, box):
            self.set_box(side if isinstance(side, Box) else box)
            needs = np.array([row.need if row is side else -np.inf for row in trial_rows])
            self._lp.bound_rows(places, needs, np.full(len(places), np.inf))
            optimum = self._lp.solve(self.deadline)
            values.append(cutoff if optimum is None else min(optimum.value, cutoff))
        self._keep_cuts(np.arange(len(self.cuts)) < len(cuts))
        self.cuts = cuts
        return np.maximum(np.array(values[:-1]) - values[-1], 0)

    def snapshot(self, optimum: Optimum) -> Snapshot:
        weights = optimum.solution[self._first_route :]
        used = np.flatnonzero(weights > _NO_WEIGHT)
        columns = list(self._columns)
        best = np.argsort(optimum.reduced_costs[self._first_route :])[: _KEPT_PER_ROW * len(optimum.duals)]
        counts = optimum.solution[: self.partition.counts]
        kept = [columns[at] for at in best]
        return Snapshot(optimum.duals, counts, self._table.subset(used), weights[used], self.cuts, kept, self.pricers)

    def restore(self, snapshot: Snapshot) -> None:
        if snapshot.cuts is not self.cuts:
            self._keep_cuts(np.zeros(len(self.cuts), dtype=bool))
            wanted = set(snapshot.columns)
            self._drop_columns(np.array([column not in wanted for column in self._columns], dtype=bool))
            self.add_cuts(snapshot.cuts.rows)
            self.cuts = snapshot.cuts
        self.add_columns(snapshot.columns)
        self.drop_disallowed_columns()

    @property
    def rows(self) -> Rows:
        lower = np.append(self.partition.row_lower, self.cuts.needs)
        upper = np.append(self.partition.row_upper, np.full(len(self.cuts), np.inf))
        return self.partition.rows_with_cuts(lower, upper)

    def program_of_counts(self) -> Program:
        """The LP without routes and artificial columns."""
        partition = self.partition
        reliefs = np.pad(self.cuts.reliefs, ((0, 0), (0, partition.counts - self.problem.depots)))
        program = partition.program(RouteTable.of([]))
        return program.with_rows(sparse.csc_array(reliefs), self.cuts.needs, np.inf)

    def reduced_counts(self, duals: Array) -> ReducedCosts:
        partition = self.partition
        reduced = partition.count_costs - duals[: partition.rows] @ partition.count_columns
        reduced[: self.problem.depots] -= duals[partition.rows :] @ self.cuts.reliefs
        return ReducedCosts(reduced, *self.box)

    def reduced_costs(self, columns: ColumnTable, duals: Array) -> Array:
        return np.asarray(self.costs(columns) - duals @ self.entries(columns))

    def bound(self, duals: Array, *routes: ReducedCosts) -> float:
        """Of usable duals. Without `routes`, it is what the bound would be if none had a negative reduced cost."""
        return lagrangian_bound(self.problem.sunk_cost, duals, self.rows, self.reduced_counts(duals), *routes)

    def prices(self, duals: Array, pricers: FleetPricers) -> Iterator[Prices]:
        for prices in self._price_list.at(duals, self.cuts, self.box, pricers):
            if self._is_served.any():
                left_out = self._is_served if prices.left_out is None else self._is_served | prices.left_out
                prices = prices._replace(left_out=left_out)
            yield prices
