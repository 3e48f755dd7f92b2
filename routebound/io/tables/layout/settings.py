"""The two tables about vehicles: settings that hold for all, and a row for each type."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.header import Header
from routebound.io.tables.layout.table import Table
from routebound.io.tables.layout.tidying import leave_out, tidy
from routebound.io.tables.sheet import HEADER_SEARCH_ROWS, Grid, Row
from routebound.io.tables.words.cells import as_text, is_blank, is_number
from routebound.io.tables.words.headings import answer, heading, key
from routebound.io.tables.words.units import unit_named


class SettingsList(Table):
    """A row for each setting, turned so that it reads as one row under a header."""

    def __init__(self, book: Book, grid: Grid, first: int, value: int, reserved: Iterable[str]) -> None:
        self._source = Table(
            grid, book.options, book.notes, header=Header([None] * value + ["value"], first - 1, first)
        )
        self._value, rows = value, self._source.rows
        labels = [
            row.text(value - 1) + f" ({row.text(value + 1)})" * bool(unit_named(row.text(value + 1))) for row in rows
        ]
        turned = Grid(grid.place, [labels, [row.cell(value) for row in rows]], grid.decimal, grid.likely_decimal)
        super().__init__(turned, book.options, book.notes, reserved, Header(list(labels), 0, 1))
        self.rows = [Row(self, 2, turned.rows[1])]
        for at, row in enumerate(rows):
            if labels[at] and row.has(value) and key(labels[at]) in map(key, labels[:at]):
                raise row.error(value - 1, "this setting is given twice")
            if not labels[at] and row.has(value):
                raise row.error(value - 1, "the name of the setting is missing")
            if grid.delimited and row.text(value).isdecimal() and row.text(value + 1).isdecimal():
                raise row.error(None, "has more cells than the header; does a name or number need quotes?")

    def where(self, position: int, column: int | None = None) -> str:
        if column is None or column >= len(self._source.rows):
            return self.grid.place
        return f"{self._source.rows[column].where()} ({self.label(column)})"


def vehicle_tables(book: Book, reserved: Iterable[str]) -> tuple[Table | None, Table | None]:
    """The settings and the types. A table "vehicle" with several rows under its header is one of types."""
    settings, types = (
        _table(book, name, reserved) if name in book.grids else None for name in ("vehicle", "vehicle types")
    )
    if isinstance(types, SettingsList) and not isinstance(settings, SettingsList):
        settings, types = types, settings
    if settings is not None and len(settings.rows) > 1:
        if types is not None:
            raise settings.error(f"expected one row of values, as the vehicles are listed in {types.grid.place}")
        settings, types = None, settings
    return settings, types


def _table(book: Book, name: str, reserved: Iterable[str]) -> Table:
    grid = book.grids[name]
    table: Table
    if (top := _top_of_types(grid)) is not None:
        left = next(at for at, cell in enumerate(grid.rows[top + 1]) if not is_blank(cell))
        grid.rows = [*grid.rows[:top], [*[None] * left, "type", *grid.rows[top][left + 1 :]], *grid.rows[top + 1 :]]
        grid.turn(top)
    if top is None and (listed := _as_list(grid)) is not None:
        book.opened[table := SettingsList(book, grid, *listed, reserved)] = name
    else:
        table = book.table(name, reserved)
        tidy(table, skip_hidden=book.options.skip_hidden)
        table.require_quotes()
        _leave_out_unavailable(table)
    if not table.rows:
        raise table.error("expected a row of values under the header; or columns setting and value")
    for at in table.free():
        said = table.headings[at]
        is_name = said.words <= {"name", "vehicle", "type", "id"} and not any(map(is_number, table.sample(at)))
        for row in table.rows if not is_name or isinstance(table, SettingsList) else ():
            if row.text(at) == "∞" or (
                heading(row.cell(at)).words == {"unlimited"} and heading(row.cell(at)).understood
            ):
                row.put(at, None)
        if said.understood and said.words in ({"capacity"}, {"max"}):
            _spread(table, at, "capacity" if "capacity" in said.words else "limit", list(reserved))
    return table


def _top_of_types(grid: Grid) -> int | None:
    """The row of the types' names, if each type has a column and the headings run down the side."""
    rows = [(at, [cell for cell in row if not is_blank(cell)]) for at, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS])]
    top, names = next(((at, cells) for at, cells in rows if len(cells) > 1), (0, []))
    below = [cells for at, cells in rows if at > top and cells]
    if not below or not rows[top + 1][1] or any(heading(name).words == {"value"} for name in names):
        return None
    has_rule = any(_is_rule(cells[0]) and len(cells) > 2 and all(map(is_number, cells[1:3])) for cells in below)
    return top if has_rule and not any(map(_is_rule, names)) and not any(map(is_number, names)) else None


