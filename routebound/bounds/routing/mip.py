"""A bound from the Pyomo model of the MC-VRP or the LRP."""

from typing import Any

from routebound.bounds.compact_models import formulate_if_possible
from routebound.bounds.routing.counting import round_up
from routebound.bounds.routing.relaxation import without_late_arcs
from routebound.common.arrays import Array
from routebound.instances.base import Instance
from routebound.numeric.routing import RoutingProblem
from routebound.result import OPTIMALITY_GAP
from routebound.runtime.run import Ledger, Run
from routebound.solver.mip import solve_formulation

# Up to here, HiGHS is done before numba would have loaded.
_MOST_CUSTOMERS_WITHOUT_CUTS = 6
# Of the time.
_EDGE_LP_SHARE = 0.25


def routing_mip(instance: Instance, run: Run, name: str, is_plain: bool = False) -> None:
    """Unless it is plain, the default model gets the edge LP's cuts, and loses the arcs that its duals rule out."""
    edge_lp = None
    if not is_plain and name == "strong" and len(instance.customers) > _MOST_CUSTOMERS_WITHOUT_CUTS:
        from routebound.bounds.routing.edge_lp import solve_edge_lp

        edge_lp = solve_edge_lp(without_late_arcs(RoutingProblem.of(instance)), run.share(_EDGE_LP_SHARE))
    if (formulation := formulate_if_possible(instance, name, run)) is not None:
        if edge_lp is not None:
            formulation.add_cuts(edge_lp.cuts)
            if edge_lp.reduced_costs is not None:
                _close_dear_arcs(formulation, edge_lp.bound + edge_lp.reduced_costs, run.ledger)
        solve_formulation(formulation, run, lambda bound: round_up(formulation.problem, bound))


def _close_dear_arcs(formulation: Any, least_costs: Array, ledger: Ledger) -> None:
    """`least_costs` is node x node: a bound on the plans that drive the arc. The best plan keeps its own."""
    cost = ledger.cost
    closed = least_costs > cost * (1 + OPTIMALITY_GAP)
    if ledger.known is not None and ledger.known.cost < cost:
        from routebound.bounds.routing.known_routes import KnownRoutes

        KnownRoutes(formulation.problem, ledger.known).check_arcs(~closed, "closing an arc by its reduced cost")
    formulation.close_arcs(closed)
