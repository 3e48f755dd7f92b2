import math

import numpy as np
import pytest

import routebound as rb
from tests.solving import search
from tests.support import KINDS, optimum, tiny_lrp, tiny_mcvrp, tiny_rich


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("make", [tiny_mcvrp, tiny_lrp])
def test_the_search_finds_the_optimum_of_tiny_instances(make, seed):
    assert (search(make(seed), 20_000).cost or math.inf) == pytest.approx(optimum(make(seed)))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_the_search_finds_the_optimum_under_each_rule(kind, seed):
    instance = tiny_rich(seed, kind)
    cost = search(instance, 10_000).cost
    assert (math.inf if cost is None else cost) == pytest.approx(optimum(instance))


@pytest.mark.parametrize("seed", range(60))
def test_the_search_finds_the_optimum_under_a_mix_of_rules(seed):
    instance = tiny_rich(seed)
    cost = search(instance, 10_000).cost
    assert (math.inf if cost is None else cost) == pytest.approx(optimum(instance))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "instance",
    [
        rb.generate.mcvrp(rb.generate.random_cvrp(40)),
        rb.generate.random_cvrp(500),
        rb.generate.lrp(320, 6),
        rb.generate.distribution(30, compartments="tanks", windows=True, types=2, reloads=True),
    ],
    ids=lambda instance: instance.name,
)
def test_the_same_seed_threads_and_iterations_give_the_same_plan(instance, threads):
    first, second, other = (search(instance, 20_000, threads, seed=seed) for seed in (5, 5, 6))
    assert first.status == "feasible"
    assert first.plan == second.plan != other.plan


def test_a_fleet_with_no_room_to_spare_gets_a_plan():
    rng = np.random.default_rng(1)
    demands = rng.permutation(np.concatenate([rng.multinomial(100, np.ones(6) / 6) for _ in range(8)]))
    instance = rb.MCVRP(coordinates=rng.uniform(0, 100, (49, 2)), demands=demands, capacities=100, vehicles=8)
    assert len(search(instance, 40_000).plan.routes) == 8


def test_depots_with_no_room_to_spare_get_a_plan():
    loose = rb.generate.lrp(60, 3)
    instance = loose.replace(depot_capacities=[part.sum() for part in np.split(loose.demands, 3)])
    assert search(instance, 40_000).status == "feasible"


def test_a_plan_that_exists_only_with_splitting_is_found():
    # Each pair of customers overfills one of the three compartments.
    demands = [[6, 6, 0], [6, 0, 6], [0, 6, 6]]
    instance = rb.MCVRP(coordinates=[[0, 0], [1, 0], [0, 1], [1, 1]], demands=demands, capacities=9, vehicles=2)
    assert optimum(instance.replace(split=False)) == math.inf > optimum(instance)
    assert search(instance, 2000).cost == pytest.approx(optimum(instance))


def test_forced_depots_are_obeyed_and_an_idle_open_one_is_paid():
    instance = rb.generate.lrp(20, 5)
    used = {route.depot for route in search(instance, 5000).plan.routes}
    closed, idle = min(used), min(set(instance.depots) - used)
    result = search(instance.replace(forced_open=[idle], forced_closed=[closed]), 5000)
    paid = {route.depot for route in result.plan.routes} | {idle}
    assert closed not in paid
    assert result.costs["depots"] == sum(instance.opening_costs[instance.depots.index(name)] for name in paid)


@pytest.mark.parametrize(("name", "best"), [("solomon/R101.txt", 1637.7), ("golden/HVRP13.vrp", 1517.84)])
def test_the_search_comes_close_to_published_optima(data, name, best):
    assert best - 0.01 < search(rb.read(data / "rich" / name), 100_000).cost < 1.005 * best


def test_an_initial_plan_from_one_fixed_depot_does_not_keep_the_search_from_the_others():
    instance = rb.generate.distribution(30, depots=3, windows=True)
    from_one = search(instance.replace(forced_closed=instance.depots[1:]), 20_000)
    assert len({route.depot for route in search(instance, 5000, initial=from_one.plan).plan.routes}) > 1


def test_a_large_plan_with_windows_improves_in_a_few_iterations_for_each_customer():
    instance = rb.generate.distribution(2100, 1, windows=True)
    assert search(instance, 20_000).cost < 0.9 * search(instance, 0).cost
