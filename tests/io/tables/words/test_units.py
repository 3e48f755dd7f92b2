import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, read, said, workbook


def shops(label, *sizes):
    return [
        ["name", "x", "y", label],
        SHOPS[1],
        *([*row[:3], size] for row, size in zip(SHOPS[2:], sizes, strict=True)),
    ]


def test_a_capacity_is_converted_to_the_unit_of_the_orders():
    instance = rb.from_tables(
        customers=shops("feed (t)", 2, 3, 4), products=[["name", "capacity (kg)"], ["feed", 7500]]
    )
    assert instance.capacities.tolist() == [7.5]
    assert "Converted kg to t" in said(instance)


def test_a_depots_capacity_is_converted_too():
    depots = [["name", "x", "y", "capacity (kg)", "opening cost"], ["N", 0, 0, 9000, 5], ["S", 1, 1, "8 t", 5]]
    instance = rb.from_tables(
        customers=[row for row in shops("Tonnes", 2, 3, 4) if row is not SHOPS[1]], depots=depots, capacity="5000 kg"
    )
    assert (instance.capacity, instance.depot_capacities.tolist()) == (5, [9, 8])


@pytest.mark.parametrize(("label", "capacity"), [("Pallets", "9 t"), ("Litres", "9 kg"), ("Cases", "9 pallets")])
def test_units_that_cannot_agree_are_refused(label, capacity):
    with pytest.raises(rb.InputError, match="cannot be converted"):
        rb.from_tables(customers=shops(label, 2, 3, 4), capacity=capacity)


def test_a_bare_number_among_cells_of_several_units_is_refused():
    with pytest.raises(rb.InputError, match=r"row 5, column D .*the unit is missing"):
        rb.from_tables(customers=shops("weight", "2 t", "300 kg", 4), capacity=9)


def test_a_unit_in_the_cells_format_counts(tmp_path):
    book = workbook({"orders": shops("demand", 2, 3, 4)})
    for row in (3, 4, 5):
        book.active.cell(row, 4).number_format = '0.0 "t"'
    assert read(tmp_path, book, capacity="9000 kg").capacities.tolist() == [9]


def test_the_capacitys_unit_chooses_among_columns():
    table = [["name", "x", "y", "Pallets", "Weight (kg)"], ["depot", 0, 0], ["Ash", 1, 1, 2, 900]]
    assert rb.from_tables(customers=table, capacity="1 t").demands.tolist() == [[900]]
    with pytest.raises(
        rb.InputError, match=r"'Pallets' or 'Weight .kg.' could be the quantity.*--column quantity=Pallets"
    ):
        rb.from_tables(customers=table, capacity=10)
