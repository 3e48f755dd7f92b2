"""The sheets of .xlsx, .xls and .ods workbooks, with their merged cells and hidden rows."""

import io
import re
import warnings
import zipfile
from typing import Any
from xml.etree.ElementTree import iterparse

from routebound.common.files import MAX_FILE_BYTES
from routebound.errors import InputError
from routebound.io.tables.sheet import Grid, column_letter
from routebound.io.tables.words.cells import Measured, Percentage, Uncalculated
from routebound.io.tables.words.units import unit_named

MOST_CELLS = 30_000_000

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]*?hidden=["'](?:1|true)[^>]*""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def grids_from_workbook(data: bytes, notes: list[str] | None = None) -> dict[str, Grid]:
    notes = [] if notes is None else notes
    try:
        if not data.startswith(b"PK"):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise InputError("the workbook is protected by a password; save a copy without one")
            notes.append("Hidden rows and error cells of an .xls file cannot be seen; if it has any, save it as .xlsx.")
            return _other_workbook(data)
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > 4 * MAX_FILE_BYTES:
            raise InputError(f"the workbook unpacks to more than {4 * MAX_FILE_BYTES // 2**20} MB")
        return _ods(data, archive) if "content.xml" in archive.namelist() else _xlsx(data, archive)
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    # A fault inside calamine is no Exception.
    except BaseException as error:
        raise InputError(f"not a readable .xlsx, .xls or .ods workbook ({type(error).__name__}: {error})") from None


def _require_size(title: str, cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"sheet {title!r} has more than {MOST_CELLS:,} cells")


def _xlsx(data: bytes, archive: zipfile.ZipFile) -> dict[str, Grid]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    grids, results = {}, list[tuple[list[Any], int, int]]()
    with warnings.catch_warnings():
        # About styles and extensions, which hold no data.
        warnings.simplefilter("ignore")
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
        )
        for sheet in values.worksheets:
            # A workbook that is opened for streaming does not tell which cells are merged or hidden.
            source = archive.read(sheet._worksheet_path)
            merged = (range_boundaries(name.decode()) for name in _MERGED.findall(source))
            hidden = (re.search(rb"""\sr=["'](\d+)""", tag) for tag in _HIDDEN_ROW.findall(source))
            grids[sheet.title] = Grid(
                f"sheet {sheet.title!r}",
                _rows(sheet, formulas[sheet.title] if _FORMULA.search(source) else None, results),
                hidden=sheet.sheet_state != "visible",
                hidden_rows={int(found[1]) - 1 for found in hidden if found},
                merged=[(top - 1, left - 1, bottom - 1, right - 1) for left, top, right, bottom in merged],
            )
    # Programs that cannot compute formulas store 0 for each, and ask for them to be computed on opening.
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    if any(re.search(rb"fullCalcOnLoad=.[1t]", part) for part in parts) and all(
        row[at] == 0 or isinstance(row[at], Uncalculated) for row, _, at in results
    ):
        for row, number, at in results:
            row[at] = Uncalculated(f"{column_letter(at)}{number}")
    return grids


def _rows(values: Any, formulas: Any, results: list[tuple[list[Any], int, int]]) -> list[list[Any]]:
    """Adds to `results` the row, its number and the column of each formula."""
    for sheet in filter(None, (values, formulas)):
        # The size that a file declares is often wrong.
        sheet.reset_dimensions()
    rows, cells, typed = list[list[Any]](), 0, formulas.iter_rows() if formulas else iter(())
    for number, shown in enumerate(values.iter_rows(), start=1):
        rows.append(row := [_shown(cell) for cell in shown])
        for at, source in enumerate(next(typed, ())):
            if source.data_type == "f" and (row[at] is not None or shown[at].data_type != "str"):
                row[at] = Uncalculated(f"{column_letter(at)}{number}") if row[at] is None else row[at]
                results.append((row, number, at))
        _require_size(values.title, cells := cells + len(shown) + 1)
    return rows


def _shown(cell: Any) -> Any:
    if type(cell.value) not in (int, float) or (style := cell.number_format or "") == "General":
        return cell.value
    if type(cell.value) is int and re.fullmatch("00+", style):
        # The format shows 7 as 007.
        return f"{cell.value:0{len(style)}d}"
    if (found := re.fullmatch(r'[#0,.]*[#0][\\ ]*"([^"]+)"', style)) and (unit := unit_named(found[1])):
        measured = Measured(cell.value)
        measured.unit = unit
        return measured
    return Percentage(cell.value) if re.fullmatch(r"[#0,.]+ ?%", style) else cell.value


def _other_workbook(data: bytes) -> dict[str, Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, grids = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            _require_size(about.name, sheet.total_height * sheet.total_width)
            grids[about.name] = Grid(
                f"sheet {about.name!r}",
                sheet.to_python(skip_empty_area=False),
                hidden=about.visible != SheetVisibleEnum.Visible,
                hidden_rows=None,
                merged=[(*first, *last) for first, last in sheet.merged_cell_ranges or ()],
            )
    return grids


def _ods(data: bytes, archive: zipfile.ZipFile) -> dict[str, Grid]:
    """calamine gives the values. What it leaves out is gathered first, and so is the size."""
    layouts, layout, top, width = dict[str | None, _Layout](), _Layout(), 0, 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_ODS}table-row":
            repeats = int(element.get(f"{_ODS}number-rows-repeated", 1))
            if filled := layout.add_row(element, top):
                width = max(width, filled)
                _require_size(f"number {len(layouts) + 1}", (top + repeats) * width)
                if element.get(f"{_ODS}visibility", "visible") != "visible":
                    layout.hidden_rows.update(range(top, top + repeats))
            top += repeats
            element.clear()
        elif element.tag == f"{_ODS}table":
            layouts[element.get(f"{_ODS}name")], layout, top, width = layout, _Layout(), 0, 0
    grids = _other_workbook(data)
    for title, grid in grids.items():
        layout, rows = layouts[title], [list(row) for row in grid.rows]
        for (top, left), cell in layout.faults.items():
            rows += [[] for _ in range(top + 1 - len(rows))]
            rows[top] += [None] * (left + 1 - len(rows[top]))
            rows[top][left] = cell
        grid.rows, grid.merged, grid.hidden_rows = rows, layout.merged, layout.hidden_rows
    return grids


class _Layout:
    """Of one sheet of an .ods file. `faults` are errors and formulas without a value, which calamine reads as empty."""

    def __init__(self) -> None:
        self.merged: list[tuple[int, int, int, int]] = []
        self.hidden_rows: set[int] = set()
        self.faults: dict[tuple[int, int], Any] = {}

    def add_row(self, row: Any, top: int) -> int:
        """Returns how far the row is filled."""
        left = filled = 0
        for cell in row:
            down, across = (int(cell.get(f"{_ODS}number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
            kinds = [value for name, value in cell.items() if name.endswith("}value-type")]
            if down * across > 1:
                self.merged.append((top, left, top + down - 1, left + across - 1))
            if "error" in kinds:
                self.faults[top, left] = "".join(cell.itertext())
            elif cell.get(f"{_ODS}formula") and not kinds and not len(cell):
                self.faults[top, left] = Uncalculated(f"{column_letter(left)}{top + 1}")
            left += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            filled = left if kinds or cell.get(f"{_ODS}formula") else filled
        return filled
