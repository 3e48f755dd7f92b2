"""Which column names the places, and which rows are about the same one."""

from collections.abc import Sequence
from typing import Any

from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.cells import is_number
from routebound.io.tables.words.headings import key
from routebound.io.tables.words.spelling import same_name


def name_columns(book: Book, table: Table, name: str) -> list[int]:
    """By their headings; then towns and addresses; and if there is none of these, the first column of text."""
    ranked = [(rank, at) for rank, at in table.candidates("name") if table.sample(at) or rank[0] < 1]
    if len(ranked) > 1 and ranked[0][0] == ranked[1][0] and ranked[0][0][0] == 0:
        ranked.sort(key=lambda found: (found[0], table.label(found[1]) != key(table.label(found[1]))))
        if table.label(ranked[0][1]) == table.label(ranked[1][1]):
            table.take("name", [at for _, at in ranked[:2]])
    columns = [at for _, at in ranked]
    holds_depot = name == "customers" and not book.grids.keys() & {"depots", "plant"}
    if len(columns) > 1 and ranked[0][0][0] == 0 and key(table.label(columns[0])) == "id" and holds_depot:
        if not any(key(row.text(columns[0])) == key(book.options.depot or "depot") for row in table.rows):
            columns[:2] = columns[1::-1]
    texts = [at for at in table.free() if at not in columns and table.holds(at, lambda cell: not is_number(cell))]
    vague = [at for at in texts if table.headings[at].words <= ({"delivery", "to", "point"} if at == 0 else set())]
    strange = [at for at in vague if key(table.label(at)) not in table.reserved]
    towns = [at for word in ("town", "address") for at in texts if word in table.headings[at].words]
    # A data frame's index has no heading of its own.
    index = [0] * (key(table.label(0)) in ("", "unnamed: 0", "index") and bool(table.sample(0)))
    unheaded = [at for at in index if not table.holds(at, is_number)]
    orders = [at for at in table.free() if table.headings[at].words in ({"order", "id"}, {"delivery", "id"})]
    counters = [at for rank, at in ranked if rank[0] > 0 and table.headings[at].words == {"id"}]
    columns = [at for at in columns if at not in counters]
    return (columns or unheaded + strange[:1]) + counters + towns or orders or index


def best_first(table: Table, labels: list[int], spots: Sequence[Any]) -> list[int]:
    """A column that leaves places without a name, or gives most of them the same one, makes way for the next."""
    placed = [row for row, spot in zip(table.rows, spots, strict=True) if spot]
    for column in labels if placed and labels and table.assigned.get(labels[0]) != "name" else ():
        texts = [row.text(column) for row in placed]
        if all(texts) and 2 * len(set(texts)) > len(set(spots) - {None}):
            return [column, *(at for at in labels if at != column)]
    return labels


def grouped(table: Table, labels: list[int], spots: Sequence[Any]) -> tuple[list[list[Row]], list[str], list[Any]]:
    """Rows with one name and one point are one place. Namesakes are told apart by another column."""
    by_name: dict[str, list[int]] = {}
    groups, names, located_at = list[list[Row]](), list[str](), list[Any]()
    numbers = [at for at in labels[1:] if table.headings[at].words >= {"customer", "id"} and not any(spots)][:1]
    parts = [at for role in ("product", "period") for _, at in table.candidates(role)]
    last = None
    for row, spot in zip(table.rows, spots, strict=True):
        if labels and not row.text(labels[0]) and last is not None and spot in (None, located_at[last]):
            if any(map(row.has, parts)) or any(key(cell) in table.reserved for cell in row.cells):
                groups[last].append(row)
                continue
        name = row.name(labels[0]) if labels else f"row {row.position}"
        alike = by_name.setdefault(same_name(name) if any(spots) else name, [])
        same = [
            at
            for at in alike
            if (None in (spot, located_at[at]) or spot == located_at[at])
            and all(row.text(number) in ("", groups[at][0].text(number)) for number in numbers)
        ]
        if len(same) > 1 or (not same and len(alike) > 200):
            raise row.error(labels[0], f"several places are called {name!r}; which one is this?")
        if not same:
            alike.append(len(groups))
            groups.append([])
            names.append(name)
            located_at.append(None)
        last = (same or alike)[-1]
        groups[last].append(row)
        located_at[last] = located_at[last] or spot
    for alike in by_name.values():
        if len({names[at] for at in alike}) < len(alike):
            for at, name in zip(alike, _told_apart(table, [groups[at][0] for at in alike], labels), strict=True):
                names[at] = name
    return groups, names, located_at


def _told_apart(table: Table, rows: list[Row], labels: list[int]) -> list[str]:
    for column in labels[1:]:
        if len({row.text(column) for row in rows} - {""}) == len(rows):
            names = [f"{row.text(labels[0])} ({row.text(column)})" for row in rows]
            table.note(f"Different places have one name, and are called {listing(names, 4)}")
            return names
    raise rows[1].error(
        labels[0],
        f"{rows[1].text(labels[0])!r} is already the name in row {rows[0].position}, at another point; "
        "correct the point, or tell them apart by name, town or customer number",
    )
