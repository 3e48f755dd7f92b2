"""Every rung and formulation against brute force, with awkward magnitudes, missing roads and rules mixed at random."""

import math

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing import ladder
from routebound.bounds.routing.ascent import subgradient
from routebound.bounds.routing.branch_and_price import generation
from routebound.bounds.routing.counting import counting_bound
from routebound.bounds.routing.mip import routing_mip
from routebound.bounds.routing.pricing import pricer
from routebound.diagnosis.counting import plain_infeasibility
from routebound.numeric.network import Network
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import assert_all_below, claims
from tests.support import KINDS, optimum, route_plan, tiny_rich
from tests.support.magnitudes import awkward_rich, awkward_routing, case_seeds

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def claims_of_model(instance, name):
    """A bound must hold wherever HiGHS is cut off, and a weak model can take long to find that there is no plan."""
    return claims(instance, lambda run: routing_mip(instance, run.within(1), name))[1]


@pytest.fixture
def climb(monkeypatch):
    """For odd cases, also by the rungs and the pruning that are meant for larger instances."""

    def climb(instance, case):
        if case % 2:
            monkeypatch.setattr(ladder, "_FEWEST_FOR_ASCENT", 0)
            monkeypatch.setattr(subgradient, "_STEPS", 15)
            monkeypatch.setattr(pricer, "_MANY_LABELS", 0)
            monkeypatch.setattr(generation, "_FEWEST_FOR_CENTRAL_DUALS", 0)
        return claims(instance, lambda run: ladder.compute_bound(instance, run))

    return climb


