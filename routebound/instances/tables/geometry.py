"""Where the places are: their points, and the table of distances."""

from typing import Any

import numpy as np

from routebound.errors import InputError
from routebound.instances.tables.book import Book, Places
from routebound.instances.tables.sheet import Grid, Row, Sheet, key, lookup
from routebound.instances.validation import Array


def geometry(book: Book, origins: Places, customers: Places) -> dict[str, Any]:
    origin_points, customer_points = origins.points(), customers.points()
    has_points = origin_points is not None and customer_points is not None
    if has_points and origins.geographic != customers.geographic:
        raise customers.sheet.error("one table has x and y, and the other lat and lon; use the same in both")
    if not has_points and "distances" not in book.grids:
        lacking = customers if customer_points is None else origins
        raise lacking.sheet.header_row.error(
            None, "needs columns x and y, or lat and lon, or else a table of distances"
        )
    matrix = book.grids.get("distances")
    return {
        "coordinates": [*(origin_points or ()), *(customer_points or ())] if has_points else None,
        "geographic": has_points and customers.geographic,
        "distances": None if matrix is None else _distances(matrix, origins.names, customers.names),
    }


def _distances(grid: Grid, origins: list[str], customers: list[str]) -> Array:
    """A square with names along both sides, or rows of from, to and distance. One direction serves for both."""
    names = origins + customers
    if len(names) ** 2 > 100_000_000:
        raise InputError(f"{grid.place}: a matrix of {len(names):,} places is too large; give coordinates instead")
    wanted = {key(name) for name in names}
    sheet = Sheet(
        grid,
        lambda labels: {"from", "to"} <= labels or len(labels & wanted) > 1,
        "the places' names, or from, to, distance",
    )
    matrix = np.full((len(names), len(names)), np.nan)
    if {"from", "to"} <= set(map(key, sheet.header)) and not {"from", "to"} <= wanted:
        tail, head, value = sheet.require("from"), sheet.require("to"), sheet.require("distance", "km", "cost")
        find = lookup(names, "place")
        for row in sheet.rows:
            if not np.isnan(matrix[(arc := (find(row, tail), find(row, head)))]):
                raise row.error(value, "this distance is given twice")
            matrix[arc] = row.number(value)
    else:
        _read_square(sheet, names, matrix)
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, 0)
    between_origins = matrix[: len(origins), : len(origins)]
    between_origins[np.isnan(between_origins)] = 0
    for tail, head in np.argwhere(np.isnan(matrix))[:1]:
        raise sheet.error(f"the distance from {names[tail]!r} to {names[head]!r} is missing")
    return matrix


def _read_square(sheet: Sheet, names: list[str], matrix: Array) -> None:
    label_column = min((at for at in range(len(sheet.header)) if any(row.text(at) for row in sheet.rows)), default=0)
    columns = [at for at in range(label_column + 1, len(sheet.header)) if sheet.label(at)]
    sheet.claim(columns)
    heads = _positions(names, [(sheet.header_row, at) for at in columns])
    for row, tail in zip(sheet.rows, _positions(names, [(row, label_column) for row in sheet.rows]), strict=True):
        for column, head in zip(columns, heads, strict=True):
            if tail != head:
                matrix[tail, head] = row.number(column, np.nan)


def _positions(names: list[str], cells: list[tuple[Row, int]]) -> list[int]:
    # In the tables' own order, a depot and a customer may even share a name.
    if [row.text(column) for row, column in cells] == names:
        return list(range(len(names)))
    find, found = lookup(names, "place"), dict[int, None]()
    for row, column in cells:
        if find(row, column) in found:
            raise row.error(column, f"{row.text(column)!r} appears twice")
        found[find(row, column)] = None
    return list(found)
