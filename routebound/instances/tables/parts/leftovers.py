"""Columns that no rule has read: the user's own details, or a warning where they look as if they matter."""

import math
import re
from collections.abc import Sequence
from datetime import time, timedelta

from routebound.errors import InputError, unknown
from routebound.instances.tables.cells import Uncalculated, as_text, is_number, readings, with_unit
from routebound.instances.tables.layout.book import MATRICES, Book
from routebound.instances.tables.layout.settings import SettingsList
from routebound.instances.tables.layout.table import Table, listing
from routebound.instances.tables.parts.fleet import ROUTING_ROLES
from routebound.instances.tables.parts.places import Lines, Places, lines_about
from routebound.instances.tables.parts.quantities import quantity_columns, strange_numbers
from routebound.instances.tables.parts.spare import report_sheets
from routebound.instances.tables.words.headings import answer, key
from routebound.instances.tables.words.roles import ROLES
from routebound.instances.tables.words.spelling import folded
from routebound.instances.tables.words.times import clock_minutes, is_span
from routebound.instances.tables.words.units import HOUR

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


def details_and_doubts(book: Book, customers: Places, orders: Lines | None, has_periods: bool) -> dict[str, list[str]]:
    """Tells the user what was taken for what and what was not used, and returns the customers' further columns."""
    details: dict[str, list[str]] = {}
    if "details" in book.grids:
        own = lines_about(book, "details", customers, "customer")
        details = {own.table.label(at): _texts(own, at) for at in own.table.unused()}
        own.table.claim(range(len(own.table.header)))
    by_table = {lines.table: lines for lines in (customers, orders) if lines}
    for table, name in book.opened.items():
        if table.taken:
            table.note(
                "Columns read: "
                + ", ".join(f"{table.label(at)!r} as {role}" for at, role in sorted(table.taken.items()))
            )
        if isinstance(table, SettingsList):
            _require_known(table)
            continue
        doubts = {at: doubt for at in table.free() if (doubt := _doubt(table, name, at, has_periods))}
        for consequence in dict.fromkeys(doubts.values()):
            labels = [repr(table.label(at)) for at, own_doubt in doubts.items() if own_doubt == consequence]
            subject = f"the column {labels[0]} is" if len(labels) == 1 else f"the columns {listing(labels)} are"
            table.warn(f"{subject} not used, so {consequence}")
        unused = [at for at in table.unused() if table.sample(at)]
        for at in unused if table in by_table else ():
            if any(texts := _texts(by_table[table], at)):
                details.setdefault(table.label(at), texts)
        if harmless := [table.label(at) for at in unused if at not in doubts]:
            shown = " in planning, but shown in the outputs" * (table in by_table)
            book.notes.append(
                f"Columns not used{shown}{table.grid.place and ', in '}{table.grid.place}: {listing(harmless, 30)}."
            )
        _warn_of_unheaded(table, name)
        _note_words_for_nothing(table, name)
    _require_assigned(book)
    report_sheets(book)
    return details


def _texts(lines: Lines, column: int) -> list[str]:
    cells = ([row.cell(column) for row in rows] for rows in lines.groups)
    texts = ([as_text(cell) for cell in own if not isinstance(cell, Uncalculated)] for own in cells)
    return ["; ".join(dict.fromkeys(filter(None, own))) for own in texts]


def _doubt(table: Table, name: str, column: int, has_periods: bool) -> str | None:
    """What follows from leaving this column out, if it looks as if it matters."""
    said, cells = table.headings[column], table.sample(column)
    is_numeric = table.holds(column, is_number)
    if all(set(readings(as_text(with_unit(cell)[0])).values()) == {0} for cell in cells):
        return None
    is_timed = table.holds(column, lambda cell: isinstance(cell, str) and is_span(cell) and ":" in cell) or (
        (said.words & _TIME or (said.unit and said.unit.kind == "time"))
        and not said.words & {"detail", "order", "cost", "stock"}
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


_NO_AMOUNTS = {"lat", "lon", "x", "y", "name", "id", "customer", "time", "service", "open", "close"}


def _warn_of_unheaded(table: Table, name: str) -> None:
    for at in range(1, len(table.header)) if name in ("customers", "demand") else ():
        if not table.label(at) and at > min(table.used) and 2 * len(table.sample(at)) > min(len(table.rows), 200):
            if table.holds(at, is_number):
                table.warn(
                    f"{table.header_row.where(at).rpartition(', ')[2]} has numbers but no heading, and is not used"
                )


def _note_words_for_nothing(table: Table, name: str) -> None:
    for at in sorted(table.used) if name not in (*MATRICES, "details") else ():
        texts = (row for row in table.rows if isinstance(cell := row.cell(at), str) and cell[:1] in "nN")
        if (rows := [row for row in texts if row.text(at) and not row.has(at)]) and table.holds(at, is_number):
            where = listing(row.position for row in rows)
            table.note(f"{rows[0].text(at)!r} under {table.label(at)!r} is read as empty, in row {where}")


def _require_known(table: SettingsList) -> None:
    for at in table.unused():
        if (
            (said := table.headings[at]).understood
            and said.words
            and said.words <= {"detail", "date", "name", "customer"}
        ):
            table.note(f"The setting {table.label(at)!r} is not used")
        elif table.rows[0].has(at) and at not in table.assigned:
            if table.headings[at].measure:
                raise table.rows[0].error(
                    at, f"the orders do not give their {table.headings[at].measure}; add that column"
                )
            known = ["capacity", *(ROLES[role].headings.split(", ")[0] for role in ROUTING_ROLES)]
            if key(table.label(at)) in known:
                raise table.rows[0].error(at, "this setting is given twice, or is not one of this problem's")
            raise table.rows[0].error(at, str(unknown("setting", table.label(at), known)))


def _require_assigned(book: Book) -> None:
    """The user's word on a column must not go unheeded."""
    for role, label in book.options.assigned:
        found = [
            (table, at)
            for table in book.opened
            for at, own in table.assigned.items()
            if own == role and key(table.label(at)).startswith(key(label))
        ]
        if not found:
            headings: Sequence[str] = [table.label(at) for table in book.opened for at in range(len(table.header))]
            raise InputError(f"--column: {unknown('heading', label, dict.fromkeys(filter(None, headings)))}")
        if role not in ("details", "ignore") and not any(at in table.used for table, at in found):
            if role in ROLES:
                raise InputError(f"--column: the table that has {label!r} has no use for a column of {role}")
            raise InputError(f"--column: {unknown('role', role, [*ROLES, 'details'])}; or name a product")
