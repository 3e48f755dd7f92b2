import numpy as np
import pytest

import routebound as rb


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"tanks": [5], "capacity": 9}, r"it has tanks and movable walls \(capacity\), but a vehicle has one kind"),
        ({"tanks": [5], "capacities": [9]}, r"it has fixed compartments \(capacities\) and tanks"),
        ({"tanks": [5], "step": 1}, r"it has tanks and movable walls \(step\)"),
        ({"compartments": 2}, "movable walls .* need the capacity that they divide"),
        ({"capacity": 5, "step": 6}, "its step of 6 is more than its capacity of 5"),
        ({"tanks": [5, 0]}, "tanks, tank '2': must be above zero"),
        ({"tanks": []}, "tanks: the list is empty"),
        ({"tanks": [1] * 17}, "17 tanks is more than the limit of 16"),
        ({"count": 1.5}, "count: must be a whole number"),
        ({"shift": (1320, 360)}, "shift: ends at minute 360, before it starts at minute 1320"),
        ({"shift": 480}, "shift: expected a start and an end"),
        ({"limits": 18000}, "limits: expected a limit for each measure"),
        ({"hour_cost": -1}, "hour_cost: must not be negative"),
        ({"tank": [5]}, "unknown field 'tank' .did you mean 'tanks'"),
    ],
)
def test_a_contradiction_or_a_bad_value_is_named_with_its_vehicle(fields, message):
    with pytest.raises(rb.InputError, match=f"vehicle 'van': {message}"):
        rb.Vehicle("van", **fields)


def test_vehicles_with_the_same_meaning_are_equal():
    one = rb.Vehicle("van", tanks=np.array([3, 4]), shift=(None, None), max_minutes=np.inf, barred="Ash")
    assert one == rb.Vehicle("van", tanks=[3.0, 4.0], barred=["Ash", "Ash"]) != one.replace(count=2)
    assert len({one, one.replace()}) == 1


def test_reloading_in_no_time_is_kept_apart_from_not_reloading():
    assert rb.Vehicle(reload_minutes=0, route_cost=0).to_dict() == {"reload_minutes": 0, "route_cost": 0}
