"""A grid of cells with a header somewhere near the top. Every complaint names the sheet, row and column."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from routebound.errors import InputError
from routebound.instances.validation import MAX_MAGNITUDE
from routebound.io.tables.words.cells import (
    Uncalculated,
    as_number,
    as_text,
    decimal_marks,
    is_blank,
    is_nothing,
    with_unit,
)
from routebound.io.tables.words.headings import bare, heading, key
from routebound.io.tables.words.spelling import same_name
from routebound.io.tables.words.units import Scale, Unit

HEADER_SEARCH_ROWS = 30

Finder = Callable[["Row", int], int]


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass(eq=False)
class Grid:
    """`decimal` is the mark that the user named; `likely_decimal` one that the kind of file implies.

    `hidden_rows` count from 0, as do the top, left, bottom and right of each range in `merged`.
    They are None if the file does not tell.
    """

    place: str
    rows: Sequence[Sequence[Any]]
    decimal: str | None = None
    likely_decimal: str | None = None
    delimited: bool = False
    hidden: bool = False
    hidden_rows: Collection[int] | None = ()
    merged: Sequence[tuple[int, int, int, int]] = field(default_factory=list)
    is_turned: bool = False

    def turn(self, top: int) -> None:
        """Swaps rows and columns, without the titles above row `top`. Messages still name the user's own cells."""
        self.rows = list(zip_longest(*[()] * top, *self.rows[top:]))
        self.is_turned, self.delimited, self.hidden_rows, self.merged = True, False, (), []


class Row:
    def __init__(self, sheet: "Sheet", number: int, cells: Sequence[Any]) -> None:
        self.sheet, self.position, self.cells = sheet, number, cells

    def cell(self, column: int | None) -> Any:
        return None if column is None or column >= len(self.cells) else self.cells[column]

    def put(self, column: int, cell: Any) -> None:
        self.cells = [*self.cells[:column], *[None] * (column - len(self.cells)), cell, *self.cells[column + 1 :]]

    def where(self, column: int | None = None) -> str:
        return self.sheet.where(self.position, column)

    def error(self, column: int | None, message: str) -> InputError:
        return InputError(f"{self.where(column)}: {message}")

    def text(self, column: int | None) -> str:
        return as_text(self.cell(column))

    def has(self, column: int | None) -> bool:
        return not is_nothing(self.cell(column))

    def name(self, column: int) -> str:
        if isinstance(cell := self.cell(column), Uncalculated):
            raise self.error(column, cell.complaint)
        if not self.text(column):
            raise self.error(column, "the name is missing")
        return self.text(column)

    def unit(self, column: int) -> Unit | None:
        """As the cell says, or else its row or its heading."""
        return with_unit(self.cell(column))[1] or self.sheet.unit(self, column)

    def number(
        self,
        column: int | None,
        default: float | None = None,
        *,
        signed: bool = False,
        positive: bool = False,
        scale: Scale | None = None,
    ) -> float:
        """An empty cell is the default, or an error if there is none. With a scale, it may have a unit."""
        cell = self.cell(column)
        if default is not None and is_nothing(cell):
            return default
        try:
            if column is None or is_blank(cell):
                raise InputError("a number is missing")
            is_whole = isinstance(cell, str) and cell.isdigit()
            mark = self.sheet.decimal_mark(column) if isinstance(cell, str) and not is_whole else None
            value = as_number(with_unit(cell)[0] if scale else cell, mark)
            if not abs(value) <= MAX_MAGNITUDE and not (value == default):
                raise InputError(f"must be at most {MAX_MAGNITUDE:g} in size, but is {value:g}")
            if (value < 0 and not signed) or (value == 0 and positive):
                raise InputError(f"must {'be above zero' if positive else 'not be negative'}, but is {value:g}")
            return scale.convert(value, self.unit(column)) if scale and value else value
        except InputError as error:
            raise self.error(column, str(error)) from None


