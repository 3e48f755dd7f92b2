"""From a book of tables to an instance. docs/tables.md describes the tables."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from routebound.errors import InputError, located, unknown
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.prp import PRP
from routebound.instances.tables.book import NAME, Book, Places
from routebound.instances.tables.demand import PERIOD, QUANTITY, demand_table, period_number, product_columns
from routebound.instances.tables.geometry import geometry
from routebound.instances.tables.settings import settings
from routebound.instances.tables.sheet import Grid, key, lookup
from routebound.instances.tables.sources import grid_from_object
from routebound.instances.validation import Array, require_within_limit

_PRODUCT = ("name", "product")
_OPENING_COST = ("opening cost", "fixed cost")
# Field, headings and default.
_STOCK_COLUMNS = (
    ("initial_stocks", ("initial stock", "first stock", "opening stock"), 0.0),
    ("stock_limits", ("stock limit", "max stock"), math.inf),
    ("holding_costs", ("holding cost",), 0.0),
)
_DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


def from_tables(
    *,
    capacity: Mapping[str, float] | float | None = None,
    depot: Any = None,
    decimal: str | None = None,
    name: str = "",
    **tables: Any,
) -> Instance:
    """An instance from tables given by name, each a data frame, a dict of columns or a list of rows.

    `depot` is the depot's own table, or the name of its row among the customers.
    """
    if depot is not None and not isinstance(depot, str):
        tables["depot"], depot = depot, None
    grids = {title: grid_from_object(title, table) for title, table in tables.items() if table is not None}
    return from_grids(grids, [], capacity=capacity, depot=depot, decimal=decimal).replace(name=name)


def from_grids(grids: Mapping[str, Grid], notes: list[str], decimal: str | None, **options: Any) -> Instance:
    if decimal is not None and decimal.lower() not in _DECIMAL_MARKS:
        raise unknown("decimal mark", decimal, ("point", "comma"))
    for grid in grids.values():
        grid.decimal = decimal and _DECIMAL_MARKS[decimal.lower()]
    book = Book.of(grids, notes, **options)
    depot_cells = [cell for row in book.grids["depots"].rows[:30] for cell in row] if "depots" in book.grids else []
    has_opening_costs = any(key(cell).startswith(_OPENING_COST) for cell in depot_cells)
    build, kind = (_prp, PRP) if "plant" in book.grids else (_lrp, LRP) if has_opening_costs else (_mcvrp, MCVRP)
    fields = build(book)
    book.report_unused()
    instance: Instance = kind(**fields, notes=book.notes)
    return instance


def _single_row(places: Places, kind: str, hint: str = "") -> Places:
    if len(places.rows) > 1:
        raise places.rows[1].error(None, f"there can be only one {kind}{hint}")
    return places


def _mcvrp(book: Book) -> dict[str, Any]:
    customers = Places(book.places("customers"), "customers")
    depot = None
    if "depots" in book.grids:
        depot = _single_row(
            Places(book.places("depots"), "depots"), "depot", "; to choose among depots, add a column 'opening cost'"
        )
    elif (depot := customers.take(book.depot or "depot")) is None:
        raise customers.sheet.error(f"no row is called {book.depot or 'depot'!r}; name the depot's row with --depot")
    fields = settings(book, ("capacity", "route_limit", "service_time", "split"))
    capacities = _compartments(book, fields.pop("capacity", None))
    if "demand" in book.grids:
        demands: Any = demand_table(book, customers.names, list(capacities), by_period=False)[:, :, 0]
    else:
        columns = product_columns(customers.sheet, list(capacities))
        for row, column in ((row, column) for row in depot.rows for column in columns if row.sheet is customers.sheet):
            if row.number(column, 0):
                raise row.error(column, "the depot cannot have an order")
        demands = np.array([[row.number(column, 0) for column in columns] for row in customers.rows]).reshape(
            -1, len(columns)
        )
    names = {"customers": customers.names, "products": list(capacities), "depot": depot.names[0]}
    return (
        fields
        | names
        | geometry(book, depot, customers)
        | {"demands": demands, "capacities": list(capacities.values())}
    )


def _compartments(book: Book, vehicle_capacity: float | None) -> dict[str, float]:
    given, capacities = book.capacity, {}
    if "products" in book.grids:
        products = Places(book.sheet("products", _PRODUCT), "products", _PRODUCT)
        column = products.sheet.require("capacity", "compartment capacity", "compartment")
        capacities = {row.name(products.column): row.number(column, positive=True) for row in products.rows}
    if capacities:
        return with_capacities(capacities, given)
    if isinstance(given, Mapping):
        return dict(given)
    if (single := given or vehicle_capacity) is None:
        raise InputError("the compartments are not known; give --capacity frozen=12,dry=60 or a table of products")
    return {"demand": single}


def with_capacities(capacities: Mapping[str, float], given: Mapping[str, float] | float | None) -> dict[str, float]:
    """The compartments with those that the user gave put in; one number stands for all."""
    if not isinstance(given, Mapping):
        return {name: given or capacity for name, capacity in capacities.items()}
    changed = dict(capacities)
    for name, capacity in given.items():
        matches = [known for known in capacities if known == name] or [
            known for known in capacities if key(known) == key(name)
        ]
        if len(matches) != 1:
            raise unknown("product", name, capacities)
        changed[matches[0]] = capacity
    return changed


def _with_vehicle_capacity(book: Book) -> dict[str, Any]:
    fields = settings(book, ("capacity",))
    if isinstance(book.capacity, Mapping):
        raise InputError("this problem's vehicles have one capacity, so --capacity must be one number")
    if not (capacity := book.capacity or fields.get("capacity")):
        raise InputError("the vehicle's capacity is missing; give it in the table 'vehicle' or with --capacity")
    return fields | {"capacity": capacity}


def _lrp(book: Book) -> dict[str, Any]:
    customers, depots = (Places(book.places(name), name) for name in ("customers", "depots"))
    status, forced = depots.sheet.find("status"), dict[str, list[str]](open=[], closed=[], optional=[])
    for row in depots.rows:
        if (choice := key(row.text(status)) or "optional") not in forced:
            raise row.error(status, f"must be open, closed or empty, but is {row.text(status)!r}")
        forced[choice].append(row.name(depots.column))
    if "demand" in book.grids:
        demands: Any = demand_table(book, customers.names, ["demand"], by_period=False)[:, 0, 0]
    else:
        column = customers.sheet.require(*QUANTITY[1:], QUANTITY[0])
        demands = [row.number(column, 0) for row in customers.rows]
    return (
        _with_vehicle_capacity(book)
        | geometry(book, depots, customers)
        | {
            "customers": customers.names,
            "depots": depots.names,
            "demands": demands,
            "opening_costs": depots.numbers(_OPENING_COST),
            "depot_capacities": depots.numbers(("capacity", "depot capacity"), math.inf),
            "forced_open": forced["open"],
            "forced_closed": forced["closed"],
        }
    )


def _prp(book: Book) -> dict[str, Any]:
    customers = Places(book.places("customers"), "customers")
    plant = _single_row(Places(book.places("plant"), "depots"), "plant")
    products = Places(book.sheet("products", _PRODUCT), "products", _PRODUCT)
    demands = demand_table(book, customers.names, products.names, by_period=True)
    output = _production_capacity(book, plant, demands.shape[2])
    return (
        _with_vehicle_capacity(book)
        | geometry(book, plant, customers)
        | _stocks(book, plant, customers, products)
        | {
            "customers": customers.names,
            "products": products.names,
            "plant": plant.names[0],
            "demands": np.pad(demands, ((0, 0), (0, 0), (0, len(output) - demands.shape[2]))),
            "production_capacity": output,
            "unit_costs": products.numbers(("unit cost", "production cost"), 0),
            "setup_costs": products.numbers(("setup cost",), 0),
            "production_times": products.numbers(("production time", "time per unit"), 1),
        }
    )


def _production_capacity(book: Book, plant: Places, periods: int) -> Array:
    labels = ("production capacity", "capacity")
    (usual,), by_period = plant.numbers(labels, math.inf), {}
    if "periods" in book.grids:
        sheet = book.sheet("periods", PERIOD, labels)
        when, amount = sheet.require(*PERIOD), sheet.require(*labels)
        for row in sheet.rows:
            if (period := period_number(row, when)) in by_period:
                raise row.error(when, "this period is given twice")
            by_period[period] = row.number(amount, usual)
    periods = max(periods, 1 + max(by_period, default=0))
    with located("periods"):
        require_within_limit("periods", periods)
    return np.array([by_period.get(period, usual) for period in range(periods)])


def _stocks(book: Book, plant: Places, customers: Places, products: Places) -> dict[str, Array]:
    """A value in "stocks" wins over one in the place's row, and that over one in the product's row."""
    tables = {}
    for field, labels, default in _STOCK_COLUMNS:
        by_place = np.array([*plant.numbers(labels, np.nan), *customers.numbers(labels, np.nan)])[:, None]
        tables[field] = np.where(np.isnan(by_place), products.numbers(labels, default), by_place)
    if "stocks" in book.grids:
        _read_stock_rows(book, plant.names + customers.names, products.names, tables)
    return tables


def _read_stock_rows(book: Book, places: Sequence[str], products: Sequence[str], tables: dict[str, Array]) -> None:
    sheet = book.sheet("stocks", NAME, [label for _, labels, _ in _STOCK_COLUMNS for label in labels])
    where, what = (
        sheet.require("place", *NAME),
        sheet.require("product") if len(products) > 1 else sheet.find("product"),
    )
    find_place, find_product = lookup(places, "customer or plant"), lookup(products, "product")
    columns, seen = {field: sheet.find(*labels) for field, labels, _ in _STOCK_COLUMNS}, dict[tuple[int, int], int]()
    for row in sheet.rows:
        cell = (find_place(row, where), 0 if what is None else find_product(row, what))
        if seen.setdefault(cell, row.position) != row.position:
            raise row.error(where, f"row {seen[cell]} is already about this place and product")
        for field, column in columns.items():
            tables[field][cell] = row.number(column, tables[field][cell])
