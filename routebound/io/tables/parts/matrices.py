"""Distances or driving times: a square with or without names along its sides, or a list of pairs."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.header import Header
from routebound.io.tables.layout.table import Table
from routebound.io.tables.layout.tidying import leave_out_remarks
from routebound.io.tables.parts.roads import Nodes, completed, entries, require_all, title_unit
from routebound.io.tables.parts.square import square
from routebound.io.tables.sheet import Grid, positions
from routebound.io.tables.words.cells import as_text, is_number
from routebound.io.tables.words.units import Scale, Unit

MOST_PLACES = 10_000


class Matrix(NamedTuple):
    values: Array
    unit: Unit | None


def read_matrices(book: Book, name: str, nodes: Nodes) -> dict[str, Matrix]:
    """By kind, since a list of pairs may have both distances and durations."""
    grid, size = book.grids[name], len(nodes.names)
    if size > MOST_PLACES:
        raise InputError(f"{grid.place}: a matrix of {size:,} places is too large; give coordinates instead")
    position, glance = positions(nodes.names, nodes.aliases), book.peek(grid)
    ends = [[at for _, at in glance.candidates(end)] for end in ("from", "to")]
    if all(ends) and any(position(glance.label(columns[0])) is None for columns in ends):
        table = book.table(name)
        found = _pairs(table, name, nodes, position, title_unit(book, table))
    elif (header := _header_of_pairs(grid, position)) is not None:
        table = book.table(name, header=header)
        found = _pairs(table, name, nodes, position, title_unit(book, table))
    else:
        table, found = square(book, name, nodes, position)
    return {kind: Matrix(completed(table, kind, matrix, nodes), unit) for kind, (matrix, unit) in found.items()}


def _header_of_pairs(grid: Grid, position: Callable[[str], int | None]) -> Header | None:
    """If its rows are two names and a number, under headings that we do not know or under none."""
    rows = [(at, row) for at, row in enumerate(grid.rows[:200]) if len(row) > 2]
    pairs = [
        at
        for at, (tail, head, value, *_) in rows
        if all(position(as_text(end)) is not None for end in (tail, head)) and not is_number(head) and is_number(value)
    ]
    if 2 * len(pairs) <= len(rows):
        return None
    first, labels = rows[0]
    if is_number(labels[2]):
        return Header(["from", "to", "value", *[None] * (len(labels) - 3)], first, first)
    return Header(["from", "to", *labels[2:]], first, first + 1)


def _pairs(table: Table, name: str, nodes: Nodes, position: Callable[[str], int | None], unit: Unit | None) -> Any:
    def hits(column: int) -> int:
        return sum(position(as_text(cell)) is not None for cell in table.sample(column))

    tail, head = (table.take(end, [max((at for _, at in table.candidates(end)), key=hits)]) for end in ("from", "to"))
    assert tail is not None and head is not None
    leave_out_remarks(table, lambda row: position(row.text(tail)) is not None)
    columns = {f"{kind}s": at for kind in ("distance", "duration") if (at := table.role(kind)) is not None}
    if not columns:
        numeric = [at for at in table.free() if table.holds(at, is_number)]
        columns = {name: table.take(name[:-1], numeric) or table.need(name[:-1])}
    arcs = [(position(row.name(tail)), position(row.name(head))) for row in table.rows]
    labels = {row.name(end) for row in table.rows for end in (tail, head)}
    require_all(table, nodes, {at for arc in arcs for at in arc}, [text for text in labels if position(text) is None])
    found = {}
    for kind, column in columns.items():
        scale = Scale(f"the {kind}", table.notes, table.headings[column].unit or (unit if kind == name else None))
        matrix, entry = np.full((len(nodes.names),) * 2, np.nan), entries(table, column, scale)
        for row, arc in zip(table.rows, arcs, strict=True):
            if None not in arc and arc[0] != arc[1] and not math.isnan(value := entry(row)):
                if not np.isnan(matrix[arc]) and matrix[arc] != value:
                    raise row.error(column, f"this {kind[:-1]} is given twice, and was {matrix[arc]:g} before")
                matrix[arc] = value
        found[kind] = matrix, scale.unit
    return found
