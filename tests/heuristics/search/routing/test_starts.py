from itertools import groupby

import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.routing.starts import savings_start, within_fleet
from routebound.numeric.routing import RoutingProblem, Tour, days


@pytest.mark.parametrize("seed", range(10))
def test_with_fewer_vehicles_no_route_stops_twice_at_a_customer(seed):
    rng = np.random.default_rng(seed)
    instance = rb.MCVRP(coordinates=rng.integers(0, 3, (13, 2)), demands=np.ones((12, 3)), capacities=[9] * 3)
    problem = RoutingProblem.of(instance)
    routes = rng.integers(0, 6, problem.orders)
    tours = [Tour(0, np.flatnonzero(routes == at).tolist(), 0, at % 3 == 1) for at in np.unique(routes)]
    fewer = within_fleet(problem, tours, 2)
    assert len(days(fewer)) == 2
    assert sorted(order for tour in fewer for order in tour.orders) == list(range(problem.orders))
    for tour in fewer:
        assert [node for node, _ in groupby(problem.order_nodes[tour.orders])] == problem.stops(tour.orders)


def test_a_large_start_fills_its_routes_and_names_customers_as_the_instance_does():
    instance = rb.generate.random_cvrp(2000).replace(capacities=[5000])
    problem = RoutingProblem.of(instance, by_location=True)
    tours = savings_start(problem, (0,))
    checked = rb.check(instance, problem.to_plan(tours))
    assert problem.names.nodes[1:] != list(instance.customers)
    assert checked.feasible and checked.cost == pytest.approx(problem.cost(tours))
    assert len(tours) <= problem.fewest_routes + 2
