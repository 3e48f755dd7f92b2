"""From files and from Python objects to named grids of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from routebound.common.files import MAX_FILE_BYTES, decode, read_bytes
from routebound.errors import InputError, located
from routebound.instances.tables.sheet import Grid, column_letter

_DELIMITERS = ",;\t|"
_MOST_CELLS = 30_000_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def guarded(text: str) -> str:
    """For a CSV file: a leading apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def grid_from_text(text: str, place: str = "") -> Grid:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _evidence_for(candidate, text[:20_000]))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [[_unguarded(cell) for cell in row] for row in reader]
    except csv.Error as error:
        raise InputError(
            f"{place + ', ' if place else ''}line {reader.line_num}: {error}; is a quote left open?"
        ) from None
    return Grid(place, rows, likely_decimal="." if delimiter == "," else None, delimited=True)


def _evidence_for(delimiter: str, sample: str) -> tuple[int, int]:
    """Lines that agree on a number of cells, and then that number. Decimal commas never split a header."""
    try:
        widths = [len(row) for row in csv.reader(io.StringIO(sample), delimiter=delimiter) if len(row) > 1]
    except csv.Error:
        return 0, 0
    return max(((widths.count(width), width) for width in set(widths)), default=(0, 0))


def is_table(text: str) -> bool:
    """Whether the text has rows of cells with a line of words among the first."""
    try:
        rows = grid_from_text(text[:20_000].rsplit("\n", 1)[0] if len(text) > 20_000 else text).rows
    except InputError:
        return False
    widths = [len(row) for row in rows if any(map(str.strip, row))]
    return any(
        sum(cell.strip()[:1].isalpha() for cell in row) > 1 and 2 * sum(width > 1 for width in widths) > len(widths)
        for row in rows[:30]
    )


def grids_from_path(path: Path, encoding: str | None, notes: list[str]) -> dict[str, Grid]:
    """The tables of a workbook, of a CSV file or of a folder of them."""
    if path.is_dir():
        return grids_from_folder(path, encoding, notes)
    if is_workbook(data := read_bytes(path)):
        return grids_from_workbook(data)
    text = decode(data, encoding)
    notes += text.notes
    return {path.stem: grid_from_text(text.content)}


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def grids_from_folder(folder: Path, encoding: str | None, notes: list[str]) -> dict[str, Grid]:
    grids = {}
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in (".csv", ".tsv") and not path.name.startswith((".", "~")):
            with located(path.name):
                text = decode(read_bytes(path), encoding)
            notes += [f"{path.name}: {note}" for note in text.notes]
            grids[path.stem] = grid_from_text(text.content, path.name)
    if not grids:
        raise InputError("the folder has no CSV files")
    return grids


def grids_from_workbook(data: bytes) -> dict[str, Grid]:
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 4 * MAX_FILE_BYTES:
            raise InputError(f"the workbook unpacks to more than {4 * MAX_FILE_BYTES // 2**20} MB")
        with warnings.catch_warnings():
            # About styles and extensions, which hold no data.
            warnings.simplefilter("ignore")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
            )
            return {sheet.title: _grid_from_sheet(sheet, formulas[sheet.title]) for sheet in values.worksheets}
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"not a readable .xlsx workbook ({type(error).__name__}: {error})") from None


def _grid_from_sheet(values: Any, formulas: Any) -> Grid:
    rows: list[list[Any]] = []
    cells = 0
    for sheet in (values, formulas):
        # The size that a file declares is often wrong.
        sheet.reset_dimensions()
    for shown, typed in zip(values.iter_rows(), formulas.iter_rows(), strict=False):
        rows.append(
            [
                _cell_value(cell, source, len(rows) + 1, at)
                for at, (cell, source) in enumerate(zip(shown, typed, strict=False))
            ]
        )
        if (cells := cells + len(shown) + 1) > _MOST_CELLS:
            raise InputError(f"sheet {values.title!r} has more than {_MOST_CELLS:,} cells")
    return Grid(f"sheet {values.title!r}", rows)


class _Uncalculated:
    """Stands for a formula whose result was never saved. It is an error only where it is read."""

    def __init__(self, place: str) -> None:
        self._place = place

    def __str__(self) -> str:
        return f"formula in {self._place} with no saved value"


def _cell_value(cell: Any, source: Any, row: int, column: int) -> Any:
    if cell.value is None and source.data_type == "f" and cell.data_type != "str":
        return _Uncalculated(f"{column_letter(column)}{row}")
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        # The format shows 7 as 007.
        return f"{cell.value:0{len(cell.number_format)}d}"
    return cell.value


def grid_from_object(name: str, table: Any) -> Grid:
    """A data frame, a dict of columns, a dict of settings, a list of dicts, or rows under a header row."""
    place = f"table {name!r}"
    if hasattr(table, "columns") and hasattr(table, "__getitem__") and not isinstance(table, Mapping):
        index = getattr(table, "index", None)
        columns = [(label, list(table[label])) for label in table.columns]
        if index is not None and (getattr(index, "name", None) or any(isinstance(label, str) for label in index)):
            columns.insert(0, (index.name or "name", list(index)))
        return Grid(
            place,
            [[label for label, _ in columns], *zip(*(cells for _, cells in columns), strict=True)],
            likely_decimal=".",
        )
    if isinstance(table, Mapping):
        listed = [
            [value] if isinstance(value, str) or not hasattr(value, "__len__") else list(value)
            for value in table.values()
        ]
        if len(set(map(len, listed))) > 1:
            raise InputError(f"{place}: its columns differ in length")
        return Grid(place, [list(table), *zip(*listed, strict=True)], likely_decimal=".")
    if isinstance(table, str) or not hasattr(table, "__iter__"):
        raise InputError(f"{place}: expected a data frame, a dict of columns or a list of rows")
    rows = list(table)
    if rows and all(isinstance(row, Mapping) for row in rows):
        labels = list(dict.fromkeys(label for row in rows for label in row))
        rows = [labels, *([row.get(label) for label in labels] for row in rows)]
    if not all(hasattr(row, "__len__") and not isinstance(row, str) for row in rows):
        raise InputError(f"{place}: each row must be a dict or a list")
    return Grid(place, [list(row) for row in rows], likely_decimal=".")
