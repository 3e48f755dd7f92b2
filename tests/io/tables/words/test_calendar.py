from datetime import datetime

import pytest

import routebound as rb
from routebound.io.tables.words.calendar import calendar


@pytest.mark.parametrize("in_columns", [True, False])
@pytest.mark.parametrize(
    "ordered",
    [
        "Mon|Tues|Wed|Thurs|Fri",
        "Mo|Di|Mi|Do|Fr|Sa",
        "lundi|mardi|mercredi|jeudi",
        "Sun|Mon|Tue|Wed|Thu",
        "Mon|Wed|Fri",
        "Qty Mon|Qty Tue|Qty Wed",
        "segunda-feira|terça-feira|quarta-feira",
        "Wk 51|Wk 52|Wk 1|Wk 2",
        "KW9|KW10|KW11",
        "2026-W52|2026-W53|2027-W01",
        "Nov|Dec|Jan|Feb",
        "Dec 2026|Jan 2027|Feb 2027",
        "2026-11|2026-12|2027-01",
        "30/12/2026|31/12/2026|01/01/2027",
        "12/30/2026|12/31/2026|1/1/2027",
        "30.12.|31.12.|01.01.",
        "Mon 30 Mar|Tue 31 Mar|Wed 1 Apr",
        "March 30, 2026|March 31, 2026|April 1, 2026",
        "20261231|20270101|20270102",
        "30-Mar-26|31-Mar-26|01-Apr-26",
    ],
)
def test_periods_are_put_in_calendar_order(ordered, in_columns):
    names = ordered.split("|")
    assert calendar(sorted(names), in_columns=in_columns).names == names


def test_columns_that_run_on_over_a_weekend_keep_their_order():
    found = calendar(["Thu", "Fri", "Mon", "Tue"], in_columns=True)
    assert (found.positions, found.skipped) == ([0, 1, 2, 3], ["Saturday", "Sunday"])


def test_weekly_dates_skip_nothing_but_a_missing_week():
    mondays = [datetime(2026, 3, day) for day in (2, 9, 23)]
    assert calendar(mondays, in_columns=False).skipped == ["Monday 16 March"]


def test_plain_numbers_count_from_one():
    assert calendar([3, 2], in_columns=False)[:3] == ([2, 1], 3, None)


def test_periods_of_different_kinds_are_refused():
    with pytest.raises(rb.InputError, match="differ in kind"):
        calendar(["Mon", "Week 2"], in_columns=True)


def test_dates_may_be_a_spreadsheets_serial_numbers():
    assert calendar([46084, 46083], in_columns=False).names == ["2026-03-02", "2026-03-03"]
