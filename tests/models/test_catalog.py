import math

import pytest

import routebound as rb
from routebound.models.catalog import formulate
from routebound.solver.mip import solve_formulation
from tests.support import TINY, new_run, optimum, tiny_lrp, tiny_mcvrp

SEEDS = {"mcvrp": range(20), "lrp": range(16), "prp": range(10)}


CASES = [(problem, seed) for problem, seeds in SEEDS.items() for seed in seeds]


@pytest.mark.parametrize("name", ["strong", "paper"])
@pytest.mark.parametrize(("problem", "seed"), CASES)
def test_both_formulations_reach_the_brute_force_optimum(problem, seed, name):
    instance = TINY[problem](seed)
    run = new_run(instance)
    solve_formulation(formulate(instance, name), run)
    assert run.ledger.cost == pytest.approx(optimum(instance))
    assert run.ledger.bound == pytest.approx(optimum(instance))


def test_the_tiny_instances_cover_splitting_and_binding_limits():
    def some_gain(instances, **relaxed):
        return any(optimum(each.replace(**relaxed)) < optimum(each) - 1e-6 for each in instances)

    mcvrps, lrps = [tiny_mcvrp(seed) for seed in SEEDS["mcvrp"]], [tiny_lrp(seed) for seed in SEEDS["lrp"]]
    assert any(optimum(each) < optimum(each.replace(split=False)) < math.inf for each in mcvrps)
    assert some_gain(mcvrps, vehicles=None)
    assert some_gain(mcvrps, route_limit=None)
    assert some_gain(lrps, depot_capacities=None)
    assert some_gain(lrps, vehicles=None)


def test_a_model_too_large_for_memory_is_refused_with_advice():
    with pytest.raises(rb.InputError, match="--method auto"):
        rb.models.build(rb.generate.random_cvrp(3000))
