"""The entries of a matrix of distances or driving times, and what empty ones mean."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.validation import MAX_MAGNITUDE
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.parts.clock import duration
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.cells import as_text, is_nothing, is_number
from routebound.io.tables.words.headings import heading
from routebound.io.tables.words.times import as_length
from routebound.io.tables.words.units import MINUTE, Scale, Unit

NO_ROAD = {"inf", "+inf", "infinity", "∞", "null", "none", "nan", "na", "n/a", "#n/a", "no road", "unreachable"}
# The largest whole numbers of 32 bits. Those of 64 are past MAX_MAGNITUDE.
_STAND_INS = (2**31 - 1, 2**32 - 1)
_PLAIN = re.compile(r"\d+\.\d+")


class Nodes(NamedTuple):
    """The places, depots first. `order` is that of the user's own tables, which a matrix without names follows."""

    names: list[str]
    depots: int
    aliases: Mapping[str, int]
    order: Sequence[int]


def title_unit(book: Book, table: Table, *cells: Any) -> Unit | None:
    above = [cell for row in table.grid.rows[: table.header_row.position - 1] for cell in row]
    units = (heading(text).unit for text in (*cells, *above, book.titles[table.grid]))
    return next((unit for unit in units if unit and unit.kind in ("distance", "time")), None)


def entries(table: Table, column: int, scale: Scale) -> Callable[[Row], float]:
    """Reads a column's cells. An empty one is NaN, and no road is infinite."""
    point_is_decimal = table.decimal_mark(column) == "."

    def entry(row: Row) -> float:
        cell = row.cell(column)
        if isinstance(cell, str):
            text = cell.strip().lower()
            if text == "#n/a":
                table.warn("#N/A is read as no road, so the plan drives round it; if a lookup failed, fill it in")
            if text in NO_ROAD:
                return math.inf
            if (text.isascii() and text.isdigit()) or (point_is_decimal and _PLAIN.fullmatch(text)):
                cell = float(text)
            elif re.fullmatch(r"\d([.,]\d+)?e\+?(1[6-9]|[2-9]\d|\d{3})", text):
                return math.inf
        if type(cell) in (int, float, np.float64, np.int64) and cell >= 0:
            return math.inf if cell > MAX_MAGNITUDE or cell in _STAND_INS else cell
        if is_nothing(cell):
            return math.nan
        if not is_number(cell) and as_length(cell) is not None:
            return scale.convert(duration(row, column), MINUTE)
        if as_text(cell) == "-1":
            raise row.error(column, "must not be negative, but is -1; where there is no road, write inf")
        return row.number(column, scale=scale)

    return entry


def require_all(table: Table, nodes: Nodes, present: set[int | None], others: list[str]) -> None:
    if absent := [name for at, name in enumerate(nodes.names) if at not in present]:
        hint = "".join(f"; is it {close!r}?" for close in get_close_matches(absent[0], others, n=1))
        raise table.error(f"it has no place called {listing(map(repr, absent), 5)}{hint}")
    if others:
        table.note(f"Places of the matrix that are not in today's tables are left out: {listing(sorted(others))}")


def completed(table: Table, kind: str, matrix: Array, nodes: Nodes) -> Array:
    """One direction serves for both, and a pair that is empty both ways has no road."""

    def pairs(mask: Any, link: str) -> str:
        found = np.argwhere(mask)
        texts = [f"{nodes.names[tail]!r} {link} {nodes.names[head]!r}" for tail, head in found[:4]]
        return ", ".join(texts) + f" and {len(found) - 4:,} more" * (len(found) > 4)

    np.fill_diagonal(matrix, 0)
    empty = np.isnan(matrix)
    between_depots = np.zeros_like(empty)
    between_depots[: nodes.depots, : nodes.depots] = True
    mirrored, both_ways = empty & ~empty.T & ~between_depots, np.triu(~empty & ~empty.T, 1)
    if mirrored.any() and both_ways.any():
        table.warn(
            f"the {kind[:-1]} from {pairs(mirrored, 'to')} is empty, and was mirrored from the other direction; "
            "where there is no road, write inf"
        )
    if (missing := np.triu(empty & empty.T & ~between_depots)).any():
        table.warn(f"the {kind[:-1]} between {pairs(missing, 'and')} is missing both ways, so no road joins them")
    for side, half in (("above", np.triu(matrix)), ("below", np.tril(matrix))):
        if len(matrix) > 2 and not half.any() and matrix.any():
            table.warn(
                f"one triangle of the matrix, {side} the diagonal, is all zero, so driving is free in that direction; "
                "empty those cells, and the other direction serves for both"
            )
    matrix = np.where(empty, matrix.T, matrix)
    return np.where(np.isnan(matrix), np.where(between_depots, 0, np.inf), matrix)
