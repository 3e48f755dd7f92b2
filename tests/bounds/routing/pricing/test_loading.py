import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.pricing.loading import holds, loading_of
from routebound.numeric.routing import RoutingProblem

BODIES = [
    {"tanks": [5, 4, 2, 2, 1]},
    {"tanks": [9, 5]},
    {"capacity": 14, "step": 3},
    {"capacity": 14, "compartments": 2},
    {"capacity": 14, "compartments": 2, "step": 2},
]


@pytest.mark.parametrize("body", BODIES)
def test_pricing_holds_just_the_loads_that_fit(body):
    instance = rb.MCVRP(distances=np.ones((2, 2)), demands=[[1, 1, 1]], fleet=[rb.Vehicle(**body)])
    (vehicle,) = RoutingProblem.of(instance).fleet
    loading, space = loading_of(vehicle), vehicle.capacities[0]
    loads = [np.array(load) for load in np.ndindex(10, 10, 10) if sum(load) <= space]
    held = [holds(loading, load // 2 / space, (load - load // 2) / space) for load in loads]
    assert held == [vehicle.fits(load) for load in loads]
    assert 0 < sum(held) < len(held)
