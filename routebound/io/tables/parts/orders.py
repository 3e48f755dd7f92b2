"""What customers order: a column for each product, or a row for each order line."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.instances.validation import require_demand_fits
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import Table, column_option, listing
from routebound.io.tables.parts.places import Lines, Places, lines_about
from routebound.io.tables.parts.quantities import added, quantity_columns, report_repeats, strange_numbers
from routebound.io.tables.sheet import Row, positions
from routebound.io.tables.words.cells import as_text, is_number
from routebound.io.tables.words.headings import key
from routebound.io.tables.words.units import Scale


def order_lines(book: Book, customers: Places, products: Sequence[str]) -> Lines:
    """From the table of demand; or else from the customers' own; or else from the one other sheet that has orders."""
    if "demand" not in book.grids and not _has_orders(customers.table, products):
        known = {key(name) for name in (*customers.names, *customers.aliases())}
        titles = [
            title
            for title, grid in book.spare.items()
            if not grid.hidden and not book.is_matrix(grid) and _has_orders(table := book.peek(grid), products)
            if any(key(cell) in known for row in table.rows for cell in row.cells if not is_number(cell))
            or table.candidates("name")
        ]
        if len(titles) > 1:
            raise book.which_sheet(titles, "orders")
        if titles:
            book.adopt("demand", titles[0])
    return lines_about(book, "demand", customers, "customer", products) if "demand" in book.grids else customers


def _has_orders(table: Table, products: Sequence[str]) -> bool:
    return bool(quantity_columns(table) or any(map(table.named, products)) or (not products and strange_numbers(table)))


