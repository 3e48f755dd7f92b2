import math

import pytest

import routebound as rb
from routebound.bounds.routing.counting import counting_bound
from routebound.bounds.routing.edge_lp import solve_edge_lp
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import MARGIN, ROUTING
from tests.support import new_run, optimum


@pytest.mark.parametrize("instance", ROUTING)
def test_counting_and_cuts_stay_below_the_optimum(instance):
    problem, run = RoutingProblem.of(instance), new_run(instance)
    solve_edge_lp(problem, run)
    assert 0 < counting_bound(problem) <= optimum(instance) * MARGIN
    assert 0 < (run.ledger.bound or math.inf) <= optimum(instance) * MARGIN


def test_routes_do_not_start_from_a_depot_that_is_not_paid_for():
    places = [[0, 0], [100, 0], [100, 1], [100, 2], [100, 3]]
    instance = rb.LRP(coordinates=places, opening_costs=[1, 150], demands=[1, 1, 1], capacities=3)
    run = new_run(instance)
    solve_edge_lp(RoutingProblem.of(instance), run)
    assert run.ledger.bound == pytest.approx(150 + 6) == optimum(instance)
