"""The operators of the MC-VRP and LRP papers."""

import math
from itertools import pairwise, product
from random import Random

import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.clustering import cluster_and_route
from routebound.heuristics.papers.giant_tour import moves, routes
from routebound.heuristics.papers.giant_tour.graph import Solution, build_graph
from routebound.heuristics.papers.giant_tour.local_search import LocalSearch
from routebound.heuristics.papers.giant_tour.population import Population, order_crossover
from routebound.heuristics.papers.lrp import split as lrp_split
from routebound.heuristics.papers.lrp.starts import ROUTERS
from routebound.heuristics.papers.mcvrp import split as mcvrp_split
from routebound.heuristics.papers.mcvrp.construct import Evaluator, broken_pairs, diverse_chromosomes
from routebound.heuristics.papers.mcvrp.relinking import path
from routebound.instances.numeric.routing import RoutingProblem, Tour
from tests.support import tiny_lrp, tiny_mcvrp

GROCER = rb.generate.mcvrp(rb.generate.random_cvrp(25)).replace(route_limit=250, service_time=4, route_cost=9)


def cost_if_feasible(instance, tours):
    checked = rb.check(instance, RoutingProblem.of(instance).to_plan(tours))
    return checked.cost if checked.feasible else math.inf


def best_cut(instance, genes):
    """Over every way to cut the tour, and to give each trip a depot."""
    depots, best = RoutingProblem.of(instance).depots, math.inf
    for marks in product(range(-1, depots), repeat=len(genes) - 1):
        for first in range(depots):
            best = min(best, cost_if_feasible(instance, Solution(0, genes, np.array([first, *marks])).tours()))
    return best


@pytest.mark.parametrize("seed", range(16))
def test_the_mcvrp_split_is_optimal_for_its_tour(seed):
    instance = tiny_mcvrp(seed)
    problem = RoutingProblem.of(instance)
    # Customers in random order, each with its orders together.
    genes = np.argsort(np.random.default_rng(seed).permutation(9)[problem.order_nodes], kind="stable")
    starts = mcvrp_split.Splitter(build_graph(problem))(genes)
    assert cost_if_feasible(instance, Solution(0, genes, starts).tours()) == pytest.approx(best_cut(instance, genes))


@pytest.mark.parametrize("seed", range(16))
def test_the_lrp_split_is_optimal_without_a_cap_and_feasible_with_one(seed):
    instance = tiny_lrp(seed)
    graph, genes = build_graph(RoutingProblem.of(instance)), np.random.default_rng(seed).permutation(5)
    exact, capped = (lrp_split.Splitter(graph, cap)(genes) for cap in (0, 1))
    found = math.inf if exact is None else cost_if_feasible(instance, Solution(0, genes, exact).tours())
    assert found == pytest.approx(best_cut(instance, genes))
    assert capped is None or found - 1e-9 <= cost_if_feasible(instance, Solution(0, genes, capped).tours()) < math.inf


def test_the_crossover_gives_the_child_of_figure_4():
    first = np.array([1, 2, 5, 4, 3, 6, 7, 10, 11, 8, 9, 12]) - 1
    second = np.array([5, 6, 11, 12, 1, 2, 9, 3, 4, 7, 8, 10]) - 1
    assert (order_crossover(first, second, 4, 8) + 1).tolist() == [1, 2, 9, 4, 3, 6, 7, 10, 11, 8, 5, 12]


@pytest.mark.parametrize(
    "instance", [tiny_mcvrp(3, 9).replace(split=False, vehicles=None), tiny_lrp(7, 9).replace(vehicles=None)]
)
def test_every_move_is_priced_as_it_turns_out(instance):
    problem, rng = RoutingProblem.of(instance), Random(1)
    state = routes.empty_routes(build_graph(problem))
    routes.load(state, *Solution.of(cluster_and_route(problem, range(problem.depots)))[1:])
    ways = set()
    for _ in range(3000):
        stop, target = rng.randrange(problem.orders), rng.randrange(-problem.depots, problem.orders)
        move = moves.propose(state, stop, target, way := rng.randrange(moves.SHIFT_WITHIN + 1))
        if move.a >= 0 and stop != target:
            expected = np.add(routes.totals(state), (moves.cost_change(state, move), *moves.excess_change(state, move)))
            moves.apply(state, move)
            assert routes.totals(state) == pytest.approx(expected, abs=1e-7)
            ways.add(way)
    assert len(ways) == moves.SHIFT_WITHIN + 1


