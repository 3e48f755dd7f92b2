"""The master LP of column generation: set partitioning over ng-routes, with cuts."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.branch_and_price.cut_rows import CutRows
from routebound.bounds.routing.branch_and_price.prices import PriceList
from routebound.bounds.routing.cuts.capacity import Cut
from routebound.bounds.routing.cuts.subset_row import SubsetRow
from routebound.bounds.routing.partitioning.route_table import RouteTable
from routebound.bounds.routing.partitioning.rows import Box, Partition, dual_value, least_over_box
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.pricer import Column, Pricer, Prices
from routebound.common.deadline import Deadline
from routebound.instances.numeric.routing import Tour
from routebound.instances.validation import Array
from routebound.solver.highs import LinearProgram, Optimum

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
    """Columns are the counts, artificial ones for each order, depot and vehicle type, then the routes.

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
        # Covering the orders is a relaxation, and its duals settle much sooner.
        self._lp.bound_rows(np.arange(problem.orders), np.ones(problem.orders), np.full(problem.orders, np.inf))
        artificial = problem.orders + problem.depots + partition.types
        self._lp.add_columns(np.full(artificial, self._penalty), np.inf, sparse.eye_array(partition.rows, artificial))
        self._first_route = partition.counts + artificial
        self._order_artificials = partition.counts + np.arange(problem.orders)
        self._caps: Array | None = None

    def cap_duals(self, guess: Array, leeway: Array) -> None:
        """Cheap artificial columns keep the orders' duals from rising far above a good guess."""
        self._leeway = np.maximum(leeway, 1e-6 * self._penalty)
        self._caps = np.maximum(guess, 0) + self._leeway
        self._lp.set_costs(self._order_artificials, self._caps)

    def raise_caps(self, optimum: Optimum, pace: float) -> bool:
        """Those that bind, each time by more. Says if any did."""
        if self._caps is None:
            return False
        binding = optimum.solution[self._order_artificials] > 1e-7
        self._caps[binding] += pace * self._leeway[binding]
        self._leeway[binding] *= 1 + 0.3 * pace
        self._lp.set_costs(self._order_artificials, self._caps)
        return bool(binding.any())

    def require_partition(self) -> None:
        ones, self._caps = np.ones(self.problem.orders), None
        self._lp.set_costs(self._order_artificials, self._penalty * ones)
        self._lp.bound_rows(np.arange(len(ones)), ones, ones)
        self._lp.use_simplex(primal=False)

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
            entries = np.vstack([self.partition.columns(table).toarray(), self.cuts.entries(table)])
            self._lp.add_columns(table.costs(self.problem), np.inf, entries)
            self._columns |= dict.fromkeys(fresh)
            self._table = RouteTable.joined([self._table, table])

    def add_cuts(self, cuts: Sequence[Cut | SubsetRow]) -> None:
        if not cuts:
            return
        fresh, fixed = CutRows(self.problem, cuts), np.zeros((len(cuts), self._first_route))
        # An order's artificial column acts as a route of its own, so a cut needs no further one.
        fixed[:, : self.problem.depots], fixed[:, self._order_artificials] = fresh.reliefs, fresh.order_entries()
        self._lp.add_rows(np.hstack([fixed, fresh.entries(self._table)]), fresh.needs, np.inf)
        self.cuts = CutRows(self.problem, [*self.cuts.rows, *cuts])
        self._idle = np.append(self._idle, np.zeros(len(cuts), np.intp))
        self._lp.use_simplex(primal=False)

    def drop_idle_cuts(self, duals: Array) -> Any:
        """Says which rows stay."""
        self._idle = np.where(duals[self.partition.rows :] > 0, 0, self._idle + 1)
        kept = self._idle <= _IDLE_ROUNDS
        self._keep_cuts(kept)
        return np.append(np.ones(self.partition.rows, dtype=bool), kept)

    def _keep_cuts(self, kept: Any) -> None:
        self._lp.delete_rows(self.partition.rows + np.flatnonzero(~kept))
        self.cuts, self._idle = CutRows(self.problem, compress(self.cuts.rows, kept)), self._idle[kept]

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
        artificial = np.arange(self.partition.counts, self._first_route)
        if optimum.solution[artificial].max() < 1e-7 or self._raises == 5:
            return False
        self._penalty, self._raises = 10 * self._penalty, self._raises + 1
        self._lp.set_costs(artificial, np.full(len(artificial), self._penalty))
        return True

    def lagrangian(self, duals: Array) -> tuple[float, Array]:
        """The bound if no route has a negative reduced cost, and the counts' reduced costs.

        Duals of the wrong sign are set to zero, in place.
        """
        partition, needs = self.partition, self.cuts.needs
        value = dual_value(duals, np.append(partition.row_lower, needs), np.append(partition.row_upper, np.inf * needs))
        reduced = partition.count_costs - duals[: partition.rows] @ partition.count_columns
        reduced[: self.problem.depots] -= duals[partition.rows :] @ self.cuts.reliefs
        return self.problem.sunk_cost + value + least_over_box(reduced, *self.box), reduced

    def prices(self, duals: Array) -> Iterator[Prices]:
        return self._price_list.at(duals, self.cuts, self.box)
