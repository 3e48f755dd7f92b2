"""Solves a formulation with HiGHS, started from the best plan so far."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.runtime.known_plan import kept_rows
from routebound.runtime.run import Ledger, Run
from routebound.solver.highs import Outcome, Program, solve_lp, solve_mip

SOURCE = "MIP"
# Past this many rows, simplex is too slow for the first LP.
_LARGE = 15_000


def solve_program(
    program: Program,
    start: Array | None,
    run: Run,
    on_solution: Callable[[Array], object],
    on_bound: Callable[[float], None],
) -> Outcome:
    """Solutions come with their continuous part solved again, which clears HiGHS's tolerances out of it."""

    def polished(solution: Array) -> None:
        optimum = solve_lp(program.with_integers_fixed(solution), Deadline(run.deadline.remaining + 0.2))
        on_solution(solution if optimum is None else optimum.solution)

    outcome = solve_mip(
        program,
        run.deadline,
        start=start,
        on_solution=polished,
        on_bound=on_bound,
        stop=lambda: run.ledger.settled,
        random_seed=run.seed % 2**31,
        interior_point=len(program.row_lower) > _LARGE,
    )
    if outcome.solution is not None and (outcome.finished or not program.integer.any()):
        polished(outcome.solution)
    on_bound(outcome.bound)
    return outcome


def solve_formulation(formulation: Any, run: Run, round_up: Callable[[float], float] = float) -> None:
    """An optimum that passes a limit within HiGHS's tolerance, but not the checker's, is cut off for another try."""
    from routebound.solver.pyomo_arrays import CompiledModel

    compiled = CompiledModel(formulation.model)
    ledger = run.ledger
    program = compiled.program
    known_solution = _known_solution(formulation, compiled, ledger)

    def offer(solution: Array) -> bool:
        compiled.assign(solution)
        return ledger.offer(formulation.get_plan())

    while True:
        if has_start := ledger.plan is not None:
            formulation.set_plan(ledger.plan)
        start = compiled.values() if has_start else None
        outcome = solve_program(program, start, run, offer, lambda bound: ledger.raise_bound(round_up(bound), SOURCE))
        if run.done or outcome.solution is None or not formulation.decisions or offer(outcome.solution):
            return
        if formulation.passes_with_short_deliveries():
            return
        taken = (outcome.solution > 0.5) & compiled.columns_of(formulation.decisions)
        program = program.with_rows(sparse.csr_array([taken], dtype=float), -math.inf, taken.sum() - 1)
        if ledger.known is not None and known_solution is not None:
            ledger.known.check_rows(taken @ known_solution, 0, taken.sum() - 1, "cutting off a refused solution")


def _known_solution(formulation: Any, compiled: Any, ledger: Ledger) -> Array | None:
    """The known plan as a solution of the model, which it must be while no plan is as good."""
    if (known := ledger.known) is None or known.cost >= ledger.cost:
        return None
    formulation.set_plan(known.plan)
    program = compiled.program
    solution = compiled.present_values()
    known.check_rows(solution, program.lower, program.upper, "a variable's bound in the model", np.abs(solution))
    activity = program.matrix @ solution
    sizes = abs(program.matrix) @ np.abs(solution)
    for row in np.flatnonzero(~kept_rows(activity, program.row_lower, program.row_upper, sizes)):
        name = compiled.constraints[row].name if compiled.constraints else "without variables"
        known.require_kept(False, f"the constraint {name} of the model")
    known.check_bound(program.value(solution), "the model's objective")
    return np.asarray(solution)
