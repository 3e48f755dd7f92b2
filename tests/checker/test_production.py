import pytest

import routebound as rb
from tests.support.samples import day, week

PLAN = rb.Plan(periods=(day(19, Ash=8, Birch=11), day(4), day(Ash=4)))


def test_supply_is_free_can_be_shipped_at_once_and_is_held_at_a_cost():
    plan = rb.Plan(periods=(day(Ash=8, Birch=11), day(), day(Ash=4)))
    checked = rb.check(week(supply=[19, 6, 0], holding_costs=[1, 0, 0]), plan)
    assert checked.feasible and checked.stocks[:, 0, 0].tolist() == [0, 6, 2] and checked.cost == 180 + 8


def test_each_cost_is_that_of_its_period():
    holding = [[1, 2, 3], [10, 20, 30], [0, 0, 0]]
    checked = rb.check(week(unit_costs=[1, 5, 9], setup_costs=[100, 200, 400], holding_costs=holding), PLAN)
    wanted = {"production": 39, "setups": 300, "plant stock": 8, "customer stock": 40, "travel": 180, "vehicles": 0}
    assert checked.costs == wanted and checked.avoidable_cost == checked.cost - 23


@pytest.mark.parametrize(
    ("fields", "violation"),
    [
        (
            {"safety_stocks": {"Birch": 1}},
            "period 3 leaves customer 'Birch' with 0 of product '1', but its safety stock is 1: short by 1",
        ),
        (
            {"closing_stocks": {"plant": 2}},
            "period 3 leaves the plant with 0 of product '1', but its closing stock is 2: short by 2",
        ),
        (
            {"stock_limits": [4, 7, 11], "limit_on_delivery": True},
            "period 1 fills customer 'Ash' to 8 of product '1', but its stock limit is 7",
        ),
        (
            {"production_capacity": 20, "setup_times": 2},
            "period 1 uses 21 of production capacity, 2 of it for setups, but the plant has 20",
        ),
        (
            {"windows": {"Birch": (0, 65)}, "stop_minutes": 10},
            "period 1, route 1 starts at customer 'Birch' at 01:10 at the earliest, "
            "but it closes at 01:05: 5 minutes late",
        ),
        (
            {"fleet": [rb.Vehicle("van", capacity=20, barred=["Birch"])]},
            "period 1, route 1 stops at customer 'Birch', where vehicle 'van' is barred",
        ),
        (
            {"fleet": [rb.Vehicle("van", capacity=20, max_minutes=100)]},
            "period 1, vehicle 'van' 1 (route 1) works 120 minutes, but may work 100 minutes at most",
        ),
        ({"capacities": 18}, "period 1, route 1 carries 19, but the compartment for product '1' holds 18: 1 too much"),
    ],
)
def test_a_broken_rule_is_named_with_its_period(fields, violation):
    assert rb.check(week(**fields), PLAN).violations == (violation,)


def test_a_limit_at_the_end_of_a_period_lets_more_be_delivered():
    assert rb.check(week(stock_limits=[4, 4, 10]), PLAN).feasible


def test_vehicles_are_counted_and_paid_anew_in_each_period():
    fleet = [rb.Vehicle("van", count=1, capacity=9, route_cost=7), rb.Vehicle("truck", capacity=20, hour_cost=30)]
    periods = (day(23, "truck", Ash=4, Birch=11), day(0, "van", Ash=4), day(0, "van", Ash=4))
    checked = rb.check(week(fleet=fleet), rb.Plan(periods=periods))
    assert checked.feasible and (checked.costs["vehicles"], checked.costs["hours"]) == (14, 60)
    both = rb.Period({}, (*day(0, "van", Ash=4).routes, *day(0, "van", Birch=0).routes))
    crowded = rb.check(week(fleet=fleet), rb.Plan(periods=(periods[0], both, periods[2])))
    assert crowded.violations == ("period 2 uses 2 of vehicle 'van', but the fleet has 1",)
