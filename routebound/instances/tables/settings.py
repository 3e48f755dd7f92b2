"""The table "vehicle", which holds the fleet and the rules of a route."""

from collections.abc import Sequence
from typing import Any

from routebound.errors import InputError, located, unknown
from routebound.instances.base import ROUNDINGS
from routebound.instances.tables.book import Book
from routebound.instances.tables.sheet import Row, Sheet, having, key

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


def settings(book: Book, allowed: Sequence[str]) -> dict[str, Any]:
    """It has a row for each setting with its value beside it, or one row under a header."""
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
