from dataclasses import replace

import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.heuristics.search.routing.starts import savings_start
from routebound.hybrid.routing.reheating import refine
from routebound.hybrid.routing.team import RoutingTeam
from routebound.numeric.routing import RoutingProblem
from tests.support import new_run


@pytest.mark.parametrize("threads", [1, 2])
def test_regions_of_a_plan_keep_a_split_customer_whole(threads):
    instance = rb.generate.mcvrp(rb.generate.random_cvrp(320), set=2)
    problem, run = RoutingProblem.of(instance), replace(new_run(instance), threads=threads)
    team, budget = RoutingTeam(problem, run, 0), Budget(run, 30_000, counted=True)
    start = team.cool_each(
        [Candidate(savings_start(problem, (0,)), (0,))], AnnealingSchedule(1, 0.1, splits=True), budget
    )[0]
    assert sum(len(route.stops) for route in problem.to_plan(start.tours).routes) > 320
    team.cool_together(start, AnnealingSchedule(0.3, 0.1, splits=True), budget)
    refine(team, budget)
    checked = rb.check(instance, problem.to_plan(team.best.tours))
    assert checked.feasible
    assert checked.cost == pytest.approx(team.best.cost)
    assert team.best.cost < start.cost


@pytest.mark.parametrize("threads", [1, 2])
def test_regions_share_out_vehicles_and_unserved_customers_and_keep_days_whole(threads):
    day = rb.generate.distribution(320, 2, windows=True, types=3, reloads=True)
    instance = day.replace(unserved_costs=np.random.default_rng(1).choice([3, 10, np.inf], 320))
    problem, run = RoutingProblem.of(instance), replace(new_run(instance), threads=threads)
    team, budget = RoutingTeam(problem, run, 0), Budget(run, 12_000, counted=True)
    start = team.cool_each([team.start((0,))], AnnealingSchedule(0.3, 0.1), budget.peek(0.2))[0]
    team.cool_together(start, AnnealingSchedule(0.3, 0.1, splits=True), budget)
    refine(team, budget)
    plan = problem.to_plan(team.best.tours)
    assert rb.check(instance, plan).feasible
    assert rb.check(instance, plan).cost == pytest.approx(team.best.cost)
    assert team.best.cost < start.cost
    assert plan.unserved and any(tour.reloaded for tour in team.best.tours)
