import math

import pytest

from routebound.bounds.routing.counting import counting_bound
from routebound.bounds.routing.edge_lp import climb_edges
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import MARGIN, ROUTING
from tests.support import new_run, optimum


@pytest.mark.parametrize("instance", ROUTING)
def test_counting_and_cuts_stay_below_the_optimum(instance):
    problem, run = RoutingProblem.of(instance), new_run(instance)
    climb_edges(problem, run)
    assert 0 < counting_bound(problem) <= optimum(instance) * MARGIN
    assert 0 < (run.ledger.bound or math.inf) <= optimum(instance) * MARGIN
