import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, warned, with_columns


@pytest.mark.parametrize(
    ("label", "cells", "consequence"),
    [
        ("chilled", [2, 5, 1], "not delivered"),
        ("Chilled_pallets", [1, 2, 3], "not delivered"),
        ("Weight_kg", [20, 50, 10], "overloaded"),
        ("Delivery_day", ["Mon", "Tue", "Mon"], "planned as one day"),
        ("Status", ["ok", "Cancelled", "ok"], "'Cancelled' are planned"),
        ("Max_vehicle_length", [12, 8, 12], "takes no account"),
        ("Delivery_window", ["AM", "PM", "AM"], "not kept"),
        ("Lunch_break", ["12:00-13:00"] * 3, "not kept"),
    ],
)
def test_an_unused_column_that_matters_is_warned_of_with_its_consequence(label, cells, consequence):
    assert consequence in warned(rb.from_tables(customers=with_columns(**{label: [None, *cells]}), capacity=9))


def test_the_users_own_columns_become_details_without_a_warning():
    columns = {
        "Address": [None, "1 Elm St", None, "3 Oak Rd"],
        "Postcode": [None, 10115, 20095, 50667],
        "Order_no": [None, 7, 9, 12],
        "Day": ["Mon"] * 4,
        "Value_EUR": [None, 120.5, 80, 3],
        "Total": [None, 2, 3, 4],
    }
    instance = rb.from_tables(customers=with_columns(**columns), capacity=9)
    assert (instance.details["Address"], instance.details["Order no"]) == (
        ("1 Elm St", "", "3 Oak Rd"),
        ("7", "9", "12"),
    )
    assert instance.warnings == ()


def test_an_unused_size_of_the_depots_is_warned_of():
    depots = {"name": ["N", "S"], "x": [0, 5], "y": [0, 5], "opening cost": [1, 2], "Silo": [70, 60]}
    assert "without limit" in warned(rb.from_tables(customers=[SHOPS[0], *SHOPS[2:]], depots=depots, capacity=9))


@pytest.mark.parametrize(
    ("label", "cells", "consequence"),
    [
        ("Active", ["Y", "N", "Y"], "rows marked 'N' are planned"),
        ("Gate", ["7:30", "8:00", "9:15"], "not kept"),
        ("Unloading (min/pallet)", [2, 2, 3], "not kept"),
        ("Optional", ["yes", "no", "no"], "takes no account"),
        ("Assigned depot", ["North", "South", "North"], "any depot may serve"),
    ],
)
def test_a_columns_content_may_show_that_it_matters(label, cells, consequence):
    assert consequence in warned(rb.from_tables(customers=with_columns(**{label: [None, *cells]}), capacity=9))


def test_an_unused_sheets_title_may_show_that_it_matters():
    shifts = {"Who": ["Jo"], "Start": ["6:00"]}
    assert "not in the plan" in warned(rb.from_tables(customers=SHOPS, shifts=shifts, capacity=9))
