"""The one bridge to HiGHS: sparse arrays in, solutions and trustworthy bounds out.

A bound from here holds whatever the sizes of the numbers. Where precision cannot carry it, it is lower.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np

from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.solver.equilibration import equilibrate
from routebound.solver.linear import STOPPED, LinearProgram, Optimum, SolverError, Status, load
from routebound.solver.objective import Objective, guess_magnitude, magnitude, without_fixed_costs
from routebound.solver.program import Program, matrix_of

__all__ = ["LinearProgram", "Optimum", "Outcome", "Program", "SolverError", "matrix_of", "solve_lp", "solve_mip"]

# HiGHS's default of 1e-4 is not optimality.
_PROOF_GAP = 1e-7
_MOST_RUNS = 7


class Outcome(NamedTuple):
    """`bound` holds for the program, and is infinite if that is infeasible. `finished` means no limit was hit."""

    solution: Array | None
    bound: float
    finished: bool


def solve_mip(
    program: Program,
    deadline: Deadline,
    *,
    start: Array | None = None,
    gap: float = _PROOF_GAP,
    cutoff: float = math.inf,
    on_solution: Callable[[Array], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
    stop: Callable[[], bool] = lambda: False,
    interior_point: bool = False,
    **options: Any,
) -> Outcome:
    """`start` must give every variable: HiGHS's bounds are not valid while it completes a partial one.

    Solutions from `cutoff` on are of no interest, so the bound never exceeds it. A solution may break a row by
    a millionth of its greatest term. `interior_point` is for a first LP that is too large for the simplex method.
    """
    if not program.integer.any():
        return _solve_lp(program, deadline)[1]
    program, columns, _, is_relaxed = equilibrate(program, relax=True)
    search = _Search(without_fixed_costs(program), columns, deadline, cutoff, on_solution, on_bound, stop)
    search.interior_point = interior_point
    start = None if start is None else start / columns
    options = {"mip_rel_gap": max(gap, _PROOF_GAP), "mip_abs_gap": 1e-9} | options
    # On rows whose terms differ that much, presolve has been seen to cut off the optimum.
    return search.solve(start, options | {"presolve": "off"} if is_relaxed else options)


@dataclass
class _Search:
    """Runs HiGHS, and again whenever the optimum turns out not to suit the objective's scale."""

    program: Program
    columns: Array
    deadline: Deadline
    cutoff: float
    on_solution: Callable[[Array], None] | None
    on_bound: Callable[[float], None] | None
    stop: Callable[[], bool]
    best: Array | None = None
    bound: float = -math.inf
    better_size: float | None = None
    interior_point: bool = False

    def solve(self, start: Array | None, options: Mapping[str, Any]) -> Outcome:
        program = self.program
        finished = False
        size = min(abs(self.cutoff), math.inf if start is None else magnitude(program, start))
        self.better_size = size if math.isfinite(size) else guess_magnitude(program)
        for left in reversed(range(_MOST_RUNS)):
            size = self.better_size
            self.better_size = None
            finished = self._run(size, start if self.best is None else self.best, options, may_rescale=left > 0)
            if self.better_size is None or self.deadline.passed or self.stop():
                break
        return Outcome(None if self.best is None else self.best * self.columns, self.bound, finished)

    def _run(self, size: float, start: Array | None, options: Mapping[str, Any], may_rescale: bool) -> bool:
        objective = Objective.of(self.program, size)
        own = {"time_limit": max(self.deadline.remaining, 1e-3), "objective_bound": self.cutoff * objective.scale}
        method = {"mip_lp_solver": "ipm"} if self.interior_point else {}
        highs = load(objective.scaled, 1, own | method | dict(options))
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

        def poll(event: Any) -> None:
            state = event.data_out
            best = min(state.mip_primal_bound, own["objective_bound"])
            if not (self._is_at_doubtful_root(state) and state.mip_dual_bound >= best - 1e-6 * abs(best)):
                self._enter_bound(objective, state.mip_dual_bound)
            if self.deadline.passed or self.stop() or (may_rescale and self.better_size is not None):
                event.interrupt()

        highs.cbMipInterrupt.subscribe(poll)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._enter(objective, event.data_out.mip_solution))
        highs.run()
        return self._conclude(highs, objective, size)

    def _is_at_doubtful_root(self, state: Any) -> bool:
        """The interior point method has called feasible LPs infeasible, and only the root is solved by it."""
        return bool(self.interior_point and state.mip_node_count <= 1)

    def _conclude(self, highs: Any, objective: Objective, size: float) -> bool:
        status = highs.getModelStatus()
        info = highs.getInfo()
        if status not in (Status.kOptimal, Status.kInfeasible, *STOPPED):
            raise SolverError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            self._enter(objective, highs.getSolution().col_value)
        if status not in STOPPED and self._is_at_doubtful_root(info):
            self.interior_point = False
            self.better_size = self.better_size or size
            return False
        if status != Status.kInfeasible:
            self._enter_bound(objective, info.mip_dual_bound)
        elif self.best is None or self.program.value(self.best) >= self.cutoff:
            self.bound = self.cutoff
        if status == Status.kOptimal and objective.capped and self.best is not None and self.better_size is None:
            if objective.is_too_fine_for(size := magnitude(self.program, self.best)) and self.bound < self.cutoff:
                self.better_size = size
        return status not in STOPPED

    def _enter(self, objective: Objective, values: Any) -> None:
        solution = np.array(values)
        # A column a hair from its bound or its whole number would count for much at a great cost.
        solution = np.where(self.program.integer, np.round(solution), solution)
        solution = np.clip(solution, self.program.lower, self.program.upper)
        if self.best is None or self.program.value(solution) < self.program.value(self.best):
            self.best = solution
            if self.on_solution is not None:
                self.on_solution(solution * self.columns)
        if objective.is_too_coarse_for(size := magnitude(objective.scaled, solution) / objective.scale):
            self.better_size = size

    def _enter_bound(self, objective: Objective, scaled: float) -> None:
        if math.isfinite(scaled) and (bound := min(objective.true_bound(scaled), self.cutoff)) > self.bound:
            if objective.is_too_fine_for(bound):
                # At this scale, HiGHS's errors are not known to be small.
                self.better_size = bound
                return
            self.bound = bound
            if self.on_bound is not None:
                self.on_bound(self.bound)


