import math

import numpy as np
import pytest

import routebound as rb
from routebound.numeric.production import ProductionProblem, Schedule
from routebound.numeric.routing import Tour
from routebound.numeric.rules import Rule
from tests.support import PRP_KINDS, STOCK_KINDS, tiny_rich_prp
from tests.support.samples import week


@pytest.mark.parametrize("kind", PRP_KINDS[:-2])
def test_each_rule_is_named(kind):
    assert Rule(kind) in ProductionProblem.of(tiny_rich_prp(0, kind)).rules


def generous(problem, rng):
    """More than is needed is made and delivered, on one route a period."""
    delivered = (
        problem.net_demands + rng.integers(0, 3, problem.demands.shape) * (np.arange(problem.nodes) > 0)[:, None, None]
    )
    made = delivered.sum(axis=0) + problem.least_stocks[0] + rng.integers(0, 3, problem.supply.shape)
    kinds = rng.integers(0, len(problem.fleet), (problem.periods, 1)).tolist()
    return Schedule(made, delivered, [[list(range(1, problem.nodes))]] * problem.periods, kinds)


@pytest.mark.parametrize("seed", range(30))
def test_a_schedule_costs_what_the_checker_says_and_survives_its_plan(seed):
    problem = ProductionProblem.of(instance := tiny_rich_prp(seed, among=PRP_KINDS[:-1]))
    schedule = generous(problem, np.random.default_rng(seed))
    plan = problem.to_plan(schedule)
    assert rb.check(instance, plan).cost == pytest.approx(problem.cost(schedule))
    assert problem.to_plan(problem.to_schedule(plan)) == plan


@pytest.mark.parametrize("seed", range(30))
def test_without_surplus_a_plan_stays_feasible_and_keeps_to_room_and_largest_lots(seed):
    instance = tiny_rich_prp(seed, among=STOCK_KINDS).replace(
        stock_limits=None, production_capacity=math.inf, capacity=999
    )
    problem = ProductionProblem.of(instance)
    lean = problem.without_surplus(schedule := generous(problem, np.random.default_rng(seed)))
    assert rb.check(instance, problem.to_plan(lean)).feasible and problem.cost(lean) <= problem.cost(schedule)
    assert (lean.delivered.cumsum(axis=1) <= problem.room + 1e-9).all()
    assert (lean.made <= problem.largest_lots + 1e-9).all() and (lean.delivered <= problem.largest_drops + 1e-9).all()


def test_a_period_is_a_routing_problem_with_the_same_vehicles_and_times():
    fleet = [rb.Vehicle("van", capacity=9, barred=["Birch"]), rb.Vehicle("truck", capacities=[8, 3], hour_cost=30)]
    problem = ProductionProblem.of(week(np.full((3, 2, 2), 5), fleet=fleet, windows={"Cedar": (200, 300)}))
    period = problem.period_problem([3, 2], np.array([[5, 4], [1, 1]]))
    assert period.carriers().tolist() == [[True, False], [False, True]]
    assert period.timing.windows[1].tolist() == [200, 300] and Rule.MOVABLE_WALLS in period.rules
    assert period.cost([Tour(0, [1, 0], 1)]) == problem.route_price([2, 3], 1) == 180 + 90
