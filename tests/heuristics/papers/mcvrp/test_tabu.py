import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.papers.giant_tour import moves, routes
from routebound.heuristics.papers.giant_tour.graph import Solution, build_graph
from routebound.heuristics.papers.mcvrp import iteration
from routebound.heuristics.papers.mcvrp import memory as tabu_memory
from routebound.heuristics.papers.mcvrp.tabu import TabuParameters, build_tabu
from routebound.numeric.routing import RoutingProblem, Tour

INSTANCE = rb.generate.random_cvrp(20)


def started(*trips):
    tabu = build_tabu(build_graph(RoutingProblem.of(INSTANCE), 0), TabuParameters())
    _, genes, starts = Solution.of([Tour(0, list(trip)) for trip in trips])
    iteration.restart_from(tabu, iteration.Memo(genes=genes, starts=starts), 7)
    return tabu


def feasible_start():
    return started(*np.arange(20).reshape(5, 4))


def test_a_penalty_rises_after_ten_violations_and_falls_after_ten_without():
    tabu = feasible_start()
    weight, seen = tabu.load_weight, []
    for violated in [True] * 10 + [False] * 9 + [True] + [False] * 20:
        iteration.adjust(tabu, weight, violated)
        seen.append(weight.value)
    assert [seen[at] for at in (8, 9, 28, 29, 39)] == pytest.approx([1, 1.3, 1.3, 1, 1 / 1.3])


def test_the_tenure_adapts_within_its_limits():
    tabu, seen = feasible_start(), []
    for improved in [True] * 3 + [False] * 200:
        iteration.adapt_tenure(tabu, improved)
        seen.append(tabu.tenure)
    assert [seen[at] for at in (0, 2, 11, 12, -1)] == [6, 5, 5, 6, 15]


def test_a_removed_edge_is_tabu_until_its_tenure_ends():
    tabu = feasible_start()
    state, memory = tabu.routes, tabu.memory
    away = moves.propose(state, 1, 9, moves.MOVE_AFTER)
    tabu_memory.forbid_edges(memory, away, 3)
    moves.apply(state, away)
    moves.apply(state, moves.propose(state, 13, 17, moves.INTERCHANGE))
    tabu_memory.mark_visited(memory)
    back, verdicts = moves.propose(state, 1, 0, moves.MOVE_AFTER), []
    for _ in range(4):
        memory.iteration += 1
        verdicts.append(tabu_memory.is_tabu(memory, back))
    assert verdicts == [True, True, True, False]


def test_no_solution_is_visited_twice():
    tabu, seen = feasible_start(), []
    tabu.split_period = 10**6
    for _ in range(300):
        iteration.advance(tabu, 1)
        seen.append(tabu.memory.signature)
    assert len(set(seen)) == len(seen)


def test_the_most_violated_route_loses_its_last_30_percent():
    tabu = started(range(3), range(3, 20))
    iteration.split_worst_route(tabu)
    assert sorted(size for size in tabu.routes.size[: tabu.routes.rows] if size) == [3, 5, 12]


def test_a_restart_goes_to_a_feasible_solution_not_visited_and_forgets_it():
    tabu, costs = feasible_start(), []
    for _ in range(60):
        iteration.advance(tabu, 1)
        costs.append(routes.totals(tabu.routes)[0])
    promised = tabu.unvisited.cost
    iteration.restart_from(tabu, tabu.unvisited, 7)
    assert routes.totals(tabu.routes) == pytest.approx((promised, 0, 0))
    assert not np.isclose(costs, promised, rtol=1e-12).any()
    assert tabu.unvisited.cost == np.inf
    assert tabu.memory.free_at.max() <= tabu.memory.iteration
