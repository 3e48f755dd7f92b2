"""The tables that all three problems have: places, settings and distances."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from routebound.errors import InputError, located, unknown
from routebound.instances.base import ROUNDINGS
from routebound.instances.tables.sheet import Grid, Row, Sheet, having, key, lookup
from routebound.instances.validation import Array, require_within_limit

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
_SETTINGS = {
    "capacity": ("capacity", "vehicle capacity"),
    "vehicles": ("vehicles", "number of vehicles", "fleet", "count"),
    "route_cost": ("cost per route", "route cost", "fixed cost"),
    "distance_cost": ("cost per km", "cost per kilometre", "cost per distance", "distance cost"),
    "route_limit": ("route limit", "max distance"),
    "service_time": ("service time",),
    "split": ("split", "splitting"),
    "rounding": ("rounding",),
}
_YES_NO = {"yes": True, "y": True, "true": True, "1": True, "no": False, "n": False, "false": False, "0": False}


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


def geometry(book: Book, origins: Places, customers: Places) -> dict[str, Any]:
    origin_points, customer_points = origins.points(), customers.points()
    has_points = origin_points is not None and customer_points is not None
    if has_points and origins.geographic != customers.geographic:
        raise customers.sheet.error("one table has x and y, and the other lat and lon; use the same in both")
    if not has_points and "distances" not in book.grids:
        lacking = customers if customer_points is None else origins
        raise lacking.sheet.header_row.error(
            None, "needs columns x and y, or lat and lon, or else a table of distances"
        )
    return {
        "coordinates": [*(origin_points or ()), *(customer_points or ())] if has_points else None,
        "geographic": has_points and customers.geographic,
        "distances": _distances(book.grids["distances"], origins.names, customers.names)
        if "distances" in book.grids
        else None,
    }


def _distances(grid: Grid, origins: list[str], customers: list[str]) -> Array:
    """A square with names along both sides, or rows of from, to and distance. One direction serves for both."""
    names = origins + customers
    if len(names) ** 2 > 100_000_000:
        raise InputError(f"{grid.place}: a matrix of {len(names):,} places is too large; give coordinates instead")
    wanted = {key(name) for name in names}
    sheet = Sheet(
        grid,
        lambda labels: {"from", "to"} <= labels or len(labels & wanted) > 1,
        "the places' names, or from, to, distance",
    )
    matrix = np.full((len(names), len(names)), np.nan)
    if {"from", "to"} <= set(map(key, sheet.header)) and not {"from", "to"} <= wanted:
        tail, head, value = sheet.require("from"), sheet.require("to"), sheet.require("distance", "km", "cost")
        find = lookup(names, "place")
        for row in sheet.rows:
            if not np.isnan(matrix[(arc := (find(row, tail), find(row, head)))]):
                raise row.error(value, "this distance is given twice")
            matrix[arc] = row.number(value)
    else:
        _read_square(sheet, names, matrix)
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, 0)
    between_origins = matrix[: len(origins), : len(origins)]
    between_origins[np.isnan(between_origins)] = 0
    for tail, head in np.argwhere(np.isnan(matrix))[:1]:
        raise sheet.error(f"the distance from {names[tail]!r} to {names[head]!r} is missing")
    return matrix


def _read_square(sheet: Sheet, names: list[str], matrix: Array) -> None:
    label_column = min((at for at in range(len(sheet.header)) if any(row.text(at) for row in sheet.rows)), default=0)
    columns = [at for at in range(label_column + 1, len(sheet.header)) if sheet.label(at)]
    sheet.claim(columns)
    heads = _positions(names, [(sheet.header_row, at) for at in columns])
    for row, tail in zip(sheet.rows, _positions(names, [(row, label_column) for row in sheet.rows]), strict=True):
        for column, head in zip(columns, heads, strict=True):
            if tail != head:
                matrix[tail, head] = row.number(column, np.nan)


def _positions(names: list[str], cells: list[tuple[Row, int]]) -> list[int]:
    # In the tables' own order, a depot and a customer may even share a name.
    if [row.text(column) for row, column in cells] == names:
        return list(range(len(names)))
    find, found = lookup(names, "place"), dict[int, None]()
    for row, column in cells:
        if find(row, column) in found:
            raise row.error(column, f"{row.text(column)!r} appears twice")
        found[find(row, column)] = None
    return list(found)


def settings(book: Book, allowed: Sequence[str]) -> dict[str, Any]:
    """From the table "vehicle": a row for each setting with its value beside it, or one row under a header."""
    if "vehicle" not in book.grids:
        return {}
    labels = {
        label: name
        for name in (*allowed, "vehicles", "route_cost", "distance_cost", "rounding")
        for label in _SETTINGS[name]
    }
    grid, cells = book.grids["vehicle"], dict[str, tuple[Row, int]]()
    if any(key(cell) == "value" for row in grid.rows[:30] for cell in row):
        sheet = Sheet(grid, having(["value"]), "columns setting and value")
        value = sheet.require("value")
        for row in sheet.rows:
            with located(row.where(value - 1)):
                if (label := key(row.text(value - 1))) not in labels:
                    raise unknown("setting", row.text(value - 1), labels)
                if labels[label] in cells:
                    raise InputError("this setting is given twice")
            cells[labels[label]] = (row, value)
    else:
        sheet = book.sheet("vehicle", list(labels))
        if len(sheet.rows) != 1:
            raise sheet.error("expected one row of values, as all vehicles are alike; or columns setting and value")
        cells = {name: (sheet.rows[0], at) for label, name in labels.items() if (at := sheet.find(label)) is not None}
    return {name: _setting(name, row, column) for name, (row, column) in cells.items() if row.text(column)}


def _setting(name: str, row: Row, column: int) -> Any:
    if name in ("split", "rounding"):
        choices: dict[str, Any] = _YES_NO if name == "split" else {rule: rule for rule in ROUNDINGS}
        if key(row.text(column)) not in choices:
            raise row.error(column, f"must be one of {', '.join(choices)}, but is {row.text(column)!r}")
        return choices[key(row.text(column))]
    value = row.number(column, positive=name not in ("route_cost", "service_time"))
    if name == "vehicles" and not value.is_integer():
        raise row.error(column, f"must be a whole number, but is {value:g}")
    return value
