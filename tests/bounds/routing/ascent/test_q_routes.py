from dataclasses import replace

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.ascent import q_routes
from routebound.bounds.routing.relaxation import with_costs
from routebound.numeric.routing import RoutingProblem


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("rounding", ["none", "nearest", "ceil100", "floor", "tenths", "geographic"])
def test_ruling_arcs_out_by_geometry_gives_the_rates_of_the_whole_matrix(rounding, unit, monkeypatch):
    monkeypatch.setattr(q_routes, "_NEAREST", 2)
    rng, is_geographic = np.random.default_rng(len(rounding)), rounding == "geographic"
    points = rng.integers(0, 9, (301, 2)) + rng.choice([0, 0.3], (301, 2)) + 30 * rng.integers(0, 2, (301, 2))
    places = {"coordinates": points / 100, "geographic": True} if is_geographic else {"coordinates": points * unit}
    instance = rb.MCVRP(**places, demands=rng.integers(1, 4, 300), capacities=20, distance_cost=1.5)
    problem = RoutingProblem.of(instance if is_geographic else instance.replace(rounding=rounding))
    matrix, rates = problem.network.matrix, []
    prizes = rng.uniform(0, 0.4, 300) * matrix.mean()
    for each in (problem, replace(problem, network=with_costs(problem.network, matrix))):
        walks = q_routes.new_walks(each)
        walks.legs[:], walks.prize[:] = matrix[0, 1:], prizes
        q_routes.find_rates(walks, True)
        rates.append(walks.rate)
    assert (rates[0] <= rates[1] + 1e-12 * matrix.mean()).all()
    # Where floats decide a rounding, the geometry takes the lower cost.
    assert rates[0] == pytest.approx(
        rates[1], abs=matrix.mean() * (1e-5 if rounding in ("none", "geographic") else 0.02)
    )
