"""The bounding methods of the MC-VRP and the LRP, in a table: what runs, when it applies, and its share of the time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.ascent.subgradient import Ascent, ascend
from routebound.bounds.routing.branch_and_price.branching import branch_and_price
from routebound.bounds.routing.counting import enter_counting_bound
from routebound.bounds.routing.cuts import separation, subset_row
from routebound.bounds.routing.edge_lp import MOST_NODES, EdgeLPResult, solve_edge_lp
from routebound.bounds.routing.known_routes import KnownRoutes
from routebound.bounds.routing.magnitudes import cost_cap
from routebound.bounds.routing.one_product import one_product_relaxation
from routebound.bounds.routing.pricing import columns, enumeration, load_table, loading, neighbourhoods, pruning
from routebound.bounds.routing.pricing.completion_bounds import index_completions
from routebound.bounds.routing.pricing.extension import set_labels
from routebound.bounds.routing.pricing.joining import join
from routebound.bounds.routing.pricing.visits import count_visits
from routebound.bounds.routing.relaxation import most_load, without_late_arcs
from routebound.bounds.routing.splitting import branching as splitting
from routebound.instances.base import Instance
from routebound.jit import precompile
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.rules import Rule
from routebound.runtime.run import Run
from routebound.solver import interior_point

# For branch and price. A customer with p orders has 2^p - 1 visits, and each vehicle type several matrices.
_MOST_CUSTOMERS = 1100
_MOST_VISITS = 8000
_MOST_CELLS = 10_000_000
# On fewer customers, column generation needs no duals to start from.
_FEWEST_FOR_ASCENT = 90
# Dual ascent's share of the time grows between these numbers of customers.
_ASCENT_SHARES = {200: 0.1, 600: 0.5}
# Where no pricing follows, dual ascent takes this many times its usual steps.
_PATIENCE = 5
# Dual ascent makes several copies of a given one.
_LARGEST_MATRIX = 6000
# Dual ascent and the edge LP know little of windows, so they then get only this share of their time.
_SHARE_WITH_WINDOWS = 0.1
# A bound within this share of the cap has reached it.
_AT_CAP = 0.99


def precompile_ladder() -> None:
    precompile(
        *separation.KERNELS,
        *enumeration.KERNELS,
        *subset_row.KERNELS,
        *neighbourhoods.KERNELS,
        *pruning.KERNELS,
        *loading.KERNELS,
        *interior_point.KERNELS,
        *columns.KERNELS,
        *load_table.KERNELS,
        set_labels,
        index_completions,
        join,
    )


class _Facts:
    """What the table asks about a problem, and what one method hands to the next. Plans cost less than `cap`."""

    def __init__(self, instance: Instance, problem: RoutingProblem, cap: float) -> None:
        self.instance = instance
        self.problem = problem
        self.cap = cap
        is_small = len(problem.fleet) * len(problem.network) ** 2 <= _MOST_CELLS or not problem.rules
        self.prices_routes = is_small and problem.customers <= _MOST_CUSTOMERS and count_visits(problem) <= _MOST_VISITS
        self.prices_compartments = splitting.suits(problem)
        self.ascent: Ascent | None = None
        self.edges = EdgeLPResult([])


def _ascend(facts: _Facts, run: Run) -> None:
    facts.ascent = ascend(facts.problem, run, 1 if facts.prices_routes else _PATIENCE)


def _suits_ascent(facts: _Facts) -> bool:
    """With splitting it sees one summed load, which says little of fixed compartments."""
    is_outdone = _has_split_compartments(facts.problem) and not facts.problem.rules
    return facts.problem.customers >= _FEWEST_FOR_ASCENT and not is_outdone


def _has_split_compartments(problem: RoutingProblem) -> bool:
    return problem.splits and any(most_load(vehicle) > vehicle.capacities.max() for vehicle in problem.fleet)


def _share_of_ascent(facts: _Facts) -> float:
    share = np.interp(facts.problem.customers, list(_ASCENT_SHARES), list(_ASCENT_SHARES.values()))
    return _for_windows(facts) * float(share)


def _for_windows(facts: _Facts) -> float:
    return _SHARE_WITH_WINDOWS if facts.prices_routes and Rule.TIME_WINDOWS in facts.problem.rules else 1


def _bound_by_edges(facts: _Facts, run: Run) -> None:
    facts.edges = solve_edge_lp(facts.problem, run)


def _suits_edge_lp(facts: _Facts) -> bool:
    """It sees one vehicle type, so with several its duals are a poor start for column generation."""
    return not facts.prices_routes or len(facts.problem.fleet) == 1


def _share_of_edge_lp(facts: _Facts) -> float:
    return 0.02 if facts.prices_compartments else 0.1 * _for_windows(facts)


def _price_routes(facts: _Facts, run: Run) -> None:
    branch_and_price(facts.problem, facts.edges, run, facts.ascent, facts.cap)


def _price_compartments(facts: _Facts, run: Run) -> None:
    splitting.price_compartments(facts.problem, run, facts.cap)


def _bound_one_product(facts: _Facts, run: Run) -> None:
    if relaxation := one_product_relaxation(facts.instance, run):
        bound_problem(facts.instance, *relaxation)


def _suits_one_product(facts: _Facts) -> bool:
    """Where products share the space, pricing's summed load is far stronger."""
    return _has_split_compartments(facts.problem) or (facts.problem.splits and not facts.prices_routes)


