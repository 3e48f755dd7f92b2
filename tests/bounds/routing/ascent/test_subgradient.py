import math

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.ascent import subgradient
from routebound.bounds.routing.ascent.subgradient import ascend
from routebound.bounds.routing.branch_and_price.branching import branch_and_price
from routebound.bounds.routing.edge_lp import EdgeLPResult
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import MARGIN, ROUTING, assert_all_below, claims
from tests.support import new_run, optimum, tiny_rich
from tests.support.magnitudes import awkward_rich, case_seeds


@pytest.mark.parametrize("instance", ROUTING)
def test_dual_ascent_stays_below_the_optimum_and_can_lead_to_its_proof(instance):
    problem, run = RoutingProblem.of(instance), new_run(instance)
    if (ascent := ascend(problem, run)) is None:
        assert problem.customers < 3
    else:
        assert 0 < run.ledger.bound <= optimum(instance) * MARGIN
        assert ascent.bound >= 0.3 * optimum(instance) or math.isinf(optimum(instance))
    branch_and_price(problem, EdgeLPResult([]), run, ascent)
    assert not run.ledger.notes
    assert run.ledger.bound == pytest.approx(optimum(instance))


def ascent_of(instance):
    return ascend(RoutingProblem.of(instance), new_run(instance))


@pytest.mark.parametrize("most_bases", [0, 32], ids=["as one vehicle", "each type"])
@pytest.mark.parametrize("seed", case_seeds(30))
def test_no_mix_of_rules_takes_dual_ascent_past_the_optimum(seed, most_bases, monkeypatch):
    monkeypatch.setattr(subgradient, "_STEPS", 40)
    monkeypatch.setattr(subgradient, "_MOST_BASES", most_bases)
    instance = (tiny_rich, awkward_rich)[seed % 2](seed // 2)
    problem = RoutingProblem.of(instance)
    assert_all_below(optimum(instance), claims(instance, lambda run: ascend(problem, run))[1])


def at_one_place(demands, fleet, **rules):
    """Ten away from the depot."""
    return rb.MCVRP(coordinates=[[0, 0], *[[10, 0]] * len(demands)], demands=demands, fleet=fleet, **rules)


def test_cheap_vans_run_out_and_then_trucks_are_paid_for():
    van = rb.Vehicle("van", capacities=[1], count=2, route_cost=5)
    truck = rb.Vehicle("truck", capacities=[2], route_cost=100)
    ascent = ascent_of(at_one_place([1] * 6, [van, truck]))
    assert ascent.bound == pytest.approx(2 * 25 + 2 * 120, rel=0.01)
    assert ascent.surcharges == pytest.approx([60 - 25, 0], abs=2)


def test_with_splitting_each_order_gets_a_dual_and_the_loads_are_summed():
    ascent = ascent_of(at_one_place([[1, 1, 1]] * 4, [rb.Vehicle(capacity=4, route_cost=30)], split=True))
    assert ascent.bound == pytest.approx(3 * 50, rel=0.01)
    assert ascent.duals == pytest.approx(np.full(12, 50 / 4), rel=0.05)


def test_a_barred_customer_pays_for_the_type_that_may_come():
    truck = rb.Vehicle("truck", capacities=[3], barred=["1"])
    van = rb.Vehicle("van", capacities=[1], distance_cost=2)
    assert ascent_of(at_one_place([1] * 4, [truck, van])).bound == pytest.approx(20 + 40, rel=0.01)


def test_duals_do_not_start_from_the_cost_of_missing_roads(monkeypatch):
    monkeypatch.setattr(subgradient, "_STEPS", 40)
    # Four rings of five customers. Each ring has a road from the depot to its first, and one back from its last.
    distances = np.full((21, 21), math.inf)
    for ring in np.arange(1, 21).reshape(4, 5):
        distances[[0, *ring], [*ring, 0]] = 1
    instance = rb.MCVRP(distances=distances, demands=[1] * 20, capacities=5)
    assert ascent_of(instance).bound == pytest.approx(24, rel=0.05)
