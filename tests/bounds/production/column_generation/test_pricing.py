from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.optimize import linprog

import routebound as rb
from routebound.bounds.production.column_generation.pricing import Pricer
from routebound.bounds.production.slices import Slices
from routebound.numeric.production import ProductionProblem
from tests.support.magnitudes import case_seeds

CAPACITY = 0.8


def case(seed):
    """Slices from far below one step of load to more than a vehicle, and prizes that have nothing to do with size."""
    rng = np.random.default_rng(seed)
    demands = rng.uniform(1, 9, (4, 3)) * 10.0 ** rng.choice([-3, -1, 0, 0, 0, 0.7], (4, 3))
    matrix = rng.integers(1, 30, (5, 5))
    problem = ProductionProblem.of(rb.PRP(distances=matrix, demands=demands, capacity=max(25, demands.max())))
    slices = Slices(problem)
    prizes = rng.uniform(-5, 30, len(slices.size)) * (5 * slices.size if seed % 2 else 1)
    return matrix, slices, prizes, rng.uniform(-5, 5), Pricer(problem.network.matrix, CAPACITY, slices)


@pytest.mark.parametrize("seed", case_seeds(6))
def test_no_mix_of_slices_beats_the_least_rate(seed):
    matrix, slices, prizes, route_prize, pricer = case(seed)
    rate = pricer.price(prizes, route_prize).least_rate
    assert rate <= 0
    empty = min(min(matrix[0, 1:]) + min(matrix[1:, 0]) - route_prize, 0)
    for chosen in range(1, 16):
        nodes = [node for node in range(1, 5) if chosen >> (node - 1) & 1]
        travel = min(sum(matrix[arc] for arc in pairwise([0, *order, 0])) for order in permutations(nodes))
        own = np.isin(slices.node, nodes)
        best = linprog(-(prizes + rate * slices.size)[own], [slices.size[own]], [CAPACITY], bounds=(0, 1))
        assert travel - route_prize + best.fun >= empty - 1e-7 * abs(rate)


@pytest.mark.parametrize("seed", range(4))
def test_the_columns_have_the_reduced_costs_that_pricing_saw(seed):
    _, _, prizes, route_prize, pricer = case(seed)
    priced = pricer.price(prizes, route_prize)
    reduced = priced.costs - route_prize - priced.shares @ prizes
    assert len(reduced)
    assert reduced.max() < 0
    assert reduced == pytest.approx(np.sort(pricer._routes.value)[: len(reduced)])
    assert not priced.shares[:, prizes <= 0].any()
