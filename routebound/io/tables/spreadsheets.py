"""Writes rows of cells as a workbook or as CSV, such that text stays text."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from routebound.instances.plan import plain_number
from routebound.io.tables.sources import guarded

Rows = Sequence[Sequence[Any]]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Share(float):
    """A number to show as a percentage."""


def csv_bytes(rows: Rows) -> bytes:
    """With a byte-order mark, without which Excel misreads accents."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [guarded(cell) if isinstance(cell, str) else None if cell is None else plain_number(cell) for cell in row]
        for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """The first row of each sheet is its header."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        widths: dict[int, int] = {}
        for number, row in enumerate(rows, start=1):
            for column, value in enumerate(row, start=1):
                if value is not None:
                    fill_cell(sheet.cell(number, column), value)
                    widths[column] = max(widths.get(column, 9), len(value) if isinstance(value, str) else 0)
        for cell in sheet[1]:
            cell.font = Font(bold=True)
        for column, width in widths.items():
            sheet.column_dimensions[get_column_letter(column)].width = min(width + 3, 100)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def fill_cell(cell: Any, value: Any) -> None:
    if isinstance(value, str):
        cell.value = _NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], value)
        # openpyxl takes a leading "=" for a formula; the text format also keeps "007" when it is edited.
        cell.data_type, cell.number_format = "s", "@"
    elif not math.isfinite(value):
        cell.value = str(value)
    else:
        # openpyxl writes 16 digits of a number, and a float may need 17. Text it writes as it is.
        cell.value, cell.data_type = repr(plain_number(value)), "n"
        if isinstance(value, Share):
            cell.number_format = "0.00%"
