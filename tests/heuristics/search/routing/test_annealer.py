import math

import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.missing_roads import with_stand_ins
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.annealer import Annealer
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.heuristics.search.routing.starts import savings_start
from routebound.heuristics.search.routing.state.data import build_data
from routebound.numeric.routing import RoutingProblem
from tests.support import KINDS, new_run, tiny_lrp, tiny_mcvrp, tiny_rich


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make", [tiny_mcvrp, tiny_lrp])
def test_running_totals_match_a_fresh_evaluation_after_many_changes(make, seed):
    instance = make(seed, 30)
    problem = RoutingProblem.of(instance)
    annealer, depots = Annealer(problem, build_data(problem), 100), tuple(range(problem.depots))
    start, budget = (Candidate(savings_start(problem, depots), depots), Budget(new_run(instance), 3000, counted=True))
    best, last = annealer.cool(start, AnnealingSchedule(3, 1, splits=True), budget, [seed], archive_below=math.inf)
    assert sorted(order for tour in last.tours for order in tour.orders) == list(range(problem.orders))
    assert len(last.tours) <= problem.vehicles
    assert annealer._state.plan.cost + problem.depot_cost(last.tours) == pytest.approx(problem.cost(last.tours))
    assert (annealer._state.penalties.broken == 0) == rb.check(instance, problem.to_plan(last.tours)).feasible
    checked = rb.check(instance, problem.to_plan(best.tours))
    assert checked.feasible == best.feasible
    assert not best.feasible or checked.cost == pytest.approx(best.cost)


@pytest.mark.parametrize("changes", [{}, {"geographic": True}, {"rounding": "ceil100", "distance_cost": 0.3}])
def test_routes_of_many_blocks_keep_their_totals_and_improve(changes):
    points = np.random.default_rng(2).uniform(0, 60, (301, 2))
    instance = rb.MCVRP(coordinates=points, demands=np.ones(300), capacities=160, **changes)
    problem = RoutingProblem.of(instance)
    annealer, start = Annealer(problem, build_data(problem), 1), Candidate(savings_start(problem, (0,)), (0,))
    best, _ = annealer.cool(start, AnnealingSchedule(0.5, 0.05), Budget(new_run(instance), 60_000, counted=True), [1])
    assert rb.check(instance, problem.to_plan(best.tours)).cost == pytest.approx(best.cost)
    assert best.cost < 0.97 * annealer.evaluate(start).cost


@pytest.mark.parametrize("seed", range(3 * len(KINDS)))
def test_totals_and_feasibility_match_the_checker_under_any_mix_of_rules(seed):
    instance = tiny_rich(seed, orders=30).replace(vehicles=None)
    problem, run = with_stand_ins(RoutingProblem.of(instance)), new_run(instance)
    annealer, depots = Annealer(problem, build_data(problem), 100), tuple(range(problem.depots))
    start = Candidate(annealer.construct(depots, run), depots)
    best, last = annealer.cool(start, AnnealingSchedule(3, 0.1, splits=True), Budget(run, 2000, counted=True), [seed])
    served = sorted(order for tour in last.tours for order in tour.orders)
    nodes = np.union1d(problem.order_nodes[served], np.flatnonzero(np.isinf(problem.unserved_costs)))
    assert served == np.flatnonzero(np.isin(problem.order_nodes, nodes)).tolist()
    afresh = annealer.evaluate(last)
    for candidate in (best, afresh):
        checked = rb.check(instance, problem.to_plan(candidate.tours))
        if checked.cost < math.inf:
            assert checked.feasible == candidate.feasible
            assert not checked.feasible or checked.cost == pytest.approx(candidate.cost)
