"""The two tables about vehicles: settings that hold for all, and a row for each type."""

from collections.abc import Iterable

from routebound.instances.tables.cells import as_text, is_blank, is_number
from routebound.instances.tables.layout.book import Book
from routebound.instances.tables.layout.header import Header
from routebound.instances.tables.layout.table import Table
from routebound.instances.tables.layout.tidying import tidy
from routebound.instances.tables.sheet import HEADER_SEARCH_ROWS, Grid, Row
from routebound.instances.tables.words.headings import heading, key
from routebound.instances.tables.words.units import unit_named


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
        if column is None:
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
    if (listed := _as_list(grid)) is not None:
        book.opened[table := SettingsList(book, grid, *listed, reserved)] = name
        return table
    rows = book.table(name, reserved)
    tidy(rows, skip_hidden=book.options.skip_hidden)
    rows.require_quotes()
    if not rows.rows:
        raise rows.error("expected a row of values under the header; or columns setting and value")
    return rows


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
