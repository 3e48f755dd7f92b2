from dataclasses import replace

import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.annealer import Annealer
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.heuristics.search.routing.starts import savings_start
from routebound.heuristics.search.routing.state.data import build_data
from routebound.numeric.routing import RoutingProblem
from tests.support import new_run, tiny_lrp, tiny_mcvrp


def cool(instance, schedule, iterations, seed=1):
    problem = RoutingProblem.of(instance)
    annealer, depots = Annealer(problem, build_data(problem), 1), tuple(range(problem.depots))
    start = Candidate(savings_start(problem, depots), depots)
    budget = Budget(new_run(instance), iterations, counted=True)
    return problem, annealer, start, *annealer.cool(start, schedule, budget, [seed])


def one_way_streets(seed, customers):
    rng = np.random.default_rng(seed)
    distances = rng.uniform(1, 9, (customers + 1,) * 2) * 10.0 ** rng.integers(-6, 9)
    np.fill_diagonal(distances, 0)
    return rb.MCVRP(distances=distances, demands=rng.uniform(1, 3, (customers, 2)), capacities=[20, 22], route_cost=2)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("make", [tiny_mcvrp, tiny_lrp, one_way_streets])
def test_metropolis_moves_keep_every_order_and_all_totals(make, seed):
    instance = make(seed, 40)
    problem, annealer, start, _, last = cool(instance, AnnealingSchedule(1, 1, metropolis_share=0.999), 400, seed)
    assert last.tours != start.tours
    assert sorted(order for tour in last.tours for order in tour.orders) == list(range(problem.orders))
    assert annealer._state.plan.cost + problem.depot_cost(last.tours) == pytest.approx(problem.cost(last.tours))
    tours = annealer._state.plan.tours
    travel, loads = tours.travel[: len(last.tours)].copy(), tours.load.copy()
    assert travel == pytest.approx([problem.travel(tour) for tour in last.tours])
    assert (annealer._state.penalties.broken == 0) == rb.check(instance, problem.to_plan(last.tours)).feasible
    annealer.evaluate(last)
    assert tours.load == pytest.approx(loads, abs=1e-12)


def test_metropolis_moves_first_give_a_better_plan_of_long_routes():
    points = np.random.default_rng(3).uniform(0, 1000, (1201, 2))
    points[0] = 0
    instance, plain = rb.MCVRP(coordinates=points, demands=np.ones(1200), capacities=100), AnnealingSchedule(0.6, 0.08)
    *_, without, _ = cool(instance, plain, 100_000)
    problem, *_, with_moves, _ = cool(instance, replace(plain, metropolis_share=0.6), 100_000)
    assert rb.check(instance, problem.to_plan(with_moves.tours)).cost == pytest.approx(with_moves.cost)
    assert with_moves.feasible and with_moves.cost < 0.995 * without.cost
