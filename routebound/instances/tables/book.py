"""A set of tables by their roles, and the tables of named places in it."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from routebound.errors import InputError, located
from routebound.instances.tables.sheet import Grid, Row, Sheet, having, key
from routebound.instances.validation import require_within_limit

NAME = ("name", "customer", "customer name", "depot", "plant", "place", "site", "location", "id")
_FIRST_AXIS = ("x", "lat", "latitude")
_TABLES = {
    "customers": ("customers", "customer", "clients"),
    "depots": ("depots", "depot"),
    "plant": ("plant", "plants", "factory"),
    "products": ("products", "product", "compartments"),
    "vehicle": ("vehicle", "vehicles", "fleet", "settings"),
    "demand": ("demand", "demands", "orders"),
    "stocks": ("stocks", "stock", "inventory"),
    "periods": ("periods",),
    "distances": ("distances", "distance", "matrix", "distance matrix"),
}


@dataclass
class Book:
    """`capacity` and `depot` come from the command line, and win over the tables."""

    grids: dict[str, Grid]
    notes: list[str]
    capacity: Mapping[str, float] | float | None = None
    depot: str | None = None
    sheets: list[Sheet] = field(default_factory=list)

    @staticmethod
    def of(grids: Mapping[str, Grid], notes: list[str], **options: Any) -> "Book":
        known: dict[str, Grid] = {}
        for title, grid in grids.items():
            name = next((name for name, titles in _TABLES.items() if key(title) in titles), None)
            if name in known:
                raise InputError(f"{known[name].place} and {grid.place} are both the table of {name}")
            if name is not None:
                known[name] = grid
        others = [
            grid
            for title, grid in grids.items()
            if grid not in known.values() and key(title) != "help" and any(grid.rows)
        ]
        if "customers" not in known and "demand" in known:
            known["customers"] = known.pop("demand")
        elif "customers" not in known and len(others) == 1:
            known["customers"] = others.pop()
        if "customers" not in known:
            raise InputError(f"there is no table called customers, only: {', '.join(grids)}")
        notes += [f"Not used: {grid.place}." for grid in others]
        return Book(known, notes, **options)

    def sheet(self, name: str, *labels: Sequence[str]) -> Sheet:
        if name not in self.grids:
            raise InputError(f"the table of {name} is missing; `routebound template` writes an example")
        expected = "columns such as " + ", ".join(options[0] for options in labels)
        self.sheets.append(Sheet(self.grids[name], having(*labels), expected))
        return self.sheets[-1]

    def places(self, name: str) -> Sheet:
        """A title may well be the word "customer", so with coordinates those mark the header."""
        grid = self.grids.get(name)
        has_points = grid is not None and any(key(cell) in _FIRST_AXIS for row in grid.rows[:30] for cell in row)
        return self.sheet(name, NAME, *[_FIRST_AXIS] * has_points)

    def report_unused(self) -> None:
        for sheet in self.sheets:
            if sheet.total_row is not None:
                self.notes.append(f"Left out as a row of totals: {sheet.total_row.where()}.")
            if labels := [sheet.label(column) for column in sheet.unused()]:
                self.notes.append(
                    f"Columns not used{sheet.grid.place and ' in '}{sheet.grid.place}: {', '.join(labels)}."
                )


class Places:
    """The rows of a table of named things, with their points if they have any."""

    def __init__(self, sheet: Sheet, kind: str, labels: Sequence[str] = NAME) -> None:
        self.sheet, self.rows, self.column = sheet, sheet.rows, sheet.require(*labels)
        if not self.rows:
            raise sheet.error(f"there are no {kind} under the header")
        with located(sheet.grid.place or "the table"):
            require_within_limit(kind, len(self.rows) - 1)
        first = sheet.find("lat", "latitude")
        self.geographic = first is not None
        first = first if self.geographic else sheet.find("x")
        second = ("lon", "longitude", "lng", "long") if self.geographic else ("y",)
        self._axes = None if first is None else (first, sheet.require(*second))
        seen: dict[str, Row] = {}
        for row in self.rows:
            if (earlier := seen.setdefault(row.name(self.column), row)) is not row:
                raise row.error(self.column, f"{row.name(self.column)!r} is already the name in row {earlier.position}")

    @property
    def names(self) -> list[str]:
        return [row.name(self.column) for row in self.rows]

    def take(self, name: str) -> "Places | None":
        """Move the row of this name, in any letter case, to a table of its own."""
        rows = [row for row in self.rows if row.text(self.column) == name]
        rows = rows or [row for row in self.rows if row.text(self.column).casefold() == name.strip().casefold()]
        if len(rows) > 1:
            raise rows[1].error(self.column, f"row {rows[0].position} is also called {name!r}")
        if not rows:
            return None
        taken = copy.copy(self)
        taken.rows, self.rows = rows, [row for row in self.rows if row is not rows[0]]
        return taken

    def points(self) -> list[list[float]] | None:
        if self._axes is None:
            return None
        points = [[row.number(column, signed=True) for column in self._axes] for row in self.rows]
        for row, point in zip(self.rows, points if self.geographic else (), strict=False):
            for column, value, limit in zip(self._axes, point, (90, 180), strict=True):
                if abs(value) > limit:
                    raise row.error(column, f"must be from -{limit} to {limit} degrees, but is {value:g}")
        return points

    def numbers(self, labels: Sequence[str], default: float | None = None) -> list[float]:
        column = self.sheet.require(*labels) if default is None else self.sheet.find(*labels)
        return [row.number(column, default) for row in self.rows]
