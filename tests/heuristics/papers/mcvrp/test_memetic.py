from itertools import pairwise

import pytest

import routebound as rb
from tests.heuristics.papers.cases import GROCER


@pytest.mark.parametrize("method", ["ma", "tabu"])
@pytest.mark.parametrize("split", [True, False])
def test_the_mcvrp_methods_improve_on_the_construction_and_repeat(method, split):
    instance = GROCER.replace(split=split)
    first, second = (rb.solve(instance, method, max_iterations=400, seed=3) for _ in range(2))
    assert first.plan == second.plan
    assert first.cost < rb.solve(instance, "construct").cost
    assert all(earlier.cost >= later.cost for earlier, later in pairwise(first.history))
