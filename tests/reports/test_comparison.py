import math

import pytest

import routebound as rb
from tests.reports.samples import result_of, route

TRIANGLE = rb.MCVRP(
    distances=[[0, 30, 50], [30, 0, 40], [50, 40, 0]], demands=[1, 1], capacities=2, speed=20, route_cost=10
)
TOGETHER, APART = rb.Plan((route("1", "2"),)), rb.Plan((route("1"), route("2")))


def words(instance, plan, other):
    return " ".join(rb.summary(*result_of(instance, plan), compare=other).split())


def test_the_saving_is_in_cost_distance_hours_and_vehicles():
    text = words(TRIANGLE, TOGETHER, APART)
    assert "This plan saves 50.00 (27.8%) against the compared plan, which costs 180.00." in text
    assert (
        "Cost 180.00 130.00 50.00 27.8% Distance 160.0 120.0 40.0 25.0% Hours 8.0 6.0 2.0 25.0% Vehicles 2 1 1 50.0%"
        in text
    )


def test_a_cheaper_plan_that_breaks_rules_is_costed_and_its_faults_are_listed():
    text = words(TRIANGLE.replace(capacities=1), APART, TOGETHER)
    assert "costs 50.00 (38.5%) more than the compared plan" in text and "breaks 1 rule," in text
    assert "route 1 carries 2, but the compartment" in text


def test_a_plan_on_a_missing_road_has_no_cost_to_compare():
    text = words(TRIANGLE.replace(distances=[[0, 30, 50], [30, 0, math.inf], [50, 40, 0]]), APART, TOGETHER)
    assert "no cost to compare with" in text and "from '1' to '2', but there is no road" in text


def test_a_result_without_a_plan_cannot_be_compared_with():
    with pytest.raises(rb.InputError, match="holds no plan"):
        words(TRIANGLE, APART, rb.Result())


def test_a_plan_with_a_route_that_cannot_be_costed_shows_no_saving():
    instance = TRIANGLE.replace(fleet=[rb.Vehicle("van")])
    text = words(instance, TOGETHER, rb.Plan((route("1"), rb.Route((rb.Stop("2"),), vehicle="bus"))))
    assert "has 1 route without a known vehicle or depot" in text and "unknown vehicle 'bus'" in text
    assert "Cost 130.00 Distance 120.0" in text


def test_the_trips_of_a_vehicle_numbered_0_count_as_one_vehicle():
    instance = TRIANGLE.replace(fleet=[rb.Vehicle("van", reload_minutes=0)])
    trips = rb.Plan(tuple(rb.Route((rb.Stop(name),), number=0) for name in "12"))
    assert "Vehicles 1 1 0 0.0%" in words(instance, TOGETHER, trips)
