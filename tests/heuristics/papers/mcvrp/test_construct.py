from random import Random

from routebound.heuristics.papers.giant_tour.graph import build_graph
from routebound.heuristics.papers.mcvrp.construct import broken_pairs, diverse_chromosomes
from routebound.numeric.routing import RoutingProblem
from tests.heuristics.papers.cases import GROCER


def test_strategy_s2_gives_different_complete_chromosomes():
    problem = RoutingProblem.of(GROCER)
    chromosomes = diverse_chromosomes(problem, build_graph(problem), 5, Random(1))
    assert all(sorted(genes) == list(range(problem.orders)) for genes in chromosomes)
    assert len({tuple(genes) for genes in chromosomes}) == 5
    assert broken_pairs([[1, 2, 3, 4]], [[2, 1], [4, 3]]) == 1
