from datetime import datetime
from math import inf

import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, read, warned, with_columns

HOURS = with_columns(opens=["6:00", "8:00", None, "9:00"], closes=["18:00", "12:00", None, None])


def test_the_depots_row_gives_its_opening_hours():
    windows = rb.from_tables(customers=HOURS, capacity=9, speed=50).windows
    assert windows.tolist() == [[360, 1080], [480, 720], [0, inf], [540, inf]]


def test_tables_that_use_time_are_asked_for_a_speed():
    with pytest.raises(rb.InputError, match=r"column E \(opens\).*--speed"):
        rb.from_tables(customers=HOURS, capacity=9)
    with pytest.raises(rb.InputError, match="--stop-minutes needs the driving times"):
        rb.from_tables(customers=SHOPS, capacity=9, stop_minutes=5)
    assert rb.from_tables(customers=HOURS, capacity=9, columns={"details": ["opens", "closes"]}).windows is None


def test_stop_times_alone_do_not_need_a_speed():
    instance = rb.from_tables(customers=with_columns(Unloading_minutes=[None, 5, 5, 5]), capacity=9)
    assert not instance.timed
    assert "--speed" in warned(instance)


def test_a_customers_own_value_wins_over_the_setting():
    table = with_columns(
        stop_minutes=[None, 5, None, 0], unserved_cost=[None, None, 7, None], ready=[None, "7:00", None, None]
    )
    instance = rb.from_tables(customers=table, vehicle={"capacity": 9, "speed": 50, "stop minutes": 12})
    assert instance.stop_minutes.tolist() == [5, 12, 0]
    assert (instance.unserved_costs.tolist(), instance.ready_times.tolist()) == ([inf, 7, inf], [420, 0, 0])


def test_solomons_columns_are_a_window():
    table = with_columns(READY_TIME=[0, 912, 825, 65], DUE_DATE=[1236, 967, 870, 146], SERVICE_TIME=[0, 90, 90, 90])
    instance = rb.from_tables(customers=table, capacity=9, speed=60)
    assert (instance.windows[1].tolist(), instance.ready_times, instance.stop_minutes[0]) == ([912, 967], None, 90)


def test_the_lines_of_one_customer_must_agree_on_its_window():
    orders = [["customer", "qty", "window"], ["Ash", 1, "8-12"], ["Ash", 2, "9-12"]]
    with pytest.raises(rb.InputError, match=r"row 3, column C .*row 2 says otherwise"):
        rb.from_tables(customers=[row[:3] for row in SHOPS], orders=orders, capacity=9, speed=50)


def test_columns_that_only_sound_like_times_are_not_read_as_such():
    table = with_columns(Open=["yes"] * 4, Service_level=[1, 2, 1, 2], From=list("abcd"), Due_date=["2026-03-02"] * 4)
    table = with_columns(table, Due=[datetime(2026, 3, 2)] * 4, Skip=[0, 1, 0, 0], Ready=[1] * 4)
    instance = rb.from_tables(customers=table, capacity=9)
    assert (instance.timed, instance.unserved_costs) == (False, None)


@pytest.mark.parametrize(
    "columns",
    [
        {"windows": ["480-720", "540-1020", "360-630"]},
        {"windows": ["800-1200", "900-1700", "600-1030"]},
        {"Opening_hours": ["Mon-Fri 8-12", "Mo.-Sa. 09:00-17:00", "daily 6-10:30"]},
        {"earliest": [28800, 32400, 21600], "latest": [43200, 61200, 37800]},
        {"earliest": ["080000", "090000", "060000"], "latest": ["120000", "170000", "103000"]},
    ],
)
def test_a_whole_column_shows_how_its_hours_are_meant(columns):
    customers = with_columns(**{label: [None, *cells] for label, cells in columns.items()})
    windows = rb.from_tables(customers=customers, capacity=9, speed=50).windows
    assert windows[1:].tolist() == [[480, 720], [540, 1020], [360, 630]]


def test_hours_may_have_a_sheet_of_their_own(tmp_path):
    hours = [["Store", "From", "To", "Unloading (min)"], ["depot", "5:00", "20:00"], ["birch", "9:00", "17:00", 6]]
    sheets = {"customers": SHOPS, "Opening hours": [*hours, ["Elm", "1:00", "2:00"]]}
    instance = read(tmp_path, sheets, capacity=9, speed=50)
    assert instance.windows.tolist() == [[300, 1200], [0, inf], [540, 1020], [0, inf]]
    assert instance.stop_minutes.tolist() == [0, 6, 0]
    assert "have no 'Elm'" in warned(instance)
