import pytest

import routebound as rb
from tests.io.tables.files import said, warned

GLOBE = {"name": ["depot", "a"], "lat": [50, 50.1], "lon": [8, 8], "demand": [None, 1]}


def trip(corner, length, settings, **options):
    matrix = [[corner, "depot", "a"], ["depot", 0, length], ["a", length, 0]] if length else None
    return rb.from_tables(customers=GLOBE, distances=matrix, vehicle={"capacity": 5} | settings, **options)


@pytest.mark.parametrize(
    ("corner", "length", "settings", "cost"),
    [
        ("m", 16000, {"cost per km": 2}, 32),
        ("miles", 10, {"cost per km": 2}, 32.18688),
        ("km", 16.09344, {"cost per mile": 2}, 20),
        ("miles", 10, {"cost per mile": 2}, 20),
        ("miles", 10, {"cost per distance": 2}, 20),
        ("metres", 16000, {}, 16000),
    ],
)
def test_distances_and_their_cost_are_brought_to_one_unit(corner, length, settings, cost):
    instance = trip(corner, length, settings)
    assert instance.distances[0, 1] * instance.distance_cost == pytest.approx(cost)


def test_a_limit_and_a_speed_are_converted_to_the_unit_of_distance():
    instance = trip(None, None, {"Route limit (miles)": 100, "speed": "30 mph"})
    assert (instance.route_limit, instance.speed) == (160.9344, 48.28032)
    assert trip("m", 16000, {}, speed=50).speed == 50_000


def test_a_bare_limit_between_two_units_is_asked_for_its_unit():
    with pytest.raises(rb.InputError, match="write 160 miles or 160 km"):
        trip("miles", 10, {"cost per km": 2, "route limit": 160})


def test_a_matrix_that_is_assumed_to_be_in_miles_is_warned_of():
    assert "taken to be in miles" in warned(trip(None, 12, {"cost per mile": 2}))


def test_a_matrix_of_minutes_keeps_a_limit_in_minutes_as_its_route_limit():
    instance = trip("minutes", 15, {"route limit (h)": 2, "service time (min)": 5})
    assert (instance.route_limit, instance.service_time, instance.fleet) == (120, 5, ())


def test_a_national_grid_is_in_metres():
    grid = {"name": ["depot", "a"], "Easting": [430000, 433000], "Northing": [420000, 424000], "demand": [None, 1]}
    instance = rb.from_tables(customers=grid, vehicle={"capacity": 5, "cost per km": 2})
    assert (instance.coordinates.tolist(), instance.geographic) == ([[430, 420], [433, 424]], False)


def test_a_bare_speed_between_two_units_is_in_that_of_the_distances():
    instance = trip(None, None, {"cost per mile": 2}, speed=50)
    assert instance.speed == 50
    assert "taken as 50 km an hour" in warned(instance)


def test_distances_on_a_national_grid_are_in_kilometres_and_say_so():
    grid = {"name": ["depot", "a"], "Easting": [430000, 433000], "Northing": [420000, 424000], "demand": [None, 1]}
    instance = rb.from_tables(customers=grid, capacity=5, speed=50)
    assert (instance.coordinates.tolist(), instance.speed) == ([[430, 420], [433, 424]], 50)
    assert "their costs are in km" in said(instance)
    with pytest.raises(rb.InputError, match="write 9000 m or 9000 km"):
        rb.from_tables(customers=grid, vehicle={"capacity": 5, "route limit": 9000})
