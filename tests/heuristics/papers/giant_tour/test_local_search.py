import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.papers.giant_tour.graph import Solution, build_graph
from routebound.heuristics.papers.giant_tour.local_search import LocalSearch
from routebound.heuristics.papers.mcvrp.construct import Evaluator
from routebound.numeric.routing import RoutingProblem, Tour
from tests.heuristics.papers.cases import GROCER, cost_if_feasible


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
