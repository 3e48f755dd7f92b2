"""From a book of tables to a PRP."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from routebound.errors import InputError, located
from routebound.instances.prp import PRP
from routebound.instances.tables.cells import is_number
from routebound.instances.tables.layout.book import Book
from routebound.instances.tables.options import amount
from routebound.instances.tables.parts.fleet import COMMON_ROLES, Garage, grouped_types
from routebound.instances.tables.parts.geometry import Geometry
from routebound.instances.tables.parts.leftovers import details_and_doubts
from routebound.instances.tables.parts.places import Lines, Places, lines_about, read_places
from routebound.instances.tables.parts.products import read_products
from routebound.instances.tables.parts.schedule import read_schedule
from routebound.instances.tables.sheet import Row
from routebound.instances.tables.words.units import Scale
from routebound.instances.validation import Array

# Field, role and default.
_STOCKS = (
    ("initial_stocks", "initial stock", 0.0),
    ("stock_limits", "stock limit", math.inf),
    ("holding_costs", "holding cost", 0.0),
)


def production_instance(book: Book) -> PRP:
    customers, plant, products = read_places(book, "customers"), read_places(book, "plant"), read_products(book)
    if len(plant.names) > 1:
        raise plant.groups[1][0].error(None, "there can be only one plant")
    if book.options.depot is not None:
        book.warn(f"--depot is not used: routes start at the plant, {plant.names[0]!r}.")
    garage, load = Garage(book, COMMON_ROLES), Scale("the demand", book.notes)
    geometry = Geometry(book, plant, customers, garage.priced)
    demands, horizon = read_schedule(book, customers, products, load)
    if geometry.durations is not None:
        book.notes.append("The driving times are not used, as production routing has no clock.")
    # With times for each unit, the production capacity is one of time and not of goods.
    work = Scale("production", book.notes) if products.table.candidates("production time") else None
    fields: dict[str, Any] = {
        "production_times": products.numbers("production time", 1, work),
        "production_capacity": horizon.capacities(plant, load, work),
        "unit_costs": _prices(products, "unit cost", 0, load),
        "setup_costs": products.numbers("setup cost", 0),
    }
    fields |= _vehicle(book, garage, geometry, plant, customers, load) | _stocks(book, plant, customers, products, load)
    geometry.confirm_unit()
    return PRP(
        **fields | geometry.fields,
        customers=customers.names,
        products=products.names,
        plant=plant.names[0],
        demands=demands,
        period_names=horizon.names,
        details=details_and_doubts(book, customers, None, True),
    )


def _vehicle(book: Book, garage: Garage, geometry: Geometry, plant: Places, customers: Places, load: Scale) -> Any:
    fields: dict[str, Any] = {}
    for source in garage.tables:
        table = source.table
        column = table.role("capacity")
        rows = [
            garage.fields(source, row, geometry, plant, customers)
            | ({"capacity": row.number(column, positive=True, scale=load)} if row.has(column) else {})
            for row in table.rows
        ]
        if len(types := grouped_types(source, rows)) > 1:
            raise table.error("production routing has one type of vehicle, but these differ")
        fields |= {"vehicles" if name == "count" else name: value for name, value in types[0].items() if name != "name"}
    if isinstance(given := book.options.capacity, Mapping):
        raise InputError("this problem's vehicles have one capacity, so --capacity must be one number")
    if given is not None:
        value, unit = amount(given, "--capacity")
        with located("--capacity"):
            fields["capacity"] = load.convert(value, unit)
    if "capacity" not in fields:
        raise InputError("the vehicle's capacity is missing; give it in the table 'vehicle' or with --capacity")
    return fields


def _prices(lines: Lines, role: str, default: float, load: Scale) -> list[float]:
    column = lines.table.role(role, is_number)
    values = lines.values([column], lambda row: _price(row, column or 0, load))
    return [default if value is None else value for value in values]


def _price(row: Row, column: int, load: Scale) -> float:
    """A cost for a tonne becomes one for a kilogram, if the demand is in those."""
    unit = row.unit(column) if load.unit else None
    return load.price(row.number(column, scale=Scale("a price", [])), unit)


def _stocks(book: Book, plant: Places, customers: Places, products: Places, load: Scale) -> dict[str, Array]:
    """A value in "stocks" wins over one in the place's row, and that over one in the product's row."""

    def column_of(lines: Lines, role: str, default: float) -> list[float]:
        return _prices(lines, role, default, load) if role == "holding cost" else lines.numbers(role, default, load)

    tables = {}
    for field, role, default in _STOCKS:
        by_place = np.array([*column_of(plant, role, np.nan), *column_of(customers, role, np.nan)])[:, None]
        tables[field] = np.where(np.isnan(by_place), column_of(products, role, default), by_place)
    if "stocks" not in book.grids:
        return tables
    places = Places(customers.table, [[], *customers.groups], plant.names + customers.names, customers.labels)
    lines, find = lines_about(book, "stocks", places, "customer or plant"), products.finder("product")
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
                read = _price(row, at, load) if field == "holding_costs" else row.number(at, math.inf, scale=load)
                tables[field][place, product] = read
    return tables