def _share_of_one_product(facts: _Facts) -> float:
    """It stands in where pricing turns out not to finish."""
    return 0.08 if facts.prices_compartments else 0.15 if facts.problem.rules else 0.4


class _Row(NamedTuple):
    """`share` is of the time that is left. What a method does not use goes to the later ones, and the last gets all."""

    method: Callable[[_Facts, Run], None]
    applies: Callable[[_Facts], bool]
    share: Callable[[_Facts], float]


_METHODS = {
    "dual ascent": _Row(_ascend, _suits_ascent, _share_of_ascent),
    "edge LP": _Row(_bound_by_edges, _suits_edge_lp, _share_of_edge_lp),
    "one-product relaxation": _Row(_bound_one_product, _suits_one_product, _share_of_one_product),
    "pricing by compartment": _Row(_price_compartments, lambda facts: facts.prices_compartments, lambda _: 1),
    "branch and price": _Row(_price_routes, lambda facts: facts.prices_routes, lambda _: 1),
}


def compute_bound(instance: Instance, run: Run) -> None:
    """Ends before the run does when no method can lift the bound further."""
    problem = RoutingProblem.of(instance)
    if not problem.orders:
        return
    if len(problem.network) <= MOST_NODES:
        bound_problem(instance, problem, run)
    elif problem.network.given is None or len(problem.network) <= _LARGEST_MATRIX:
        ascend(*(one_product_relaxation(instance, run) or (problem, run)), _PATIENCE)


def bound_problem(instance: Instance, problem: RoutingProblem, run: Run) -> None:
    """The instance's own problem, or a relaxation of it."""
    problem = without_late_arcs(problem)
    if (known := KnownRoutes.of(problem, run.ledger)) is not None:
        known.check_arcs(np.isfinite(problem.network.matrix), "closing the arcs that windows forbid")
    enter_counting_bound(problem, run.ledger)
    while True:
        facts = _Facts(instance, problem, cost_cap(problem, run.ledger))
        rows = [row for row in _METHODS.values() if row.applies(facts)]
        for row in rows:
            if not run.done:
                row.method(facts, run.share(1 if row is rows[-1] else row.share(facts)))
        is_at_cap = (run.ledger.bound or 0) >= _AT_CAP * facts.cap
        if run.done or not is_at_cap or cost_cap(problem, run.ledger) <= facts.cap:
            return
