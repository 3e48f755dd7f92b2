import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, said, warned, with_columns

PLACES = [row[:3] for row in SHOPS]
LINES = [["Customer", "Item", "Qty"], ["Ash", "ice", 0.1], ["ash", "ICE", 0.2], ["Cedar", "dry", 4]]


def test_lines_are_added_up_by_product():
    instance = rb.from_tables(customers=PLACES, orders=LINES, capacity={"ice": 5, "dry": 5})
    assert (instance.demands.tolist(), instance.warnings) == ([[0.3, 0], [0, 0], [0, 4]], ())


def test_with_one_capacity_all_products_are_added_up():
    instance = rb.from_tables(customers=PLACES, orders=[*LINES, ["Cedar", "ice", 1]], capacity=5)
    assert instance.demands.tolist() == [[0.3], [0], [5]]
    assert "added up: " in said(instance)


def test_a_line_of_a_product_without_a_compartment_is_refused():
    with pytest.raises(rb.InputError, match=r"row 4, column B .*no product called 'dry'"):
        rb.from_tables(customers=PLACES, orders=LINES, capacity={"ice": 5})


def test_a_row_that_is_there_twice_is_warned_of():
    instance = rb.from_tables(customers=[*SHOPS, SHOPS[2]], capacity=9)
    assert instance.demands[0, 0] == 4
    assert "row 6 repeats an earlier row exactly" in warned(instance)


def test_namesakes_at_different_points_are_told_apart():
    table = with_columns([*SHOPS, ["Ash", 9, 9, 1]], Town=[None, "Hull", "York", "York", "Leeds"])
    assert rb.from_tables(customers=table, capacity=9).customers == ("Ash (Hull)", "Birch", "Cedar", "Ash (Leeds)")


def test_a_plain_list_of_stops_is_visited_whole():
    instance = rb.from_tables(
        customers=with_columns(PLACES, Phone=["0113 496 0001"] * 4, Zip=[10115, 20095, 50667, 80331])
    )
    assert instance.to_visit.all() and not instance.demands.any()


def test_quantities_without_a_capacity_are_no_plain_list():
    with pytest.raises(rb.InputError, match="--capacity"):
        rb.from_tables(customers=with_columns(PLACES, bread=[None, 1, 2, 3]))


def test_a_capacity_without_quantities_is_refused():
    with pytest.raises(rb.InputError, match=r"no column 'quantity'.*give no capacity"):
        rb.from_tables(customers=PLACES, capacity=9)


def test_the_depots_row_may_hold_the_totals():
    assert rb.from_tables(customers=[SHOPS[0], ["depot", 0, 0, -9], *SHOPS[2:]], capacity=9).demands.sum() == 9


@pytest.mark.parametrize(
    "rows",
    [
        [["Ash", None, 5], [None, "ice", 2], [None, "dry", 3]],
        [["Ash", "ice", 2], ["Ash", "dry", 3], ["Ash", "Total", 5]],
        [["Ash"], [None, "ice", 2], [None, "dry", 3], ["Ash Total", None, 5]],
    ],
)
@pytest.mark.parametrize("capacity", [9, {"ice": 5, "dry": 5}])
def test_a_customers_subtotal_is_not_ordered(rows, capacity):
    assert rb.from_tables(customers=PLACES, orders=[LINES[0], *rows], capacity=capacity).demands.sum() == 5


def test_an_amount_of_money_and_an_order_number_are_no_quantities():
    table = with_columns(
        PLACES, Order=[None, "A1", "A2", "A3"], **{"Amount (€)": [None, 50, 70, 20]}, Crates=[None, 1, 2, 4]
    )
    assert rb.from_tables(customers=table, capacity=9).demands.sum() == 7


def test_a_pivot_table_may_have_the_customers_along_its_top():
    pivot = [["Sum of qty"], ["product", "Cedar", "Ash", "Total"], ["dry", 4, 2, 6], ["frozen", None, 1, 1]]
    places = [row[:3] for row in SHOPS]
    instance = rb.from_tables(customers=places, demand=pivot, capacity={"frozen": 5, "dry": 9})
    assert instance.demands.tolist() == [[1, 2], [0, 0], [0, 4]]


def test_a_drop_is_a_name_and_a_delivery_a_quantity():
    instance = rb.from_tables(customers=[["Drop", "x", "y", "Delivery"], *SHOPS[1:]], capacity=9)
    assert (instance.customers, instance.demands.ravel().tolist()) == (("Ash", "Birch", "Cedar"), [2, 3, 4])
