"""The master LP of column generation: set partitioning over ng-routes, with cuts."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.branch_and_price.prices import PriceList
from routebound.bounds.routing.branch_and_price.walls import Walls
from routebound.bounds.routing.cuts.branching_rows import BranchingRow
from routebound.bounds.routing.cuts.cut_rows import CutRows, Row
from routebound.bounds.routing.partitioning.rows import Box, Partition
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.pricer import Column, Pricer, Prices
from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.numeric.routing import Tour
from routebound.solver.highs import LinearProgram, Optimum
from routebound.solver.lagrangian import ReducedCosts, Rows, lagrangian_bound

_IDLE_ROUNDS = 1


class Snapshot(NamedTuple):
    """An optimum's duals, counts, routes and their weights, and what it takes to go on from there.

    It has a `value` unless it needs an artificial column.
    """

    duals: Array
    counts: Array
    routes: RouteTable
    weights: Array
    cuts: CutRows
    columns: list[Column]
    value: float | None


class Master:
    """Columns are the counts, the walls, artificial ones for the depots, vehicle types and limits, then the routes.

    It holds the plans that cost less than `cap`, so nothing dearer than that is priced.
    """

    def __init__(self, pricer: Pricer, cap: float) -> None:
        self.problem = problem = pricer.problem
        self.partition = partition = Partition(problem)
        self.box = Box(partition.count_lower, partition.count_upper)
        self.cuts = CutRows(problem)
        self._pricer = pricer
        self._columns: dict[Column, None] = {}
        self._table = RouteTable.of([])
        self._idle = np.zeros(0, np.intp)
        partition.count_costs[:] = np.minimum(partition.count_costs, cap)
        self._price_list = PriceList(partition, pricer.covers, cap)
        dearest = float(self._price_list.dearest + partition.count_costs.max()) or cap
        self._penalty = 4 * dearest
        self._raises, self._value_at_drop = 0, np.inf
        self._lp = LinearProgram(partition.program(self._table), typical_cost=dearest / 4, presolve="off")
        each = sparse.eye_array(partition.rows, problem.orders + problem.depots + partition.types, format="csc")
        orders, others = each[:, : problem.orders], each[:, problem.orders :]
        artificial = sparse.hstack([orders, -orders, others, sparse.csc_array((partition.rows, 1))])
        self._lp.add_columns(np.full(artificial.shape[1], self._penalty), np.inf, artificial)
        self._first_route = partition.counts + artificial.shape[1]
        self._wall_columns = partition.counts + np.arange(2 * problem.orders)
        self.keep_duals_near(None)

    def keep_duals_near(self, duals: Array | None) -> None:
        orders, rows = self.problem.orders, self.partition.rows
        guess = None if duals is None else duals[:orders] + duals[rows:] @ self.cuts.order_entries()
        self._walls = Walls(guess, orders, self._penalty)
        self._lp.set_costs(self._wall_columns, self._walls.costs)

    def leans_on_walls(self, optimum: Optimum) -> bool:
        return bool(optimum.solution[self._wall_columns].max() > 1e-7)

    def move_walls(self, optimum: Optimum, pace: float) -> None:
        self._walls.give_way(optimum.solution[self._wall_columns] > 1e-7, pace)
        self._lp.set_costs(self._wall_columns, self._walls.costs)

    def set_box(self, box: Box) -> None:
        self.box = box
        self._lp.bound_columns(np.arange(self.partition.counts), *box)
        self._lp.use_simplex(primal=False)

    def solve(self, deadline: Deadline) -> Optimum | None:
        optimum = self._lp.solve(deadline)
        self._lp.use_simplex(primal=True)
        return optimum

    @property
    def infeasible(self) -> bool:
        """The artificial columns can meet any need for routes, so then the box itself is empty."""
        return self._lp.infeasible

    def unknown(self, columns: Iterable[Column]) -> list[Column]:
        return [column for column in dict.fromkeys(columns) if column not in self._columns]

    def add_columns(self, columns: Iterable[Column]) -> None:
        if fresh := self.unknown(columns):
            orders = self._pricer.visit_orders
            tours = [Tour(depot, [*chain(*(orders[at] for at in visits))], kind) for depot, visits, kind in fresh]
            table = RouteTable.of(tours)
            self._lp.add_columns(table.costs(self.problem), np.inf, self._entries(table))
            self._columns |= dict.fromkeys(fresh)
            self._table = RouteTable.joined([self._table, table])

    def _entries(self, routes: RouteTable) -> Array:
        return np.vstack([self.partition.columns(routes).toarray(), self.cuts.entries(routes)])

    def add_cuts(self, cuts: Sequence[Row]) -> None:
        if not cuts:
            return
        fresh, fixed = CutRows(self.problem, cuts), np.zeros((len(cuts), self._first_route))
        # An order's artificial column acts as a route of its own, so a cut needs no further one.
        fixed[:, : self.problem.depots], fixed[:, -1] = fresh.reliefs, fresh.is_branching_row
        fixed[:, self._wall_columns] = np.hstack([fresh.order_entries(), -fresh.order_entries()])
        self._lp.add_rows(np.hstack([fixed, fresh.entries(self._table)]), fresh.needs, np.inf)
        self.cuts = CutRows(self.problem, [*self.cuts.rows, *cuts])
        self._idle = np.append(self._idle, np.zeros(len(cuts), np.intp))
        self._lp.use_simplex(primal=False)

    def drop_idle_cuts(self, duals: Array) -> Any:
        """Says which rows stay."""
        self._idle = np.where(duals[self.partition.rows :] > 0, 0, self._idle + 1)
        kept = (self._idle <= _IDLE_ROUNDS) | self.cuts.is_branching_row
        self._keep_cuts(kept)
        return np.append(np.ones(self.partition.rows, dtype=bool), kept)

    def _keep_cuts(self, kept: Any) -> None:
        self._lp.delete_rows(self.partition.rows + np.flatnonzero(~kept))
        self.cuts, self._idle = CutRows(self.problem, compress(self.cuts.rows, kept)), self._idle[kept]

    def estimate_gains(self, sides: Sequence[Box | BranchingRow], cutoff: float, deadline: Deadline) -> Array:
        """By how much each would lift the LP towards the cutoff, with the routes that it has."""
        box, known, values = self.box, self.cuts, list[float]()
        self.add_cuts(limits := [side for side in sides if isinstance(side, BranchingRow)])
        rows, free = self.partition.rows + len(known) + np.arange(len(limits)), np.full(len(limits), np.inf)
        for side in (*sides, box):
            self.set_box(side if isinstance(side, Box) else box)
            self._lp.bound_rows(rows, np.array([each.need if each is side else -np.inf for each in limits]), free)
            optimum = self._lp.solve(deadline)
            values.append(cutoff if optimum is None else min(optimum.value, cutoff))
        self._keep_cuts(np.arange(len(self.cuts)) < len(known))
        self.cuts = known
        return np.maximum(np.array(values[:-1]) - values[-1], 0)

    def snapshot(self, optimum: Optimum) -> Snapshot:
        columns, reduced = list(self._columns), optimum.reduced_costs[self._first_route :]
        counts, weights = optimum.solution[: self.partition.counts], optimum.solution[self._first_route :]
        used, best = np.flatnonzero(weights > 1e-9), np.argsort(reduced)[: 2 * len(optimum.duals)]
        routes, kept = self._table.subset(used), [columns[at] for at in best]
        is_real = optimum.solution[self.partition.counts : self._first_route].max() < 1e-9
        value = optimum.value if is_real else None
        return Snapshot(optimum.duals, counts, routes, weights[used], self.cuts, kept, value)

    def restore(self, snapshot: Snapshot) -> None:
        if snapshot.cuts is not self.cuts:
            self._keep_cuts(np.zeros(len(self.cuts), dtype=bool))
            wanted = set(snapshot.columns)
            self._drop_columns(np.array([column not in wanted for column in self._columns], dtype=bool))
            self.add_cuts(snapshot.cuts.rows)
            self.cuts = snapshot.cuts
        self.add_columns(snapshot.columns)

    def drop_dear_columns(self, optimum: Optimum) -> None:
        """A small master solves quickly, and pricing brings back what is needed again."""
        keep, reduced = 100 + len(optimum.duals), optimum.reduced_costs[self._first_route :]
        # Without progress, the same columns could come and go for ever.
        has_moved = abs(optimum.value - self._value_at_drop) > 1e-6 * abs(optimum.value)
        if len(reduced) > (1.6 if has_moved else 8) * keep:
            self._value_at_drop = optimum.value
            self._drop_columns(reduced > max(np.partition(reduced, keep)[keep], 1e-9 * self._penalty))

    def drop_disallowed_columns(self, pricers: FleetPricers) -> None:
        self._drop_columns(pricers.disallows(self._table))

    def _drop_columns(self, dropped: Any) -> None:
        self._lp.delete_columns(self._first_route + np.flatnonzero(dropped))
        self._table = self._table.subset(np.flatnonzero(~dropped))
        self._columns = dict.fromkeys(compress(self._columns, ~dropped))

    def raise_penalty_if_needed(self, optimum: Optimum) -> bool:
        """While an artificial column is in use, the bound would be higher without it."""
        artificial = np.arange(self._wall_columns[-1] + 1, self._first_route)
        if optimum.solution[artificial].max() < 1e-7 or self._raises == 5:
            return False
        self._penalty, self._raises = 10 * self._penalty, self._raises + 1
        self._lp.set_costs(artificial, np.full(len(artificial), self._penalty))
        return True

    @property
    def rows(self) -> Rows:
        partition, needs = self.partition, self.cuts.needs
        lower = np.append(partition.row_lower, needs)
        return partition.rows_with_cuts(lower, np.append(partition.row_upper, needs + np.inf))

    def reduced_counts(self, duals: Array) -> ReducedCosts:
        partition = self.partition
        reduced = partition.count_costs - duals[: partition.rows] @ partition.count_columns
        reduced[: self.problem.depots] -= duals[partition.rows :] @ self.cuts.reliefs
        return ReducedCosts(reduced, *self.box)

    def reduced_costs(self, routes: RouteTable, duals: Array) -> Array:
        return np.asarray(routes.costs(self.problem) - duals @ self._entries(routes))

    def bound(self, duals: Array, *routes: ReducedCosts) -> float:
        """Of usable duals. Without `routes`, it is what the bound would be if none had a negative reduced cost."""
        return lagrangian_bound(self.problem.sunk_cost, duals, self.rows, self.reduced_counts(duals), *routes)

    def prices(self, duals: Array) -> Iterator[Prices]:
        return self._price_list.at(duals, self.cuts, self.box)
