"""The ladder of bounds for the PRP."""

import numpy as np

from routebound.bounds.catalog import BRANCH_AND_CUT
from routebound.bounds.production.branch_and_cut.relaxation import branch_and_cut
from routebound.bounds.production.calendars.relaxation import bound_by_calendars, least_travel
from routebound.bounds.production.column_generation.relaxation import bound_by_routes
from routebound.bounds.production.forgiving import forgiving_problem
from routebound.bounds.production.pooled import bound_by_pooling
from routebound.bounds.production.slices import Slices, largest_loads
from routebound.instances.base import Instance
from routebound.models.catalog import model_size
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run

# Sizes, in variables and constraints: up to the first, HiGHS may solve the whole model.
_SMALL_MODEL = 10_000
_SOLVED_A_SECOND = 4000
_MOST_SLICE_PERIODS = 5_000_000
# For branch and cut, in choices of a slice and a period, and in edges. Beyond the third, in choices times possible
# visits, its first LPs take minutes.
_MOST_CHOICES, _MOST_EDGES, _SLOW_LP = 40_000, 4_000_000, 8_000_000
# For routes and for calendars. Below these nodes branch and cut does better, and among more setups the tree is lost.
_NODES, _FEW_SETUPS, _MOST_SETUPS = range(17, 501), 12, 60
# For routes: the master has a row for each slice, and long routes converge slowly.
_MOST_SLICES, _MOST_TYPES, _MOST_DROPS_A_ROUTE = 1300, 8, 30
# Over more periods the routes are slow to start, and the calendars come first.
_FEW_PERIODS = 7
# Only the routes are priced for each type of vehicle.
_NODES_WITH_RULES = range(8, 17)
# With fewer choices, branch and cut is quick enough to need no tariff before it.
_MANY_CHOICES = 1000


def climb(instance: Instance, run: Run) -> bool:
    """Says whether the whole model is worth the time that is left."""
    problem, size = forgiving_problem(instance), model_size(instance, "strong")
    if problem.demands.size * problem.periods > _MOST_SLICE_PERIODS:
        bound_by_pooling(problem, run)
        return False
    slices = Slices(problem)
    setups = int(np.count_nonzero(problem.largest_lots * (problem.setup_costs_by_period + problem.setup_times)))
    has_routes = setups <= _FEW_SETUPS and _suits_routes(problem, slices)
    has_calendars = problem.nodes in _NODES and setups <= _MOST_SETUPS and slices.choices > 0
    has_calendars &= not has_routes or problem.periods > _FEW_PERIODS
    has_tree = has_routes or has_calendars
    has_cuts, travel = _suits_branch_and_cut(problem, slices, has_calendars), 0.0
    if not has_tree and problem.nodes < _NODES.stop and slices.choices >= _MANY_CHOICES:
        travel = least_travel(problem, slices, run.share(0.1))
    bound_by_pooling(problem, run.share(0.05 if has_tree or has_cuts else 1), travel)
    if has_calendars and not run.done:
        bound_by_calendars(problem, slices, run.share(0.4 if has_routes or has_cuts else 1))
    if has_routes and not run.done:
        bound_by_routes(problem, slices, run.share(0.85 if has_cuts else 1))
    if has_cuts and not run.done:
        needs_model = not BRANCH_AND_CUT.holds_exactly(problem.rules)
        branch_and_cut(problem, slices, run.share(0.3 if needs_model and size <= _SMALL_MODEL else 1))
    return size <= max(_SMALL_MODEL, has_cuts * _SOLVED_A_SECOND * run.deadline.remaining) and not run.done


def _suits_routes(problem: ProductionProblem, slices: Slices) -> bool:
    if not 0 < len(slices.size) <= _MOST_SLICES or len(problem.fleet) > _MOST_TYPES:
        return False
    is_worth = problem.nodes in _NODES or (bool(problem.route_rules) and problem.nodes in _NODES_WITH_RULES)
    return is_worth and bool(np.median(largest_loads(problem)[slices.node]) * _MOST_DROPS_A_ROUTE >= 1)


def _suits_branch_and_cut(problem: ProductionProblem, slices: Slices, has_calendars: bool) -> bool:
    visits = problem.nodes * problem.periods
    is_small = slices.choices <= _MOST_CHOICES and problem.nodes * visits <= _MOST_EDGES
    return is_small and not (has_calendars and slices.choices * visits > _SLOW_LP)
