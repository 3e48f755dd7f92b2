import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.pricing.loading import holds, loading_of, summed_share, whole_units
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


@pytest.mark.parametrize("scale", [1e-9, 0.1, 7e11])
def test_whole_units_are_found_at_any_scale(scale):
    units = whole_units(scale * np.array([0, 4, 6, 10]) / (scale * 33), 100)
    assert (units.amounts.tolist(), units.limit) == ([0, 2, 3, 5], 16)
    assert whole_units(scale * np.array([4, 6.001]) / (scale * 33), 100) is None


@pytest.mark.parametrize("seed", range(12))
def test_orders_that_fit_each_compartment_fit_the_summed_load(seed):
    rng = np.random.default_rng(seed)
    amounts = rng.integers(0, 4, (10, 3)) * (1 if seed % 2 else rng.choice([1e-8, 0.37, 1], (10, 3)))
    choices = np.array(list(np.ndindex(*[2] * 10)))
    # The compartments just hold some of the orders.
    shares = amounts / np.maximum(amounts[:4].sum(axis=0), amounts.max(axis=0))
    summed = summed_share(shares, 50)
    assert summed.min() > 0 and summed.sum() > 1
    assert (choices @ summed)[(choices @ shares <= 1 + 1e-9).all(axis=1)].max() <= 1 + 1e-12
