"""The stocks of a PRP: what there is at first, the least and the most, and what holding costs."""

import math
import re

import numpy as np

from routebound.common.arrays import Array
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import Table
from routebound.io.tables.parts.places import Lines, Places, lines_about
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.cells import Percentage, is_number
from routebound.io.tables.words.units import Scale

# Field, role and default.
_STOCKS = (
    ("safety_stocks", "safety stock", 0.0),
    ("closing_stocks", "closing stock", 0.0),
    ("initial_stocks", "initial stock", 0.0),
    ("stock_limits", "stock limit", math.inf),
    ("holding_costs", "holding cost", 0.0),
)
_SHARE = re.compile(r"%|\b(per ?cent|pct|prozent)", re.IGNORECASE)
_COVER = re.compile(r"\b(days|weeks|months|tage|wochen|jours)\b", re.IGNORECASE)


def prices(lines: Lines, role: str, default: float, load: Scale) -> list[float]:
    column = lines.table.role(role, is_number)
    values = lines.values([column], lambda row: price(row, column or 0, load))
    return [default if value is None else value for value in values]


def price(row: Row, column: int, load: Scale) -> float:
    """A cost for a tonne becomes one for a kilogram, if the demand is in those."""
    unit = row.unit(column) if load.unit else None
    return load.price(row.number(column, scale=Scale("a price", [])), unit)


def require_amounts(table: Table) -> None:
    """A share of the tank or days of cover would be taken for so many units."""
    for _, role, _ in _STOCKS:
        is_cost = role == "holding cost"
        for _, at in table.candidates(role, is_number)[:1]:
            cells, label = table.sample(at), table.label(at)
            is_share = _SHARE.search(label) or any(isinstance(cell, Percentage) and cell for cell in cells)
            if cells and (is_share or (not is_cost and _COVER.search(label))):
                wanted = "money for each unit and period" if is_cost else "a quantity, in the unit of the demand"
                raise table.header_row.error(at, f"give the {role} as {wanted}")


def read_stocks(book: Book, plant: Places, customers: Places, products: Places, load: Scale) -> dict[str, Array]:
    """A value in "stocks" wins over one in the place's row, and that over one in the product's row."""

    def column_of(lines: Lines, role: str, default: float) -> list[float]:
        return prices(lines, role, default, load) if role == "holding cost" else lines.numbers(role, default, load)

    for own in (plant, customers, products):
        require_amounts(own.table)
    tables = {}
    for field, role, default in _STOCKS:
        by_place = np.array([*column_of(plant, role, np.nan), *column_of(customers, role, np.nan)])[:, None]
        tables[field] = np.where(np.isnan(by_place), column_of(products, role, default), by_place)
    if "stocks" not in book.grids:
        return tables
    places = Places(customers.table, [[], *customers.groups], plant.names + customers.names, customers.labels)
    lines, find = lines_about(book, "stocks", places, "customer or plant"), products.finder("product")
    require_amounts(lines.table)
    what = lines.table.need("product") if len(products.names) > 1 else lines.table.role("product")
    columns = {field: at for field, role, _ in _STOCKS if (at := lines.table.role(role, is_number)) is not None}
    if not columns:
        raise lines.table.lacks("initial stock")
    for place, rows in enumerate(lines.groups):
        seen: dict[int, int] = {}
        for row in rows:
            product = 0 if what is None else find(row, what)
            if seen.setdefault(product, row.position) != row.position:
                raise row.error(what, f"row {seen[product]} is already about this place and product")
            for field, at in ((field, at) for field, at in columns.items() if row.has(at)):
                read = price(row, at, load) if field == "holding_costs" else row.number(at, math.inf, scale=load)
                tables[field][place, product] = read
    return tables