def solve_lp(program: Program, deadline: Deadline) -> Optimum | None:
    """Once, whatever the sizes of its numbers. None if it is infeasible, or was not solved in time."""
    return _solve_lp(program, deadline)[0]


def _solve_lp(original: Program, deadline: Deadline) -> tuple[Optimum | None, Outcome]:
    program, columns, rows, _ = equilibrate(original.relaxed(), relax=False)
    program = without_fixed_costs(program)
    best = None
    bound = -math.inf
    size = guess_magnitude(program)
    for _ in range(_MOST_RUNS):
        objective = Objective.of(program, size)
        lp = LinearProgram(objective.scaled, typical_cost=1)
        if (found := lp.solve(deadline)) is None:
            if best is None and lp.infeasible:
                return None, Outcome(None, math.inf, True)
            break
        solution = np.clip(found.solution, program.lower, program.upper)
        bound = max(bound, objective.true_bound(found.value))
        size = magnitude(program, solution)
        if best is None or program.value(solution) < best.value:
            duals = found.duals * rows / objective.scale
            reduced_costs = original.costs - original.matrix.T @ duals
            best = Optimum(program.value(solution), solution * columns, duals, reduced_costs)
        if not (objective.is_too_coarse_for(size) or (objective.capped and objective.is_too_fine_for(size))):
            break
    return best, Outcome(None if best is None else best.solution, bound, best is not None)
