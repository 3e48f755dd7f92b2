"""Tables of plain cells, and how a cell reads."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from routebound.io.tables.spreadsheets import Share

Cell = str | float | None

_NOISE = 1e-9
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Clock(float):
    """Minutes from midnight, to show as a time of day. The next day goes on from 24:00."""


class Tenths(float):
    """A number of which a driver needs one decimal."""


class Hundredths(float):
    """Money, or another number to show with two decimals."""


class Names(str):
    """Names in a row, which must read from left to right whatever their script."""

    names: Sequence[str]
    separator: str

    def __new__(cls, names: Sequence[str], separator: str = ", ") -> "Names":
        joined = super().__new__(cls, separator.join(names))
        joined.names = names
        joined.separator = separator
        return joined


class Day(str):
    """A period's name, which may be a date."""

    @property
    def date(self) -> date | None:
        try:
            return date.fromisoformat(self[:10]) if re.fullmatch(r"\d{4}-\d\d-\d\d([ T]00:00:00)?", self) else None
        except ValueError:
            return None

    @property
    def in_full(self) -> str:
        return f"{_WEEKDAYS[self.date.weekday()]} {self.date}" if self.date else str(self)


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @staticmethod
    def of(title: str, records: Sequence[dict[str, Any]], header: Sequence[str] = ()) -> "Table":
        """With a column for each key of any record."""
        header = list(dict.fromkeys(label for record in records for label in record)) or header
        return Table(title, header, [list(map(record.get, header)) for record in records])

    @property
    def numeric(self) -> list[bool]:
        """By column."""
        return [any(isinstance(row[at], int | float) for row in self.rows) for at in range(len(self.header))]


def show(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if not math.isfinite(cell):
        return "infinite"
    if isinstance(cell, Clock):
        return "{:02}:{:02}".format(*divmod(round(cell), 60))
    if isinstance(cell, Share):
        return _percent(cell)
    if isinstance(cell, Tenths):
        return f"{cell:z,.1f}"
    # Two decimals would say too little of a small amount.
    if isinstance(cell, Hundredths) and not _NOISE < abs(cell) < 0.1:
        return f"{cell:z,.2f}"
    if 0 < abs(cell) < 1:
        return f"{cell:.4g}"
    return f"{cell:z,.0f}" if is_whole(cell) else f"{cell:,.2f}"


def is_whole(number: float) -> bool:
    return abs(number - round(number)) < _NOISE


def _percent(share: float) -> str:
    """The smaller it is, the more decimals it gets."""
    if _NOISE < abs(share) < 0.01:
        return f"{share:.3%}"
    return f"{share:z.2%}" if share < 0.2 else f"{share:.0%}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
