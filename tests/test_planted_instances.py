"""The planted instances are what the property tests of the bounds take them for."""

import numpy as np
import pytest

import routebound as rb
from routebound.instances.base import TIME_TOLERANCE
from routebound.numeric.production import ProductionProblem
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.rules import Rule
from tests.support import KINDS, PRP_KINDS, route_plan
from tests.support.planted import FEWEST_ORDERS, MOST_ORDERS, planted_routing
from tests.support.planted_prp import FEWEST_CUSTOMERS, MOST_CUSTOMERS, planted_prp
from tests.support.tightening import Margins, with_tight_days, with_tight_loads


def has_rule(instance, problem, kind):
    if kind == "missing roads":
        return np.isinf(instance.distances).any()
    if kind == "no production":
        return not instance.production_capacity.any()
    return Rule(kind) in problem.rules


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_a_routing_instance_has_the_named_rule_and_a_plan_that_solvers_can_read(seed, kind):
    instance, plan = planted_routing(seed, kind)
    problem, checked = RoutingProblem.of(instance), rb.check(instance, plan)
    assert checked.feasible
    assert has_rule(instance, problem, kind)
    assert FEWEST_ORDERS <= problem.orders <= MOST_ORDERS
    assert problem.cost(problem.to_tours(plan)) == pytest.approx(checked.cost)


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(PRP_KINDS)))
def test_a_prp_has_the_named_rule_and_a_plan(seed, kind):
    instance, plan = planted_prp(seed, kind)
    assert rb.check(instance, plan).feasible
    assert has_rule(instance, ProductionProblem.of(instance), kind)
    assert FEWEST_CUSTOMERS <= len(instance.customers) <= MOST_CUSTOMERS


@pytest.mark.parametrize("planted", [planted_routing, planted_prp])
def test_a_seed_gives_the_same_case_again(planted):
    assert planted(2) == planted(2)


def tightened_vans(forgiven):
    """For a trip that carries 7 and takes 12 minutes."""
    van = rb.Vehicle("van", capacities=[20], max_minutes=100)
    instance = rb.MCVRP(coordinates=[(0, 0), (3, 0), (3, 4)], demands=[3, 4], fleet=[van])
    plan = route_plan(instance.customers)
    vans = []
    for seed in range(20):
        margins = Margins(np.random.default_rng(seed), forgiven)
        tight = with_tight_days(with_tight_loads(instance, plan, margins), plan, margins)
        assert rb.check(tight, plan).feasible
        vans.append(tight.fleet[0])
    return vans


def test_limits_come_down_to_what_the_plan_uses():
    vans = tightened_vans(forgiven=False)
    assert min(van.capacities[0] for van in vans) == 7
    assert min(van.max_minutes for van in vans) == 12


def test_limits_may_lie_below_the_plan_by_most_of_what_the_checker_forgives():
    vans = tightened_vans(forgiven=True)
    assert 1 - min(van.capacities[0] for van in vans) / 7 == pytest.approx(0.9e-9, rel=0.01)
    assert 12 - min(van.max_minutes for van in vans) == pytest.approx(0.9 * TIME_TOLERANCE, rel=0.02)
