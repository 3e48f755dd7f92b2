"""Demand in long form, a row for each order, or in wide form, a column for each product or period."""

import re
from collections.abc import Sequence

import numpy as np

from routebound.errors import located
from routebound.instances.tables.book import NAME, Book
from routebound.instances.tables.sheet import Row, Sheet, key, lookup
from routebound.instances.validation import Array, require_demand_fits, require_within_limit

QUANTITY = ("quantity", "demand", "amount", "qty", "order")
PERIOD = ("period", "day", "week", "month")
_NUMBERED_PERIOD = re.compile(r"(?:period|day|week|month|[pdtw])? ?(\d{1,6})")


def product_columns(sheet: Sheet, products: Sequence[str]) -> list[int]:
    """A lone product's column may also just be called demand."""
    return [sheet.require(name, *QUANTITY * (len(products) == 1)) for name in products]


def demand_table(book: Book, customers: Sequence[str], products: Sequence[str], *, by_period: bool) -> Array:
    """Customers x products x periods, from the table "demand"."""
    sheet = book.sheet("demand", NAME)
    who, find_customer = sheet.require("customer", *NAME), lookup(customers, "customer")
    what, find_product = sheet.find("product"), lookup(products, "product")
    when = sheet.find(*PERIOD) if by_period else None
    # Each column of quantities stands for a product or a period, or for whatever its row says.
    columns: list[tuple[int, int | None, int | None]]
    if by_period and when is None:
        columns = [(column, None, period) for column, period in _period_columns(sheet)]
    elif what is None:
        columns = [(column, at, None) for at, column in enumerate(product_columns(sheet, products))]
    else:
        columns = [(sheet.require(*QUANTITY), None, None)]
    if what is None and len(products) > 1 and columns[0][1] is None:
        sheet.require("product")
    entries: dict[tuple[int, int, int], tuple[Row, float]] = {}
    for row in sheet.rows:
        customer, row_product = find_customer(row, who), 0 if what is None else find_product(row, what)
        row_period = 0 if when is None else period_number(row, when)
        for column, product, period in columns:
            cell = (customer, row_product if product is None else product, row_period if period is None else period)
            if cell in entries:
                raise row.error(
                    column, f"row {entries[cell][0].position} already gives this demand; add the two up in one row"
                )
            entries[cell] = (row, row.number(column, 0))
    if not entries:
        raise sheet.error("there is no demand under the header")
    shape = (len(customers), len(products), 1 + max(period for _, _, period in entries))
    with located(sheet.grid.place):
        require_within_limit("periods", shape[2])
        require_demand_fits(*shape)
    demands = np.zeros(shape)
    for cell, (_, amount) in entries.items():
        demands[cell] = amount
    return demands


def period_number(row: Row, column: int) -> int:
    found = _NUMBERED_PERIOD.fullmatch(key(row.text(column)))
    if found is None or int(found[1]) < 1 or row.text(column).startswith("-"):
        raise row.error(column, f"periods are numbered from 1, but this is {row.text(column)!r:.40}")
    return int(found[1]) - 1


def _period_columns(sheet: Sheet) -> list[tuple[int, int]]:
    """Numbered headings if there are any; otherwise weekdays or dates, in the order that they stand."""
    numbered = [at for at in sheet.unused() if _NUMBERED_PERIOD.fullmatch(key(sheet.label(at)))]
    named = [
        at
        for at in sheet.unused()
        if re.match(r"(mon|tue|wed|thu|fri|sat|sun)(\b|\w*day)|\d+[-./]\d+", key(sheet.label(at)).replace(" ", "-"))
    ]
    columns = numbered or named
    if not columns:
        raise sheet.header_row.error(None, "needs a column period, or a column for each period, headed 1, 2, ...")
    sheet.claim(columns)
    periods = [period_number(sheet.header_row, at) for at in numbered] or list(range(len(named)))
    for expected, period in enumerate(sorted(periods)):
        if period != expected:
            raise sheet.header_row.error(
                None, f"periods must be numbered 1, 2, ... once each, but {expected + 1} is not"
            )
    return list(zip(columns, periods, strict=True))