class Orders:
    def __init__(self, lines: Lines, depots: Places, products: Places | None, names: Sequence[str]) -> None:
        self.lines, self.table = lines, lines.table
        self._depot_rows = [row for rows in depots.groups for row in rows if row.sheet is self.table]
        self._aliases = products.aliases() if products else {}
        self._kinds = self._product_column([*names, *self._aliases])
        self._read: list[tuple[int, Scale]] = []
        # For each product, the rows of its orders with their customers.
        self._rows: list[list[tuple[int, Row]]] = []

    def _product_column(self, names: Sequence[str]) -> int | None:
        table, position = self.table, positions(names)
        ranked = table.candidates("product")

        def hits(column: int) -> int:
            return sum(position(as_text(cell)) is not None for cell in table.sample(column))

        texts = [
            at for at in table.free() if key(table.label(at)) not in table.reserved and not table.holds(at, is_number)
        ]
        fitting = [at for at in dict.fromkeys([*(at for _, at in ranked), *texts]) if hits(at)]
        headed = [
            at for rank, at in ranked if "type" not in table.headings[at].words or len(table.headings[at].words) > 1
        ]
        chosen = [at for rank, at in ranked if rank[0] < 0] or sorted(fitting, key=hits, reverse=True) or headed
        return chosen[0] if chosen else None

    @property
    def kinds(self) -> list[str]:
        """The products that its lines name."""
        named = {key(text): text for row in reversed(self.table.rows) if (text := row.text(self._kinds))}
        return list(named.values())[::-1]

    def has(self, name: str) -> bool:
        return bool(self.table.named(name)) or key(name) in map(key, self.kinds)

    def quantity_column(self, measure: str | None = None) -> int | None:
        """The one column of quantities. `measure` is that of the vehicle's capacity, if it names one."""
        table, ranked = self.table, quantity_columns(self.table)
        alike = [at for _, at in ranked if measure and table.headings[at].measure == measure]
        best = [at for rank, at in ranked if rank == ranked[0][0] or (ranked[0][0] > (1, 0) and rank < (1, 4))]
        if ranked and ranked[0][0][0] == 0 and len(literal := [at for rank, at in ranked if rank[0] == 0]) > 1:
            best = [at for at in literal if key(table.label(at)) == "demand" and self._kinds is None] or best
        if (not ranked or ranked[0][0][0] >= 0) and alike and not set(best) <= set(alike):
            best = alike
        if not best and len(strange := strange_numbers(table)) > 1:
            labels = [table.label(at) for at in strange]
            sizes = ",".join(f"{label}=N" for label in labels[:6])
            raise table.header_row.error(
                None,
                f"there is no column 'demand', and {listing(map(repr, labels))} could each be the quantity. "
                f'If they are products, give --capacity "{sizes}"; or choose one, '
                f"as in {column_option('quantity', labels[0])}",
            )
        column = table.take("quantity", best or strange_numbers(table))
        if column is not None:
            table.take_units_for(column)
            self._leave_out_outline_totals(column)
        return column

    def _leave_out_outline_totals(self, column: int) -> None:
        """In an outline, a customer's own row has no product and the sum of the lines below it."""
        found = []
        for rows in self.lines.groups if self._kinds is not None else ():
            if len(rows) > 1 and rows[0].has(column) and not rows[0].has(self._kinds) and rows[1].has(self._kinds):
                first, *rest = (row.number(column, 0, scale=Scale("", [])) for row in rows)
                if math.isclose(first, sum(rest)):
                    found.append(rows[0])
        for row in found:
            row.put(column, None)
        if found:
            self.table.note(
                f"Left out as a customer's total: the quantity in row {listing(row.position for row in found)}"
            )

    def total(self, scale: Scale, measure: str | None) -> Array | None:
        """Customers x 1: all that each has ordered, of whatever product. None if there are no quantities."""
        if (column := self.quantity_column(measure)) is None:
            return None
        if len(self.kinds) > 1:
            self.table.note(f"There is one capacity, so these products are added up: {listing(self.kinds)}")
        self._rows = [list(self._all_rows())]
        return self._finished([self.sums(0, column, scale)])

    def by_product(self, products: Sequence[str], scales: Mapping[str, Scale]) -> Array:
        """Customers x products."""
        require_demand_fits(len(self.lines.groups), len(products))
        table, listed = self.table, set(map(key, self.kinds))
        own = {name: None if key(name) in listed else table.take(name, table.named(name)) for name in products}
        lined = [name for name in products if own[name] is None]
        if (
            lined
            and self._kinds is None
            and (len(products) > 1 or not (quantity_columns(table) or strange_numbers(table)))
        ):
            raise table.lacks(lined[0])
        shared = self.quantity_column() if lined else None
        if lined and shared is None:
            raise table.lacks("quantity")
        self._rows = [[] if name in lined and self._kinds is not None else list(self._all_rows()) for name in products]
        if lined and self._kinds is not None:
            self._sort_lines(products, self._kinds, shared)
        columns = [shared if own[name] is None else own[name] for name in products]
        return self._finished([self.sums(at, columns[at] or 0, scales[name]) for at, name in enumerate(products)])

    def _sort_lines(self, products: Sequence[str], column: int, amount: int | None) -> None:
        self.table.take("product", [column])
        position = positions(products, self._aliases)
        for customer, row in self._all_rows():
            if not row.has(amount) and not row.has(column):
                continue
            if (product := position(row.name(column))) is None:
                raise row.error(
                    column,
                    f"there is no product called {row.name(column)!r}, only {listing(products)}; "
                    "give its compartment in --capacity or in the table of products",
                )
            self._rows[product].append((customer, row))

    def _all_rows(self) -> Iterator[tuple[int, Row]]:
        return ((customer, row) for customer, rows in enumerate(self.lines.groups) for row in rows)

    def sums(self, product: int, column: int, scale: Scale) -> Array:
        """By customer, a column's sum over the rows of a product. A merged cell counts once for a customer."""
        parts: list[dict[int, float]] = [{} for _ in self.lines.groups]
        for customer, row in self._rows[product]:
            source = self.table.copies.get((row.position, column), row.position)
            parts[customer][source] = row.number(column, 0, scale=scale)
        self._read.append((column, scale))
        return np.array([added(list(part.values())) for part in parts])

    def products_of_lines(self, product: int, column: int, scale: Scale) -> Array:
        """By customer, the sum of a figure for one unit times the quantity on its line."""
        amount, totals = self._read[product][0], np.zeros(len(self.lines.groups))
        for customer, row in self._rows[product]:
            totals[customer] += row.number(column, 0, scale=scale) * row.number(amount, 0, scale=self._read[product][1])
        return totals

    @property
    def is_by_line(self) -> bool:
        return self._kinds in self.table.used

    def _finished(self, columns: list[Array]) -> Array:
        demands = np.column_stack(columns)
        self._check_depot_rows(demands)
        report_repeats(self.table, self._rows, self.is_by_line)
        return demands

    def _check_depot_rows(self, demands: Array) -> None:
        """The depot's row may hold the totals, or their negatives."""
        for row in self._depot_rows:
            for at, (column, scale) in enumerate(self._read):
                amount = abs(row.number(column, 0, signed=True, scale=scale))
                if amount and not any(math.isclose(amount, total) for total in (demands[:, at].sum(), demands.sum())):
                    raise row.error(column, "the depot cannot have an order; empty this cell")
                if amount:
                    self.table.note(f"Left out as totals: the quantities in the depot's row, {row.position}")


def no_capacity() -> InputError:
    return InputError(
        "the compartments are not known; give --capacity frozen=12,dry=60, or --capacity 60 for one quantity, "
        "or a table of products"
    )
