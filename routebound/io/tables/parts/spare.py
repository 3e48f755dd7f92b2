"""Sheets that were not read: a note for each, or a warning where it looks as if it matters."""

from routebound.io.tables.layout.book import Book, is_empty
from routebound.io.tables.layout.table import Table
from routebound.io.tables.sheet import Grid
from routebound.io.tables.words.headings import heading
from routebound.io.tables.words.periods import is_period
from routebound.io.tables.words.roles import TABLES

_BY_PERIOD = {"supply", "cost"}
_OF_A_RULE = {
    *("quantity", "capacity", "open", "close", "window", "vehicle", "stock", "setting"),
    *("shift", "service", "barred", "tank", "unserved", "ready", "priority", "supply"),
}


def report_sheets(book: Book) -> None:
    opened = {book.grids[name] for name in book.opened.values()}
    for grid, title in book.titles.items():
        if grid in opened:
            continue
        if title not in book.spare and grid not in book.grids.values():
            if is_empty(grid) and not grid.hidden and _names_missing_table(book, title):
                book.warn(f"Empty: {grid.place}. The plan is made without that table; fill it in, or remove it.")
            continue
        if consequence := _doubt_of_sheet(book, grid):
            book.warn(f"Not used: {grid.place}. {consequence}")
        else:
            book.notes.append(f"Not used: {grid.place}.")


def _names_missing_table(book: Book, title: str) -> bool:
    """Such a sheet is more likely a failed export than a spare one."""
    said = heading(title)
    meant = {name for name, role in TABLES.items() if said.rank(role) is not None} | said.words & _BY_PERIOD
    return bool(meant) and meant.isdisjoint(book.grids)


def _may_vary_by_period(table: Table, title: str) -> bool:
    if (said := heading(title)).words & _BY_PERIOD:
        return True
    return not said.understood and sum(map(is_period, table.header)) > 1


def _doubt_of_sheet(book: Book, grid: Grid) -> str | None:
    table, title = book.peek(grid), book.titles[grid]
    if book.is_matrix(grid) and len(table.rows) > 1:
        if "distances" in book.grids:
            return f'If it has the driving times, call it durations, or give --sheet "durations={title}".'
        how = f'call it distances, or give --sheet "distances={title}"'
        return f"Distances are straight lines; if it has the roads, {how}."
    if book.options.sheet and (book.has_points(grid) or table.candidates("name")):
        return None
    if "plant" in book.grids and table.rows and not grid.hidden and _may_vary_by_period(table, title):
        return (
            "Its figures are not in the plan. A table called supply or costs needs a column 'period' or a column "
            "for each period; what holds for all periods goes in the table of products."
        )
    has_rule = any(
        said.words & _OF_A_RULE or said.dimension for said in (heading(title), *table.headings) if said.understood
    )
    if grid in book.grids.values() or (table.rows and (has_rule or book.has_points(grid))):
        return "Its places, orders or rules are not in the plan; --sheet TABLE=NAME says which table it is."
    return None
