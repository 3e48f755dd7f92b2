import numpy as np
import pytest

import routebound as rb
from tests.support.samples import on_a_line, trip, violations

VAN, TRUCK = rb.Vehicle("van", capacity=5), rb.Vehicle("truck", capacity=9, route_cost=50, distance_cost=2)


def vans(problem=rb.MCVRP, vehicles=None, **fields):
    return on_a_line(problem=problem, fleet=[VAN.replace(**fields)], vehicles=vehicles)


def test_each_vehicle_costs_its_own_rates():
    instance = on_a_line(fleet=[VAN, TRUCK], route_cost=3)
    checked = rb.check(instance, rb.Plan((trip("Ash", vehicle="van"), trip("Birch", vehicle="truck"))))
    assert checked.costs == {"travel": 300, "vehicles": 53} and [facts.cost for facts in checked.routes] == [63, 290]


def test_a_route_without_a_number_has_a_vehicle_of_its_own():
    plan = rb.Plan((trip("Ash"), trip("Birch", number=1), trip("Cedar")))
    assert [facts.vehicle_number for facts in rb.check(on_a_line([1] * 3, fleet=[VAN]), plan).routes] == [2, 1, 3]


@pytest.mark.parametrize(
    ("instance", "routes", "violation"),
    [
        (
            on_a_line(fleet=[VAN, TRUCK]),
            [trip("Ash", "Birch")],
            "route 1 names no vehicle; the fleet has 'van' and 'truck'",
        ),
        (vans(), [trip("Ash", "Birch", vehicle="bike")], "route 1 is driven by unknown vehicle 'bike'"),
        (vans(count=1), [trip("Ash"), trip("Birch")], "the plan uses 2 of vehicle 'van', but the fleet has 1"),
        (vans(vehicles=1), [trip("Ash"), trip("Birch")], "the plan uses 2 vehicles, but at most 1 may drive"),
        (vans(barred="Birch"), [trip("Ash", "Birch")], "stops at customer 'Birch', where vehicle 'van' is barred"),
        (
            vans(),
            [trip("Ash", number=4), trip("Birch", number=4)],
            "'van' 4 (routes 1 and 2) makes 2 trips, but it may not",
        ),
        (
            vans(reload_minutes=0, max_distance=150),
            [trip("Ash", number=1), trip("Birch", number=1)],
            "drives 180, but its range is 150",
        ),
        (vans(rb.LRP, depot="east"), [trip("Ash", "Birch", depot="west")], "but vehicle 'van' is based at 'east'"),
        (
            vans(rb.LRP, reload_minutes=0),
            [trip("Ash", depot="west", number=1), trip("Birch", depot="east", number=1)],
            "its trips must share a depot",
        ),
        (
            on_a_line([[3, 3]], rb.LRP, depot_capacities=5),
            [trip("Ash", depot="west")],
            "depot 'west' ships 6, but its capacity is 5",
        ),
    ],
)
def test_each_broken_rule_of_the_fleet_is_put_in_words(instance, routes, violation):
    (found,) = violations(instance, *routes)
    assert violation in found


def test_a_missing_road_is_reported_in_every_problem():
    given = {"distances": [[0, 1, 1], [1, 0, None], [1, 1, 0]], "customers": ["Ash", "Birch"]}
    route, words = trip("Ash", "Birch", depot="1"), "route 1 drives from 'Ash' to 'Birch', but there is no road"
    timed = on_a_line(durations=given["distances"], route_limit=500)
    for instance in (
        rb.MCVRP(demands=[1, 1], capacities=5, **given),
        rb.LRP(demands=[1, 1], capacity=5, **given),
        timed,
    ):
        assert violations(instance, route) == (words,)
        assert rb.check(instance, rb.Plan((route,))).cost == np.inf
    production = rb.PRP(demands=[[0], [0]], capacity=5, period_names=["Monday"], **given)
    assert rb.check(production, rb.Plan(periods=(rb.Period({}, (route,)),))).violations == (
        f"period 'Monday', {words}",
    )


def test_a_route_need_not_name_the_only_depot():
    instance = rb.LRP(coordinates=[(0, 0), (3, 4)], demands=[1], capacity=1, opening_costs=[7])
    checked = rb.check(instance, rb.Plan((trip("1"),)))
    assert checked.feasible and checked.cost == 17
