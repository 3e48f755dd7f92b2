"""Solves a Pyomo model that the user built and may have changed.

Only what satisfies that model counts as a plan, so the heuristics' plans serve merely as starts.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.models.catalog import formulation_of
from routebound.result import OPTIMALITY_GAP
from routebound.runtime.isolation import run_isolated
from routebound.runtime.run import Run
from routebound.solver.highs import Program
from routebound.solver.pyomo_arrays import CompiledModel

SOURCE = "your model"
# Of the remaining time, for finding values of the user's own variables in one starting plan.
_COMPLETION_SHARE = 0.2
_NO_START = "The starting plan does not satisfy your model, so HiGHS began without it."


class OwnModel:
    """A model that cannot be solved is refused on creation, before any time goes into a start."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self._instance = instance
        self._run = run
        self._ledger = run.ledger
        self._formulation = formulation_of(run.model, instance)
        self._compiled = CompiledModel(run.model)
        self._minimises_cost = self._formulation.minimises_cost()
        self._best: Array | None = None
        self._best_value = math.inf
        self._bound = -math.inf
        self._ledger.note("Status and bound refer to your model, with its added constraints.")
        if not self._minimises_cost:
            self._ledger.note("Your model has its own objective, so there is no bound on the plan's cost.")

    def solve(self, starts: Sequence[Plan]) -> None:
        """Afterwards the model's variables hold the best solution."""
        incomplete = []
        for plan in starts:
            self._formulation.set_plan(plan)
            if (values := self._compiled.values()) is not None:
                self._take_solution(values)
            else:
                incomplete.append(self._with_our_decisions_fixed())
        self._restore_best()
        self._compiled.give_every_variable_a_value()
        program = self._compiled.program
        run_isolated(_load_solver, self._instance, self._run, program, self._best, incomplete, on_data=self._take)

    def _with_our_decisions_fixed(self) -> Program:
        """What is left is to find values for the variables that the user added."""
        program = self._compiled.program
        fixed = program.integer & self._compiled.columns_of(self._formulation.assigned)
        whole = np.clip(self._compiled.present_values(), program.lower, program.upper)
        return replace(
            program, lower=np.where(fixed, whole, program.lower), upper=np.where(fixed, whole, program.upper)
        )

    def _take(self, data: Any) -> None:
        """The child sends bounds as floats, and solutions as arrays."""
        if isinstance(data, float):
            self._bound = max(self._bound, data)
            self._enter_bound()
        else:
            self._take_solution(data)

    def _enter_bound(self) -> None:
        # A constraint can make the model pay for more than its plan costs, such as an idle depot.
        pays_for_plan = self._best is None or self._best_value <= self._ledger.cost * (1 + OPTIMALITY_GAP)
        if self._bound == math.inf or (self._minimises_cost and pays_for_plan):
            self._ledger.raise_bound(self._bound, SOURCE)

    def _take_solution(self, solution: Array) -> None:
        if (value := self._compiled.program.value(solution)) > self._best_value:
            return
        self._compiled.assign(solution)
        plan = self._formulation.get_plan()
        with self._ledger.lock:
            self._ledger.bound = self._ledger.bound_source = None
            if self._ledger.offer(plan, always=True):
                self._best = solution
                self._best_value = value
            else:
                self._ledger.note("Your model allows plans that break the instance's rules; these were left out.")
                self._restore_best()
            self._enter_bound()

    def _restore_best(self) -> None:
        if self._best is not None:
            self._compiled.assign(self._best)


def _load_solver() -> Callable[..., None]:
    return _complete_and_solve


def _complete_and_solve(
    instance: Instance,
    run: Run,
    program: Program,
    start: Array | None,
    incomplete: Sequence[Program],
    send: Callable[[Any], None],
) -> None:
    """In the child. Each of `incomplete` is the program with a starting plan fixed, so its bounds mean nothing."""
    from routebound.bounds.compact_models import user_program

    starts = [] if start is None else [start]

    def keep_solution(data: Any) -> None:
        if not isinstance(data, float):
            starts.append(data)
            send(data)

    for restricted in incomplete:
        user_program(instance, run.share(_COMPLETION_SHARE), restricted, None, keep_solution)
    if incomplete and not starts:
        run.ledger.note(_NO_START)
    user_program(instance, run, program, min(starts, key=program.value, default=None), send)
