from functools import partial

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.instant import production_bound
from routebound.bounds.production.calendars.relaxation import bound_by_calendars, least_travel
from routebound.bounds.production.slices import Slices
from routebound.numeric.production import ProductionProblem
from tests.bounds.cases import assert_all_below, claims
from tests.support import new_run, optimum, tiny_rich_prp
from tests.support.magnitudes import case_seeds


def calendars(instance, run):
    problem = ProductionProblem.of(instance)
    production_bound(instance, run)
    bound_by_calendars(problem, Slices(problem), run)


@pytest.mark.parametrize("seed", case_seeds(5))
def test_no_mix_of_rules_gives_a_false_bound(seed):
    instance = tiny_rich_prp(seed)
    claimed = claims(instance, partial(calendars, instance))[1]
    assert_all_below(optimum(instance), claimed)
    assert len(claimed) > 2


def test_a_small_tank_pays_for_each_of_its_visits():
    """By load, the four trips would cost a fifth as much."""
    instance = rb.PRP(coordinates=[[0, 0], [3, 4]], demands=[[1] * 4], capacity=10, stock_limits=[9, 0], setup_costs=7)
    assert claims(instance, partial(calendars, instance))[1].max() == pytest.approx(7 + 4 * 10, rel=1e-2)


def test_a_stop_that_drops_nothing_may_be_a_short_cut():
    matrix = np.array([[0, 1, 50], [1, 0, 1], [1, 50, 0]])
    instance = rb.PRP(distances=matrix, demands=[[0], [2]], capacity=2)
    claimed = claims(instance, partial(calendars, instance))[1]
    assert_all_below(3, claimed)
    assert claimed.max() == pytest.approx(3, rel=1e-2)


def test_a_large_load_pays_the_rate_of_the_type_that_can_bring_it():
    types = [rb.Vehicle("van", capacity=2), rb.Vehicle("truck", capacity=10, distance_cost=3)]
    instance = rb.PRP(coordinates=[[0, 0], [3, 4]], demands=[[10]], fleet=types)
    problem = ProductionProblem.of(instance)
    assert least_travel(problem, Slices(problem), new_run(instance)) == pytest.approx(30)
