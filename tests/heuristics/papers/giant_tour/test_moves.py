from random import Random

import numpy as np
import pytest

from routebound.heuristics.clustering import cluster_and_route
from routebound.heuristics.papers.giant_tour import moves, routes
from routebound.heuristics.papers.giant_tour.graph import Solution, build_graph
from routebound.numeric.routing import RoutingProblem
from tests.support import tiny_lrp, tiny_mcvrp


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
