import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, said, with_columns

TWO_PRODUCTS = with_columns([row[:3] for row in SHOPS], frozen=[None, 1, 2, 3], dry=[None, 4, 5, 6])


def test_types_may_have_a_column_each():
    rows = [["Our fleet"], [], [None, "Van", "Truck"], ["Count", 3, 1], ["Capacity", 8, 20]]
    fleet = rb.from_tables(customers=SHOPS, vehicles=rows).fleet
    assert fleet == (rb.Vehicle("Van", count=3, capacity=8), rb.Vehicle("Truck", count=1, capacity=20))
    with pytest.raises(rb.InputError, match=r"row 6, column C \(Fixed cost\)"):
        rb.from_tables(customers=SHOPS, vehicles=[*rows, ["Fixed cost", 5, "dear"]])


@pytest.mark.parametrize("cell", ["frozen=8, dry=36", '{"dry": 36, "frozen": 8}', "8; 36", [8, 36]])
def test_capacities_and_limits_may_be_named_in_one_cell(cell):
    products = {"name": ["frozen", "dry"], "weight": [2, 3]}
    vehicles = {"name": ["A", "B"], "capacities": [cell, "dry: 9"], "limits": ["weight=90", None]}
    first, second = rb.from_tables(customers=TWO_PRODUCTS, products=products, vehicles=vehicles).fleet
    assert (first.capacities, first.limits, second.capacities, second.limits) == ((8, 36), {"weight": 90}, (0, 9), {})


def test_sizes_without_names_need_a_table_of_products():
    with pytest.raises(rb.InputError, match="say what each size is for"):
        rb.from_tables(customers=TWO_PRODUCTS, vehicles={"name": ["A"], "capacities": ["8; 36"]})


def test_a_word_for_no_limit_is_an_empty_cell():
    vehicles = {"Véhicule": ["VL", "PL"], "Nombre": [3, "illimité"], "Capacité": [8, 9], "Range": ["unlimited", 70]}
    fleet = rb.from_tables(customers=SHOPS, vehicles=vehicles).fleet
    assert [(each.count, each.max_distance) for each in fleet] == [(3, None), (None, 70)]


def test_a_vehicle_that_is_not_available_is_left_out():
    vehicles = {"name": ["A", "B", "C"], "capacity": [8, 20, 9], "Available": ["yes", "no", "yes"]}
    instance = rb.from_tables(customers=SHOPS, vehicles=vehicles)
    assert [each.name for each in instance.fleet] == ["A", "C"]
    assert "Left out as not available" in said(instance)
