"""What orders weigh or fill: from a table of measures, from the products' table, or from the orders' own rows."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from routebound.common.arrays import Array
from routebound.errors import located
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import Table
from routebound.io.tables.parts.orders import Orders
from routebound.io.tables.parts.places import Places, lines_about
from routebound.io.tables.sheet import lookup
from routebound.io.tables.words.cells import is_number
from routebound.io.tables.words.headings import bare, heading, key
from routebound.io.tables.words.units import Scale


class Measures:
    """`values` has each measure by product for one unit, or as customers x products for whole orders."""

    def __init__(self, book: Book, customers: Places, products: Places | None, orders: Orders) -> None:
        self._book, self._products, self._orders = book, products, orders
        self.values: dict[str, Array] = {}
        self.scales: dict[str, Scale] = {}
        # Set where only a customer's whole load is known, and not each product's share.
        self.is_lumped = False
        self._own = lines_about(book, "measures", customers, "customer") if "measures" in book.grids else None
        self._kinds = self._own.table.role("product") if self._own else None
        # Measures that have a column of their own in one of the two tables that are meant for them.
        self.stated: dict[str, tuple[Table, int]] = {}
        for table in [products.table] if products else []:
            for at in table.free():
                found = re.fullmatch(r"(?i)(.+?) per unit(\s*\(.*\))?", table.label(at))
                if found and not table.headings[at].words & {"cost", "time"}:
                    self.stated[found[1]] = table, at
        for table in [self._own.table] if self._own else []:
            self.stated |= {_without_unit(table.label(at)): (table, at) for at in table.free()}

    def known_as(self, name: str) -> str | None:
        """The name of this measure, if the tables give it."""
        wanted = heading(name).measure
        alike = (own for own in self.stated if key(own) == key(name) or (wanted and heading(own).measure == wanted))
        has_column = any(_columns(table, name) for table in self._tables())
        return next(alike, name if has_column else None)

    def _tables(self) -> list[Table]:
        return [self._orders.table, *([self._products.table] if self._products else [])]

    def read(self, name: str, products: Sequence[str], demands: Array, units: Mapping[str, Scale]) -> None:
        scale = self.scales[name] = Scale(f"the {name}", self._book.notes)
        table, column = self.stated.get(name) or next(
            ((table, found[0]) for table in self._tables() if (found := _columns(table, name))), (None, 0)
        )
        if table is None:
            # The quantities are themselves in this measure.
            self.values[name] = np.array([scale.convert(1, units[product].unit) for product in products])
            return
        table.take(name, [column] if name in self.stated else _columns(table, name)[: 1 + (len(products) == 1)])
        if name in self.stated:
            table.taken.pop(column, None)
        if self._products and table is self._products.table:
            sizes = [rows[0].number(column, scale=scale) for rows in self._products.groups]
            self.values[name] = np.array(sizes) / [_per(table, column, units[product]) for product in products]
        elif self._own and table is self._own.table:
            self.values[name] = self._from_own_table(column, products, scale)
        else:
            self.values[name] = self._from_orders(name, column, products, demands, scale)
            self.values[name] /= [_per(table, column, units[product]) for product in products]

    def _from_own_table(self, column: int, products: Sequence[str], scale: Scale) -> Array:
        assert self._own is not None
        if self._kinds is None and len(products) > 1:
            raise self._own.table.lacks("product")
        values, find = np.zeros((len(self._own.groups), len(products))), lookup(products, "product")
        for customer, rows in enumerate(self._own.groups):
            for row in rows:
                product = 0 if self._kinds is None else find(row, self._kinds)
                values[customer, product] += row.number(column, 0, scale=scale)
        return values

    def _from_orders(self, name: str, column: int, products: Sequence[str], demands: Array, scale: Scale) -> Array:
        orders, table = self._orders, self._orders.table
        read = orders.products_of_lines if (is_each := "unit" in table.headings[column].words) else orders.sums
        if is_each or orders.is_by_line or len(products) == 1:
            values = np.column_stack([read(at, column, scale) for at in range(len(products))])
        else:
            self.is_lumped, totals = True, demands.sum(axis=1, keepdims=True)
            values = read(0, column, scale)[:, None] * np.divide(demands, totals, where=totals > 0, out=0 * demands)
        if blank := [rows[0].position for rows, own, size in zip(orders.lines.groups, values, demands, strict=True)
                     if size.any() and not own.any()]:  # fmt: skip
            table.warn(f"the order in row {blank[0]} has no {name}, so it counts for nothing against that limit")
        return values


def _per(table: Table, column: int, ordered: Scale) -> float:
    """How many units of an order a figure such as "kg per m3" is for."""
    with located(table.header_row.where(column)):
        return ordered.convert(1, table.headings[column].per)


def _columns(table: Table, name: str) -> list[int]:
    wanted = heading(name).measure
    each = [
        at
        for at in table.free()
        if wanted and table.headings[at].dimension == wanted and table.headings[at].words <= {wanted, "unit", "per"}
        if not table.headings[at].unknown and table.holds(at, is_number)
    ]
    whole = [at for at in table.named(name) if not table.headings[at].words & {"unit", "capacity", "max"}]
    return whole or each


def _without_unit(label: str) -> str:
    return label[: len(bare(label))].strip() if heading(label).unit and label.endswith((")", "]")) else label
