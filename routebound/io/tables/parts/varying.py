"""A PRP's supply and costs by period: in the table of periods, or in tables of their own."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import Table
from routebound.io.tables.layout.tidying import tidy
from routebound.io.tables.parts.horizon import Horizon
from routebound.io.tables.parts.places import Places
from routebound.io.tables.parts.schedule import beside
from routebound.io.tables.parts.stocks import price, require_amounts
from routebound.io.tables.sheet import Finder, Row, lookup
from routebound.io.tables.words.cells import is_number
from routebound.io.tables.words.headings import heading
from routebound.io.tables.words.periods import is_period
from routebound.io.tables.words.roles import ROLES
from routebound.io.tables.words.units import Scale

_FIELDS = {"supply": "supply", "unit cost": "unit_costs", "setup cost": "setup_costs", "holding cost": "holding_costs"}
_OF_A_PLACE = {"name", "customer", "place", "plant", "depot", "tank"}


class _Column(NamedTuple):
    """Where its heading names no product or period, each row may."""

    at: int
    role: str
    product: int | None = None
    period: int | None = None


class _Entry(NamedTuple):
    """A cell, and what it is about. None is every place, or every product."""

    row: Row
    column: _Column
    place: int | None
    product: int | None
    period: int


def vary_by_period(
    book: Book,
    usual: Mapping[str, Any],
    horizon: Horizon,
    plant: Places,
    customers: Places,
    products: Places,
    load: Scale,
) -> dict[str, Array]:
    """The `usual` values over all periods, except where a table has others. One for a named place or product wins."""
    values = {
        role: np.repeat(np.array(usual[field], float)[..., None], horizon.length, -1) for role, field in _FIELDS.items()
    }
    find_place = lookup(plant.names + customers.names, "customer or plant", customers.aliases(1))
    entries = [
        entry
        for source in _tables(book, horizon, products)
        for entry in _entries(*source, horizon, products, find_place)
    ]
    seen: dict[tuple[object, ...], Row] = {}
    for row, (at, role, *_), place, product, period in sorted(entries, key=lambda entry: -entry[2:4].count(None)):
        if place and role != "holding cost":
            raise row.error(at, f"only the plant has a {role}")
        if product is None and role == "supply" and len(products.names) > 1:
            raise row.error(at, "say which product the supply is of, in a column 'product' or in this heading")
        value = (
            price(row, at, load)
            if role in ("unit cost", "holding cost")
            else row.number(at, scale=load if role == "supply" else None)
        )
        where = (
            *[slice(None) if place is None else place] * (role == "holding cost"),
            slice(None) if product is None else product,
            period,
        )
        if (earlier := seen.setdefault((role, place, product, period), row)) is row:
            values[role][where] = value
        elif role == "supply" and earlier.sheet is row.sheet:
            values[role][where] += value
            book.notes.append("The supplies of one product in one period are added up.")
        elif (values[role][where] != value).any():
            raise row.error(at, f"{earlier.where()} says otherwise of the same period")
    return {_FIELDS[role]: table for role, table in values.items()}


def _tables(book: Book, horizon: Horizon, products: Places) -> Iterator[tuple[Table, int | None, str | None]]:
    """Each with its column of periods, and the role that its title gives to bare numbers."""
    if horizon.table is not None:
        yield horizon.table, horizon.when, None
    for title, grid in list(book.spare.items()):
        said, peeked = heading(title), book.peek(grid)
        role = next((role for role in _FIELDS if said.rank(ROLES[role])), None)
        has_column = bool(peeked.candidates("period", is_period))
        is_wide = role is not None and any(map(is_period, peeked.header))
        has_costs = "cost" in said.words and any(map(peeked.candidates, _FIELDS))
        if not grid.hidden and (is_wide or (has_column and (role or has_costs))):
            book.grids[title] = book.spare.pop(title)
            tidy(table := book.table(title, products.names), skip_hidden=book.options.skip_hidden)
            yield table, table.role("period", is_period) if has_column else None, role


def _entries(
    table: Table, when: int | None, titled: str | None, horizon: Horizon, products: Places, find_place: Finder
) -> Iterator[_Entry]:
    require_amounts(table)
    if not (columns := _columns(table, when, titled, horizon, products)):
        return
    what, find_product = table.role("product"), products.finder("product")
    who = None if table is horizon.table else _place_column(table, find_place)
    for row in table.rows:
        for column in (column for column in columns if row.has(column.at)):
            product = find_product(row, what) if what is not None and row.text(what) else None
            yield _Entry(
                row,
                column,
                find_place(row, who) if who is not None and row.text(who) else None,
                product if column.product is None else column.product,
                horizon.period_of(row, when or 0) if column.period is None else column.period,
            )


def _place_column(table: Table, find_place: Finder) -> int | None:
    """By its heading, or else by its names: left out, it would make one place's cost that of all."""
    if (headed := table.find("place", "customer", "location", "site")) is not None:
        return headed
    for at in (at for at in table.free() if not table.holds(at, is_number) or table.headings[at].words & _OF_A_PLACE):
        for row in [row for row in table.rows if row.text(at)][:5]:
            with suppress(InputError):
                find_place(row, at)
                return table.take("place", [at])
    return None


def _columns(table: Table, when: int | None, titled: str | None, horizon: Horizon, products: Places) -> list[_Column]:
    found = []
    for at in table.free():
        if when is None and titled and is_period(table.header[at]):
            found.append(_Column(at, titled, None, horizon.period_of(table.header_row, at)))
        for product, name in enumerate(products.names) if when is not None else ():
            rest = beside(name, table.label(at))
            found += [_Column(at, role, product) for role in _FIELDS if rest and heading(rest).rank(ROLES[role])][:1]
    table.claim([column.at for column in found])
    if when is None:
        for at in table.free():
            if found and table.holds(at, is_number) and not table.headings[at].understood and table.label(at):
                raise table.header_row.error(at, "its numbers stand among periods, but this heading is not a period")
        return found
    found += [_Column(column, role) for role in _FIELDS if (column := table.role(role, is_number)) is not None]
    if titled and not found:
        own = (table.take(name, table.named(name)) for name in products.names)
        found = [_Column(at, titled, product) for product, at in enumerate(own) if at is not None]
    if titled and not found:
        plain = [
            at
            for at in table.free()
            if table.headings[at].words & {"quantity", "cost", "value"} or table.headings[at].measure
        ]
        if (column := table.take(titled, plain)) is None:
            raise table.lacks(titled)
        found = [_Column(column, titled)]
    return found
