import numpy as np
import pytest

import routebound as rb
from routebound.bounds.instant import production_bound
from routebound.bounds.production.column_generation.relaxation import bound_by_routes
from routebound.bounds.production.slices import Slices
from routebound.numeric.production import ProductionProblem
from tests.bounds.cases import assert_all_below, claims
from tests.support import optimum, tiny_rich_prp
from tests.support.magnitudes import case_seeds


def claimed_for(instance):
    def rung(run):
        problem = ProductionProblem.of(instance)
        production_bound(instance, run)
        bound_by_routes(problem, Slices(problem), run)

    return claims(instance, rung)[1]


@pytest.mark.parametrize("seed", case_seeds(5))
def test_no_mix_of_rules_gives_a_false_bound(seed):
    instance = tiny_rich_prp(seed)
    claimed = claimed_for(instance)
    assert_all_below(optimum(instance), claimed)
    assert len(claimed) > 2


@pytest.mark.parametrize(
    ("fields", "cost"),
    [
        ({"coordinates": [[0, 0], [3, 4]], "demands": [[1] * 4], "stock_limits": [9, 0], "setup_costs": 7}, 7 + 4 * 10),
        ({"coordinates": [[0, 0], [3, 4], [3, 4]], "demands": [[2, 0], [0, 2]], "stock_limits": [9, 0, 0]}, 20),
        ({"coordinates": [[0, 0], [3, 4], [3, 4], [3, 4]], "demands": [[7], [7], [7]]}, 30),
        ({"distances": np.array([[0, 1, 50], [1, 0, 1], [1, 50, 0]]), "demands": [[0], [2]]}, 3),
    ],
    ids=["each visit of a small tank", "neighbours on different days", "whole routes", "an idle stop as a short cut"],
)
def test_it_knows_the_cost_of(fields, cost):
    claimed = claimed_for(rb.PRP(capacity=10, **fields))
    assert_all_below(cost, claimed)
    assert claimed.max() == pytest.approx(cost, rel=1e-2)


def test_it_does_not_branch_where_no_routes_will_do():
    instance = tiny_rich_prp(2014)
    assert optimum(instance) == np.inf
    assert len(claimed_for(instance)) < 300


def test_a_large_load_pays_the_rate_of_the_type_that_can_bring_it():
    types = [rb.Vehicle("van", capacity=2), rb.Vehicle("truck", capacity=10, distance_cost=3)]
    claimed = claimed_for(rb.PRP(coordinates=[[0, 0], [3, 4]], demands=[[10]], fleet=types))
    assert_all_below(30, claimed)
    assert claimed.max() == pytest.approx(30, rel=1e-2)


def three_shops(windows=None, **rules):
    """They lie together, ten minutes from the plant, and a stop takes ten. Any two fit a route, whatever the rules."""
    coordinates = [[0, 0], [10, 0], [10, 0], [10, 0]]
    fleet = [rb.Vehicle("van", capacity=10, **rules)]
    return rb.PRP(coordinates=coordinates, demands=[[1]] * 3, stop_minutes=10, windows=windows, fleet=fleet)


@pytest.mark.parametrize(
    ("instance", "cost"),
    [
        (three_shops(max_minutes=45), 40),
        (three_shops(shift=(100, 145)), 40),
        (three_shops(windows=[[0, 99], *[[10, 25]] * 3]), 40),
        (three_shops(windows=[[0, 99], [10, 10], [20, 40], [45, 50]], hour_cost=60), 20 + 65),
    ],
    ids=["the longest day", "a shift", "windows", "waiting"],
)
def test_it_takes_in_the_rule_that_its_routes_break(instance, cost):
    assert optimum(instance) == pytest.approx(cost)
    claimed = claimed_for(instance)
    assert_all_below(cost, claimed)
    assert claimed.max() == pytest.approx(cost, rel=1e-2)


@pytest.mark.parametrize("seed", case_seeds(6))
def test_no_mix_of_timed_rules_gives_a_false_bound(seed):
    kinds = [("time windows", "hourly costs"), ("shifts", "vehicle types"), ("ranges", "missing roads")][seed % 3]
    instance = tiny_rich_prp(seed, *kinds, customers=3, periods=2, products=1)
    assert_all_below(optimum(instance), claimed_for(instance))
