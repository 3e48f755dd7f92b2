"""No step of any PRP bound cuts off a planted plan, among 8 to 20 customers and under rules mixed at random."""

from functools import partial

import pytest

from routebound.bounds.instant import production_bound
from routebound.bounds.production.branch_and_cut.relaxation import branch_and_cut
from routebound.bounds.production.calendars.relaxation import bound_by_calendars
from routebound.bounds.production.column_generation.relaxation import bound_by_routes
from routebound.bounds.production.forgiving import forgiving_problem
from routebound.bounds.production.pooled import bound_by_pooling
from routebound.bounds.production.proof import production_mip
from routebound.bounds.production.slices import Slices
from routebound.diagnosis.counting import plain_infeasibility
from tests.bounds.watching import RIVALS, watch
from tests.support.magnitudes import case_seeds
from tests.support.planted_prp import planted_prp

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def after_the_quick_bounds(tree, instance, run):
    """The ladder gives each tree a share of the time, so a limit on the work would leave only the first a turn."""
    problem = forgiving_problem(instance)
    production_bound(instance, run)
    bound_by_pooling(problem, run)
    tree(problem, Slices(problem), run)


@pytest.mark.parametrize("seed", case_seeds(8))
def test_no_step_cuts_off_a_planted_plan(seed, monkeypatch):
    instance, plan = planted_prp(seed)
    assert plain_infeasibility(instance) == []
    for tree in (branch_and_cut, (bound_by_calendars, bound_by_routes)[seed // len(RIVALS) % 2]):
        method = partial(after_the_quick_bounds, tree, instance)
        ledger = watch(instance, plan, method, rival=RIVALS[seed % len(RIVALS)], looks=400)
        assert 0 < ledger.bound <= ledger.known.cost * (1 + 2e-7)
    if seed % 3 == 0:
        # The model is checked against the plan as it is built, so HiGHS need hardly run.
        watch(instance, plan, partial(production_mip, instance, name="strong"), looks=6)


TIMED_KINDS = [("time windows", "hourly costs"), ("shifts", "vehicle types"), ("ranges",), ("time windows", "shifts")]


@pytest.mark.parametrize("seed", case_seeds(4))
def test_no_step_of_timed_pricing_cuts_off_a_planted_plan(seed):
    instance, plan = planted_prp(seed, *TIMED_KINDS[seed % len(TIMED_KINDS)])
    method = partial(after_the_quick_bounds, bound_by_routes, instance)
    ledger = watch(instance, plan, method, rival=RIVALS[seed // len(TIMED_KINDS) % len(RIVALS)], looks=1500)
    assert 0 < ledger.bound <= ledger.known.cost * (1 + 2e-7)


def test_the_model_keeps_a_plan_that_is_late_within_the_tolerance():
    """Its LP once closed the arcs of that plan, and gave 2,771.79 for an optimum of 2,754.27."""
    instance, plan = planted_prp(1287)
    ledger = watch(instance, plan, partial(production_mip, instance, name="strong"), looks=6)
    assert 2600 < ledger.bound <= ledger.known.cost * (1 + 2e-7)