def _is_rule(label: Any) -> bool:
    """As against a vehicle's name, which may well be "T" or "Truck"."""
    said = heading(label)
    is_pack = said.unit is not None and said.unit.kind == "pack"
    return is_pack or bool(said.words & {"capacity", "count", "max", "cost", "tank", "compartment", "quantity"})


def _leave_out_unavailable(table: Table) -> None:
    for at in table.free():
        said, cells = table.headings[at], table.sample(at)
        if said.understood and said.words in ({"count"}, {"status"}) and cells and not any(map(is_number, cells)):
            if None not in map(answer, cells):
                table.claim([at])
                leave_out(table, [row for row in table.rows if answer(row.cell(at)) is False], "not available")


def _spread(table: Table, column: int, word: str, products: list[str]) -> None:
    """Cells such as "frozen=8; dry=36" become a column for each name."""
    found = [_by_name(row, column, products if word == "capacity" else []) for row in table.rows]
    unit = table.headings[column].unit
    for name in dict.fromkeys(name for own in found for name in own):
        table.add_column(f"{name} {word}" + (f" ({unit.name})" if unit else ""), [own.get(name) for own in found])
    for row, own in zip(table.rows, found, strict=True):
        row.put(column, None if own else row.cell(column))
    table.claim([column] * (any(found) and not table.sample(column)))


def _by_name(row: Row, column: int, products: list[str]) -> Mapping[str, Any]:
    cell = row.cell(column)
    if isinstance(cell, Mapping):
        return cell
    text = ", ".join(map(str, cell)) if isinstance(cell, list | tuple) else row.text(column)
    parts = [re.split("[=:]", part) for part in re.split(r"[;/|\n]|,(?!\d)", text.strip("{}[]()"))]
    if all(len(part) == 2 and not is_number(part[0]) and is_number(part[1]) for part in parts):
        return {name.strip(" '\""): size.strip() for name, size in parts}
    if len(parts) < 2 or not all(len(part) == 1 and is_number(part[0]) for part in parts):
        return {}
    if len(parts) != len(products):
        raise row.error(column, "say what each size is for, as in frozen=8; dry=36, or call the column tanks")
    return {name: size.strip() for name, (size,) in zip(products, parts, strict=True)}


def _as_list(grid: Grid) -> tuple[int, int] | None:
    """The first row and the column of values, if it is a list of settings, with or without a header."""
    rows = [(at, row) for at, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]) if not all(map(is_blank, row))]
    for at, row in rows:
        for column, cell in enumerate(row):
            if column and heading(cell).understood and heading(cell).words == {"value"}:
                return at + 1, column
    filled = [(at, [column for column, cell in enumerate(row) if not is_blank(cell)]) for at, row in rows]
    at, columns = next(((at, columns) for at, columns in filled if len(columns) > 1), (0, []))
    if columns and heading(grid.rows[at][columns[0]]).words and as_text(grid.rows[at][columns[0] + 1]):
        if is_number(grid.rows[at][columns[0] + 1]):
            return at, columns[0] + 1
    return None
