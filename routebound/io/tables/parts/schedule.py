"""The demand of a PRP: a row or a column for each period, and a row or a column for each product."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from routebound.common.arrays import Array
from routebound.errors import located
from routebound.instances.validation import require_demand_fits
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import Table
from routebound.io.tables.parts.horizon import Horizon, period_labels
from routebound.io.tables.parts.orders import Orders
from routebound.io.tables.parts.places import Lines, Places, lines_about
from routebound.io.tables.parts.quantities import added, report_repeats
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.headings import key
from routebound.io.tables.words.periods import is_period
from routebound.io.tables.words.units import Scale


class _Column(NamedTuple):
    """A column of quantities. Where its heading names no product or period, each row does."""

    at: int
    product: int | None = None
    period: Any = None


def read_schedule(book: Book, customers: Places, products: Places, load: Scale) -> tuple[Array, Horizon, Lines]:
    """Customers x products x periods, those periods, and the rows that were read."""
    if "demand" not in book.grids and len(titles := _sheets_of_demand(book)) == 1:
        book.adopt("demand", titles[0])
    lines = lines_about(book, "demand", customers, "customer", products.names)
    table, find = lines.table, products.finder("product")
    if not table.rows:
        raise table.error("there is no demand under the header")
    what, when = table.role("product"), _period_column(table)
    if when is None:
        columns = _columns_of_periods(table, products.names if what is None and len(products.names) > 1 else ())
    elif what is None and (len(products.names) > 1 or table.named(products.names[0])):
        columns = [_Column(_own_column(table, name), at) for at, name in enumerate(products.names)]
    elif (at := Orders(lines, products.only(()), None, ()).quantity_column()) is not None:
        columns = [_Column(at)]
    else:
        raise table.lacks("quantity")
    if what is None and len(products.names) > 1 and any(column.product is None for column in columns):
        raise table.lacks("product")
    if when is not None:
        labels = period_labels(table, when)
    elif columns[0].product is None:
        labels = {str(column.at): column.period for column in columns}
    else:
        labels = {column.period: column.period for column in columns}
    horizon = Horizon(book, table, list(labels.values()), when)
    period_of = dict(zip(labels, horizon.positions, strict=True))
    with located(table.grid.place):
        require_demand_fits(*(shape := (len(customers.names), len(products.names), horizon.length)))
    parts, rows = dict[tuple[int, int, int], list[float]](), list[tuple[object, Row]]()
    for customer, row in ((customer, row) for customer, own in enumerate(lines.groups) for row in own):
        if any(map(row.has, [what, when, *(column.at for column in columns)])):
            kind = 0 if what is None else find(row, what)
            for at, product, period in columns:
                label = row.text(when) if when is not None else str(at) if product is None else period
                cell = (customer, kind if product is None else product, period_of[label])
                parts.setdefault(cell, []).append(_quantity(table, row, at, load))
            rows.append((cell, row))
    _require_one_calendar(table, rows)
    report_repeats(table, [rows], when is not None)
    demands = np.zeros(shape)
    for cell, amounts in parts.items():
        demands[cell] = added(amounts)
    return demands, horizon, lines


def _quantity(table: Table, row: Row, column: int, load: Scale) -> float:
    own, usual = row.unit(column), load.unit
    if own and usual and own != usual and own.kind == usual.kind == "pack":
        table.warn(f"{own.name} and {usual.name} share a vehicle, and count the same against its capacity")
        return row.number(column, 0, scale=Scale("", []))
    return row.number(column, 0, scale=load)


def _require_one_calendar(table: Table, rows: Sequence[tuple[object, Row]]) -> None:
    """Mondays of different weeks must not be added up."""
    for at in (at for _, at in table.candidates("period") if "order" not in table.headings[at].words):
        first: dict[object, Row] = {}
        for cell, row in rows:
            if first.setdefault(cell, row).text(at) != row.text(at):
                raise row.error(
                    at, f"this differs from row {first[cell].position}, but the period is the same; "
                    "name each period in one column, by its date or its number",
                )  # fmt: skip


def _sheets_of_demand(book: Book) -> list[str]:
    tables = {title: book.peek(grid) for title, grid in book.spare.items() if not grid.hidden}
    return [
        title
        for title, table in tables.items()
        if table.candidates("name") and (table.candidates("period") or sum(map(is_period, table.header)) > 1)
    ]


def _period_column(table: Table) -> int | None:
    """Of a week, a weekday and a date, the one that tells most periods apart."""
    ranked = table.candidates("period", is_period)
    if ranked and ranked[0][0][0] >= 0 and key(table.label(ranked[0][1])) != "period":
        # Goods are needed on the day of delivery, not on that of the order.
        ranked = [(rank, at) for rank, at in ranked if "order" not in table.headings[at].words] or ranked
        ranked.sort(key=lambda found: (-len({row.text(found[1]) for row in table.rows}), -found[0][0]))
        if sum(map(is_period, table.header)) > 1 and len({row.text(ranked[0][1]) for row in table.rows}) < 2:
            return None
    return table.take("period", [at for _, at in ranked[:1]])


def beside(product: str, label: str) -> str | None:
    """What a heading says before or after the product's name, if it has that."""
    rest = re.sub(rf"(?i)^{re.escape(product)}[\W_]+|[\W_]+{re.escape(product)}$", "", label)
    return None if rest == label else rest


def _columns_of_periods(table: Table, products: Sequence[str]) -> list[_Column]:
    """Headed by a period, or by one of these products and a period."""
    found = []
    for at in table.free():
        for product, name in sorted(enumerate(products), key=lambda each: -len(each[1])):
            if (rest := beside(name, table.label(at))) and is_period(rest):
                found.append(_Column(at, product, rest))
                break
    found = found or [_Column(at, None, table.header[at]) for at in table.free() if is_period(table.header[at])]
    if not found:
        raise table.lacks("period", "; or give each period a column, headed 1, 2, ... or with a weekday or date")
    table.claim([column.at for column in found])
    return found


def _own_column(table: Table, product: str) -> int:
    if (column := table.take(product, table.named(product))) is None:
        raise table.lacks(product)
    return column
