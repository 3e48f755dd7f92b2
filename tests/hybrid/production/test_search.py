import math

import pytest

import routebound as rb
from tests.solving import search
from tests.support import TINY, optimum, tiny_rich_prp


@pytest.mark.parametrize("seed", range(10))
def test_the_search_finds_the_optimum_of_tiny_instances(seed):
    instance = TINY["prp"](seed)
    assert (search(instance, 20_000).cost or math.inf) == pytest.approx(optimum(instance), rel=0.01)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 9, 49])
def test_the_search_finds_the_optimum_under_mixed_rules(seed):
    instance = tiny_rich_prp(seed)
    assert (search(instance, 5000).cost or math.inf) == pytest.approx(optimum(instance), rel=0.01)


def test_a_plan_is_found_where_a_supply_must_be_squeezed_into_compartments():
    assert search(tiny_rich_prp(7), 100).status == "feasible"


@pytest.mark.parametrize(("goods", "money"), [(2.0**-24, 1e-6), (2.0**30, 1e7)])
def test_the_units_of_goods_and_money_do_not_matter(goods, money):
    instance = tiny_rich_prp(1, "supply", "safety stocks", "setup times", "time windows")
    quantities = ("demands", "capacity", "production_capacity", "stock_limits", "initial_stocks", "supply")
    factors = dict.fromkeys((*quantities, "safety_stocks", "setup_times"), goods)
    factors |= dict.fromkeys(("setup_costs", "route_cost", "distance_cost"), money)
    factors |= dict.fromkeys(("unit_costs", "holding_costs"), money / goods)
    scaled = instance.replace(**{name: getattr(instance, name) * factor for name, factor in factors.items()})
    assert search(scaled, 5000).cost / money == pytest.approx(optimum(instance), rel=0.01)


@pytest.mark.parametrize(("name", "best"), [("S_abs1n5_2_H6", 5973.34), ("S_abs2n10_3_H3", 5100.49)])
def test_inventory_routing_reaches_published_optima_with_whole_quantities(data, name, best):
    instance = rb.read(data / "irp" / f"{name}.dat")
    # So short a search reaches the optimum with about half of all seeds.
    for seed in range(1, 9):
        result = search(instance, 20_000, seed=seed)
        if result.cost == pytest.approx(best):
            break
    stops = (stop for period in result.plan.periods for route in period.routes for stop in route.stops)
    assert all(float(amount).is_integer() for stop in stops for amount in stop.quantities.values())
    assert result.cost == pytest.approx(best)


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
