"""What the child process does when Pyomo is needed."""

import math
from collections.abc import Callable
from typing import Any

from routebound.bounds.production.forgiving import forgiving_problem
from routebound.bounds.production.ladder import climb
from routebound.bounds.routing.counting import round_up
from routebound.bounds.routing.relaxation import without_late_arcs
from routebound.instances.base import Instance
from routebound.instances.validation import Array
from routebound.models.catalog import RuleNotModelled, formulate
from routebound.models.formulation import ModelTooLarge
from routebound.numeric.production import ProductionProblem
from routebound.numeric.refusal import none_of
from routebound.numeric.routing import RoutingProblem
from routebound.result import OPTIMALITY_GAP
from routebound.runtime.run import Ledger, Run
from routebound.solver.highs import Program
from routebound.solver.mip import solve_formulation, solve_program

# Up to here, HiGHS is done before numba would have loaded.
_MOST_CUSTOMERS_WITHOUT_CUTS = 6


def _formulate(instance: Instance, name: str, run: Run, relaxed: ProductionProblem | None = None) -> Any:
    """None if the model is too large, lacks a rule, or is no longer needed."""
    try:
        return None if run.done else formulate(instance, name, relaxed)
    except ModelTooLarge:
        run.ledger.note("The Pyomo model would not fit in memory, so the MIP was skipped.")
    except RuleNotModelled as refusal:
        run.ledger.note(f"The Pyomo model has {none_of(refusal.rules)}, so the MIP was skipped.")
    return None


def routing_mip(instance: Instance, run: Run, name: str, is_plain: bool = False) -> None:
    """Unless it is plain, the default model gets the edge LP's cuts, and loses the arcs that its duals rule out."""
    handover = None
    if not is_plain and name == "strong" and len(instance.customers) > _MOST_CUSTOMERS_WITHOUT_CUTS:
        from routebound.bounds.routing.edge_lp import climb_edges

        handover = climb_edges(without_late_arcs(RoutingProblem.of(instance)), run.share(0.25))
    if (formulation := _formulate(instance, name, run)) is not None:
        if handover is not None:
            formulation.add_cuts(handover.cuts)
            if handover.reduced_costs is not None:
                _close_dear_arcs(formulation, handover.bound + handover.reduced_costs, run.ledger)
        solve_formulation(formulation, run, lambda bound: round_up(formulation.problem, bound))


def _close_dear_arcs(formulation: Any, least_costs: Array, ledger: Ledger) -> None:
    """`least_costs` is node x node: a bound on the plans that drive the arc. The best plan keeps its own."""
    cost = ledger.cost
    closed = least_costs > cost * (1 + OPTIMALITY_GAP)
    if ledger.known is not None and ledger.known.cost < cost:
        from routebound.bounds.routing.known_routes import KnownRoutes

        KnownRoutes(formulation.problem, ledger.known).check_arcs(~closed, "closing an arc by its reduced cost")
    formulation.close_arcs(closed)


def production_mip(instance: Instance, run: Run, name: str, _is_plain: bool = False) -> None:
    if (formulation := _formulate(instance, name, run, forgiving_problem(instance))) is not None:
        solve_formulation(formulation, run)


def production_ladder(instance: Instance, run: Run) -> None:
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
