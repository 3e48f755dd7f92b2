import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, read, said, warned

PLACES = [row[:3] for row in SHOPS]
DAYS = {"Monday": [["customer", "qty"], ["Ash", 1]], "Tuesday": [["customer", "qty"], ["Birch", 2]]}
SQUARE = [[None, "depot", "Ash", "Birch", "Cedar"], *([row[0], 1, 2, 3, 4] for row in SHOPS[1:])]


def test_several_sheets_of_customers_need_the_users_word(tmp_path):
    sheets = {"Monday": SHOPS, "Tuesday": SHOPS[:3]}
    with pytest.raises(rb.InputError, match=r"'Monday', 'Tuesday'.*--sheet"):
        read(tmp_path, sheets, capacity=9)
    instance = read(tmp_path, sheets, capacity=9, sheet="tuesday")
    assert (instance.customers, instance.warnings) == (("Ash",), ())


def test_a_sheet_of_orders_is_chosen_beside_a_standing_list_of_customers(tmp_path):
    with pytest.raises(rb.InputError, match="the orders could be in any of"):
        read(tmp_path, {"Customers": PLACES} | DAYS, capacity=9)
    assert read(tmp_path, {"Customers": PLACES} | DAYS, capacity=9, sheet="Tuesday").demands.tolist() == [[0], [2], [0]]


def test_an_unknown_sheet_is_named(tmp_path):
    with pytest.raises(rb.InputError, match=r"unknown sheet 'Mondy' .did you mean 'Monday'"):
        read(tmp_path, DAYS, capacity=9, sheet="Mondy")


def test_a_further_sheet_of_orders_does_not_replace_the_customers_own(tmp_path):
    instance = read(tmp_path, {"customers": SHOPS, "Deliveries": DAYS["Monday"]}, capacity=9)
    assert instance.demands.tolist() == [[2], [3], [4]]
    assert "Not used: sheet 'Deliveries'" in warned(instance)


@pytest.mark.parametrize("title", ["distances", "Vehicle types", "windows", "supply", "Entfernungen"])
def test_an_empty_sheet_with_the_title_of_a_table_is_warned_of(tmp_path, title):
    instance = read(tmp_path, {"customers": SHOPS, title: [], "Sheet3": []}, capacity=9)
    assert f"Empty: sheet {title!r}" in warned(instance) and "Sheet3" not in said(instance)


@pytest.mark.parametrize("content", [b"", b"\xef\xbb\xbf", b",,\r\n"])
def test_an_empty_file_in_a_folder_is_warned_of(tmp_path, content):
    rb.write(rb.generate.random_cvrp(3), folder := tmp_path / "day")
    (folder / "durations.csv").write_bytes(content)
    assert "durations.csv. The plan is made without that table" in warned(rb.read(folder))


def test_a_matrix_of_an_unknown_title_is_warned_of_until_it_is_named(tmp_path):
    sheets = {"customers": SHOPS, "Sheet2": SQUARE, "Notes": [["Ring Bob"]]}
    instance = read(tmp_path, sheets, capacity=9)
    assert '--sheet "distances=Sheet2"' in warned(instance)
    assert "Notes" in said(instance) and "Notes" not in warned(instance)
    assert read(tmp_path, sheets, capacity=9, sheet={"distances": "Sheet2"}).distances[1, 2] == 3
