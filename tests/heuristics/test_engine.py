import math
from dataclasses import replace

import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import Cooling
from routebound.heuristics.search.metric import arc, build_metric
from routebound.heuristics.search.routing.annealer import Annealer
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.data import build_data
from routebound.heuristics.search.routing.starts import savings_start
from routebound.instances.numeric.network import Network
from routebound.instances.numeric.routing import RoutingProblem
from tests.support import TINY, new_run, optimum, tiny_lrp, tiny_mcvrp


def search(instance, iterations, threads=1, **options):
    return rb.solve(instance, "search", max_iterations=iterations, threads=threads, time_limit=300, **options)


@pytest.mark.parametrize(
    ("problem", "seed"),
    [(problem, seed) for problem in ("mcvrp", "lrp") for seed in range(20)] + [("prp", seed) for seed in range(10)],
)
def test_the_search_finds_the_optimum_of_tiny_instances(problem, seed):
    instance = TINY[problem](seed)
    slack = 0.01 if problem == "prp" else 1e-9
    assert (search(instance, 20_000).cost or math.inf) == pytest.approx(optimum(instance), rel=slack)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make", [tiny_mcvrp, tiny_lrp])
def test_running_totals_match_a_fresh_evaluation_after_many_changes(make, seed):
    instance = make(seed, 30)
    problem = RoutingProblem.of(instance)
    annealer, depots = Annealer(problem, build_data(problem), 100), tuple(range(problem.depots))
    start, budget = (Candidate(savings_start(problem, depots), depots), Budget(new_run(instance), 3000, counted=True))
    best, last = annealer.cool(start, Cooling(3, 1, splits=True), budget, [seed], archive_below=math.inf)
    assert sorted(order for tour in last.tours for order in tour.orders) == list(range(problem.orders))
    assert len(last.tours) <= problem.vehicles
    assert annealer._state.plan.cost + problem.depot_cost(last.tours) == pytest.approx(problem.cost(last.tours))
    assert (annealer._state.penalties.broken == 0) == rb.check(instance, problem.to_plan(last.tours)).feasible
    checked = rb.check(instance, problem.to_plan(best.tours))
    assert checked.feasible == best.feasible
    assert not best.feasible or checked.cost == pytest.approx(best.cost)


@pytest.mark.parametrize("rounding", ["none", "nearest", "ceil100"])
@pytest.mark.parametrize("geographic", [False, True])
def test_distances_computed_on_the_spot_match_the_table(rounding, geographic):
    points = np.random.default_rng(1).integers(-80, 80, (12, 2)) / 2
    instance = rb.MCVRP(
        coordinates=points,
        demands=np.ones(11),
        capacities=5,
        rounding=rounding,
        geographic=geographic,
        distance_cost=1.5,
    )
    network = Network.of(instance)
    metric = build_metric(network)
    metric.tabulated = False
    assert np.array([[arc(metric, i, j) for j in range(12)] for i in range(12)]) == pytest.approx(network.matrix)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "instance",
    [
        rb.generate.mcvrp(rb.generate.random_cvrp(40)),
        rb.generate.random_cvrp(500),
        rb.generate.lrp(320, 6),
        rb.generate.prp(8, 3, 5),
    ],
    ids=lambda instance: instance.name,
)
def test_the_same_seed_threads_and_iterations_give_the_same_plan(instance, threads):
    first, second, other = (
        search(instance, 3000 if instance.problem == "prp" else 20_000, threads, seed=seed) for seed in (5, 5, 6)
    )
    assert first.status == "feasible"
    assert first.plan == second.plan != other.plan


def test_a_fleet_with_no_room_to_spare_gets_a_plan():
    rng = np.random.default_rng(1)
    demands = rng.permutation(np.concatenate([rng.multinomial(100, np.ones(6) / 6) for _ in range(8)]))
    instance = rb.MCVRP(coordinates=rng.uniform(0, 100, (49, 2)), demands=demands, capacities=100, vehicles=8)
    assert len(search(instance, 40_000).plan.routes) == 8


def test_depots_with_no_room_to_spare_get_a_plan():
    loose = rb.generate.lrp(60, 3)
    instance = loose.replace(depot_capacities=[part.sum() for part in np.split(loose.demands, 3)])
    assert search(instance, 40_000).status == "feasible"


def test_a_plan_that_exists_only_with_splitting_is_found():
    # Each pair of customers overfills one of the three compartments.
    demands = [[6, 6, 0], [6, 0, 6], [0, 6, 6]]
    instance = rb.MCVRP(coordinates=[[0, 0], [1, 0], [0, 1], [1, 1]], demands=demands, capacities=9, vehicles=2)
    assert optimum(instance.replace(split=False)) == math.inf > optimum(instance)
    assert search(instance, 2000).cost == pytest.approx(optimum(instance))


