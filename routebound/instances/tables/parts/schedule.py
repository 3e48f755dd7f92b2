"""Demand and production capacity period by period, in the order of the calendar."""

import math
from typing import Any

import numpy as np

from routebound.errors import InputError, located
from routebound.instances.tables.cells import as_text, is_number
from routebound.instances.tables.layout.book import Book
from routebound.instances.tables.layout.table import Table, listing
from routebound.instances.tables.layout.tidying import tidy
from routebound.instances.tables.parts.orders import Orders
from routebound.instances.tables.parts.places import Places, lines_about
from routebound.instances.tables.parts.quantities import added, report_repeats
from routebound.instances.tables.sheet import Row
from routebound.instances.tables.words.calendar import calendar
from routebound.instances.tables.words.periods import is_period
from routebound.instances.tables.words.units import Scale
from routebound.instances.validation import Array, require_demand_fits


class Schedule:
    """`demands` is customers x products x periods, and `names` has the periods' names unless they are 1, 2, ..."""

    def __init__(self, book: Book, customers: Places, products: Places, load: Scale) -> None:
        self._load = load
        if "demand" not in book.grids and len(titles := _sheets_of_demand(book)) == 1:
            book.adopt("demand", titles[0])
        lines = lines_about(book, "demand", customers, "customer", products.names)
        table, find = lines.table, products.finder("product")
        what, when = table.role("product"), _period_column(table)
        # Each column of quantities stands for a product or a period, or for whatever its row says.
        columns: dict[int, int | None]
        if when is None:
            columns = dict.fromkeys(_columns_of_periods(table))
        elif what is None and (len(products.names) > 1 or table.named(products.names[0])):
            columns = {_own_column(table, name): at for at, name in enumerate(products.names)}
        elif (column := Orders(lines, products.only(()), None, ()).quantity_column()) is not None:
            columns = {column: None}
        else:
            raise table.lacks("quantity")
        if what is None and len(products.names) > 1 and when is None:
            raise table.lacks("product")
        if not table.rows:
            raise table.error("there is no demand under the header")
        self._periods = book.table("periods") if "periods" in book.grids else None
        period_of = self._calendar(table, when, list(columns))
        with located(table.grid.place):
            require_demand_fits(len(customers.names), len(products.names), self.count)
        parts, rows = dict[tuple[int, int, int], list[float]](), []
        for customer, row in ((customer, row) for customer, own in enumerate(lines.groups) for row in own):
            if not any(map(row.has, [*columns, what, when])):
                continue
            kind = 0 if what is None else find(row, what)
            for column, product in columns.items():
                period = period_of[table.label(column) if when is None else row.text(when)]
                cell = (customer, kind if product is None else product, period)
                parts.setdefault(cell, []).append(self._quantity(row, column))
            rows.append((cell, row))
        report_repeats(table, [rows], when is not None)
        self.demands = np.zeros((len(customers.names), len(products.names), self.count))
        for cell, amounts in parts.items():
            self.demands[cell] = added(amounts)

    def _quantity(self, row: Row, column: int) -> float:
        """Crates of one product and boxes of another have always shared a vehicle, one for one."""
        own, usual = row.unit(column), self._load.unit
        if own and usual and own != usual and own.kind == usual.kind == "pack":
            assert isinstance(row.sheet, Table)
            row.sheet.warn(f"{own.name} and {usual.name} share a vehicle, and count the same against its capacity")
            return row.number(column, 0, scale=Scale("", []))
        return row.number(column, 0, scale=self._load)

    def _calendar(self, table: Table, when: int | None, columns: list[int]) -> dict[str, int]:
        """Sets `count` and `names`, and returns the period of each label."""
        labels = [table.header[at] for at in columns] if when is None else _labels(table, when)
        listed, self._when = self._periods, None
        if listed is not None:
            tidy(listed, skip_hidden=False)
            self._when = listed.need("period")
        own = [] if listed is None or self._when is None else _labels(listed, self._when)
        weeks = when is not None and "week" in table.headings[when].words
        with located(table.header_row.where(when)):
            found = calendar(labels, in_columns=when is None, weeks=weeks)
            if when is None and len(set(found.positions)) < len(labels):
                twice = next(
                    label for label, at in zip(labels, found.positions, strict=True) if found.positions.count(at) > 1
                )
                raise InputError(f"the period {as_text(twice)!r} has two columns")
            if more := [label for label in own if as_text(label) not in map(as_text, labels)]:
                labels = [*labels, *more]
                found = calendar(labels, in_columns=False, weeks=weeks or (when is None and found.names is not None))
        self.count, self.names = found.length, found.names
        self._period_of = dict(zip(map(as_text, labels), found.positions, strict=True))
        if when is None and len(self._period_of) < len(labels):
            # Weekdays over several weeks.
            table.header = [found.names[found.positions[columns.index(at)]] if at in columns and found.names else label
                            for at, label in enumerate(table.header)]  # fmt: skip
            self._period_of = {name: at for at, name in enumerate(found.names or ())}
        self._report(table, found.positions[: len(columns)] if when is None else None, found.skipped)
        if listed is not None and (title := listed.find("name")) is not None:
            given = {self._period_of[row.text(self._when)]: row.name(title) for row in listed.rows}
            self.names = [given.get(at) or (self.names[at] if self.names else str(at + 1)) for at in range(self.count)]
        return self._period_of

    def _report(self, table: Table, columns: list[int] | None, skipped: Any) -> None:
        if self.names and (columns is None or columns != sorted(columns)):
            table.note(f"The periods are, in order: {listing(self.names, 31)}")
        if skipped:
            table.warn(
                f"there are no rows or columns for {listing(skipped)}; these are skipped, so nothing is made "
                "or delivered then and no stock is paid for. To plan one of them, give it a demand of 0"
            )
        if empty := sorted(set(range(self.count)) - set(self._period_of.values())):
            table.warn(
                f"there are no rows for period {listing(at + 1 for at in empty)}, which is planned with no demand"
            )

    def capacities(self, plant: Places, work: Scale | None) -> Array:
        """By period, from the plant's row and from the table of periods."""

        def scale(table: Table) -> Scale:
            units = (table.headings[at].unit for _, at in table.candidates("production capacity"))
            return work or (Scale("", []) if any(unit and unit.kind == "time" for unit in units) else self._load)

        (usual,) = plant.numbers("production capacity", math.inf, scale(plant.table))
        found, seen = np.full(self.count, usual), set()
        if (listed := self._periods) is not None:
            own = scale(listed)
            column = listed.role("production capacity", is_number)
            for row in listed.rows:
                if (period := self._period_of[row.text(self._when)]) in seen:
                    raise row.error(self._when, "this period is given twice")
                seen.add(period)
                found[period] = row.number(column, usual, scale=own)
        return found


