"""A grid of cells with a header somewhere near the top. Every complaint names the sheet, row and column."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

from routebound.errors import InputError
from routebound.instances.tables.cells import as_number, as_text, decimal_marks, is_blank
from routebound.instances.validation import MAX_MAGNITUDE

_HEADER_SEARCH_ROWS = 30
_TOTALS = ("total", "totals", "grand total", "sum")


def key(label: Any) -> str:
    """A heading without its letter case, spacing and punctuation."""
    return re.sub(r"[\s_\-]+", " ", as_text(label).casefold()).strip()


def _bare(label: Any) -> str:
    """Without a unit in brackets, as in "capacity (kg)"."""
    return re.sub(r"\s*[(\[].*[)\]]$", "", key(label))


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass(eq=False)
class Grid:
    """`decimal` is the mark that the user named; `likely_decimal` one that the kind of file implies."""

    place: str
    rows: Sequence[Sequence[Any]]
    decimal: str | None = None
    likely_decimal: str | None = None
    delimited: bool = False


class Row:
    def __init__(self, sheet: "Sheet", number: int, cells: Sequence[Any]) -> None:
        self.sheet, self.position, self._cells = sheet, number, cells

    def cell(self, column: int | None) -> Any:
        return None if column is None or column >= len(self._cells) else self._cells[column]

    def where(self, column: int | None = None) -> str:
        place = ", ".join(filter(None, (self.sheet.grid.place, f"row {self.position}")))
        if column is None:
            return place
        return f"{place}, column {column_letter(column)}" + f" ({self.sheet.label(column)})" * bool(
            self.sheet.label(column)
        )

    def error(self, column: int | None, message: str) -> InputError:
        return InputError(f"{self.where(column)}: {message}")

    def text(self, column: int | None) -> str:
        return as_text(self.cell(column))

    def name(self, column: int) -> str:
        if not self.text(column):
            raise self.error(column, "the name is missing")
        return self.text(column)

    def number(
        self, column: int | None, default: float | None = None, *, signed: bool = False, positive: bool = False
    ) -> float:
        """An empty cell is the default, or an error if there is none."""
        cell = self.cell(column)
        if is_blank(cell) and default is not None:
            return default
        try:
            if is_blank(cell):
                raise InputError("a number is missing")
            value = as_number(cell, self.sheet.decimal_mark(column or 0))
            if not abs(value) <= MAX_MAGNITUDE and not (value == default):
                raise InputError(f"must be at most {MAX_MAGNITUDE:g} in size, but is {value:g}")
            if (value < 0 and not signed) or (value == 0 and positive):
                raise InputError(f"must {'be above zero' if positive else 'not be negative'}, but is {value:g}")
        except InputError as error:
            raise self.error(column, str(error)) from None
        return value


class Sheet:
    """The header is the first row that `is_header` accepts, so titles above it do no harm."""

    def __init__(self, grid: Grid, is_header: Callable[[set[str]], bool], expected: str) -> None:
        self.grid = grid
        tops = (at for at, row in enumerate(grid.rows[:_HEADER_SEARCH_ROWS]) if is_header(set(map(_bare, row)) - {""}))
        if (top := next(tops, None)) is None:
            raise self.error(f"no header row found; expected {expected}")
        self.header, self.header_row = list(grid.rows[top]), Row(self, top + 1, grid.rows[top])
        self.rows = [Row(self, at, row) for at, row in enumerate(grid.rows[top + 1 :], top + 2) if _has_content(row)]
        self.total_row = self.rows.pop() if len(self.rows) > 1 and self._is_total(self.rows[-1]) else None
        self._used: set[int] = set()
        self._marks: dict[int, set[str]] = {}
        self._keys = [(key(label), _bare(label)) for label in self.header]
        for row in self.rows if grid.delimited else ():
            if any(not is_blank(cell) for cell in grid.rows[row.position - 1][len(self.header) :]):
                raise row.error(None, "has more cells than the header; does a name or number need quotes?")

    def _is_total(self, last: Row) -> bool:
        """It says so, and some cell is the sum of those above. A customer called Total has no such cell."""
        columns = range(len(self.header))
        if not any(key(last.cell(at)).rstrip(":") in _TOTALS for at in columns):
            return False
        for column, mark in product(columns, ".,"):
            with suppress(InputError):
                *parts, total = (as_number(row.cell(column), mark) if row.text(column) else 0 for row in self.rows)
                if total and math.isclose(sum(parts), total):
                    return True
        return False

    def error(self, message: str) -> InputError:
        return InputError(f"{self.grid.place}: {message}" if self.grid.place else message)

    def label(self, column: int) -> str:
        return as_text(self.header[column]) if column < len(self.header) else ""

    def find(self, *labels: str) -> int | None:
        """The column under the first of these labels that is there. An exact match beats a loose one."""
        for label in labels:
            free = [at for at in range(len(self.header)) if at not in self._used]
            wanted = key(label)
            for found in (
                [at for at in free if self.label(at) == label],
                [at for at in free if wanted in self._keys[at]],
            ):
                if len(found) > 1:
                    raise self.header_row.error(found[1], f"column {column_letter(found[0])} has the same heading")
                if found:
                    self._used.add(found[0])
                    return found[0]
        return None

    def require(self, *labels: str) -> int:
        if (column := self.find(*labels)) is None:
            present = ", ".join(filter(None, map(as_text, self.header)))
            raise self.header_row.error(None, f"there is no column {labels[0]!r}; the header has: {present:.200}")
        return column

    def unused(self) -> Iterator[int]:
        return (at for at in range(len(self.header)) if at not in self._used and self.label(at))

    def claim(self, columns: Collection[int]) -> None:
        self._used.update(columns)

    def decimal_mark(self, column: int) -> str | None:
        """As the user said; else as the column's other cells show; else the sheet's; else as the file implies."""
        if self.grid.decimal:
            return self.grid.decimal
        if not self._marks:
            self._marks = {at: decimal_marks(row.cell(at) for row in self.rows) for at in range(len(self.header))}
        marks = self._marks.get(column) or set().union(*(self._marks[at] for at in self._used))
        return self.grid.likely_decimal if not marks else next(iter(marks)) if len(marks) == 1 else None


def _has_content(row: Sequence[Any]) -> bool:
    return any(not is_blank(cell) for cell in row)


def having(*options: Collection[str]) -> Callable[[set[str]], bool]:
    """A header test: one label of each of these collections must be there."""
    return lambda labels: all(labels & set(option) for option in options)


def lookup(names: Sequence[str], kind: str) -> Callable[[Row, int], int]:
    """Finds the name in a cell among these, in any letter case where that is unambiguous."""
    exact = {name: at for at, name in enumerate(names)}
    folded: dict[str, int | None] = {}
    for at, name in enumerate(names):
        folded[name.casefold()] = None if name.casefold() in folded else at

    def find(row: Row, column: int) -> int:
        name = row.name(column)
        found = exact.get(name, folded.get(name.casefold()))
        if found is None:
            raise row.error(column, f"there is no {kind} called {name!r}")
        return found

    return find
