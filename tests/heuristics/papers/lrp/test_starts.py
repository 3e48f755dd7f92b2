import math

import pytest

import routebound as rb
from routebound.heuristics.clustering import cluster_and_route
from routebound.heuristics.papers.lrp.starts import ROUTERS
from routebound.numeric.routing import RoutingProblem
from tests.heuristics.papers.cases import cost_if_feasible


@pytest.mark.parametrize("router", ROUTERS)
def test_each_lrp_start_is_feasible_and_keeps_to_its_depots(router):
    instance = rb.generate.lrp(30, 5)
    tours = cluster_and_route(RoutingProblem.of(instance), [0, 2, 3], router)
    assert cost_if_feasible(instance, tours) < math.inf
    assert {tour.depot for tour in tours} <= {0, 2, 3}
