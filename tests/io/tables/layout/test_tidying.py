import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, read, said, warned


@pytest.mark.parametrize(
    "footer",
    [
        ["Total", None, None, 9],
        [None, None, None, 9],
        ["SUMME:", None, None, "9"],
        ["Printed by", "Bob"],
        ["Rows:", 4],
        ["Total", 9, 17, 9],
        ["Total (3 shops)", None, None, 9],
    ],
)
def test_a_footer_is_left_out_with_a_note(footer):
    instance = rb.from_tables(customers=[*SHOPS, footer], capacity=9)
    assert (instance.customers, instance.warnings) == (("Ash", "Birch", "Cedar"), ())
    assert "row 6" in said(instance)


def test_a_customer_called_total_is_kept():
    assert rb.from_tables(customers=[*SHOPS, ["Total Garage", 1, 1, 9]], capacity=9).customers[-1] == "Total Garage"
    orders = [["customer", "qty"], ["Ash", 2], ["Total", 2]]
    places = [row[:3] for row in [*SHOPS, ["Total", 1, 1]]]
    assert rb.from_tables(customers=places, orders=orders, capacity=9).demands.sum() == 4


@pytest.mark.parametrize("row", [["Total Garage", None, None, 5], [None, None, None, 5], ["Elm", None, None, 5]])
def test_an_order_without_a_place_is_no_footer(row):
    with pytest.raises(rb.InputError, match="row 6"):
        rb.from_tables(customers=[*SHOPS, row], capacity=9)


def test_a_total_that_is_not_the_sum_is_warned_of():
    assert "are some missing" in warned(rb.from_tables(customers=[*SHOPS, ["Total", None, None, 12]], capacity=9))


def test_sections_that_are_days_are_warned_of(tmp_path):
    text = "name,x,y,qty\ndepot,0,0,\nMonday\nAsh,1,1,2\nTuesday\nBirch,2,2,3\n"
    assert "Monday, Tuesday look like different days" in warned(read(tmp_path, text, capacity=9))
