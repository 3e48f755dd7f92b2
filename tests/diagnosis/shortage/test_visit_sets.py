from itertools import combinations, permutations

import numpy as np
import pytest

import routebound as rb
from routebound.diagnosis.shortage.visit_sets import VisitSets
from routebound.numeric.production import ProductionProblem
from tests.support.samples import week

CUSTOMERS = 5


def with_tight_hours(seed):
    rng = np.random.default_rng(seed)
    opens = rng.integers(0, 150, CUSTOMERS)
    instance = rb.PRP(
        coordinates=rng.integers(0, 40, (CUSTOMERS + 1, 2)),
        rounding="none",
        demands=np.ones((CUSTOMERS, 1)),
        fleet=[rb.Vehicle("van", count=1, capacity=9, shift=(10, 230), max_minutes=100)],
        windows=[(0, 300), *zip(opens, opens + 30, strict=True)],
        stop_minutes=8,
    )
    return ProductionProblem.of(instance)


def is_feasible(problem, order):
    day = problem.timing.day(problem.fleet[0], 0, [order])
    return day.time_warp == 0 and day.duration <= problem.fleet[0].max_minutes


@pytest.mark.parametrize("seed", range(5))
def test_a_set_is_feasible_exactly_if_some_order_of_it_is(seed):
    problem = with_tight_hours(seed)
    sets = VisitSets(problem)
    verdicts = set()
    for size in range(1, CUSTOMERS + 1):
        for nodes in map(list, combinations(range(1, CUSTOMERS + 1), size)):
            feasible = any(is_feasible(problem, order) for order in permutations(nodes))
            verdicts.add(feasible)
            assert feasible == (not list(sets.infeasible_subsets(0, nodes)))
            assert feasible == sets.maximal_sets(0)[:, nodes].all(axis=1).any()
            assert feasible == is_feasible(problem, sets.order(0, nodes))
    assert verdicts == {True, False}


def test_the_listing_of_sets_ends_as_soon_as_it_is_not_wanted():
    problem = ProductionProblem.of(week(windows={"Ash": (0, 60)}))
    assert VisitSets(problem).maximal_sets(0) is not None
    assert VisitSets(problem, lambda: True).maximal_sets(0) is None
