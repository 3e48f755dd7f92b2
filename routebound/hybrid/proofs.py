"""What the child process does. Pyomo is imported only if a model is needed, as that takes a while."""

import math
from collections.abc import Callable
from typing import Any

from routebound.instances.base import Instance
from routebound.instances.routing import RoutingProblem
from routebound.instances.validation import Array
from routebound.models.highs import Program
from routebound.models.mip import solve_formulation, solve_program
from routebound.models.routing.counting import round_up
from routebound.run import Run

# Beyond this, a compact model gains nothing on the ladder in any time that users will wait.
_MOST_ORDERS_FOR_FALLBACK = 60


def _formulate(instance: Instance, name: str, run: Run) -> Any:
    """None if the model is too large."""
    from routebound.models.catalog import formulate
    from routebound.models.formulation import ModelTooLarge

    try:
        return formulate(instance, name)
    except ModelTooLarge:
        run.ledger.note("The Pyomo model would not fit in memory, so the MIP was skipped.")
        return None


def routing_ladder(instance: Instance, run: Run) -> None:
    """The ladder of bounds; then, if that leaves a gap on a small instance, the Pyomo model with its cuts."""
    from routebound.models.routing.ladder import climb

    cuts = climb(instance, run)
    if not run.done and (RoutingProblem.of(instance).orders <= _MOST_ORDERS_FOR_FALLBACK or run.ledger.plan is None):
        _routing_model(instance, run, "strong", cuts)


def routing_mip(instance: Instance, run: Run, formulation: str) -> None:
    cuts = []
    if formulation == "strong":
        from routebound.models.routing.edge_lp import climb_edges

        cuts = climb_edges(RoutingProblem.of(instance), run.share(0.25)).cuts
    if not run.done:
        _routing_model(instance, run, formulation, cuts)


def _routing_model(instance: Instance, run: Run, name: str, cuts: list[Any]) -> None:
    if (formulation := _formulate(instance, name, run)) is not None:
        if cuts:
            formulation.add_cuts(cuts)
        solve_formulation(formulation, run, lambda bound: round_up(formulation.problem, bound))


def production_mip(instance: Instance, run: Run, name: str) -> None:
    if (formulation := _formulate(instance, name, run)) is not None:
        solve_formulation(formulation, run)


def production_ladder(instance: Instance, run: Run) -> None:
    from routebound.models.production.ladder import climb

    if climb(instance, run):
        production_mip(instance, run, "strong")


def user_program(_: Instance, run: Run, program: Program, start: Array | None, send: Callable[[Any], None]) -> None:
    """Sends solutions as arrays and bounds as numbers: only the parent knows what they mean."""
    best = -math.inf

    def on_bound(bound: float) -> None:
        nonlocal best
        if bound > best:
            send(best := bound)

    solve_program(program, start, run, send, on_bound)
