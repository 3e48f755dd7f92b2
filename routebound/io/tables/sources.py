"""From files and from Python objects to named grids of cells."""

import csv
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from routebound.common.files import decode, read_bytes
from routebound.errors import InputError, located
from routebound.io.tables.sheet import Grid
from routebound.io.tables.words.cells import as_text
from routebound.io.tables.workbooks import grids_from_workbook

_DELIMITERS = ",;\t|"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def guarded(text: str) -> str:
    """For a CSV file: a leading apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def grid_from_text(text: str, place: str = "") -> Grid:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    elif re.fullmatch(r"[\d.e+ \n]+", text) and re.search(r"\d +\d", text):
        # Bare numbers with spaces between them, as numpy saves a matrix.
        return Grid(place, [line.split() for line in text.split("\n")], likely_decimal=".")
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
        return grids_from_workbook(data, notes)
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


def grid_from_object(name: str, table: Any) -> Grid:
    """A data frame, a dict of columns, a dict of settings, a list of dicts, or rows under a header row."""
    place = f"table {name!r}"
    if hasattr(table, "to_frame"):
        table = table.to_frame()
    if hasattr(table, "columns") and hasattr(table, "__getitem__") and not isinstance(table, Mapping):
        return Grid(place, _frame_rows(table), likely_decimal=".")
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


def _frame_rows(frame: Any) -> list[Any]:
    """Each level of its index is a column, unless it only counts the rows."""
    labels = list(frame.columns)
    columns = [list(frame.iloc[:, at] if hasattr(frame, "iloc") else frame[label]) for at, label in enumerate(labels)]
    if any(isinstance(label, tuple) for label in labels):
        labels = _flattened(labels)
    index = getattr(frame, "index", None)
    for level in reversed(range(getattr(index, "nlevels", 0))):
        assert index is not None
        title, cells = index.names[level], list(index.get_level_values(level))
        is_square = cells == labels and cells != list(range(len(cells)))
        if title is not None or is_square or index.nlevels > 1 or any(isinstance(cell, str) for cell in cells):
            labels.insert(0, title if title is not None else ("name", "product", "period", "")[min(level, 3)])
            columns.insert(0, cells)
    return [labels, *zip(*columns, strict=True)]


def _flattened(labels: list[tuple[Any, ...]]) -> list[Any]:
    """The last level of each heading, or all of them where that alone would repeat some."""
    parts = [[part for part in label if as_text(part) and not as_text(part).startswith("Unnamed:")] for label in labels]
    lasts = [as_text(each[-1]) for each in parts if each]
    is_enough = len(set(lasts)) == len(lasts)
    return [each[-1] if each and is_enough else " ".join(map(as_text, each)) for each in parts]
