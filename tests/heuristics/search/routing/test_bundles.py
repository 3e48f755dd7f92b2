"""The search with an order of 300 loads, whose trips cost 10 each."""

import pytest

import routebound as rb
from tests.solving import search

ONE_PRODUCT = {"demands": [2995, 5], "capacities": 10}
TWO_PRODUCTS = {"demands": [(1500, 1495), (0, 4)]}


def with_large_order(**fields):
    """The small order lies on the way."""
    return rb.MCVRP(coordinates=[(0, 0), (5, 0), (2, 0)], divide_large_orders=True, **fields)


def with_fleet(*fleet, **fields):
    return {"demands": [2995, 5], "fleet": fleet} | fields


CASES = {
    "plain": (ONE_PRODUCT, 3000),
    "no vehicle to spare": (ONE_PRODUCT | {"vehicles": 300}, 3000),
    "window": (ONE_PRODUCT | {"speed": 60, "windows": {"1": (60, 70)}}, 3000),
    "reloading": (with_fleet(rb.Vehicle(capacity=10, count=2, reload_minutes=5), speed=60), 3000),
    "full days": (with_fleet(rb.Vehicle(capacity=10, count=31, reload_minutes=5, max_minutes=150), speed=60), 3000),
    "limits": (with_fleet(rb.Vehicle(limits={"kg": 20}), measures={"kg": 2}), 3000),
    "two types": (with_fleet(rb.Vehicle("big", capacity=20, count=75), rb.Vehicle("van", capacity=10)), 2250),
    "compartments": (TWO_PRODUCTS | {"capacities": (10, 10), "vehicles": 150}, 1500),
    "tanks": (TWO_PRODUCTS | {"fleet": [rb.Vehicle(tanks=[6, 4])]}, 3000),
    "walls": (TWO_PRODUCTS | {"fleet": [rb.Vehicle(capacity=10, step=1)], "split": False}, 3000),
    "worth serving": (ONE_PRODUCT | {"unserved_costs": {"1": 5000}}, 3000),
    "not worth serving": (ONE_PRODUCT | {"unserved_costs": {"1": 2000}}, 2004),
    "too few vehicles to serve": (ONE_PRODUCT | {"unserved_costs": {"1": 5000}, "vehicles": 200}, 5004),
}


@pytest.mark.parametrize("case", CASES)
def test_an_order_of_many_loads_gets_the_best_plan(case):
    fields, cost = CASES[case]
    assert search(with_large_order(**fields), 2000).cost == pytest.approx(cost)


@pytest.mark.parametrize(("price", "former_price", "cost"), [(5000, 1, 3000), (2000, 9000, 2004)])
def test_a_given_plan_may_have_decided_otherwise_on_an_optional_customer(price, former_price, cost):
    former = search(with_large_order(**ONE_PRODUCT, unserved_costs={"1": former_price}), 0)
    instance = with_large_order(**ONE_PRODUCT, unserved_costs={"1": price})
    assert search(instance, 2000, initial=former.plan).cost == pytest.approx(cost)
