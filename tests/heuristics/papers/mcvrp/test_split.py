import numpy as np
import pytest

from routebound.heuristics.papers.giant_tour.graph import Solution, build_graph
from routebound.heuristics.papers.mcvrp import split as mcvrp_split
from routebound.numeric.routing import RoutingProblem
from tests.heuristics.papers.cases import best_cut, cost_if_feasible
from tests.support import tiny_mcvrp


@pytest.mark.parametrize("seed", range(16))
def test_the_mcvrp_split_is_optimal_for_its_tour(seed):
    instance = tiny_mcvrp(seed)
    problem = RoutingProblem.of(instance)
    # Customers in random order, each with its orders together.
    genes = np.argsort(np.random.default_rng(seed).permutation(9)[problem.order_nodes], kind="stable")
    starts = mcvrp_split.Splitter(build_graph(problem))(genes)
    assert cost_if_feasible(instance, Solution(0, genes, starts).tours()) == pytest.approx(best_cut(instance, genes))
