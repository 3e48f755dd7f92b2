import math

import pytest

import routebound as rb
from tests.solving import search
from tests.support import TINY, optimum


@pytest.mark.parametrize("seed", range(10))
def test_the_search_finds_the_optimum_of_tiny_instances(seed):
    instance = TINY["prp"](seed)
    assert (search(instance, 20_000).cost or math.inf) == pytest.approx(optimum(instance), rel=0.01)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_threads_and_iterations_give_the_same_plan(threads):
    first, second, other = (search(rb.generate.prp(8, 3, 5), 3000, threads, seed=seed) for seed in (5, 5, 6))
    assert first.status == "feasible"
    assert first.plan == second.plan != other.plan


def test_whole_number_data_gives_whole_quantities():
    plan = search(rb.generate.prp(8, 4, 6), 3000).plan
    drops = (stop.quantities for period in plan.periods for route in period.routes for stop in route.stops)
    assert all(
        float(amount).is_integer()
        for amounts in (*drops, *(period.production for period in plan.periods))
        for amount in amounts.values()
    )
