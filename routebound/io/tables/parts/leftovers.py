"""Columns that no rule has read: the user's own details, or a warning where they look as if they matter."""

import re
from collections.abc import Sequence

from routebound.errors import InputError, unknown
from routebound.io.tables.layout.book import MATRICES, Book
from routebound.io.tables.layout.settings import SettingsList
from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.parts.consequences import consequence_of
from routebound.io.tables.parts.fleet import ROUTING_ROLES
from routebound.io.tables.parts.places import Lines, Places, lines_about
from routebound.io.tables.parts.spare import report_sheets
from routebound.io.tables.words.cells import Uncalculated, as_text, is_number
from routebound.io.tables.words.headings import key
from routebound.io.tables.words.roles import ROLES

_THOUSANDS_OF_MONEY = re.compile(r"\b(k|t|tsd\.?) ?([€$£]|eur\b|usd\b|gbp\b)|[€$£] ?(k\b|'?000)", re.IGNORECASE)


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
        for label in filter(_THOUSANDS_OF_MONEY.search, map(table.label, sorted(table.used))):
            table.warn(f"{label!r} is in thousands, but money is not converted; give all costs in one unit")
        if isinstance(table, SettingsList):
            _require_known(table)
            continue
        doubts = {at: doubt for at in table.free() if (doubt := consequence_of(table, name, at, has_periods))}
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
