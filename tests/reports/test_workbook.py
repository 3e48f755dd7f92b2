from datetime import datetime, timedelta

import openpyxl
import pytest

import routebound as rb
from tests.reports.samples import depots_plan, fleet_plan, odd_plan, periods_plan, split_plan


@pytest.fixture
def written(tmp_path):
    def write(sample):
        rb.write_result(*sample, tmp_path / "plan.xlsx")
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return write


@pytest.mark.parametrize(
    ("sample", "titles"),
    [
        (split_plan(), "Routes, Stops, Route 1, Route 2"),
        (depots_plan(), "Depots, Routes, Stops, Route 1, Route 2"),
        (periods_plan(None), "Production, Routes, Stops, Stocks, Period 1 Route 1, Period 1 Route 2, Period 3 Route 1"),
        (fleet_plan(), "Routes, Stops, Compartments, Left out, tanker, van 1"),
    ],
)
def test_it_has_every_table_and_a_sheet_of_one_pages_width_for_each_vehicle_and_day(written, sample, titles):
    book = written(sample)
    assert ", ".join(book.sheetnames) == f"Summary, Costs, {titles}"
    assert dict(book["Costs"].values)["total"] == pytest.approx(sample[1].cost, rel=1e-12)
    last = book.worksheets[-1]
    assert last.sheet_properties.pageSetUpPr.fitToPage and last.page_setup.fitToHeight == 0


def test_times_and_dates_are_the_spreadsheets_own(written):
    header, first, *_ = written(fleet_plan())["Stops"].values
    assert first[header.index("Starts")] == timedelta(hours=6, minutes=11)
    header, first, *_ = written(periods_plan())["Stops"].values
    assert (first[0], first[header.index("Period name")]) == (1, datetime(2026, 12, 31))


def test_users_text_is_never_a_formula_or_a_bad_title(written):
    book = written(odd_plan())
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {"=1+1", "007", "=<b>phone", "=<b>'/*[van] 1"} <= {cell.value for cell in cells}
    assert all(cell.data_type != "f" for cell in cells) and book.sheetnames[-1] == "=<b>____van_ 2"