@pytest.mark.parametrize("seed", range(5))
def test_local_search_keeps_every_order_and_feasibility_and_only_improves(seed):
    problem = RoutingProblem.of(GROCER)
    evaluate, genes = (Evaluator(build_graph(problem, 10)), np.random.default_rng(seed).permutation(problem.orders))
    plain, improved = evaluate(genes), evaluate(genes, improve=True)
    assert sorted(improved.genes) == list(range(problem.orders))
    assert improved.cost == pytest.approx(cost_if_feasible(GROCER, improved.tours()))
    assert improved.cost < plain.cost == pytest.approx(cost_if_feasible(GROCER, plain.tours()))


def test_orders_of_one_customer_are_regrouped_within_a_trip():
    instance = rb.MCVRP(coordinates=np.arange(10).reshape(5, 2), demands=np.ones((4, 2)), capacities=[9, 9])
    search = LocalSearch(build_graph(RoutingProblem.of(instance)))
    solution = search.evaluate(*Solution.of([Tour(0, [0, 2, 6, 5, 3, 1, 4, 7])])[1:])
    assert solution.genes.tolist() == [0, 1, 2, 3, 6, 7, 5, 4]


def test_the_population_stays_sorted_and_spaced_except_for_a_new_best():
    population, genes = Population(0.5, Random(1)), np.arange(2)
    entered = [population.add(Solution(cost, genes, genes)) for cost in (10, 12, 10.3, 11, 9.9)]
    assert entered == [True, True, False, True, True]
    assert not population.admit_child(Solution(13, genes, genes))
    assert population.admit_child(Solution(5, genes, genes))
    costs = [member.cost for member in population.members]
    assert costs[:3] == [5, 9.9, 10] and len(costs) == 4


def test_strategy_s2_gives_different_complete_chromosomes():
    problem = RoutingProblem.of(GROCER)
    chromosomes = diverse_chromosomes(problem, build_graph(problem), 5, Random(1))
    assert all(sorted(genes) == list(range(problem.orders)) for genes in chromosomes)
    assert len({tuple(genes) for genes in chromosomes}) == 5
    assert broken_pairs([[1, 2, 3, 4]], [[2, 1], [4, 3]]) == 1


def test_a_path_takes_over_the_guide_step_by_step():
    start, guide = np.arange(6), np.array([4, 5, 2, 3, 0, 1])
    assert [genes.tolist() for genes in path(start, guide, 3)] == [[4, 5, 0, 1, 2, 3], [4, 5, 2, 3, 0, 1]]


def test_path_relinking_improves_on_the_population_it_is_given():
    settings = {"start": "S1", "local_search_rate": 0}
    costs = [
        rb.solve(GROCER, "ma", max_iterations=50, parameters=settings | {"path_relinking": on}).cost
        for on in (False, True)
    ]
    assert costs[1] < costs[0]


@pytest.mark.parametrize("router", ROUTERS)
def test_each_lrp_start_is_feasible_and_keeps_to_its_depots(router):
    instance = rb.generate.lrp(30, 5)
    tours = cluster_and_route(RoutingProblem.of(instance), [0, 2, 3], router)
    assert cost_if_feasible(instance, tours) < math.inf
    assert {tour.depot for tour in tours} <= {0, 2, 3}


@pytest.mark.parametrize("method", ["ma", "tabu"])
@pytest.mark.parametrize("split", [True, False])
def test_the_mcvrp_methods_improve_on_the_construction_and_repeat(method, split):
    instance = GROCER.replace(split=split)
    first, second = (rb.solve(instance, method, max_iterations=400, seed=3) for _ in range(2))
    assert first.plan == second.plan
    assert first.cost < rb.solve(instance, "construct").cost
    assert all(earlier.cost >= later.cost for earlier, later in pairwise(first.history))