def _sheets_of_demand(book: Book) -> list[str]:
    tables = {title: book.peek(grid) for title, grid in book.spare.items() if not grid.hidden}
    return [
        title
        for title, table in tables.items()
        if table.candidates("name") and (table.candidates("period") or sum(map(is_period, table.header)) > 1)
    ]


def _period_column(table: Table) -> int | None:
    ranked = table.candidates("period", is_period)
    best = [at for rank, at in ranked if rank == ranked[0][0]]
    # Goods are needed on the day of delivery, not on that of the order.
    return table.take("period", [at for at in best if "order" not in table.headings[at].words] or best)


def _columns_of_periods(table: Table) -> list[int]:
    if not (columns := [at for at in table.free() if is_period(table.header[at])]):
        raise table.lacks("period", "; or give each period a column, headed 1, 2, ... or with a weekday or date")
    table.claim(columns)
    return columns


def _own_column(table: Table, product: str) -> int:
    if (column := table.take(product, table.named(product))) is None:
        raise table.lacks(product)
    return column


def _labels(table: Table, column: int) -> list[Any]:
    found: dict[str, Any] = {}
    for row in table.rows:
        if (text := row.text(column)) in found or (not text and not any(map(is_number, row.cells))):
            continue
        if not is_period(row.cell(column)):
            raise row.error(
                column,
                f"periods are numbered from 1, or are weeks, weekdays, months or dates, but this is {text!r:.40}",
            )
        found[text] = row.cell(column)
    return list(found.values())
