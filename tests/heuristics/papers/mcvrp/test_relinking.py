import numpy as np

import routebound as rb
from routebound.heuristics.papers.mcvrp.relinking import path
from tests.heuristics.papers.cases import GROCER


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
