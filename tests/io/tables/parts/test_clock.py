from datetime import datetime, time, timedelta
from math import inf

import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, read, with_columns


def window(**cells):
    table = with_columns(SHOPS[:3], **{label: [None, cell] for label, cell in cells.items()})
    return tuple(rb.from_tables(customers=table, capacity=9, speed=60).windows[1])


@pytest.mark.parametrize(
    ("opens", "closes"),
    [
        ("8:30", "14:00"),
        ("08:30:00", "14:00:00"),
        ("8:30 AM", "2 pm"),
        ("8h30", "14h"),
        ("8.30", "14.00"),
        (8.3, 14),
        (8.5, 14),
        ("8,5", "14"),
        ("0830", "1400"),
        (830, 1400),
        (time(8, 30), time(14)),
        (510 / 1440, 840 / 1440),
        ("8.30 Uhr", "14 Uhr"),
        (timedelta(minutes=510), timedelta(hours=14)),
        (datetime(2026, 3, 2, 8, 30), "2026-03-02 14:00"),
    ],
)
def test_times_are_read_as_people_type_them_and_as_spreadsheets_store_them(opens, closes):
    assert window(opens=opens, closes=closes) == (510, 840)


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        ("8-12", (480, 720)),
        ("08:00 \u2013 12:30", (480, 750)),
        ("9am to 5pm", (540, 1020)),
        ("9-5", (540, 1020)),
        ("1-5pm", (780, 1020)),
        ("0800-1200", (480, 720)),
        ("von 8 bis 12 Uhr", (480, 720)),
        ("before 10:30", (0, 630)),
        ("ab 14 Uhr", (840, inf)),
        ("22:00-06:00", (1320, 1800)),
        ("18:00-00:00", (1080, 1440)),
        ("8h-12h30", (480, 750)),
    ],
)
def test_a_window_may_stand_in_one_cell(cell, minutes):
    assert window(Opening_hours=cell) == window(Time_window=cell) == minutes


def test_bare_minutes_need_their_unit_only_where_they_could_be_a_clock_time():
    assert window(opens=480, closes=720) == (480, 720)
    with pytest.raises(rb.InputError, match="could be minutes from midnight or a clock time"):
        window(opens=600, closes=900)
    assert window(opens_min=600, closes_min=900) == (600, 900)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"window": "8-12, 14-18"}, "only one"),
        ({"window": datetime(2026, 8, 12)}, "turned it into a date"),
        ({"opens": "14:00", "closes": "9:00"}, "before it starts"),
        ({"opens": "early"}, "not a time of day"),
        ({"closes": "8:75"}, "not a time of day"),
    ],
)
def test_a_window_that_cannot_be_read_is_named(cells, message):
    with pytest.raises(rb.InputError, match=f"row 3, column .*{message}"):
        window(**cells)


def test_a_workbook_keeps_times_past_midnight(tmp_path):
    table = with_columns(SHOPS[:3], opens=[None, time(22)], closes=[None, timedelta(hours=26)])
    assert read(tmp_path, {"orders": table}, capacity=9, speed=60).windows[1].tolist() == [1320, 1560]


@pytest.mark.parametrize(
    ("label", "cell"),
    [
        ("Unload_min", 90),
        ("Service_hours", 1.5),
        ("stop_time", "1:30"),
        ("Standzeit", "1h 30min"),
        ("service_time", time(1, 30)),
        ("Dwell", "5400 s"),
    ],
)
def test_a_length_of_time_is_read_in_any_unit(label, cell):
    table = with_columns(SHOPS[:3], **{label: [None, cell]})
    assert rb.from_tables(customers=table, capacity=9, speed=60).stop_minutes.tolist() == [90]
