"""Solves a Pyomo model that the user built and may have changed.

Only what satisfies that model counts as a plan, so the heuristics' plans serve merely as starts.
"""

import math
from collections.abc import Callable
from typing import Any

from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.models.catalog import formulation_of
from routebound.result import OPTIMALITY_GAP
from routebound.runtime.isolation import run_isolated
from routebound.runtime.run import Run
from routebound.solver.pyomo_arrays import CompiledModel

SOURCE = "your model"


def solve_own_model(instance: Instance, run: Run, start_plan: Plan | None) -> None:
    """Afterwards the model's variables hold the best solution."""
    formulation, ledger = formulation_of(run.model, instance), run.ledger
    compiled, start = CompiledModel(run.model), None
    objective = run.model.component("objective")
    has_our_objective = objective is not None and objective.active and objective.is_minimizing()
    has_our_objective = has_our_objective and objective.expr is run.model.component("total_cost")
    ledger.note("Status and bound refer to your model, with its added constraints.")
    if not has_our_objective:
        ledger.note("Your model has its own objective, so there is no bound on the plan's cost.")
    best = math.inf

    def on_data(data: Any) -> None:
        nonlocal best
        if isinstance(data, float):
            # A constraint can make the model pay for more than its plan costs, such as an idle depot.
            comparable = has_our_objective and (ledger.plan is None or best <= ledger.cost * (1 + OPTIMALITY_GAP))
            if comparable or data == math.inf:
                ledger.raise_bound(data, SOURCE)
        elif (value := compiled.program.value(data)) <= best:
            compiled.assign(data)
            if ledger.offer(formulation.get_plan(), always=True):
                best = value
            else:
                ledger.note("Your model allows plans that break the instance's rules; these were left out.")

    if start_plan is not None:
        formulation.set_plan(start_plan)
        if (start := compiled.values()) is None:
            ledger.note("The starting plan does not satisfy your model, so HiGHS began without it.")
        else:
            on_data(start)
    run_isolated(_load_solver, instance, run, compiled.program, start, on_data=on_data)


def _load_solver() -> Callable[..., None]:
    from routebound.bounds.compact_models import user_program

    return user_program
