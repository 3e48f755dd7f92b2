"""The ladder of bounds for the MC-VRP and the LRP. A rung too large for the instance is skipped."""

import numpy as np

from routebound.bounds.routing.ascent.subgradient import ascend
from routebound.bounds.routing.branch_and_price.branching import branch_and_price
from routebound.bounds.routing.counting import enter_counting_bound
from routebound.bounds.routing.cuts import separation, subset_row
from routebound.bounds.routing.edge_lp import MOST_NODES, climb_edges
from routebound.bounds.routing.known_routes import KnownRoutes
from routebound.bounds.routing.magnitudes import cost_cap
from routebound.bounds.routing.one_product import one_product_relaxation
from routebound.bounds.routing.pricing import enumeration, neighbourhoods, pruning
from routebound.bounds.routing.pricing.completion_bounds import index_completions
from routebound.bounds.routing.pricing.extension import set_labels
from routebound.bounds.routing.pricing.joining import join
from routebound.bounds.routing.pricing.loading import holds
from routebound.bounds.routing.pricing.resources import count_visits
from routebound.bounds.routing.relaxation import without_late_arcs
from routebound.bounds.routing.splitting import branching as splitting
from routebound.instances.base import Instance
from routebound.jit import precompile
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.rules import Rule
from routebound.runtime.run import Run

_MOST_VISITS = 1100
_FEWEST_FOR_ASCENT = 90
# Where no pricing follows, dual ascent takes this many times its usual steps.
_PATIENCE = 5
# Dual ascent makes several copies of a given one.
_LARGEST_MATRIX = 6000
# Pricing keeps several matrices for each vehicle type.
_MOST_CELLS = 10_000_000


def precompile_ladder() -> None:
    precompile(
        *separation.KERNELS,
        *enumeration.KERNELS,
        *subset_row.KERNELS,
        *neighbourhoods.KERNELS,
        *pruning.KERNELS,
        holds,
        set_labels,
        index_completions,
        join,
    )


def climb(instance: Instance, run: Run) -> None:
    """Ends before the run does when no rung can lift the bound further."""
    problem = RoutingProblem.of(instance)
    if not problem.orders:
        return
    if len(problem.network) <= MOST_NODES:
        climb_problem(instance, problem, run)
    elif problem.network.given is None or len(problem.network) <= _LARGEST_MATRIX:
        ascend(*(one_product_relaxation(instance, run) or (problem, run)), _PATIENCE)


def climb_problem(instance: Instance, problem: RoutingProblem, run: Run) -> None:
    """The instance's own problem, or a relaxation of it."""
    problem = without_late_arcs(problem)
    if (known := KnownRoutes.of(problem, run.ledger)) is not None:
        known.check_arcs(np.isfinite(problem.network.matrix), "closing the arcs that windows forbid")
    enter_counting_bound(problem, run.ledger)
    while True:
        _climb_below(cap := cost_cap(problem, run.ledger), instance, problem, run)
        if run.done or (run.ledger.bound or 0) < 0.99 * cap or cost_cap(problem, run.ledger) <= cap:
            return


def _climb_below(cap: float, instance: Instance, problem: RoutingProblem, run: Run) -> None:
    cells = len(problem.fleet) * len(problem.network) ** 2
    prices_routes, ascent = count_visits(problem) <= _MOST_VISITS and (cells <= _MOST_CELLS or not problem.rules), None
    # The rungs below pricing know little of windows.
    worth = 0.3 if prices_routes and Rule.TIME_WINDOWS in problem.rules else 1
    if problem.customers >= _FEWEST_FOR_ASCENT:
        share = worth**2 * float(np.interp(problem.customers, (200, 600), (0.1, 0.5)))
        ascent = ascend(problem, run.share(share), 1 if prices_routes else _PATIENCE)
    by_compartment = splitting.suits(problem)
    share = 0.02 if by_compartment else 0.1 * worth if prices_routes else 0.15 if problem.splits else 1
    handover = climb_edges(problem, run.share(share))
    if by_compartment and not run.done:
        # In case the routes prove too long for an exact pricing.
        _climb_one_product(instance, run, 0.08)
        splitting.price_compartments(problem, run, cap)
    if problem.splits:
        share = float(np.interp(problem.orders, (60, 200), (0.15, 0.9))) if problem.rules else 0.4
        _climb_one_product(instance, run, share if prices_routes else 1)
    if prices_routes and not run.done:
        branch_and_price(problem, handover, run, ascent, cap)


def _climb_one_product(instance: Instance, run: Run, share: float) -> None:
    if not run.done and (relaxation := one_product_relaxation(instance, run)):
        relaxed, relaxed_run = relaxation
        climb_problem(instance, relaxed, relaxed_run.share(share))
