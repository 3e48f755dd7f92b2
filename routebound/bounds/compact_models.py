"""What the child process does with any Pyomo model: build one of ours, or solve the user's."""

import math
from collections.abc import Callable
from typing import Any

from routebound.common.arrays import Array
from routebound.instances.base import Instance
from routebound.models.catalog import RuleNotModelled, formulate
from routebound.models.formulation import ModelTooLarge
from routebound.numeric.production import ProductionProblem
from routebound.numeric.refusal import none_of
from routebound.runtime.run import Run
from routebound.solver.highs import Program
from routebound.solver.mip import solve_program


def formulate_if_possible(instance: Instance, name: str, run: Run, relaxed: ProductionProblem | None = None) -> Any:
    """None if the model is too large, lacks a rule, or is no longer needed."""
    try:
        return None if run.done else formulate(instance, name, relaxed)
    except ModelTooLarge:
        run.ledger.note("The Pyomo model would not fit in memory, so the MIP was skipped.")
    except RuleNotModelled as refusal:
        run.ledger.note(f"The Pyomo model has {none_of(refusal.rules)}, so the MIP was skipped.")
    return None


def user_program(_: Instance, run: Run, program: Program, start: Array | None, send: Callable[[Any], None]) -> None:
    """Sends solutions as arrays and bounds as numbers: only the parent knows what they mean."""
    best = -math.inf

    def on_bound(bound: float) -> None:
        nonlocal best
        if bound > best:
            send(best := bound)

    solve_program(program, start, run, send, on_bound)
