import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, read, with_columns


def test_a_missing_role_lists_the_headings_and_the_option(tmp_path):
    with pytest.raises(rb.InputError, match=r"The header has: Zork, Nord, Ost, Blip.*--column lat=HEADING"):
        read(tmp_path, "Zork,Nord,Ost,Blip\nDepot,50,8,\nAsh,51,8,2\n", capacity=9)


def test_a_file_without_a_header_is_told_to_get_one(tmp_path):
    with pytest.raises(rb.InputError, match="put a row of headings above it"):
        read(tmp_path, "Depot,50,8,0\nAsh,51,8,2\nBirch,51,9,2\n", capacity=9)


def test_two_columns_for_one_role_need_the_users_word():
    table = [["name", "Old lat", "Old lon", "New lat", "New lon", "qty"], ["depot", 1, 2, 3, 4], ["a", 1, 2, 5, 6, 1]]
    with pytest.raises(rb.InputError, match=r'could be the lat.*--column "lat=Old lat"'):
        rb.from_tables(customers=table, capacity=9)
    instance = rb.from_tables(customers=table, capacity=9, columns={"latitude": "new lat", "lon": "New lon"})
    assert instance.coordinates.tolist() == [[3, 4], [5, 6]]


def test_the_user_may_give_a_product_its_column():
    table = with_columns(TK=[None, 1, 0, 2])
    instance = rb.from_tables(customers=table, capacity={"ice": 5, "dry": 9}, columns={"ice": "TK", "dry": "demand"})
    assert instance.demands.tolist() == [[1, 2], [0, 3], [2, 4]]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"name": "Shop"}, "unknown heading 'Shop'"),
        ({"colour": "paint"}, "unknown role 'colour'"),
        ({"tanks": "paint"}, "no use"),
    ],
)
def test_a_column_option_that_has_no_effect_is_refused(columns, message):
    with pytest.raises(rb.InputError, match=message):
        rb.from_tables(customers=with_columns(paint=list("abcd")), capacity=9, columns=columns)


@pytest.mark.parametrize("product", ["dates", "fuel", "stock", "open", "water", "store"])
def test_a_product_may_have_a_name_that_is_a_word_of_the_vocabulary(product):
    instance = rb.from_tables(customers=with_columns(**{product: [None, 1, 0, 2]}), capacity={product: 5, "demand": 9})
    assert (instance.demands[:, 0].tolist(), instance.notes) == ([1, 0, 2], ())


def test_a_released_heading_wins_over_a_new_one():
    table = [["id", "Store name", *SHOPS[0][1:]], *([at, *row] for at, row in enumerate(SHOPS[1:]))]
    assert rb.from_tables(customers=table, capacity=9, depot="0").customers == ("1", "2", "3")
    assert rb.from_tables(customers=table, capacity=9).customers == ("Ash", "Birch", "Cedar")
