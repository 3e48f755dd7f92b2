from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.optimize import linprog

import routebound as rb
from routebound.bounds.production.calendars.delivery_costs import DeliveryCostLP
from routebound.numeric.production import ProductionProblem
from tests.support import new_run
from tests.support.magnitudes import case_seeds


def dearest_load(levels, rates, largest):
    """For one route's stops. Each drop is cut at its levels, and the lower pieces pay more."""
    pieces = np.diff(np.minimum(levels, largest[:, None]), prepend=0).ravel()
    prices = rates[:, ::-1].cumsum(axis=1)[:, ::-1].ravel()
    return -linprog(-prices, [np.ones(len(pieces))], [1], bounds=np.column_stack([0 * pieces, pieces])).fun


@pytest.mark.parametrize("seed", case_seeds(2))
def test_no_mix_of_drops_pays_more_than_its_route_costs(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(1, 30, (8, 8)) + 40 * (np.arange(8) == 0)
    instance = rb.PRP(distances=matrix, demands=rng.uniform(1, 9, (7, 1)), capacity=rng.uniform(10, 40))
    problem = ProductionProblem.of(instance)
    lp, largest = DeliveryCostLP(problem), problem.largest_drops[:, 0, 0] / problem.capacity
    below = np.minimum(largest[:, None] * rng.uniform(0.3, 1, (8, 1)), lp.breakpoints)
    costs = lp.fit(below, new_run(instance))
    assert costs.total(below) > lp.radial.total(below)
    for stops in map(np.flatnonzero, np.arange(2, 256, 2)[:, None] >> np.arange(8) & 1):
        cost = min(sum(matrix[arc] for arc in pairwise((0, *order, 0))) for order in permutations(stops.tolist()))
        paid = dearest_load(lp.breakpoints[stops], costs.rates[stops], largest[stops])
        assert paid - costs.overcharge / problem.vehicles <= cost * (1 + 1e-9)
