"""The result as a workbook: tables for programs to read, and a sheet to print for each vehicle and day."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

from routebound.io.tables.spreadsheets import Share, fill_cell
from routebound.reports.cells import Cell, Clock, Day, Hundredths, Names, Table, Tenths, is_whole, show
from routebound.reports.handouts import Handout
from routebound.reports.terminal import in_reading_order

_BOLD = Font("Calibri", 11, bold=True)
_HEADING = Font("Calibri", 12, bold=True)
_TITLE = Font("Calibri", 16, bold=True)
_TINT = PatternFill("solid", fgColor="E8EDF2")
_RULE = Border(bottom=Side("thin", color="C3CBD3"))
_LEFT = Alignment("left", "top", wrap_text=True, readingOrder=1)
_RIGHT = Alignment("right", "top", indent=1)
_FORMATS = {Clock: "[hh]:mm", Hundredths: "#,##0.00", Tenths: "#,##0.0", Share: "0.00%"}
_LONGEST_TITLE = 31
_MINUTES_PER_DAY = 24 * 60
_MEASURED_ROWS = 1000
# Widths, in letters. A date in a cell is wider than its text, by its weekday.
_NARROWEST_COLUMN = 6
_WIDEST_TABLE_COLUMN = 90
_WIDEST_HANDOUT_COLUMN = 40
_PADDING = 4
_WEEKDAY_WIDTH = 4
_PORTRAIT_WIDTH = 105


def workbook(tables: Iterable[Table], handouts: Iterable[Handout]) -> bytes:
    book = Workbook()
    book.remove(book.active)
    for table in tables:
        sheet = _new_sheet(book, table.title)
        sheet.freeze_panes = "A2"
        sheet.print_title_rows = "1:1"
        _put_table(sheet, 1, table, ruled=table.title == "Summary")
        _fit_columns(sheet, [table], _WIDEST_TABLE_COLUMN)
    for handout in handouts:
        _put_handout(_new_sheet(book, handout.tab), handout)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _new_sheet(book: Any, wanted: str) -> Any:
    """Excel is strict about titles, and a plan is read from the sheets that have ours."""
    base = re.sub(r"[\[\]:*?/\\'\x00-\x1f\ufffe\uffff]", "_", wanted)
    base = base if len(base) <= _LONGEST_TITLE else f"{base[:20]}…{base[-6:]}"
    taken = {name.casefold() for name in book.sheetnames}
    title = base
    copy = 1
    while title.casefold() in taken:
        copy += 1
        title = f"{base[:24]} ({copy})"
    sheet = book.create_sheet(title)
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    sheet.oddFooter.right.text = "&A, page &P"
    return sheet


def _put(cell: Any, value: Cell) -> None:
    if isinstance(value, Day) and value.date:
        cell.value = value.date
        cell.number_format = "ddd yyyy-mm-dd"
    elif isinstance(value, Names):
        fill_cell(cell, in_reading_order(value))
    elif isinstance(value, str):
        fill_cell(cell, value)
    elif value is not None and math.isfinite(value):
        # Excel cuts the seconds off where we round them.
        fill_cell(cell, round(value) / _MINUTES_PER_DAY if isinstance(value, Clock) else value)
        cell.number_format = _FORMATS.get(type(value)) or _plain_format(value)


def _plain_format(value: float) -> str:
    if is_whole(value):
        return "#,##0"
    return "#,##0.00" if abs(value) >= 1 else "0.00##"


def _put_table(sheet: Any, top: int, table: Table, *, ruled: bool) -> int:
    """Gives the first row below it."""
    sides = [_RIGHT if right and table.title != "Summary" else _LEFT for right in table.numeric]
    for number, row in enumerate((table.header, *table.rows), start=top):
        for column, (value, side) in enumerate(zip(row, sides, strict=True), start=1):
            cell = sheet.cell(number, column)
            _put(cell, value)
            if number == top:
                cell.font = _BOLD
                cell.fill = _TINT
            if ruled or number == top or side is _RIGHT or isinstance(value, Names):
                cell.alignment = side
            if ruled:
                cell.border = _RULE
    return top + 1 + len(table.rows)


def _fit_columns(sheet: Any, tables: Sequence[Table], most: int) -> None:
    widths: dict[int, int] = {}
    for row in (row for table in tables for row in (table.header, *table.rows[:_MEASURED_ROWS])):
        for column, value in enumerate(row, start=1):
            width = cell_len(show(value)) + (_WEEKDAY_WIDTH if isinstance(value, Day) else 0)
            widths[column] = max(widths.get(column, _NARROWEST_COLUMN), width)
    padded = {column: min(width + _PADDING, most) for column, width in widths.items()}
    for column, width in padded.items():
        sheet.column_dimensions[get_column_letter(column)].width = width
    if sum(padded.values()) > _PORTRAIT_WIDTH:
        sheet.page_setup.orientation = "landscape"


def _put_handout(sheet: Any, handout: Handout) -> None:
    sheet.sheet_view.showGridLines = False
    _put(sheet.cell(1, 1), handout.title)
    sheet.cell(1, 1).font = _TITLE
    _put(sheet.cell(2, 1), Names([f"{label}: {show(value)}" for label, value in handout.facts], "   "))
    row = 4
    for trip in handout.trips:
        if trip.heading:
            _put(sheet.cell(row, 1), trip.heading)
            sheet.cell(row, 1).font = _HEADING
            row = row + 1
        for table in (table for table in (trip.loading, trip.stops) if table.rows):
            row = _put_table(sheet, row, table, ruled=True) + 1
    tables = [table for trip in handout.trips for table in (trip.loading, trip.stops)]
    _fit_columns(sheet, tables, _WIDEST_HANDOUT_COLUMN)
