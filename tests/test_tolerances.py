"""Routing plans that only the checker's tolerance allows. No bound may pass them."""

from functools import partial

import pytest

import routebound as rb
from routebound.bounds.routing.mip import routing_mip
from routebound.bounds.subsets.proof import prove_by_subsets
from routebound.diagnosis.counting import plain_infeasibility
from routebound.instances.tolerances import TIME_TOLERANCE, TOLERANCE
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import assert_all_below, claims
from tests.support import route_plan

_LINE = {"customers": ["Ash", "Birch"], "coordinates": [[0, 0], [30, 0], [60, 0]]}


def short_deliveries_in_an_overfull_van():
    instance = rb.MCVRP(**_LINE, demands=[5 * (1 + 1.8 * TOLERANCE)] * 2, capacities=10)
    drop = {instance.products[0]: 5 * (1 + 0.9 * TOLERANCE)}
    return instance, rb.Plan((rb.Route((rb.Stop("Ash", None, drop), rb.Stop("Birch", None, drop))),))


def a_short_shift_at_a_late_hour():
    start = 3e7
    van = rb.Vehicle("van", capacity=10, count=1, shift=(start, (start + 140) * (1 - 0.9 * TOLERANCE)))
    ring = [[0, 40, 40], [40, 0, 40], [40, 40, 0]]
    instance = rb.MCVRP(**_LINE, demands=[1, 1], durations=ring, stop_minutes=10, fleet=[van])
    return instance, route_plan(["Ash", "Birch"])


def a_day_of_a_few_seconds():
    van = rb.Vehicle("van", capacity=10, max_minutes=0.03 - 0.9 * TIME_TOLERANCE)
    ring = [[0, 0.01, 0.01], [0.01, 0, 0.01], [0.01, 0.01, 0]]
    return rb.MCVRP(**_LINE, demands=[1, 1], durations=ring, fleet=[van]), route_plan(["Ash", "Birch"])


@pytest.mark.parametrize(
    "case", [short_deliveries_in_an_overfull_van, a_short_shift_at_a_late_hour, a_day_of_a_few_seconds]
)
def test_no_routing_bound_is_stricter_than_the_checker(case):
    instance, plan = case()
    checked = rb.check(instance, plan)
    assert checked.feasible
    assert not plain_infeasibility(instance)
    for rung in partial(prove_by_subsets, RoutingProblem.of(instance)), partial(routing_mip, instance, name="strong"):
        assert_all_below(checked.cost, claims(instance, rung)[1])