class Sheet:
    """The header is the first row that `is_header` accepts, so titles above it do no harm."""

    def __init__(self, grid: Grid, is_header: Callable[[set[str]], bool], expected: str) -> None:
        self.grid = grid
        tops = (at for at, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]) if is_header(set(map(bare, row)) - {""}))
        if (top := next(tops, None)) is None:
            raise self.error(f"no header row found; expected {expected}")
        self._start(grid.rows[top], top, top + 1)
        self.require_quotes()

    def _start(self, header: Sequence[Any], top: int, first: int) -> None:
        self.header, self.header_row = list(header), Row(self, top + 1, header)
        below = enumerate(self.grid.rows[first:], first + 1)
        self.rows = [Row(self, at, row) for at, row in below if not all(map(is_blank, row))]
        self.used: set[int] = set()
        self._marks: dict[int, set[str]] = {}
        self._keys = [(key(label), bare(label)) for label in self.header]

    def require_quotes(self) -> None:
        for row in self.rows if self.grid.delimited else ():
            if not all(map(is_blank, row.cells[len(self.header) :])):
                raise row.error(None, "has more cells than the header; does a name or number need quotes?")

    def where(self, position: int, column: int | None = None) -> str:
        row, at = (None if column is None else column + 1, position - 1) if self.grid.is_turned else (position, column)
        parts = (self.grid.place, row and f"row {row}", at is not None and f"column {column_letter(at)}")
        label = "" if column is None else self.label(column)
        return ", ".join(str(part) for part in parts if part) + f" ({label})" * bool(label)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.grid.place}: {message}" if self.grid.place else message)

    def label(self, column: int) -> str:
        return as_text(self.header[column]) if column < len(self.header) else ""

    @property
    def labels(self) -> str:
        return f"{', '.join(filter(None, map(as_text, self.header))):.400}"

    def unit(self, row: Row, column: int) -> Unit | None:
        return heading(self.label(column)).unit

    def find(self, *labels: str) -> int | None:
        """The column under the first of these labels that is there. An exact match beats a loose one."""
        for label in labels:
            free, wanted = list(self.unused()), key(label)
            for found in (
                [at for at in free if self.label(at) == label],
                [at for at in free if wanted in self._keys[at]],
            ):
                if len(found) > 1:
                    raise self.header_row.error(found[1], f"column {column_letter(found[0])} has the same heading")
                if found:
                    self.used.add(found[0])
                    return found[0]
        return None

    def require(self, *labels: str) -> int:
        if (column := self.find(*labels)) is None:
            raise self.header_row.error(None, f"there is no column {labels[0]!r}; the header has: {self.labels}")
        return column

    def unused(self) -> Iterator[int]:
        return (at for at in range(len(self.header)) if at not in self.used and self._keys[at][0])

    def claim(self, columns: Collection[int]) -> None:
        self.used.update(columns)

    def decimal_mark(self, column: int) -> str | None:
        """As the user said; else as the column's other cells show; else the sheet's; else as the file implies."""
        if self.grid.decimal:
            return self.grid.decimal
        marks = self._marks_in(column) or set().union(*map(self._marks_in, self.used))
        return self.grid.likely_decimal if not marks else next(iter(marks)) if len(marks) == 1 else None

    def _marks_in(self, column: int) -> set[str]:
        if column not in self._marks:
            self._marks[column] = decimal_marks(row.cell(column) for row in self.rows)
        return self._marks[column]


def having(*options: Collection[str]) -> Callable[[set[str]], bool]:
    """A header test: one label of each of these collections must be there."""
    return lambda labels: all(labels & set(option) for option in options)


def positions(names: Sequence[str], aliases: Mapping[str, int] | None = None) -> Callable[[str], int | None]:
    """Finds a name among these, in any letter case where that is unambiguous. `aliases` are further names."""
    exact = dict(aliases or {}) | {name: at for at, name in enumerate(names)}
    alike: dict[str, int | None] = {}
    for name, at in exact.items():
        alike[same_name(name)] = at if alike.get(same_name(name), at) == at else None
    return lambda name: exact[name] if name in exact else alike.get(same_name(name))


def lookup(names: Sequence[str], kind: str, aliases: Mapping[str, int] | None = None) -> Finder:
    """Finds the name in a cell, or says that there is none such."""
    position = positions(names, aliases)

    def find(row: Row, column: int) -> int:
        if (found := position(row.name(column))) is None:
            raise row.error(column, f"there is no {kind} called {row.name(column)!r}")
        return found

    return find
