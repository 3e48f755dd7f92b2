"""The PRP's bounding methods, in a table: what runs, when it applies, and its share of the time."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routebound.bounds.catalog import BRANCH_AND_CUT
from routebound.bounds.production.branch_and_cut.relaxation import branch_and_cut
from routebound.bounds.production.calendars.relaxation import bound_by_calendars, least_travel
from routebound.bounds.production.column_generation.master import RULES_FOR_TIMED_PRICING
from routebound.bounds.production.column_generation.relaxation import bound_by_routes
from routebound.bounds.production.forgiving import forgiving_problem
from routebound.bounds.production.pooled import bound_by_pooling
from routebound.bounds.production.slices import Slices, largest_loads
from routebound.instances.base import Instance
from routebound.models.catalog import model_size
from routebound.runtime.run import Run

# Sizes of the Pyomo model, in variables and constraints: one that HiGHS may solve, and what a second of it is worth.
_SMALL_MODEL = 10_000
_MODEL_SIZE_PER_SECOND = 4000
# Demands times periods. Beyond this, even the slices take too much memory.
_MOST_SLICE_PERIODS = 5_000_000

# For routes and calendars. On fewer nodes branch and cut does better, and among more setups the tree gets nowhere.
_NODES = range(17, 501)
_MOST_SETUPS = 60

# For routes. They alone know the rules of a route well, so with such rules they start on fewer nodes.
_NODES_WITH_RULES = range(8, 17)
_FEW_SETUPS = 12
_MOST_TYPES = 8
# The master has a row for each slice, and long routes converge slowly.
_MOST_SLICES = 1300
_MOST_DROPS_PER_ROUTE = 30
# Over more periods the routes are slow to start, and the calendars come first.
_FEW_PERIODS = 7

# For branch and cut: choices of a slice and a period, and edges.
_MOST_CHOICES = 40_000
_MOST_EDGES = 4_000_000
# Choices times possible visits. Beyond this, its first LPs take minutes.
_SLOW_LP = 8_000_000
# With fewer choices, branch and cut is quick enough to need no delivery costs before it.
_MANY_CHOICES = 1000


class _Facts:
    """What the table asks about an instance. `travel` is a bound on the cost of driving, once there is one."""

    def __init__(self, instance: Instance) -> None:
        self.problem = problem = forgiving_problem(instance)
        self.model_size = model_size(instance, "strong")
        self.has_slices = problem.demands.size * problem.periods <= _MOST_SLICE_PERIODS
        self.setups = np.count_nonzero(problem.largest_lots * (problem.setup_costs_by_period + problem.setup_times))
        self.is_timed = bool(RULES_FOR_TIMED_PRICING & set(problem.rules))
        self.travel = 0.0

    @cached_property
    def slices(self) -> Slices:
        return Slices(self.problem)


def _suits_routes(facts: _Facts) -> bool:
    problem = facts.problem
    if not facts.has_slices or facts.setups > (_MOST_SETUPS if facts.is_timed else _FEW_SETUPS):
        return False
    if not 0 < len(facts.slices.size) <= _MOST_SLICES or len(problem.fleet) > _MOST_TYPES:
        return False
    is_worth = problem.nodes in _NODES or (bool(problem.route_rules) and problem.nodes in _NODES_WITH_RULES)
    return is_worth and bool(np.median(largest_loads(problem)[facts.slices.node]) * _MOST_DROPS_PER_ROUTE >= 1)


def _suits_calendars(facts: _Facts) -> bool:
    problem = facts.problem
    if not facts.has_slices or problem.nodes not in _NODES or facts.setups > _MOST_SETUPS or not facts.slices.choices:
        return False
    return problem.periods > _FEW_PERIODS or not _suits_routes(facts)


def _suits_branch_and_cut(facts: _Facts) -> bool:
    problem = facts.problem
    visits = problem.nodes * problem.periods
    if not facts.has_slices or facts.slices.choices > _MOST_CHOICES or problem.nodes * visits > _MOST_EDGES:
        return False
    return facts.slices.choices * visits <= _SLOW_LP or not _suits_calendars(facts)


def _needs_delivery_costs(facts: _Facts) -> bool:
    """The pooled relaxation needs them where no tree that knows of visits comes soon after it."""
    if not facts.has_slices or facts.problem.nodes >= _NODES.stop or facts.slices.choices < _MANY_CHOICES:
        return False
    return not (_suits_routes(facts) or _suits_calendars(facts))


def _bound_travel(facts: _Facts, run: Run) -> None:
    facts.travel = least_travel(facts.problem, facts.slices, run)


def _share_of_calendars(facts: _Facts) -> float:
    """They do not know windows or the longest day."""
    return 0.1 if facts.is_timed and _suits_routes(facts) else 0.4


def _share_of_routes(facts: _Facts) -> float:
    """Under rules of time, only the Pyomo model can do better, and only if it is small."""
    return 1 if facts.is_timed and facts.model_size > _SMALL_MODEL else 0.85


def _share_of_branch_and_cut(facts: _Facts) -> float:
    needs_model = not BRANCH_AND_CUT.holds_exactly(facts.problem.rules)
    return 0.3 if needs_model and facts.model_size <= _SMALL_MODEL else 1


class _Row(NamedTuple):
    """`share` is of the time that is left. What a method does not use goes to the later ones."""

    method: Callable[[_Facts, Run], None]
    applies: Callable[[_Facts], bool]
    share: Callable[[_Facts], float]


_METHODS = {
    "delivery costs": _Row(_bound_travel, _needs_delivery_costs, lambda _: 0.1),
    "pooled relaxation": _Row(
        lambda facts, run: bound_by_pooling(facts.problem, run, facts.travel), lambda _: True, lambda _: 0.05
    ),
    "calendars": _Row(
        lambda facts, run: bound_by_calendars(facts.problem, facts.slices, run), _suits_calendars, _share_of_calendars
    ),
    "column generation": _Row(
        lambda facts, run: bound_by_routes(facts.problem, facts.slices, run), _suits_routes, _share_of_routes
    ),
    "branch and cut": _Row(
        lambda facts, run: branch_and_cut(facts.problem, facts.slices, run),
        _suits_branch_and_cut,
        _share_of_branch_and_cut,
    ),
}


def compute_bound(instance: Instance, run: Run) -> bool:
    """Runs the methods that apply, in turn. Says whether the Pyomo model is worth the time that is left."""
    facts = _Facts(instance)
    rows = [row for row in _METHODS.values() if row.applies(facts)]
    for row in rows:
        # The last one leaves time only for a Pyomo model that must finish the work of branch and cut.
        is_last = row is rows[-1] and row is not _METHODS.get("branch and cut")
        if not run.done:
            row.method(facts, run.share(1 if is_last else row.share(facts)))
    if not facts.has_slices or run.done:
        return False
    affordable = _MODEL_SIZE_PER_SECOND * run.deadline.remaining if _suits_branch_and_cut(facts) else 0
    return facts.model_size <= max(_SMALL_MODEL, affordable)
