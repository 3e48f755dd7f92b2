"""What follows from leaving a column out, where its heading or its content looks as if it matters."""

import math
import re
from datetime import time, timedelta

from routebound.errors import InputError
from routebound.io.tables.layout.book import MATRICES
from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.parts.quantities import quantity_columns, strange_numbers
from routebound.io.tables.words.cells import as_text, is_number, readings, with_unit
from routebound.io.tables.words.headings import answer, key
from routebound.io.tables.words.roles import ROLES
from routebound.io.tables.words.spelling import folded
from routebound.io.tables.words.times import clock_minutes, is_span
from routebound.io.tables.words.units import HOUR

_NO_AMOUNTS = {"lat", "lon", "x", "y", "name", "id", "customer", "time", "service", "open", "close"}
_TIME = {"open", "close", "window", "time", "service", "ready", "shift"}
_OF_A_RULE = {"barred", "depot", "tank", "compartment", "priority", "route", "count", "max", "cost", "product"}
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")
_CALLED_OFF = (
    "cancel",
    "storn",
    "annul",
    "anul",
    "on hold",
    "hold",
    "void",
    "deleted",
    "closed",
    "inactive",
    "delivered",
)


def consequence_of(table: Table, name: str, column: int, has_periods: bool) -> str | None:
    """`name` is that of the table."""
    said, cells = table.headings[column], table.sample(column)
    is_numeric = table.holds(column, is_number)
    if all(set(readings(as_text(with_unit(cell)[0])).values()) == {0} for cell in cells):
        return None
    if has_periods and (consequence := _doubt_of_production(table, name, column)):
        return consequence
    is_timed = table.holds(column, lambda cell: isinstance(cell, str) and is_span(cell) and ":" in cell) or (
        (said.words & _TIME or (said.unit and said.unit.kind == "time"))
        and not said.words & {"detail", "order", "cost", "stock", "quantity"}
        and any(is_number(cell) or clock_minutes(cell) is not None or is_span(cell) for cell in cells)
    )
    is_clock = table.holds(column, lambda cell: isinstance(cell, time | timedelta) or _CLOCK.fullmatch(as_text(cell)))
    is_timed = is_timed or (is_clock and not said.words & {"detail", "order"})
    is_timed = is_timed or "window" in said.words or ("open" in said.words and said.unit == HOUR)
    if is_timed and name not in MATRICES:
        return "these hours and times are not kept"
    if name in ("vehicle", "vehicle types"):
        differs = len(set(map(key, cells))) > 1 and ("status" in said.words or None not in map(answer, cells))
        is_rule = is_numeric or differs or said.words & _OF_A_RULE
        is_label = said.words & {"id", "detail"} and not said.words & {"count", "cost", "max"}
        if (
            said.words == {"id"}
            and is_numeric
            and cells != sorted(set(cells), key=lambda cell: as_text(cell).zfill(20))
        ):
            return "it is not the count of each type; if it is meant to be, call it count"
        return "it does not limit the vehicles or count in the cost" if is_rule and not is_label else None
    if name in ("depots", "plant"):
        is_size = said.words & {"capacity", "max", "stock"} or said.dimension or column in strange_numbers(table)
        if is_numeric and (is_size or "cost" in said.words):
            return "this cost is not counted" if "cost" in said.words else f"the {name} can ship without limit"
        return "the vehicles are not limited by it" if is_numeric and "vehicle" in said.words else None
    if name in ("customers", "demand"):
        return _doubt_of_orders(table, column, is_numeric, has_periods)
    return "it sets no limit" if is_numeric and said.words & {"capacity", "max", "stock"} else None


def _doubt_of_production(table: Table, name: str, column: int) -> str | None:
    said, is_numeric = table.headings[column], table.holds(column, is_number)
    if said.rank(ROLES["limit on delivery"]):
        return "it does not decide when the limits hold; say that for all customers, in the plant's row"
    if is_numeric and "supply" in said.words and said.understood:
        return "nothing arrives by it; the plant's supply goes in the table of products, or in one called supply"
    if is_numeric and said.words >= {"holding", "cost"}:
        return "this cost is not counted; a 'holding cost' is for each unit and period"
    if name == "stocks" and said.rank(ROLES["period"]):
        return "each row holds for all periods"
    if name == "stocks" and is_numeric and not said.words & {"id", "detail", "cost", "stock", "capacity", "max"}:
        return 'it sets no stock and no limit; if it should, name it as in --column "safety stock=HEADING"'
    if name == "periods" and is_numeric and "vehicle" in said.words:
        return "the fleet is the same in every period"
    return None


def _doubt_of_orders(table: Table, column: int, is_numeric: bool, has_periods: bool) -> str | None:
    said, texts = table.headings[column], list(dict.fromkeys(filter(None, (row.text(column) for row in table.rows))))
    days = list(dict.fromkeys(text[:10] for text in texts))
    if said.words & {"date", "week", "period"} and "detail" not in said.words and len(days) > 1 and not has_periods:
        return f"orders for different days ({listing(days, 4)}) are planned as one day; keep one day's rows"
    is_status = "status" in said.words or (said.words == {"delivery"} and not is_numeric)
    if off := [text for text in texts if is_status and (folded(text).startswith(_CALLED_OFF) or answer(text) is False)]:
        return f"rows marked {listing(map(repr, off), 3)} are planned like the others; delete them"
    if is_numeric and not _is_sum(table, column):
        if key(table.label(column)) in table.reserved:
            return "these quantities are not delivered: only those in the table of demand are"
        if column in strange_numbers(table):
            return (
                "these quantities are not delivered; a product needs a capacity, in --capacity or the table of products"
            )
        if any(at == column for _, at in quantity_columns(table)):
            return "vehicles are not limited by it and may be overloaded; give each measure its own --capacity"
    if said.words & {"vehicle", "barred"}:
        return "the plan takes no account of it; a vehicle's column 'barred' lists the customers that it may not visit"
    if "depot" in said.words and said.words <= {"depot", "home", "from", "name", "id"} and len(texts) > 1:
        return "any depot may serve any customer"
    if "priority" in said.words or (is_numeric and said.words & {"max", "capacity", "stock"}):
        return "the plan takes no account of it"
    return None


def _is_sum(table: Table, column: int) -> bool:
    """Whether it only adds up columns that were read."""
    if "total" not in table.headings[column].words or table.headings[column].dimension in ("weight", "volume"):
        return False
    try:
        parts = [at for at in table.used if table.holds(at, is_number) and not table.headings[at].words & _NO_AMOUNTS]
        return all(
            math.isclose(row.number(column, 0), sum(row.number(at, 0) for at in parts), rel_tol=1e-6)
            for row in table.rows
        )
    except InputError:
        return not table.headings[column].dimension
