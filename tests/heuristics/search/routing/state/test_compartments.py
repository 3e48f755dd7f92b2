import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.routing.state.compartments import build_compartments, shortfall
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.numeric.routing import RoutingProblem


def body_of(vehicle, products):
    instance = rb.MCVRP(coordinates=[(0, 0), (1, 0)], demands=[[0.1] * products], fleet=[vehicle])
    problem = RoutingProblem.of(instance)
    return problem.fleet[0], build_compartments(problem, problem.fleet[0].capacities.max())


@pytest.mark.parametrize("unit", [1, 0.1, 1e7])
@pytest.mark.parametrize(
    "sizes",
    [
        {"tanks": (5, 5, 3, 2, 2)},
        {"tanks": (7, 4, 3, 2, 1, 1)},
        {"tanks": (2,) * 8},
        {"capacity": 16, "step": 4},
        {"capacity": 15},
    ],
    ids=str,
)
def test_there_is_no_shortfall_exactly_when_the_load_fits(sizes, unit):
    walls = {} if "tanks" in sizes else {"compartments": 3}
    vehicle_type, body = body_of(
        rb.Vehicle(**{key: np.multiply(size, unit) for key, size in sizes.items()}, **walls), 4
    )
    verdicts = set()
    for loads in np.random.default_rng(1).integers(0, 17, (300, 4)) // 2 * unit:
        body.wanted[:] = loads / vehicle_type.capacities.max() / SOLVER_SLACK
        verdicts.add(fits := vehicle_type.fits(loads))
        assert (shortfall(body, 0) == 0) == fits
    assert verdicts == {True, False}
