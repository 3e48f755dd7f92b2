import numpy as np
import pytest

import routebound as rb
from routebound.models.catalog import formulate
from routebound.solver.mip import solve_formulation
from tests.support import TINY, distances, new_run, optimum


def test_a_route_cannot_use_a_customer_twice_as_a_shortcut():
    # The hub is next to everyone, and has an order to spare for each passage.
    far = 50
    matrix = [[0, 1, 1, far], [1, 0, 1, 1], [1, 1, 0, far], [far, 1, far, 0]]
    instance = rb.MCVRP(distances=matrix, demands=[[1, 1], [1, 0], [1, 0]], capacities=[9, 9])
    run = new_run(instance)
    solve_formulation(formulate(instance, "strong"), run)
    assert run.ledger.cost == run.ledger.bound == optimum(instance) > far


@pytest.mark.parametrize("name", ["strong", "paper"])
@pytest.mark.parametrize("problem", ["mcvrp", "lrp"])
def test_a_missing_road_has_no_arc(problem, name):
    for seed in range(6):
        instance = TINY[problem](seed)
        matrix = distances(instance)
        missing = np.random.default_rng(seed).random(matrix.shape) < 0.3
        instance = instance.replace(distances=np.where(missing, np.inf, matrix))
        run = new_run(instance)
        solve_formulation(formulate(instance, name), run)
        assert [run.ledger.cost, run.ledger.bound] == pytest.approx([optimum(instance)] * 2)
