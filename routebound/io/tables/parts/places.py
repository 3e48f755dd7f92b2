"""Tables of named places. A place may have several rows, as in a list of order lines."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from routebound.errors import located
from routebound.instances.validation import require_within_limit
from routebound.io.tables.layout.book import MATRICES, Book
from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.layout.tidying import leave_out_remarks, tidy
from routebound.io.tables.parts.naming import best_first, grouped, name_columns
from routebound.io.tables.parts.points import Points, no_points
from routebound.io.tables.sheet import HEADER_SEARCH_ROWS, Finder, Grid, Row, lookup
from routebound.io.tables.words.cells import is_number
from routebound.io.tables.words.headings import heading, key
from routebound.io.tables.words.spelling import same_name
from routebound.io.tables.words.units import Scale, Unit

T = TypeVar("T")


@dataclass
class Lines:
    """The rows of a table, by the place or product that they are about."""

    table: Table
    groups: list[list[Row]]

    def values(self, columns: Sequence[int | None], read: Callable[[Row], T]) -> list[T | None]:
        """What each one's rows say in these columns, on which they must agree."""
        if all(column is None for column in columns):
            return [None] * len(self.groups)
        found: list[T | None] = []
        for rows in self.groups:
            said = [(row, read(row)) for row in rows if any(map(row.has, columns))]
            for row, value in said[1:]:
                if value != said[0][1]:
                    column = next(filter(row.has, columns))
                    raise row.error(column, f"row {said[0][0].position} says otherwise of the same place")
            found.append(said[0][1] if said else None)
        return found

    def numbers(self, role: str, default: float | None = None, scale: Scale | None = None, **how: bool) -> list[float]:
        """Without a default, the column and each of its numbers must be there."""
        column = self.table.need(role, is_number) if default is None else self.table.role(role, is_number)
        values = self.values([column], lambda row: row.number(column, default, scale=scale, **how))
        return [
            (rows[0].number(column) if default is None else default) if value is None else value
            for rows, value in zip(self.groups, values, strict=True)
        ]


@dataclass
class Places(Lines):
    """`labels` are the columns that could name a place, the chosen one first."""

    names: list[str]
    labels: list[int] = field(default_factory=list)
    coordinates: list[list[float]] | None = None
    geographic: bool = False
    unit: Unit | None = None
    remarks: list[Row] = field(default_factory=list)
    is_on_a_grid: bool = False

    def only(self, chosen: Iterable[int]) -> "Places":
        kept = list(chosen)
        return replace(
            self,
            groups=[self.groups[at] for at in kept],
            names=[self.names[at] for at in kept],
            coordinates=self.coordinates and [self.coordinates[at] for at in kept],
        )

    def aliases(self, first: int = 0) -> dict[str, int]:
        """Other names that belong to one place each, such as customer numbers. Places count from `first`."""
        found: dict[str, int] = {}
        for column in reversed(self.labels):
            texts = [rows[0].text(column) if rows else "" for rows in self.groups]
            counts = Counter(texts)
            found |= {text: at for at, text in enumerate(texts, first) if text and counts[text] == 1}
        return found

    def finder(self, kind: str) -> Finder:
        return lookup(self.names, kind, self.aliases())


def read_places(book: Book, name: str, reserved: Iterable[str] = ()) -> Places:
    table = book.table(name, reserved)
    points, has_matrix = Points(table), any(matrix in book.grids for matrix in MATRICES)

    def is_mentioned(row: Row) -> bool:
        return any(same_name(row.text(at)) in book.mentioned for at in labels[:1])

    if not points and not has_matrix:
        raise table.lacks("name") if table.has_no_header else no_points(table)
    labels = name_columns(book, table, name)
    is_labelled = has_matrix and sum(map(is_mentioned, table.rows)) > 1
    tidy(
        table,
        skip_hidden=book.options.skip_hidden,
        is_data=points.given if points else lambda row: is_labelled and is_mentioned(row),
    )
    remarks = leave_out_remarks(
        table,
        lambda row: points.given(row) or is_mentioned(row) or not (points or is_labelled) or _is_depot(row, labels),
    )
    if not table.rows:
        raise table.error(f"there are no {name} under the header")
    if points and has_matrix and (lacking := _without_points(table, points, labels)):
        table.note(f"There is no map, as the coordinates are missing in row {listing(lacking)}")
        points.columns = []
    spots = [tuple(points.of(row)) if points and any(map(row.has, points.columns)) else None for row in table.rows]
    labels = best_first(table, labels, spots)
    if not labels and not points:
        raise table.lacks("name")
    table.take("name", labels[:1])
    groups, names, located_at = grouped(table, labels, spots)
    if not labels and len(names) == 1:
        names = [name.removesuffix("s")]
    with located(table.grid.place or "the table"):
        require_within_limit("customers" if name == "customers" else "depots", len(groups) - 1)
    coordinates = [list(spot or points.of(rows[0])) for rows, spot in zip(groups, located_at, strict=True) if points]
    return Places(
        table, groups, names, labels, coordinates or None, points.geographic, points.unit, remarks, points.is_on_a_grid
    )