@pytest.mark.parametrize("seed", case_seeds(12))
def test_no_mix_of_magnitudes_gives_a_false_bound(seed, climb):
    instance = awkward_routing(seed)
    ledger, claimed = climb(instance, seed // 2)
    assert_all_below(optimum(instance), claimed)
    # Where there is no plan, the ladder may stop at a huge bound without saying so.
    assert ledger.bound >= 0.5 * (optimum(instance) if optimum(instance) < math.inf else 1e15)
    for name in ("strong", "paper"):
        assert_all_below(optimum(instance), claims_of_model(instance, name))


@pytest.mark.parametrize("seed", case_seeds(10))
def test_no_mix_of_magnitudes_and_rules_gives_a_false_bound(seed, climb):
    instance = awkward_rich(seed)
    assert_all_below(optimum(instance), climb(instance, seed)[1])
    assert_all_below(optimum(instance), claims_of_model(instance, "strong"))


@pytest.mark.parametrize("seed", case_seeds(12))
def test_no_mix_gives_a_false_bound_where_the_instance_is_too_large_for_a_matrix(seed, monkeypatch):
    monkeypatch.setattr(ladder, "MOST_NODES", 0)
    monkeypatch.setattr(subgradient, "_STEPS", 6)
    instance = (awkward_routing, awkward_rich, tiny_rich)[seed % 3](seed // 3)
    assert_all_below(optimum(instance), claims(instance, lambda run: ladder.compute_bound(instance, run))[1])


@pytest.mark.parametrize("split", [False, True])
def test_a_large_instance_gets_a_bound_above_counting_with_no_matrix(split, monkeypatch):
    monkeypatch.setattr(subgradient, "_STEPS", 2)
    monkeypatch.delattr(Network, "matrix")
    rng, customers = np.random.default_rng(0), ladder.MOST_NODES + 1
    points, demands = rng.random((customers + 1, 2)), rng.integers(1, 3, (customers, 2))
    instance = rb.MCVRP(coordinates=points, demands=demands, capacities=[20, 40], split=split)
    ledger, _ = claims(instance, lambda run: ladder.compute_bound(instance, run))
    assert ledger.bound > 1.03 * counting_bound(RoutingProblem.of(instance))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_each_rule_gives_a_valid_bound_and_all_but_reloading_a_proof(kind, seed, climb):
    instance = tiny_rich(seed, kind)
    ledger, claimed = climb(instance, seed)
    assert_all_below(optimum(instance), claimed)
    if kind != "reloading":
        assert ledger.bound == pytest.approx(optimum(instance)) == ledger.cost


@pytest.mark.parametrize("missing", [math.inf, 1e8, 1e15])
def test_a_matrix_that_is_mostly_without_roads_is_proven_by_the_ladder_and_the_mip(missing):
    rng = np.random.default_rng(3)
    matrix = np.where(rng.random((8, 8)) < 0.3, rng.uniform(1, 9, (8, 8)), missing)
    matrix[0] = matrix[:, 0] = rng.uniform(1, 9, 8)
    instance = rb.MCVRP(distances=matrix, demands=rng.integers(1, 5, 7), capacities=9)
    for rung in (lambda run: ladder.compute_bound(instance, run), lambda run: routing_mip(instance, run, "strong")):
        ledger, _ = claims(instance, rung)
        assert ledger.bound == pytest.approx(optimum(instance)) == ledger.cost


def test_roads_that_reach_everyone_but_allow_no_plan_are_shown_to():
    # Both outer customers lie behind the first, which is visited once.
    matrix = np.full((4, 4), math.inf)
    matrix[1] = matrix[:, 1] = 1
    instance = rb.MCVRP(distances=matrix, demands=[1, 1, 1], capacities=9)
    assert claims(instance, lambda run: ladder.compute_bound(instance, run))[0].infeasible


def test_a_dear_road_that_every_plan_needs_is_paid_in_full():
    matrix = np.ones((4, 4))
    matrix[0, 2:] = 1e12
    instance = rb.MCVRP(distances=matrix, demands=[5, 5, 5], capacities=10)
    ledger, _ = claims(instance, lambda run: ladder.compute_bound(instance, run))
    assert ledger.bound == pytest.approx(1e12 + 4) == ledger.cost


def test_routes_that_only_a_relaxed_rule_allows_are_branched_away():
    # Pricing knows one limit on a route's length. That of the day is the scarcer, yet the range forbids going round.
    places = {"coordinates": [[0, 0], [10, 0], [0, 10], [0, 1], [1, 0]], "speed": 60, "stop_minutes": [0, 0, 40, 40]}
    vehicle = rb.Vehicle(capacities=[9], max_minutes=80, max_distance=30)
    instance = rb.MCVRP(**places, demands=[1] * 4, fleet=[vehicle.replace(max_distance=None)])
    assert optimum(instance) < 39
    instance = instance.replace(fleet=[vehicle])
    ledger, _ = claims(instance, lambda run: ladder.compute_bound(instance, run))
    assert ledger.bound == pytest.approx(40) == ledger.cost == optimum(instance)


@pytest.mark.parametrize("vans", [1, 2], ids=["no other plan", "or a second van"])
def test_a_dearer_but_quicker_trip_is_kept_where_the_day_needs_it(vans):
    # Two pairs of shops, each a load. One way round a pair costs 3 and takes 90 minutes, the other 6 and 30.
    distances, durations = np.full((2, 5, 5), 50.0)
    for tail, head in ((0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0)):
        distances[tail, head], durations[tail, head] = 1, 30
        distances[head, tail], durations[head, tail] = 2, 10
    van = rb.Vehicle(capacities=[2], count=vans, route_cost=100, reload_minutes=0, max_minutes=95)
    instance = rb.MCVRP(distances=distances, durations=durations, demands=[1] * 4, fleet=[van])
    assert optimum(instance) == 112
    assert claims(instance, lambda run: ladder.compute_bound(instance, run))[1].max() == pytest.approx(112)


def test_walls_keep_a_step_that_passes_the_capacity_by_less_than_the_checker_forgives():
    van = rb.Vehicle(capacity=4 * (1 - 9e-10), step=2)
    instance = rb.MCVRP(coordinates=[[0, 0], [3, 4]], demands=[[3, 0]], fleet=[van])
    assert rb.check(instance, route_plan(["1"])).feasible
    assert plain_infeasibility(instance) == []
    assert claims(instance, lambda run: ladder.compute_bound(instance, run))[1].max() == pytest.approx(10)
