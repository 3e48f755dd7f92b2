import pickle

import numpy as np
import pytest

import routebound as rb
from tests.support import KINDS, tiny_rich
from tests.support.samples import on_a_line


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"windows": [(0, 9), (0, 9)]}, "for each of 3 places, depots first, but got 2 x 2"),
        ({"windows": {"Ash": (600, 480)}}, "windows, place 'Ash': ends at minute 480, before it starts"),
        ({"windows": {"Asch": (0, 9)}}, "windows: unknown place 'Asch' .did you mean 'Ash'"),
        ({"stop_minutes": [5, -1]}, "stop_minutes, customer 'Birch': must not be negative"),
        ({"speed": 0}, "speed: must be above zero"),
        ({"speed": 50, "durations": np.ones((3, 3))}, "durations or a speed, not both"),
        ({"capacities": None}, "give the vehicle's capacities, or a fleet"),
        ({"demands": [1, 0], "measures": {"weight": [5, 5]}}, "customer 'Birch' has 5 for product '1', of which it"),
        ({"fleet": [rb.Vehicle("van")]}, "vehicle 'van': say what it holds"),
        ({"fleet": [rb.Vehicle("van", capacities=0)]}, "it can carry nothing"),
        ({"fleet": [rb.Vehicle("van", capacities=[1, 2])]}, "vehicle 'van': capacities: expected 1 products"),
        ({"fleet": [rb.Vehicle("van", capacity=5)] * 2}, "entries 1 and 2 are both called 'van'"),
        ({"fleet": [rb.Vehicle(capacity=5, count=0)]}, "every vehicle has a count of 0"),
        ({"fleet": [rb.Vehicle(limits={"weight": 5})]}, "a limit on 'weight', but `measures` does not give"),
        ({"fleet": [rb.Vehicle(capacity=5, depot="Goole")]}, "unknown depot 'Goole'"),
        ({"fleet": [rb.Vehicle(capacity=5, barred="York")]}, "barred: unknown customer 'York'"),
        ({"fleet": ["van"]}, "fleet, entry 1: a vehicle must be an object"),
        ({"fleet": [{"capacity": 5}] * 1001}, "1,001 vehicle types is more than the limit"),
        ({"problem": rb.LRP, "capacity": 5, "capacities": [5]}, "not both"),
    ],
)
def test_bad_rules_are_named(fields, message):
    with pytest.raises(rb.InputError, match=message):
        on_a_line(**fields)


def test_rules_that_say_nothing_leave_the_instance_as_it_was():
    idle = on_a_line(windows=[None] * 3, stop_minutes=0, unserved_costs=[None, None], fleet=[], capacities=10)
    assert idle == on_a_line() == on_a_line(visit_all=True) and not idle.timed


def test_values_may_be_given_by_name():
    by_name = on_a_line(windows={"Birch": (480, None)}, unserved_costs={"Ash": 0})
    assert by_name == on_a_line(windows=[None, None, (480, np.inf)], unserved_costs=[0, None]) != on_a_line()


def test_a_vehicle_takes_what_it_does_not_state_from_the_instance():
    instance = on_a_line(fleet=[rb.Vehicle(), rb.Vehicle(tanks=[4], route_cost=0)], capacities=7).replace(route_cost=9)
    assert [(kind.name, kind.capacities, kind.route_cost) for kind in instance.vehicle_types] == [
        ("1", (7,), 9),
        ("2", None, 0),
    ]


def test_measures_are_by_unit_or_by_order():
    instance = on_a_line([[1, 2], [3, 0]], measures={"weight": [10, 100], "volume": [[5, 6], [7, 0]]})
    assert instance.order_measures.tolist() == [[[10, 5], [200, 6]], [[30, 7], [0, 0]]]


def test_an_lrp_without_opening_costs_counts_its_depots_from_the_places():
    instance = rb.LRP(coordinates=np.eye(5, 2), demands=[1, 2], capacity=3)
    assert (instance.depots, instance.opening_costs.tolist(), instance.demands.shape) == (
        ("1", "2", "3"),
        [0] * 3,
        (2,),
    )


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_copies_keep_every_rule(seed):
    instance = tiny_rich(seed)
    copy = pickle.loads(pickle.dumps(instance))
    assert instance == copy == instance.replace() != tiny_rich(seed + 1)
    assert not any(table.flags.writeable for table in copy.measures.values())


def test_details_and_capacities_may_be_given_by_name():
    details = {"phone": {"Birch": "2", "Ash": "1"}, "gate": [float("nan"), "B"]}
    instance = on_a_line([(1, 1), (1, 1)], products=["a", "b"], capacities={"b": 3, "a": 2}, details=details)
    assert instance.details == {"phone": ("1", "2"), "gate": ("", "B")}
    assert instance.capacities.tolist() == [2, 3]


def test_a_window_by_a_name_that_two_places_have_is_refused():
    with pytest.raises(rb.InputError, match="windows: a depot and a customer are both called '1'"):
        rb.LRP(coordinates=[(0, 0), (3, 4)], demands=[1], capacity=1, windows={"1": (5, 9)})


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"speed": 1e-320}, "speed: must be at least 1e-15"),
        ({"fleet": [{"capacity": 5, "step": 1e-320}]}, "step: must be at least 1e-15"),
        ({"windows": {"Ash": ("08:00", "12:00")}}, "'08:00' is not a number; give a start and an end in minutes"),
    ],
)
def test_times_and_steps_that_cannot_be_worked_with_are_refused(fields, message):
    with pytest.raises(rb.InputError, match=message):
        on_a_line(**fields)