def test_forced_depots_are_obeyed_and_an_idle_open_one_is_paid():
    instance = rb.generate.lrp(20, 5)
    used = {route.depot for route in search(instance, 5000).plan.routes}
    closed, idle = min(used), min(set(instance.depots) - used)
    result = search(instance.replace(forced_open=[idle], forced_closed=[closed]), 5000)
    paid = {route.depot for route in result.plan.routes} | {idle}
    assert closed not in paid
    assert result.costs["depots"] == sum(instance.opening_costs[instance.depots.index(name)] for name in paid)


def test_set_partitioning_combines_the_good_halves_of_two_plans():
    from routebound.heuristics.search.routing.team import Team
    from routebound.hybrid.routing.recombination import recombine
    from routebound.instances.numeric.routing import Tour

    points = [[0, 0], [9, 0], [9, 1], [0, 9], [1, 9], [-9, 0], [-9, -1], [0, -9], [-1, -9]]
    instance = rb.MCVRP(coordinates=points, demands=np.ones(8), capacities=2)
    run = new_run(instance)
    team = Team(RoutingProblem.of(instance), run, 100)
    for pairs in ([(0, 1), (2, 3), (4, 6), (5, 7)], [(0, 2), (1, 3), (4, 5), (6, 7)]):
        plan = team.annealers[0].evaluate(Candidate([Tour(0, pair) for pair in pairs], (0,)))
        team.annealers[0].archive_plan(plan)
        team.consider(plan)
    recombine(team, Budget(run, 1000, counted=True))
    assert run.ledger.cost == pytest.approx(optimum(instance))
    assert run.ledger.bound is None


def test_whole_number_data_gives_whole_quantities():
    plan = search(rb.generate.prp(8, 4, 6), 3000).plan
    drops = (stop.quantities for period in plan.periods for route in period.routes for stop in route.stops)
    assert all(
        float(amount).is_integer()
        for amounts in (*drops, *(period.production for period in plan.periods))
        for amount in amounts.values()
    )


@pytest.mark.parametrize("threads", [1, 2])
def test_regions_of_a_plan_keep_a_split_customer_whole(threads):
    from routebound.heuristics.search.routing.team import Team

    instance = rb.generate.mcvrp(rb.generate.random_cvrp(320), set=2)
    problem, run = RoutingProblem.of(instance), replace(new_run(instance), threads=threads)
    team, budget = Team(problem, run, 0), Budget(run, 30_000, counted=True)
    start = team.cool_each([Candidate(savings_start(problem, (0,)), (0,))], Cooling(1, 0.1, splits=True), budget)[0]
    assert sum(len(route.stops) for route in problem.to_plan(start.tours).routes) > 320
    team.cool_together(start, Cooling(0.3, 0.1, splits=True), budget)
    team.refine(budget)
    checked = rb.check(instance, problem.to_plan(team.best.tours))
    assert checked.feasible
    assert checked.cost == pytest.approx(team.best.cost)
    assert team.best.cost < start.cost


@pytest.mark.parametrize("changes", [{}, {"geographic": True}, {"rounding": "ceil100", "distance_cost": 0.3}])
def test_routes_of_many_blocks_keep_their_totals_and_improve(changes):
    points = np.random.default_rng(2).uniform(0, 60, (301, 2))
    instance = rb.MCVRP(coordinates=points, demands=np.ones(300), capacities=160, **changes)
    problem = RoutingProblem.of(instance)
    annealer, start = Annealer(problem, build_data(problem), 1), Candidate(savings_start(problem, (0,)), (0,))
    best, _ = annealer.cool(start, Cooling(0.5, 0.05), Budget(new_run(instance), 60_000, counted=True), [1])
    assert rb.check(instance, problem.to_plan(best.tours)).cost == pytest.approx(best.cost)
    assert best.cost < 0.97 * annealer.evaluate(start).cost


def test_one_large_depot_is_exchanged_for_several_small_ones():
    from routebound.heuristics.search.routing.depot_sets import DepotSets

    loose = rb.generate.lrp(30, 6)
    shares = np.array([0.7, 0.7, 0.11, 0.11, 0.11, 0.11])
    instance = loose.replace(depot_capacities=shares * loose.demands.sum(), opening_costs=[90, 90, 20, 20, 20, 21])
    assert (0, 2, 3, 4) in DepotSets(RoutingProblem.of(instance), 1.0).neighbours((0, 1))
