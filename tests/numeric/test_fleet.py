import numpy as np
import pytest

import routebound as rb
from routebound.numeric.routing import RoutingProblem
from tests.support.routing_optima import holds
from tests.support.samples import on_a_line


@pytest.mark.parametrize("unit", [1e-6, 0.1, 1e9])
@pytest.mark.parametrize("body", ["tanks", "walls"])
def test_a_load_fits_exactly_when_brute_force_says_so(body, unit):
    rng, verdicts = np.random.default_rng(2), []
    for _ in range(20):
        walls = {"capacity": 17 * unit, "step": rng.integers(1, 4) * unit, "compartments": rng.integers(2, 4)}
        vehicle = rb.Vehicle(**{"tanks": rng.integers(1, 7, 5) * unit} if body == "tanks" else walls)
        (kind,) = RoutingProblem.of(on_a_line([[unit] * 3], fleet=[vehicle])).fleet
        for loads in rng.integers(0, 10, (8, 3)) * unit:
            verdicts.append(kind.fits(loads))
            assert verdicts[-1] == holds(vehicle, loads, {})
            if verdicts[-1] and body == "tanks":
                contents = np.array(kind.fill_tanks(loads))
                assert all(kind.tanks[contents == at].sum() >= load * (1 - 1e-9) for at, load in enumerate(loads))
    assert 30 < sum(verdicts) < 130
