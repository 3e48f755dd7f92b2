import pickle

import numpy as np
import pytest

import routebound as rb
from routebound.errors import warning
from tests.support.samples import LRP, MCVRP, POINTS, PRP, on_a_line


def test_an_instance_is_immutable_and_independent_of_its_source():
    demands = np.ones((2, 2))
    instance = rb.MCVRP(**MCVRP | {"demands": demands})
    demands[0, 0] = 9
    for copy in (instance, pickle.loads(pickle.dumps(instance))):
        assert copy == instance and copy.demands[0, 0] == 1
        with pytest.raises(ValueError, match="read-only"):
            copy.demands[0, 0] = 2
        with pytest.raises(AttributeError):
            copy.split = False
    assert instance.replace(vehicles=2) != instance


@pytest.mark.parametrize(
    ("kind", "fields", "message"),
    [
        (
            rb.MCVRP,
            MCVRP | {"demands": [[1, 2], [-3, 0]]},
            "demands, customer 'b', product 'cold': must not be negative",
        ),
        (rb.MCVRP, MCVRP | {"demands": [[1, 2], [3]]}, "demands: entry 2 has 1 values"),
        (rb.MCVRP, MCVRP | {"demands": [[1, "x"], [3, 0]]}, "entry 1: entry 2: 'x' is not a number"),
        (rb.MCVRP, MCVRP | {"capacities": [5, np.nan]}, "product 'dry': must be a number"),
        (rb.MCVRP, MCVRP | {"customers": ["a", "a"]}, "entries 1 and 2 are both called 'a'"),
        (rb.MCVRP, MCVRP | {"coordinates": POINTS[:2]}, "expected 3 places"),
        (rb.MCVRP, MCVRP | {"coordinates": None}, "give coordinates"),
        (rb.MCVRP, MCVRP | {"coordinates": [[0, 0], [95, 0], [1, 1]], "geographic": True}, "95 is not a latitude"),
        (rb.MCVRP, MCVRP | {"vehicles": 1.5}, "vehicles: must be a whole number"),
        (rb.MCVRP, MCVRP | {"vehicle": 2}, "did you mean 'vehicles'"),
        (rb.LRP, LRP | {"forced_open": ["z"]}, "unknown depot 'z'"),
        (rb.LRP, LRP | {"forced_open": ["x"], "forced_closed": ["x"]}, "both open and closed"),
        (rb.LRP, LRP | {"opening_costs": [1, np.inf]}, "depot 'y': must be at most"),
        (rb.PRP, PRP | {"holding_costs": [1, 2]}, "expected 3 places"),
        (rb.PRP, PRP | {"demands": np.zeros((2, 1001))}, "limit of 1,000"),
    ],
)
def test_bad_data_is_named(kind, fields, message):
    with pytest.raises(rb.InputError, match=message):
        kind(**fields)


@pytest.mark.parametrize("missing", [np.inf, None, np.nan, 2**63 - 1, 9.22337e18, 2**64 - 1, 1e300])
def test_each_way_to_write_a_missing_road_becomes_infinity(missing):
    instance = rb.PRP(**PRP | {"distances": [[missing, 1, missing], [1, 0, 1], [1, 1, 0]]})
    assert instance.distances[0].tolist() == [0, 1, np.inf]


@pytest.mark.parametrize(
    ("entry", "message"), [(-np.inf, "must be at most"), (1e16, "must be at most"), (-1, "negative")]
)
def test_other_odd_distances_are_not_taken_for_missing_roads(entry, message):
    with pytest.raises(rb.InputError, match=f"origin 'plant', destination '2': .*{message}"):
        rb.PRP(**PRP | {"distances": [[0, 1, entry], [1, 0, 1], [1, 1, 0]]})


def test_warnings_are_the_notes_that_warn():
    notes = ("Read as UTF-8.", warning("a shop is at 0,0."))
    assert on_a_line(notes=notes).warnings == rb.Result(notes=notes).warnings == ("Warning: a shop is at 0,0.",)
    assert rb.Result(notes=notes).to_dict()["warnings"] == ["Warning: a shop is at 0,0."]


def test_details_are_one_text_for_each_customer():
    assert on_a_line(details={"postcode": [7, None]}).details == {"postcode": ("7", "")}
    with pytest.raises(rb.InputError, match="details, 'postcode': there are 1 texts, but 2 customers"):
        on_a_line(details={"postcode": "AB"})


def test_labels_do_not_stand_in_the_way_of_a_copy_with_other_customers_or_periods():
    instance, fewer = on_a_line(details={"street": ["High St", "Low St"]}), {"coordinates": POINTS[:2], "demands": [1]}
    assert instance.replace(customers=["Birch"], **fewer).details == {"street": ("Low St",)}
    assert instance.replace(customers=None, **fewer).details == {}
    assert instance.replace(customers=["A", "B"]).details == instance.details
    week = rb.PRP(**PRP, period_names=["Mon", "Tue", "Wed"])
    assert week.replace(demands=week.demands * 2).period_names == week.period_names
    assert week.replace(demands=week.demands[:, :, :2], production_capacity=None).period_names is None
