"""A square matrix, with names along both sides, along one, or along neither."""

from collections.abc import Callable
from typing import Any

import numpy as np

from routebound.errors import InputError
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.header import Header
from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.layout.tidying import leave_out_remarks
from routebound.io.tables.parts.roads import NO_ROAD, Nodes, entries, require_all, title_unit
from routebound.io.tables.sheet import HEADER_SEARCH_ROWS, Grid, Row
from routebound.io.tables.words.cells import as_text, is_blank, is_nothing, is_number
from routebound.io.tables.words.units import Scale


def square(book: Book, name: str, nodes: Nodes, position: Callable[[str], int | None]) -> tuple[Table, Any]:
    grid, size = book.grids[name], len(nodes.names)
    tops = [
        at
        for at, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS])
        if len({position(as_text(cell)) for cell in row} - {None}) > 1
    ]
    block = _block(grid, size, is_labelled=bool(tops))
    if block is None and not tops:
        raise InputError(
            f"{grid.place}: expected the names of the places along both sides ({listing(nodes.names, 3)}), or columns "
            f"from, to and {name[:-1]}, or {size} rows of {size} numbers"
        )
    if block is not None:
        top, left = block
        table = book.table(name, header=Header([None] * (left + size), top, top))
        rows, heads = list(zip(table.rows, nodes.order, strict=True)), dict(enumerate(nodes.order, left))
        corner = [cell for row in grid.rows[:top] for cell in row[:1]]
        if not left or not all(position(row.text(left - 1)) is not None for row in table.rows):
            table.note(
                f"The matrix has no names, and is read in the order {listing(nodes.names[at] for at in nodes.order)}"
            )
        else:
            order = _sides(nodes, position, [(row, left - 1) for row in table.rows])
            rows, heads = list(zip(table.rows, order, strict=True)), dict(enumerate(order, left))
    else:
        table, rows, heads = _labelled(book, name, tops[0], nodes, position)
        corner = table.header[: min(heads)]
    table.claim(range(max(len(table.header), *heads)))
    scale = Scale(f"the {name}", table.notes, title_unit(book, table, *corner))
    matrix = np.full((size, size), np.nan)
    for column, head in heads.items():
        entry = entries(table, column, scale)
        for row, tail in rows:
            if tail != head:
                matrix[tail, head] = entry(row)
    return table, {name: (matrix, scale.unit)}


def _block(grid: Grid, size: int, is_labelled: bool) -> tuple[int, int] | None:
    """The top and left of a square of bare numbers, which may have a count or names on one side."""

    def is_entry(cell: Any) -> bool:
        return is_nothing(cell) or is_number(cell) or as_text(cell).lower() in NO_ROAD

    filled = [at for at, row in enumerate(grid.rows) if not all(map(is_blank, row))]
    if len(filled) < size or (is_labelled and len(filled) > size):
        return None
    width = max(1 + max(at for at, cell in enumerate(grid.rows[top]) if not is_blank(cell)) for top in filled[-size:])
    top, left = filled[-size], max(0, width - size)
    counts = [[str(at) for at in range(first, first + size)] for first in (0, 1)]
    above = [[as_text(cell) for cell in grid.rows[at] if not is_blank(cell)] for at in filled[:-size]]
    is_counted = bool(above) and [text.lstrip("VX") for text in above[-1][-size:]] in counts
    if any(len(row) > 2 for row in above[: len(above) - is_counted]) or not all(map(is_entry, grid.rows[top][left:])):
        return None
    margin = [[row[at] for row in (grid.rows[each] for each in filled[-size:]) if at < len(row)] for at in range(left)]
    is_data = any(all(map(is_number, cells)) and list(map(as_text, cells)) not in counts for cells in margin)
    return None if is_data or width < size - 1 or (is_labelled and is_blank(grid.rows[top][0])) else (top, left)


def _labelled(
    book: Book, name: str, top: int, nodes: Nodes, position: Callable[[str], int | None]
) -> tuple[Table, list[tuple[Row, int]], dict[int, int]]:
    labels, below = list(book.grids[name].rows[top]), book.grids[name].rows[top + 1 : top + 200]
    if not is_blank(labels[0]) and all(len(row) == len(labels) + 1 for row in below if row):
        # R leaves out the corner.
        labels.insert(0, None)
    table = book.table(name, header=Header(labels, top, top + 1))
    first = next(at for at in range(len(labels)) if position(table.label(at)) is not None)
    texts = [at for at in range(len(labels)) if at < first or position(table.label(at)) is None or at == 0]
    hits = {at: sum(position(row.text(at)) is not None for row in table.rows) for at in texts[:5] + texts[-1:]}
    side = max(hits, key=lambda at: (at < first or not table.holds(at, is_number), hits[at]))
    has_side = not table.holds(side, is_number) or (side < first and hits[side] and not table.label(side).isdecimal())
    columns = [at for at in range(len(labels)) if table.label(at) and not (has_side and at <= side < max(first, 1))]
    columns = [at for at in columns if not (has_side and at == side)]
    if not table.rows:
        raise table.error("there are no rows under the header")
    heads = _sides(nodes, position, [(table.header_row, at) for at in columns])
    if has_side:
        leave_out_remarks(table, lambda row: position(row.text(side)) is not None)
        tails = _sides(nodes, position, [(row, side) for row in table.rows])
    elif len(tails := heads) != len(table.rows):
        raise table.error(f"it has {len(heads)} columns but {len(table.rows)} rows; put each row's name before it")
    others = [table.label(at) for at, head in zip(columns, heads, strict=True) if head is None]
    strays = [row.text(side) for row, tail in zip(table.rows, tails, strict=True) if tail is None and has_side]
    # A triangle lacks a place on each side. But a name that only one side has is misspelt.
    for own, odd in ((heads, set(others) - set(strays)), (tails, set(strays) - set(others))):
        if odd and not set(own) >= set(range(len(nodes.names))):
            require_all(table, nodes, set(own), sorted(odd))
    require_all(table, nodes, {*heads, *tails}, others)
    rows = [(row, tail) for row, tail in zip(table.rows, tails, strict=True) if tail is not None]
    return table, rows, {at: head for at, head in zip(columns, heads, strict=True) if head is not None}


def _sides(nodes: Nodes, position: Callable[[str], int | None], cells: list[tuple[Row, int]]) -> list[Any]:
    # In the tables' own order, a depot and a customer may even share a name.
    if [row.text(column) for row, column in cells] == nodes.names:
        return list(range(len(cells)))
    found, seen = [position(row.name(column)) for row, column in cells], set()
    for (row, column), at in zip(cells, found, strict=True):
        if at is not None and at in seen:
            raise row.error(column, f"{row.text(column)!r} appears twice")
        seen.add(at)
    return found
