import json

import pytest

import routebound as rb
from tests.support import route_plan
from tests.support.samples import POINTS

MCVRP = rb.MCVRP(
    coordinates=POINTS, demands=[[1, 2], [3, 0]], capacities=[4, 2], products=["cold", "dry"], route_cost=7
)
LRP = rb.LRP(coordinates=[[0, 0], *POINTS], demands=[2, 3], capacity=5, opening_costs=[10, 20], depot_capacities=[9, 4])
PRP = rb.PRP(
    coordinates=POINTS[:2], demands=[[4, 4]], capacity=8, production_capacity=9, unit_costs=2, setup_costs=30,
    holding_costs=[1, 3], stock_limits=[None, 4], initial_stocks=[0, 1], route_cost=5, vehicles=1,
)  # fmt: skip


def stops(*routes):
    return {
        "routes": [
            {"stops": [{"customer": name, "products": products} for name, products in route]} for route in routes
        ]
    }


def periods(*entries):
    def route(amount):
        return {"stops": [{"customer": "1", "quantities": {"1": amount}}]}

    return {"periods": [{"production": {"1": made}, "routes": list(map(route, drops))} for made, *drops in entries]}


def test_costs_come_by_component():
    assert rb.check(MCVRP, route_plan("12")).costs == {"travel": 20, "vehicles": 7}
    assert rb.check(LRP, route_plan("1", "2", depots="12")).costs == {"travel": 30, "vehicles": 0, "depots": 30}
    checked = rb.check(PRP, periods((7, 5), (0, 2)))
    assert checked.costs == {
        "production": 14,
        "setups": 30,
        "plant stock": 2,
        "customer stock": 6,
        "travel": 20,
        "vehicles": 10,
    }
    assert (checked.feasible, checked.cost, checked.avoidable_cost) == (True, 82, 68)


@pytest.mark.parametrize(
    ("instance", "plan", "violation"),
    [
        (MCVRP, route_plan("1"), "the order of customer '2' for product 'cold' is not delivered"),
        (MCVRP, route_plan("12", "2"), "the order of customer '2' for product 'cold' is delivered 2 times"),
        (MCVRP, route_plan("129"), "route 1 stops at '9', which is not a customer"),
        (MCVRP, stops([("1", ["cold"]), ("2", ["cold"]), ("1", ["dry"])]), "route 1 stops at customer '1' 2 times"),
        (
            MCVRP,
            stops([("1", None), ("2", None)], [("2", ["dry"])]),
            "route 2 stops at customer '2' but delivers nothing it ordered",
        ),
        (
            MCVRP,
            stops([("1", ["cold", "dry", "wet"]), ("2", None)]),
            "route 1 brings customer '1' unknown product 'wet'",
        ),
        (
            MCVRP.replace(capacities=[3.5, 2]),
            route_plan("12"),
            "route 1 carries 4, but the compartment for product 'cold' holds 3.5: 0.5 too much",
        ),
        (
            MCVRP.replace(route_limit=21, service_time=1),
            route_plan("12"),
            "route 1 takes 22 with its service times, but the route limit is 21",
        ),
        (MCVRP.replace(vehicles=1), route_plan("1", "2"), "the plan has 2 routes, but the fleet is 1"),
        (
            MCVRP.replace(split=False),
            stops([("1", ["cold"]), ("2", None)], [("1", ["dry"])]),
            "customer '1' is served by routes 1 and 2, but splitting is off",
        ),
        (LRP, route_plan("12", depots="2"), "depot '2' ships 5, but its capacity is 4: 1 too much"),
        (LRP, route_plan("12"), "route 1 names no depot"),
        (LRP.replace(demands=[2, 0]), route_plan("1", depots="1"), "customer '2' is not visited"),
        (
            LRP.replace(forced_closed="1"),
            route_plan("12", depots="1"),
            "route 1 starts at depot '1', which is forced closed",
        ),
        (PRP, periods((7, 2), (0, 4)), "period 1 leaves customer '1' short of product '1' by 1"),
        (PRP, periods((6, 7), (0,)), "period 1 leaves the plant short of product '1' by 1"),
        (PRP, periods((8, 8), (0,)), "period 1 leaves customer '1' with 5 of product '1', but its stock limit is 4"),
        (PRP, periods((10, 7), (0,)), "period 1 uses 10 of production capacity, but the plant has 9"),
        (PRP.replace(vehicles=None), periods((7, 3, 4), (0,)), "period 1 has customer '1' on 2 routes"),
        (PRP, periods((8, 7), (-1,)), "period 2 makes a negative or undefined quantity (-1.0) of product '1'"),
        (PRP, periods((7, 7)), "the plan has 1 periods, but the instance has 2"),
    ],
)
def test_each_violation_is_put_in_words(instance, plan, violation):
    assert rb.check(instance, plan).violations == (violation,)


def test_an_exact_fit_passes_in_any_unit_and_a_real_excess_does_not():
    for unit in (1e-9, 1, 1e9):
        instance = rb.MCVRP(coordinates=POINTS, demands=[0.1 * unit, 0.2 * unit], capacities=0.3 * unit)
        assert rb.check(instance, route_plan("12")).feasible
        assert not rb.check(instance.replace(capacities=0.2999999 * unit), route_plan("12")).feasible


def test_great_circle_distances_are_in_kilometres():
    quarter = rb.MCVRP(coordinates=[[0, 10], [90, 0]], geographic=True, demands=[1], capacities=1, distance_cost=2)
    assert rb.check(quarter, route_plan("1")).cost == pytest.approx(2 * 2 * 10_007.557)


@pytest.mark.parametrize(
    "name",
    [
        "prp/archetti/ABS1_15_1.DAT",
        "mcvrp/cmt/CMT6.vrp",
        "prp/multiproduct/PRP1_C20_P8_V5_T12_S1.dat",
        "lrp/prins/coord20-5-1.dat",
    ],
)
def test_the_sample_plans_have_their_stated_cost(data, name):
    path = data / "plans" / f"{(data / name).stem}.json"
    checked = rb.check(rb.read(data / name), rb.read_plan(path))
    assert checked.feasible and checked.cost == pytest.approx(json.loads(path.read_text())["cost"])
