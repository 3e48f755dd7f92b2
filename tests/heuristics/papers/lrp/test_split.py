import math

import numpy as np
import pytest

from routebound.heuristics.papers.giant_tour.graph import Solution, build_graph
from routebound.heuristics.papers.lrp import split as lrp_split
from routebound.numeric.routing import RoutingProblem
from tests.heuristics.papers.cases import best_cut, cost_if_feasible
from tests.support import tiny_lrp


@pytest.mark.parametrize("seed", range(16))
def test_the_lrp_split_is_optimal_without_a_cap_and_feasible_with_one(seed):
    instance = tiny_lrp(seed)
    graph, genes = build_graph(RoutingProblem.of(instance)), np.random.default_rng(seed).permutation(5)
    exact, capped = (lrp_split.Splitter(graph, cap)(genes) for cap in (0, 1))
    found = math.inf if exact is None else cost_if_feasible(instance, Solution(0, genes, exact).tours())
    assert found == pytest.approx(best_cut(instance, genes))
    assert capped is None or found - 1e-9 <= cost_if_feasible(instance, Solution(0, genes, capped).tours()) < math.inf
