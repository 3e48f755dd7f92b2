"""Solves a formulation with HiGHS, started from the best plan so far."""

from collections.abc import Callable
from typing import Any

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
    on_solution: Callable[[Array], None],
    on_bound: Callable[[float], None],
) -> Outcome:
    """Solutions come with their continuous part solved again, which clears HiGHS's tolerances out of it."""

    def polished(solution: Array) -> None:
        optimum = solve_lp(program.with_integers_fixed(solution), Deadline(run.deadline.remaining + 0.2))
        on_solution(solution if optimum is None else optimum.solution)

    options: dict[str, Any] = {"mip_lp_solver": "ipm"} if len(program.row_lower) > _LARGE else {}
    outcome = solve_mip(
        program,
        run.deadline,
        start=start,
        on_solution=polished,
        on_bound=on_bound,
        stop=lambda: run.ledger.settled,
        random_seed=run.seed % 2**31,
        **options,
    )
    if outcome.solution is not None and (outcome.finished or not program.integer.any()):
        polished(outcome.solution)
    on_bound(outcome.bound)
    return outcome


def solve_formulation(formulation: Any, run: Run, round_up: Callable[[float], float] = float) -> None:
    from routebound.solver.pyomo_arrays import CompiledModel

    compiled, ledger, start = CompiledModel(formulation.model), run.ledger, None
    if ledger.plan is not None:
        formulation.set_plan(ledger.plan)
        start = compiled.values()

    def on_solution(solution: Array) -> None:
        compiled.assign(solution)
        ledger.offer(formulation.get_plan())

    solve_program(compiled.program, start, run, on_solution, lambda bound: ledger.raise_bound(round_up(bound), SOURCE))
