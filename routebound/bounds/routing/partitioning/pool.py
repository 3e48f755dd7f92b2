"""The best plan within a given set of routes: an LP with cuts thins them out, and HiGHS decides.

The LP is that of `rows`, over these routes alone, with capacity and subset-row cuts.
"""

import copy
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.cuts.capacity import Cut, reliefs, route_flows, separate
from routebound.bounds.routing.cuts.subset_row import order_sets, violated_subset_rows
from routebound.bounds.routing.partitioning.rows import Box, Partition
from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.numeric.routing import Tour
from routebound.runtime.known_plan import KnownPlan
from routebound.solver.highs import LinearProgram, Optimum, solve_mip
from routebound.solver.sifting import ARTIFICIAL, Sifting

_FEW_ROUTES = 400
_ENTERING_PER_ROW = 5
_FIRST_ROUTES_PER_ORDER = 4
_ROUTES_FOR_ESTIMATES = 1000
_CUTS_PER_ROUND = 20
# Cutting has stalled when this many rounds together gain less than this share of the gap.
_STALL_ROUNDS = 3
_STALL_GAIN = 0.03


class KnownSolution(NamedTuple):
    """The known plan, or one as good, as `values` of a pool's columns."""

    plan: KnownPlan
    values: Array


class Pool:
    """Looks for plans cheaper than `cutoff`. `bound` holds for plans made of these routes, and no others.

    `fractional` has the routes of the last LP solution, and their weights.
    """

    def __init__(self, partition: Partition, table: RouteTable, cutoff: float, box: Box | None = None) -> None:
        self.bound = -math.inf
        self.cutoff = cutoff
        self.table = table
        self._partition = partition
        self.problem = partition.problem
        program = partition.program(table)
        if box is not None:
            program.lower[: partition.counts], program.upper[: partition.counts] = box
        program.upper[partition.counts :] = 1
        self._program = program
        self._reduced = np.zeros(len(table))
        self._value = -math.inf
        self.fractional: tuple[RouteTable, Array] | None = None
        self._working = np.zeros(0, dtype=np.intp)
        self._cut_keys: set[tuple[bytes, int]] = set()
        self.known: KnownSolution | None = None

    def _append_rows(self, counts: Array, routes: Any, lower: Any, upper: Any) -> None:
        program = self._program.with_rows(sparse.hstack([sparse.csc_array(counts), routes]), lower, upper)
        self._program = replace(program, matrix=sparse.csc_array(program.matrix))
        if (known := self.known) is not None:
            known.plan.check_rows(
                program.matrix @ known.values, program.row_lower, program.row_upper, "a cut of a pool"
            )

    def add_cuts(self, cuts: list[Cut]) -> None:
        """Here a route counts once however often it enters the set, which is stronger than in pricing."""
        if not cuts:
            return
        problem = self.problem
        members = sparse.csr_array(np.array([cut.members[problem.order_nodes] for cut in cuts], dtype=float))
        touches = sparse.coo_array(members @ self.table.incidence(problem.orders))
        exempt = np.array([cut.depot for cut in cuts])
        touches.data = 1.0 * (self.table.depots[touches.col] != exempt[touches.row])
        touches.eliminate_zeros()
        counts = np.pad(reliefs(cuts, problem.depots), ((0, 0), (0, self._partition.counts - problem.depots)))
        self._append_rows(counts, touches, [cut.routes for cut in cuts], np.inf)
        self._cut_keys = self._cut_keys | {cut.key for cut in cuts}

    def add_subset_rows(self, subset_rows: Any) -> None:
        """Here their memory has no limit."""
        if len(subset_rows):
            orders = self.problem.orders
            twice = (order_sets(subset_rows, orders) @ self.table.incidence(orders) >= 2).astype(float)
            self._append_rows(np.zeros((len(subset_rows), self._partition.counts)), twice, -np.inf, 1)

    def _new_lp(self, routes: Any) -> tuple[LinearProgram, Any]:
        """Over these routes. Also the program's column for each of its own, or `ARTIFICIAL`."""
        program = self._program
        counts = self._partition.counts
        rows = len(program.row_lower)
        needy = np.flatnonzero(program.row_lower > -np.inf)
        columns = np.append(np.arange(counts), counts + routes)
        lp = LinearProgram(program.restricted_to(columns), typical_cost=float(program.costs.mean()), presolve="off")
        penalty = 2 * min(abs(self.cutoff), program.costs.max() * self.problem.orders) + 1e-9
        lp.add_columns(np.full(len(needy), penalty), np.inf, sparse.eye_array(rows, format="csc")[:, needy])
        return lp, np.append(columns, np.full(len(needy), ARTIFICIAL))

    def _solve_lp(self, deadline: Deadline) -> Optimum | None:
        """By sifting: only the routes of negative reduced cost are handed to HiGHS."""
        program = self._program
        lp, working = self._new_lp(self._working)
        sifting = Sifting(
            program,
            lp,
            working,
            deadline,
            batch=_ENTERING_PER_ROW * len(program.row_lower),
            negligible=lambda value: 1e-9 * abs(value),
            upper=1,
            rows=self._partition.rows_with_cuts(program.row_lower, program.row_upper),
        )
        outcome = sifting.run(self.cutoff)
        self.bound = math.inf if lp.infeasible else max(self.bound, outcome.best.bound)
        if outcome.last is None:
            return None
        self._value = sifting.last_bound
        self._reduced = sifting.reduced_costs[self._partition.counts :]
        optimum = outcome.last.solution
        return optimum._replace(solution=sifting.in_all_columns(optimum.solution)) if outcome.is_finished else None

    def _keep(self, routes: Any, rows: Any = slice(None)) -> None:
        counts = self._partition.counts
        columns = np.append(np.arange(counts), counts + routes)
        if (known := self.known) is not None:
            is_kept = known.values[counts + routes].sum() == known.values[counts:].sum()
            self.known = known._replace(values=known.values[columns]) if is_kept else None
        program = self._program.restricted_to(columns)
        matrix = sparse.csc_array(program.matrix[rows])
        self._program = replace(
            program, matrix=matrix, row_lower=program.row_lower[rows], row_upper=program.row_upper[rows]
        )
        self.table = self.table.subset(routes)
        self._reduced = self._reduced[routes]
        self._working = np.argsort(self._reduced, kind="stable")[: _FIRST_ROUTES_PER_ORDER * self.problem.orders]

    def _drop_dear_routes(self, rows: Any) -> None:
        """Those whose reduced cost is more than the gap."""
        known = self.known
        is_needed = known is not None and self._program.value(known.values) < self.cutoff
        self._keep(np.flatnonzero(self._value + self._reduced <= self.cutoff), rows)
        if known is not None and is_needed:
            known.plan.require_kept(self.known is not None, "dropping a pool's routes by their reduced costs")

    def without(self, dropped: Any) -> "Pool":
        rest = copy.copy(self)
        rest._keep(np.flatnonzero(~dropped))
        return rest

    def estimate_gains(self, droppings: list[Any], deadline: Deadline) -> Array:
        """For each, by about how much dropping those routes would lift the bound."""
        routes = np.argsort(self._reduced, kind="stable")[:_ROUTES_FOR_ESTIMATES]
        (lp, _) = self._new_lp(routes)
        gains = np.zeros(len(droppings))
        columns = self._partition.counts + np.arange(len(routes))
        for at, dropped in enumerate(droppings):
            lp.bound_columns(columns, np.zeros(len(routes)), 1.0 * ~dropped[routes])
            optimum = lp.solve(deadline)
            gains[at] = min(self.cutoff, math.inf if optimum is None else optimum.value) - self._value
        return np.maximum(gains, 0)

    def thin_out(self, deadline: Deadline, rounds: int, on_bound: Callable[[float], None]) -> None:
        """Drop the routes that cannot be in a plan below the cutoff, and cut to drop more."""
        bounds = []
        counts = self._partition.counts
        while (optimum := self._solve_lp(deadline)) is not None and self.bound < self.cutoff:
            on_bound(self.bound)
            bounds.append(self.bound)
            used = np.flatnonzero(optimum.solution[counts:] > 1e-7)
            table, weights = self.fractional = self.table.subset(used), optimum.solution[counts + used]
            binding = (np.arange(len(optimum.duals)) < self._partition.rows) | (optimum.duals != 0)
            self._drop_dear_routes(np.flatnonzero(binding))
            gain = bounds[-1] - bounds[-1 - _STALL_ROUNDS] if len(bounds) > _STALL_ROUNDS else math.inf
            stalled = gain < _STALL_GAIN * (self.cutoff - bounds[-1])
            if len(bounds) > rounds or stalled or len(self.table) <= _FEW_ROUTES:
                return
            flows = route_flows(self.problem, table, weights, optimum.solution[: self.problem.depots])
            cuts = separate(self._partition.plain, flows, self._cut_keys, _CUTS_PER_ROUND)
            subset_rows = violated_subset_rows(self.problem.orders, table, weights)
            if not cuts and not len(subset_rows):
                return
            self.add_cuts(cuts)
            self.add_subset_rows(subset_rows)

    def _keep_most_promising(self, count: int) -> float:
        """Says from which cost on the dropped routes could matter."""
        if len(self.table) <= count:
            return math.inf
        ranked = np.argsort(self._reduced, kind="stable")
        limit = self._value + self._reduced[ranked[count]]
        self._keep(np.sort(ranked[:count]))
        return float(limit)

    def decide(self, most: int, deadline: Deadline, on_tours: Callable[[list[Tour], float], None]) -> float:
        """By HiGHS, among the `most` promising routes. Gives a bound that is at most the cutoff."""

        def report(solution: Array) -> None:
            on_tours(self._partition.tours(self.table, solution), self._program.value(solution))

        self.cutoff = min(self.cutoff, self._keep_most_promising(most))
        outcome = solve_mip(self._program, deadline, cutoff=self.cutoff, on_solution=report)
        return min(max(self.bound, outcome.bound), self.cutoff)
