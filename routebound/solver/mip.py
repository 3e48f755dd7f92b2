"""Solves a formulation with HiGHS, started from the best plan so far."""

import math
from collections.abc import Callable
from typing import Any

from scipy import sparse

from routebound.common.deadline import Deadline
from routebound.instances.validation import Array
from routebound.runtime.run import Run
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

    compiled, ledger = CompiledModel(formulation.model), run.ledger
    program = compiled.program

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
