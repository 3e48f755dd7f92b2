"""Leaves out the rows of a table that are no data, such as totals and footers, and says which."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.sheet import Row, column_letter
from routebound.io.tables.words.cells import as_text, is_blank, is_number, readings, with_unit
from routebound.io.tables.words.headings import heading, key
from routebound.io.tables.words.periods import is_period
from routebound.io.tables.words.spelling import folded
from routebound.io.tables.words.vocabulary import WORDS

RowTest = Callable[[Row], bool]

MOST_ROWS = 2_000_000

_RULE = re.compile(r"[-=_:+ ]*")
_HAS_TOTAL = re.compile("|".join(folded(word).replace("_", ".?") for word in WORDS["total"].split()))
_IN_A_TOTAL = {"total", "order", "customer", "quantity", "count", "weight", "volume", "delivery", "date", "week"}


def tidy(table: Table, *, skip_hidden: bool, is_data: RowTest = lambda row: False) -> None:
    """`is_data` vouches for a row that might be taken for a total, such as that of a customer called Total."""
    if len(table.rows) > MOST_ROWS:
        raise table.error(f"{len(table.rows):,} rows is more than the limit of {MOST_ROWS:,}; divide the problem")
    _fill_merged_cells(table)
    header = [key(cell) for cell in table.header_row.cells]
    first = next((at for at, label in enumerate(header) if label), 0)
    again = [
        row
        for row in table.rows
        if key(row.cell(first)) == header[first] and len(header) > 1 and list(map(key, row.cells)) == header
    ]
    leave_out(table, again, "a repeated header")
    rules = [row for row in table.rows if all(map(_RULE.fullmatch, map(as_text, row.cells)))]
    leave_out(table, [row for row in rules if any(len(as_text(cell)) > 2 for cell in row.cells)], "a ruled line")
    leave_out(table, _totals(table, is_data), "a row of totals")
    hidden = [row for row in table.rows if row.position - 1 in (table.grid.hidden_rows or ())]
    if skip_hidden:
        leave_out(table, hidden, "hidden")
    elif hidden:
        table.warn(
            f"hidden rows were planned like the others ({_numbers(hidden)}); to leave them out, give --skip-hidden"
        )


def leave_out(table: Table, rows: Sequence[Row], reason: str) -> None:
    if rows:
        gone = set(rows)
        table.rows = [row for row in table.rows if row not in gone]
        place = f"{table.grid.place}, " * bool(table.grid.place)
        table.notes.append(f"Left out as {reason}: {place}{_numbers(rows)}.")


def leave_out_remarks(table: Table, is_data: RowTest) -> list[Row]:
    """Section titles and footers: a few words with no number, for which `is_data` does not vouch."""
    remarks, is_footer = list[Row](), True
    for row in reversed(table.rows):
        cells = [cell for cell in row.cells if not is_blank(cell)]
        is_words = len(cells) <= (3 if is_footer else 1) and not any(map(is_number, cells))
        if (is_words or (len(cells) == 2 and as_text(cells[0]).endswith(":"))) and not is_data(row):
            remarks.insert(0, row)
        else:
            is_footer = False
    if len(remarks) == len(table.rows):
        remarks = []
    titles = [as_text(row.cell(_first_filled(row))) for row in remarks]
    leave_out(table, remarks, f"a title or remark ({listing((f'{title!r:.40}' for title in titles), 5)})")
    if len(days := [title for title in dict.fromkeys(titles) if is_period(title)]) > 1:
        table.warn(f"the sections {listing(days)} look like different days, but all are planned as one day")
    table.require_quotes()
    return remarks


def _numbers(rows: Sequence[Row]) -> str:
    return f"row{'s' * (len(rows) > 1)} {listing((row.position for row in rows), 30)}"


def _fill_merged_cells(table: Table) -> None:
    """A cell that is merged down over several rows speaks for each of them."""
    by_position, filled = {row.position - 1: row for row in table.rows}, []
    for top, left, bottom, right in table.grid.merged:
        if top not in by_position or is_blank(cell := by_position[top].cell(left)):
            continue
        name = f"{column_letter(left)}{top + 1}:{column_letter(right)}{bottom + 1}"
        for at in range(top + 1, min(bottom + 1, len(table.grid.rows))):
            if at in by_position:
                by_position[at].put(left, cell)
                table.copies[at + 1, left] = top + 1
        filled += [name] * (bottom > top)
        if right > left and table.label(left + 1) and is_number(cell):
            table.warn(f"the merged cells {name} count for {table.label(left)!r} only, and the rest as empty")
    if filled:
        table.note(f"Merged cells count for each of their rows: {listing(filled)}")


def _totals(table: Table, is_data: RowTest) -> list[Row]:
    """Rows that say so or have no name, and whose numbers are sums of those above."""
    totals, body, since = [], list[Row](), 0
    for row in table.rows:
        is_named = bool(body) and not is_blank(row.cell(_first_filled(body[0])))
        if is_named and not _HAS_TOTAL.search(folded(" ".join([cell for cell in row.cells if isinstance(cell, str)]))):
            body.append(row)
            continue
        texts = [cell for cell in row.cells if isinstance(cell, str) and cell.strip() and not is_number(cell)]
        labels = [text for text in texts[:3] if _HAS_TOTAL.search(folded(text)) and key(text) not in table.reserved]
        said = [each for each in map(heading, labels) if "total" in each.words]
        is_plain = any(each.understood and each.words <= _IN_A_TOTAL for each in said)
        is_nameless = not texts and len(body) > 1 and not is_named
        groups = (body[since:], body, _named_in(texts, body)) if said or is_nameless else ()
        if is_nameless:
            is_total = any(len(rows) > 1 and _adds_up(row, rows, all) for rows in groups)
        elif said and is_data(row) and labels[0] == texts[0]:
            # Some exports add up or average the coordinates too.
            is_total = is_plain and len(body) > 1 and row is table.rows[-1] and _adds_up(row, body, any)
        elif said and is_data(row):
            # A customer's own subtotal, with the word in place of a product.
            is_total = is_plain and any(labels[0] == row.text(at) for _, at in table.candidates("product"))
        else:
            is_total = any(_adds_up(row, rows, any) for rows in groups)
            if is_plain and not is_total and body and any(map(_values, row.cells)) and not table.grid.hidden_rows:
                table.warn(f"the totals in row {row.position} are not the sums of the rows above; are some missing?")
            is_total = is_total or (is_plain and len(table.rows) > 1)
        if is_total:
            totals.append(row)
            since = len(body)
        else:
            body.append(row)
    return totals


def _first_filled(row: Row) -> int:
    return next(at for at, cell in enumerate(row.cells) if not is_blank(cell))


def _named_in(labels: Sequence[str], body: Sequence[Row]) -> list[Row]:
    """The last rows, from the first of those whose name is in the label, as in "Leeds Total"."""
    text, start = key(" ".join(labels)), len(body)
    while start and any(key(cell) and key(cell) in text for cell in body[start - 1].cells if not is_number(cell)):
        start -= 1
    return list(body[start:])


def _adds_up(total: Row, rows: Sequence[Row], quantifier: Callable[[Any], bool]) -> bool:
    def matches(column: int) -> bool:
        parts = [_values(row.cell(column)) for row in rows]
        return any(
            math.isclose(sum(part.get(mark, 0) for part in parts), value, rel_tol=1e-6)
            for mark, value in _values(total.cell(column)).items()
        )

    columns = [at for at, cell in enumerate(total.cells) if any(_values(cell).values())]
    return bool(columns) and quantifier(map(matches, columns))


def _values(cell: Any) -> dict[str, float]:
    if isinstance(cell, str):
        return readings(with_unit(cell)[0])
    return dict.fromkeys(".,", float(cell)) if is_number(cell) and hasattr(cell, "__float__") else {}
