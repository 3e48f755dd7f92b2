import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, warned


def with_vehicles(table, **more):
    return rb.from_tables(customers=SHOPS, vehicles=table, **more)


def test_a_table_of_types_is_read_in_the_planners_words():
    header = "Fahrzeugtyp|Anzahl|Kapazität|Fixkosten|Kosten pro km|Kosten pro Stunde|"
    header += "Schicht|Max. Stunden|Reichweite|Nachladen (min)|Gesperrt"
    rows = [
        header.split("|"),
        ["LKW", 2, 9, 100, "1,2", "35 €", "6-15", 8, 400, None, "ash, Cedar"],
        ["Bus", None, 4, None, None, None, None, None, None, 20],
    ]
    truck = rb.Vehicle(
        "LKW",
        count=2,
        capacity=9,
        route_cost=100,
        distance_cost=1.2,
        hour_cost=35,
        shift=(360, 900),
        max_minutes=480,
        max_distance=400,
        barred=["Ash", "Cedar"],
    )
    assert with_vehicles(rows, speed=50).fleet == (truck, rb.Vehicle("Bus", capacity=4, reload_minutes=20))


def test_vehicles_that_are_all_alike_need_no_fleet():
    instance = with_vehicles([["name", "capacity"], ["van 1", 5], ["van 2", 5]])
    assert (instance.fleet, instance.vehicles, instance.capacities.tolist()) == ((), 2, [5])


def test_without_counts_each_row_is_one_vehicle():
    fleet = with_vehicles([["Vehicle", "Payload"], ["A", 5], ["B", 9], ["C", 5]]).fleet
    assert [(each.name, each.count, each.capacity) for each in fleet] == [("A / C", 2, 5), ("B", 1, 9)]


def test_a_route_limit_and_a_service_time_are_distances_unless_they_name_a_unit_of_time():
    plain = with_vehicles({"capacity": 9, "route limit": 300, "service time": 20})
    assert (plain.route_limit, plain.service_time, plain.timed) == (300, 20, False)
    timed = with_vehicles({"capacity": 9, "route limit (hours)": 5, "service time (min)": 20}, speed=50)
    assert (timed.route_limit, timed.fleet[0].max_minutes, timed.stop_minutes.tolist()) == (None, 300, [20] * 3)


@pytest.mark.parametrize("header", [[], [["Setting", "Value", "Unit"]]])
def test_settings_may_be_listed_with_their_units(header):
    rows = [["Capacity", 9], ["Number of trucks", 2], ["Max shift", 8, "h"], ["Speed", 50, "km/h"]]
    instance = with_vehicles(header + rows)
    assert (instance.vehicles, instance.speed, instance.fleet[0].max_minutes) == (2, 50, 480)


def test_settings_hold_for_every_type_that_does_not_say_otherwise():
    types = {"name": ["a", "b"], "count": [1, 1], "capacity": [5, 9], "cost per hour": [None, 40]}
    instance = with_vehicles(types, settings={"speed": 50, "cost per hour": 30, "cost per km": 2})
    assert [(each.hour_cost, each.distance_cost) for each in instance.vehicle_types] == [(30, 2), (40, 2)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([["setting", "value"], ["capacity", 9], ["colour", 3]], "row 3 .*unknown setting 'colour'"),
        ([["setting", "value"], ["capacity", 9], ["Capacity", 3]], "given twice"),
        ({"capacity": 9, "max duration": 9}, "the unit is missing"),
        ({"capacity": 9, "barred": "Elm"}, "no customer called 'Elm'"),
        ({"capacity": [9, 5], "speed": [50, 60]}, "the same speed"),
        ({"name": ["a", "b"], "capacity": [9, 5], "tanks": ["4 + 4", None]}, "'a': it has tanks and movable walls"),
    ],
)
def test_a_wrong_setting_is_named(table, message):
    with pytest.raises(rb.InputError, match=message):
        with_vehicles(table)


def test_a_limit_that_is_not_read_is_warned_of():
    assert "'max stops' is not used" in warned(with_vehicles({"capacity": 9, "max stops": 2}))


@pytest.mark.parametrize(
    ("label", "cell", "field", "value"),
    [
        ("Number available", 3, "count", 3),
        ("vehicle_id", "AB12", "count", 1),
        ("Schichtende", "14:00", "shift", (0, 840)),
        ("Latest return", "14:00", "shift", (0, 840)),
        ("shift", "360-840", "shift", (360, 840)),
        ("Max hours", "8:30", "max_minutes", 510),
        ("£/day", 50, "route_cost", 50),
        ("EUR/km", 2, "distance_cost", 2),
        ("variable_cost", 2, "distance_cost", 2),
        ("Cost per 100 km", 150, "distance_cost", 1.5),
    ],
)
def test_a_types_column_means_what_it_says(label, cell, field, value):
    vehicles = {"Type": ["van", "truck"], "capacity": [8, 9], label: [cell, None]}
    assert getattr(with_vehicles(vehicles, speed=50).fleet[0], field) == value


@pytest.mark.parametrize(
    ("label", "cells"), [("Status", ["ok", "workshop"]), ("Tail lift", ["Y", "N"]), ("No.", [2, 1])]
)
def test_an_unused_column_that_tells_vehicles_apart_gets_a_warning(label, cells):
    assert f"{label!r} is not used" in warned(with_vehicles({"name": ["A", "B"], "capacity": [8, 9], label: cells}))


@pytest.mark.parametrize(
    "label", ["Litres per km", "CO2 per km", "Cost per tonne km", "Fixed cost per month", "Max hours per year"]
)
def test_a_figure_for_something_else_is_not_taken_as_a_cost_or_a_limit(label):
    instance = with_vehicles({"name": ["A", "B"], "capacity": [8, 9], label: [3, 4]}, speed=50)
    assert instance.fleet[0] == rb.Vehicle("A", count=1, capacity=8)


def test_a_drivers_hours_per_day_limit_the_day():
    assert with_vehicles({"capacity": 9, "Driver hours per day": 9}, speed=50).fleet[0].max_minutes == 540


def test_money_in_thousands_gets_a_warning():
    assert "money is not converted" in warned(with_vehicles({"capacity": 9, "Fixed cost (k€)": 2}))
