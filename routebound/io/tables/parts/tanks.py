"""A vehicle's tanks: their sizes in one cell, a column for each, or a count beside one size."""

import re
from collections.abc import Sequence
from typing import Any

from routebound.errors import located
from routebound.instances.validation import require_within_limit
from routebound.io.tables.layout.table import Table
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.cells import as_number, as_text, is_number, with_unit
from routebound.io.tables.words.headings import heading, key
from routebound.io.tables.words.units import Scale

_TANK = {"tank", "compartment"}
_SIZE = {"quantity", "capacity", "volume"}
_NUMBERED = re.compile(r"(?<![\dm])\d\d?\b")
# No number has two commas like these, nor four digits before or after one.
_LIST = re.compile(r"\d+(,\d+){2,}|\d{4,},\d{3,}|\d+,\d{4,}")


def tank_columns(table: Table) -> tuple[list[int], int | None]:
    """Takes the columns of sizes and that of the count, where tanks have more than one column."""
    free = [at for at in table.free() if key(table.label(at)) not in table.reserved]
    said = {at: heading(_NUMBERED.sub(" ", table.label(at).replace("_", " "))) for at in free}
    about = [at for at in free if said[at].words & _TANK and not said[at].unknown]
    about = [at for at in about if said[at].words <= _TANK | _SIZE | {"count", "max", "per"}]
    sizes = [at for at in about if _NUMBERED.search(table.label(at).replace("_", " "))]
    sizes = sizes or [at for at in about if said[at].words & _SIZE or said[at].unit]
    counts = [at for at in about if at not in sizes and not said[at].words & _SIZE and not holds_sizes(table, at)]
    if not sizes or (len(sizes) == 1 and not counts):
        return [], None
    for at in sizes:
        table.take("tanks", [at])
    return sizes, table.take("number of tanks", counts[:1])


def holds_sizes(table: Table, column: int) -> bool:
    """As against a count of compartments."""
    has_lists = any(not is_number(cell) or _LIST.fullmatch(as_text(cell)) for cell in table.sample(column))
    return has_lists or table.headings[column].unit is not None


def tank_sizes(row: Row, columns: Sequence[int], count: int | None, scale: Scale) -> list[float]:
    sizes = [size for at in columns if row.has(at) for size in _sizes(row, at, scale) if size or len(columns) == 1]
    if not sizes or not row.has(count) or (times := row.number(count, positive=True)) == len(sizes):
        return sizes
    if len(sizes) > 1 or len(columns) > 1 or not times.is_integer():
        raise row.error(count, f"says {times:g} tanks, but the row has the sizes of {len(sizes)}")
    with located(row.where(count)):
        require_within_limit("tanks", int(times))
    return sizes * int(times)


def _sizes(row: Row, column: int, scale: Scale) -> list[float]:
    """From a cell such as "6000 + 6000 + 4000" or "2 x 6000; 4000"."""
    parts, sizes = _parts(row, column), list[float]()
    with located(row.where(column)):
        unit = next(filter(None, (with_unit(part)[1] for part in parts)), None) or row.sheet.unit(row, column)
        for part in parts:
            repeated = re.fullmatch(r"(\d{1,6})\s*[xX*\u00d7]\s*(.+)", part) if isinstance(part, str) else None
            size, own = with_unit(repeated[2] if repeated else part)
            require_within_limit("tanks", len(sizes) + (times := int(repeated[1]) if repeated else 1))
            sizes += [scale.convert(as_number(size, row.sheet.decimal_mark(column)), own or unit)] * times
    return sizes


def _parts(row: Row, column: int) -> list[Any]:
    if not isinstance(cell := row.cell(column), str):
        return list(cell) if isinstance(cell, list | tuple) else [cell]
    text = cell.strip().strip("[]()")
    if len(parts := re.split(r"\s*[+;/|\n]\s*|,\s+", text)) > 1:
        return parts
    if re.search("[x*\u00d7]", text):
        return re.split(r",(?=\d+\s*[x*\u00d7])", text)
    # Below "8,6,6", "8,6" is two tanks.
    has_lists = any(_LIST.fullmatch(other.text(column)) for other in row.sheet.rows)
    return parts if is_number(text) and not has_lists else re.split(r"[,\s]+", text)
