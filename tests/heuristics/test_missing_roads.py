import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.missing_roads import least_stand_in, mean_road, with_stand_ins
from routebound.numeric.routing import RoutingProblem
from tests.support.roads import on_sparse_roads

INSTANCES = {
    "mcvrp": rb.generate.mcvrp(rb.generate.random_cvrp(20)),
    "lrp": rb.generate.lrp(20, 3),
    "prp": rb.generate.prp(10, 2, 4).replace(vehicles=None),
}
METHODS = [(problem, method) for problem in INSTANCES for method in ("construct", "ma")]
METHODS += [("mcvrp", "tabu"), ("prp", "search")]


def patched(matrix):
    return with_stand_ins(RoutingProblem.of(rb.MCVRP(distances=matrix, demands=[1] * (len(matrix) - 1), capacities=9)))


def test_a_problem_with_every_road_is_left_alone():
    problem = RoutingProblem.of(on_sparse_roads(INSTANCES["lrp"], nearest=20))
    assert with_stand_ins(problem) is problem


def test_stand_ins_cost_more_than_any_plan_but_little_more_and_keep_their_order():
    network = patched([[0, 1, 2, 3], [1, 0, 1e9, np.inf], [2, 1e15, 0, 4], [3, np.inf, 4, 0]]).network
    costs = network.matrix
    assert 6 * 4 < least_stand_in(network) < costs[1, 2] < costs[2, 1] < costs[1, 3] < 1000
    assert costs[0].tolist() == [0, 1, 2, 3]
    assert mean_road(network, costs[2, 1:]) == 2


def test_a_long_road_that_cannot_be_avoided_keeps_its_cost():
    costs = patched([[0, 1, 1e9], [1, 0, np.inf], [1e9, np.inf, 0]]).network.matrix
    assert costs[0, 2] == 1e9
    assert 4e9 < costs[1, 2] < np.inf


@pytest.mark.parametrize(("missing", "from_depots"), [(np.inf, 1), (1e15, 1), (np.inf, 0.7)])
@pytest.mark.parametrize(("problem", "method"), METHODS)
def test_every_heuristic_finds_a_plan_on_sparse_roads(problem, method, missing, from_depots):
    instance = on_sparse_roads(INSTANCES[problem], missing=missing, from_depots=from_depots)
    limit = {"construct": None, "ma": 20 if problem == "prp" else 100, "tabu": 300, "search": 5000}[method]
    result = rb.solve(instance, method, max_iterations=limit, threads=1)
    assert rb.check(instance, result.plan).cost == result.cost < 1e9
