import numpy as np
import pytest

import routebound as rb
from routebound.diagnosis.counting import plain_infeasibility
from tests.support import TINY, optimum, tiny_rich
from tests.support.samples import LRP, MCVRP, PRP, on_a_line


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (
            rb.MCVRP(**MCVRP | {"capacities": [2.5, 5]}),
            "customer 'b' orders 3 of product 'cold', but its compartment holds 2.5: short by 0.5",
        ),
        (
            rb.MCVRP(**MCVRP | {"capacities": [3, 5], "vehicles": 1}),
            "product 'cold' add up to 4, but a fleet of 1 holds 3: short by 1",
        ),
        (
            rb.MCVRP(**MCVRP, route_limit=21, service_time=2),
            "customer 'b' takes 22, but the route limit is 21: short by 1",
        ),
        (rb.LRP(**LRP, depot_capacities=[3, 9], forced_closed=["y"]), "the largest usable depot holds 3: short by 1"),
        (rb.LRP(**LRP, forced_closed=["x", "y"]), "every depot is forced closed"),
        (
            rb.PRP(**PRP, production_capacity=8),
            "needs 18 of production capacity in periods 1 to 2, but has 16: short by 2",
        ),
        (rb.PRP(**PRP | {"capacity": 6}, stock_limits=2), "customer '2' must receive 7 in period 2"),
        (
            rb.PRP(**PRP, initial_stocks=[0, 9, 0], stock_limits=3),
            "customer '1' still has 5 of product '1' after period 1",
        ),
    ],
)
def test_plain_infeasibility_is_explained_before_any_solving(instance, reason):
    result = rb.solve(instance)
    assert (result.status, result.plan, result.bound, result.stages) == ("infeasible", None, None, ())
    assert reason in result.notes[0]


def test_a_customer_reachable_only_by_a_shortcut_is_not_called_infeasible():
    instance = rb.MCVRP(distances=[[0, 1, 50], [50, 0, 1], [1, 50, 0]], demands=[1, 1], capacities=2, route_limit=3)
    assert plain_infeasibility(instance) == []


@pytest.mark.parametrize("problem", TINY)
def test_no_feasible_instance_is_called_infeasible(problem):
    instances = [TINY[problem](seed) for seed in range(60)]
    if problem == "prp":
        instances = [instance.replace(capacity=2 * len(instance.products)) for instance in instances[:16]]
    accused = [instance for instance in instances if plain_infeasibility(instance)]
    assert accused
    assert all(optimum(instance) == np.inf for instance in accused)


def van(**fields):
    return rb.Vehicle(
        **{"name": "van"} | ({} if fields.keys() & {"tanks", "capacities"} else {"capacity": 10}) | fields
    )


NO_WAY_IN = [[0, 1, None], [1, 0, None], [1, 1, 0]]


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (on_a_line([25]), "holds 10: short by 15; --divide-large-orders lets it go in parts"),
        (
            on_a_line([[1, 1]], fleet=[van(capacities=[5, 0])]),
            "no vehicle can carry product '2', which customer 'Ash' orders",
        ),
        (on_a_line(fleet=[van(barred="Birch")]), "every vehicle is barred from customer 'Birch'"),
        (
            on_a_line([[6, 1]], fleet=[van(tanks=[5, 5])], split=False),
            "vehicle 'van' carries 6 of '1' and 1 of '2', which cannot",
        ),
        (
            on_a_line([4], fleet=[van(limits={"kg": 7})], measures={"kg": 2}),
            "carries 8 by kg, but the vehicle's limit is 7",
        ),
        (on_a_line([[4, 4]] * 2, fleet=[van(count=1)]), "for all products add up to 16, but a fleet of 1 holds 10"),
        (on_a_line(fleet=[van(count=1, limits={"kg": 7})], measures={"kg": 4}), "the orders, by kg, add up to 8"),
        (
            on_a_line([6, 6], fleet=[van(count=1), van(name="bike", capacity=2)]),
            "that only vehicle 'van' can bring add up to 12",
        ),
        (on_a_line([25], divide_large_orders=True, vehicles=2), "add up to 25, but a fleet of 2 holds 20"),
        (
            on_a_line(windows={"Birch": (0, 50)}),
            "customer 'Birch' cannot be reached before 01:00, but it closes at 00:50",
        ),
        (on_a_line(windows={"Ash": (0, 50)}, ready_times=[45, 0]), "customer 'Ash' cannot be reached before 01:15"),
        (
            on_a_line(windows={"depot": (0, 100)}),
            "cannot be back from customer 'Birch' before 02:00, but the depot closes",
        ),
        (
            on_a_line(fleet=[van(shift=(0, 70)), van(name="late", shift=(0, 110))]),
            "its shift ends at 01:50: 10 minutes late (at best, vehicle 'late')",
        ),
        (on_a_line(fleet=[van(max_minutes=100)]), "takes 120 minutes, but a vehicle may work 100 minutes at most"),
        (
            on_a_line(fleet=[van(max_distance=100, distance_cost=3)]),
            "is 120, but the vehicle's range is 100: short by 20",
        ),
        (
            on_a_line(fleet=[van(count=1, max_minutes=400)], stop_minutes=200),
            "at least 460 minutes, but a fleet of 1 can work 400",
        ),
        (
            on_a_line(problem=rb.LRP, fleet=[van(depot="east")], forced_closed="east"),
            "every vehicle is based at a depot that is forced closed",
        ),
        (on_a_line(distances=NO_WAY_IN), "customer 'Birch' cannot be reached: no roads lead there from 'depot'"),
        (on_a_line(distances=[[0, 1, None], [1, 0, 1], [None, 1, 0]]), "'Birch' has roads only to and from 'Ash'"),
        (rb.LRP(distances=NO_WAY_IN, demands=[0, 0], capacity=1), "customer '2' cannot be reached"),
        (
            rb.PRP(**PRP, distances=np.transpose(NO_WAY_IN)),
            "customer '2' cannot be left: no roads lead from there back to 'plant'",
        ),
    ],
)
def test_each_rule_has_its_reason(instance, reason):
    (found,) = plain_infeasibility(instance)
    assert reason in found


@pytest.mark.parametrize(
    "instance",
    [
        on_a_line([25, 1], unserved_costs={"Ash": 5}),
        on_a_line([1, 0], distances=NO_WAY_IN),
        on_a_line([9, 9], fleet=[van(count=1, reload_minutes=5)]),
        on_a_line(durations=[[0, 1, 50], [50, 0, 1], [1, 50, 0]], windows={"Birch": (0, 2)}),
        on_a_line([12], divide_large_orders=True, fleet=[van(max_distance=5), van(name="bike", capacity=3)]),
        rb.PRP(**PRP, distances=NO_WAY_IN, initial_stocks=[0, 0, 11]),
    ],
)
def test_a_way_out_is_not_overlooked(instance):
    assert plain_infeasibility(instance) == []


def tightened(seed):
    instance = tiny_rich(seed)
    changes = [{"vehicles": 1}, {"stop_minutes": 25}, {"route_limit": 30}, {"vehicles": 2, "stop_minutes": 15}]
    return instance.replace(**changes[seed % 4]) if not instance.divide_large_orders else instance


def test_no_feasible_instance_with_rules_is_called_infeasible():
    accused = [instance for instance in map(tightened, range(200)) if plain_infeasibility(instance)]
    assert len(accused) > 40
    assert all(optimum(instance) == np.inf for instance in accused)
