import pytest

import routebound as rb
from tests.io.formats.samples import read_bytes

ROWS = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n0 0 0 0 0 230 0\n1 1 1 7 20 50 10\n"


@pytest.mark.parametrize(
    "head",
    [
        "X1\n\nVEHICLE\nNUMBER  CAPACITY\n  3   200\n\nCUSTOMER\n",
        "VEHICLE\nNUMBER CAPACITY\n3 200\n",
        "X1\nVEHICLE NUMBER 3\nCAPACITY 200\n",
    ],
)
def test_each_form_of_the_head_gives_the_same_instance(tmp_path, head):
    assert read_bytes(tmp_path, head + ROWS) == rb.MCVRP(
        name="file", coordinates=[[0, 0], [1, 1]], rounding="tenths", demands=[7], capacities=200, vehicles=3,
        windows=[(0, 230), (20, 50)], stop_minutes=10,
    )  # fmt: skip


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ROWS + "3 1 1 7 20 50 10", "line 7: expected the row numbered 2"),
        (ROWS + "2 1 1", "line 7: expected 7 values"),
        ("CUSTOMER\n", "is the file cut short"),
    ],
)
def test_a_lost_row_or_value_is_named(tmp_path, rows, message):
    with pytest.raises(rb.InputError, match=message):
        read_bytes(tmp_path, "VEHICLE\nNUMBER CAPACITY\n3 200\n" + rows)