def _is_depot(row: Row, labels: Sequence[int]) -> bool:
    return any(heading(row.text(at)).words == {"depot"} and heading(row.text(at)).understood for at in labels)


def _without_points(table: Table, points: Points, labels: Sequence[int]) -> list[int]:
    placed = {row.text(at) for row in table.rows for at in labels[:1] if any(map(row.has, points.columns))}
    return [row.position for row in table.rows for at in labels[:1] if row.text(at) and row.text(at) not in placed]


def lines_about(
    book: Book, name: str, places: Places, kind: str, reserved: Iterable[str] = (), *, is_standing: bool = False
) -> Lines:
    """A further table whose rows name these places. A row without a name is about the same place as the last.

    One that `is_standing` may have more places than today's.
    """
    known = set(map(same_name, [*places.names, *places.aliases()]))
    if name in book.grids:
        _turn_names_down(book.grids[name], known)
    table, find = book.table(name, reserved), places.finder(kind)

    def hits(column: int) -> int:
        return len({same_name(row.text(column)) for row in table.rows[:2000]} & known)

    ranked = table.candidates("name")
    # Beside a column "customer", a column "name" may well be the product's.
    headed = [at for rank, at in ranked if rank[0] < 0] or sorted(
        (at for _, at in ranked), key=lambda at: (not hits(at), key(table.label(at)) not in ("customer", "place"))
    )
    texts = [at for at in range(len(table.header)) if hits(at) and not table.holds(at, is_number)]
    if (who := table.take("name", (headed or texts)[:1])) is None:
        raise table.lacks("name")
    tidy(table, skip_hidden=book.options.skip_hidden, is_data=lambda row: same_name(row.text(who)) in known)
    leave_out_remarks(table, lambda row: same_name(row.text(who)) in known or (is_standing and _says_more(row, who)))
    others = [row for row in table.rows if is_standing and row.text(who) and same_name(row.text(who)) not in known]
    if others:
        table.rows = sorted(set(table.rows) - set(others), key=lambda row: row.position)
        table.warn(f"today's tables have no {listing(repr(row.text(who)) for row in others)}, so its row is not used")
    groups: list[list[Row]] = [[] for _ in places.names]
    parts, last = [at for role in ("product", "period") for _, at in table.candidates(role)], None
    for row in table.rows:
        last = last if last is not None and not row.text(who) and any(map(row.has, parts)) else find(row, who)
        groups[last].append(row)
    if continued := [row.position for row in table.rows if not row.text(who)]:
        table.note(f"Rows without a name count for the {kind} above them: {listing(continued)}")
    return Lines(table, groups)


def _says_more(row: Row, name: int) -> bool:
    return any(row.has(at) for at in range(len(row.cells)) if at != name)


def _turn_names_down(grid: Grid, known: set[str]) -> None:
    """A pivot table may have the places along its top."""
    named = [
        (at, len(found))
        for at, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS])
        if (found := {same_name(cell) for cell in row if isinstance(cell, str) and not is_number(cell)} & known)
    ]
    if len(named) == 1 and named[0][1] > 1 and named[0][0] + 1 < len(grid.rows):
        top = named[0][0]
        if not any(map(is_number, grid.rows[top])):
            grid.rows = [*grid.rows[:top], ["customer", *grid.rows[top][1:]], *grid.rows[top + 1 :]]
            grid.turn(top)
