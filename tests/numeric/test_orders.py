import numpy as np
import pytest

import routebound as rb
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.numeric.rules import Rule
from tests.support import tiny_rich
from tests.support.samples import on_a_line


def divided(demands, **fields):
    return RoutingProblem.of(on_a_line([demands], divide_large_orders=True, **fields))


@pytest.mark.parametrize(
    ("demands", "fields", "loads"),
    [
        ([25], {}, [[10], [10], [5]]),
        ([0.3], {"capacities": 0.1}, [[0.1]] * 3),
        ([25, 3], {"split": False}, [[10, 3], [10, 0], [5, 0]]),
        ([25], {"fleet": [rb.Vehicle(capacity=10, count=1), rb.Vehicle(capacity=8)]}, [[10], [8], [7]]),
        ([12], {"fleet": [rb.Vehicle(capacity=20, barred="Ash"), rb.Vehicle(capacity=8)]}, [[8], [4]]),
        ([9], {"fleet": [rb.Vehicle(capacity=10, limits={"kg": 12})], "measures": {"kg": 2}}, [[6], [3]]),
        ([6, 1], {"fleet": [rb.Vehicle(tanks=[5, 5])], "split": False}, [[6, 0], [0, 1]]),
    ],
)
def test_a_large_order_goes_in_full_loads_and_a_rest(demands, fields, loads):
    assert divided(demands, **fields).order_demands == pytest.approx(np.array(loads))


@pytest.mark.parametrize("seed", range(40))
def test_the_checker_accepts_the_loads_of_any_division(seed):
    instance = tiny_rich(seed, ("tanks", "movable walls")[seed % 2], "load limits", problem="mcvrp")
    instance = instance.replace(
        demands=instance.demands * 7.3, divide_large_orders=True, vehicles=None, route_limit=None
    )
    problem = RoutingProblem.of(instance)
    plan = problem.to_plan(Tour(0, [order]) for order in range(problem.orders))
    assert Rule.DIVIDED_ORDERS in problem.rules and rb.check(instance, plan).violations == ()
    assert sorted(order for tour in problem.to_tours(plan) for order in tour.orders) == list(range(problem.orders))


def test_too_many_loads_are_refused(monkeypatch):
    monkeypatch.setattr("routebound.numeric.orders._MOST_PARTS", 50)
    with pytest.raises(rb.InputError, match="more than the limit of 50 loads"):
        divided([1e9])


BODIES = {
    "compartments": {"capacities": (10, 10)},
    "tanks": {"fleet": [rb.Vehicle(tanks=[6, 4])]},
    "walls": {"fleet": [rb.Vehicle(capacity=10, step=2)]},
    "limits": {"fleet": [rb.Vehicle(limits={"kg": 20})], "measures": {"kg": [2, 2]}},
    "optional": {"capacities": (10, 10), "unserved_costs": 5},
}


@pytest.mark.parametrize("split", [True, False])
@pytest.mark.parametrize("amount", [200_010, 1e10, 1e12])
@pytest.mark.parametrize("body", BODIES)
def test_an_order_of_any_size_past_the_limit_is_refused(body, amount, split):
    instance = on_a_line([[3, amount]], divide_large_orders=True, split=split, **BODIES[body])
    with pytest.raises(rb.InputError, match="more than the limit of 20,000 loads"):
        rb.solve(instance, "search", max_iterations=1)


def test_an_order_at_the_limit_leaves_no_crumb_and_its_plan_is_read_back():
    problem = divided([2000], capacities=0.1)
    assert problem.order_demands == pytest.approx(np.full((20_000, 1), 0.1))
    tours = [Tour(0, [order]) for order in range(problem.orders)]
    assert problem.to_tours(problem.to_plan(tours)) == tours
