"""Where routes start: a table of depots, rows among the customers, or a point that the user gives."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from routebound.errors import InputError
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import listing
from routebound.io.tables.parts.places import Places, read_places
from routebound.io.tables.parts.points import pair
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.cells import as_text, is_number, readings, with_unit
from routebound.io.tables.words.headings import Heading, heading, key


def depots_and_customers(book: Book, products: Iterable[str]) -> tuple[Places, Places]:
    customers, given = read_places(book, "customers", products), book.options.depot
    if "depots" in book.grids:
        return _chosen(book, read_places(book, "depots")), customers
    rows = _called(customers, given) if isinstance(given, str) else []
    point = None if rows or given is None else _point(given)
    if given is not None and not rows and point is None:
        raise customers.table.error(f"no row is called {given!r}; --depot takes the name of a row, or LAT,LON")
    if not rows:
        rows = _by_type(customers) or _called(customers, "depot") or _by_name(customers, guess=point is None)
    if not rows and point is None:
        raise customers.table.error(
            "no row is called 'depot'; name the depot's row with --depot NAME, or give its point with --depot LAT,LON"
        )
    depots, rest = customers.only(rows), customers.only(at for at in range(len(customers.names)) if at not in rows)
    if not rest.names:
        raise customers.table.error("there are no customers, only the depot")
    return (depots if point is None else _at_point(depots, point)), rest


def _chosen(book: Book, depots: Places) -> Places:
    if (given := book.options.depot) is None:
        return depots
    if isinstance(given, str) and (rows := _called(depots, given)):
        return depots.only(rows)
    if (point := _point(given)) is not None:
        return _at_point(depots, point)
    book.warn(f"--depot is not used: {depots.table.grid.place} has no {given!r}, only {listing(depots.names)}.")
    return depots


def _point(given: object) -> list[float] | None:
    angles = pair(given if isinstance(given, str) else list(given) if isinstance(given, Iterable) else None)
    if angles is None and not isinstance(given, str):
        raise InputError(f"depot: expected a name, or a latitude and a longitude, but got {given!r:.40}")
    return None if angles is None else [size for size, _ in angles]


def _at_point(depots: Places, point: list[float]) -> Places:
    if len(depots.names) > 1:
        raise depots.table.error(f"--depot gives one point, but there are the depots {listing(depots.names)}")
    if depots.names:
        depots.table.note(f"The depot {depots.names[0]!r} is moved to the point given with --depot")
    return replace(depots, names=depots.names or ["depot"], groups=depots.groups or [[]], coordinates=[point])


def _called(places: Places, name: str) -> list[int]:
    exact = [at for at, own in enumerate(places.names) if own == name]
    found = exact or [at for at, own in enumerate(places.names) if own.casefold() == name.strip().casefold()]
    found = found or _where(places, lambda row: any(key(row.text(at)) == key(name) for at in places.labels[1:]))[:2]
    if len(found) > 1 and any(places.names[at].casefold() == name.strip().casefold() for at in found):
        first, second = (places.groups[at][0] for at in found[:2])
        raise second.error(places.labels[0], f"row {first.position} is also called {name!r}")
    return found if len(found) == 1 else []


def _where(places: Places, test: Callable[[Row], bool]) -> list[int]:
    return [at for at, rows in enumerate(places.groups) if test(rows[0])]


def _by_type(places: Places) -> list[int]:
    """By a column that tells depots from customers."""
    table = places.table
    for _, column in table.candidates("type"):
        is_flag = "depot" in table.headings[column].words
        found = [at for at, rows in enumerate(places.groups) if _says_depot(rows[0].text(column), is_flag)]
        # In a column "depot" of 1, 2, 3, the number says where each customer belongs.
        is_numbering = any(as_text(cell).isdecimal() and int(as_text(cell)) > 1 for cell in table.sample(column))
        if 0 < len(found) < len(places.names) and not is_numbering:
            table.take("type", [column])
            return found
    return []


def _by_name(places: Places, guess: bool) -> list[int]:
    """A row called "warehouse". With `guess`, also "Leeds depot", or a first row that has no name or is numbered 0,
    if it orders nothing.
    """
    table = places.table
    amounts = [at for at in table.free() if at not in places.labels and _may_be_orders(table.headings[at])]

    def is_idle(row: Row) -> bool:
        cells = (row.text(at) for at in amounts if is_number(row.cell(at)))
        return not any(any(readings(with_unit(cell)[0]).values()) for cell in cells)

    def named(row: Row) -> list[Heading]:
        return [said for at in places.labels[:2] if "depot" in (said := heading(row.text(at))).words]

    found = _where(places, lambda row: any(said.understood and said.words == {"depot"} for said in named(row)))
    if guess:
        found = found or _where(places, lambda row: bool(named(row)) and is_idle(row))
        is_numbered = all(name.isdecimal() for name in places.names) and is_idle(places.groups[0][0])
        found = found or [0] * (is_numbered and int(places.names[0]) <= (1 if amounts else 0))
        found = found or [0] * (not places.labels and _where(places, is_idle) == [0])
    if len(found) > 1:
        raise table.error(
            f"{listing(repr(places.names[at]) for at in found)} could each be the depot; name one with --depot, "
            "or mark them all with the word depot in a column 'type'"
        )
    for at in found:
        table.note(f"The depot is {places.names[at]!r}, in row {places.groups[at][0].position}")
    return found


def _says_depot(text: str, is_flag: bool) -> bool:
    words = heading(text).words
    if is_flag:
        return words == {"yes"} or key(text) in ("x", "y", "j", "1")
    return words == {"depot"} and heading(text).understood


def _may_be_orders(said: Heading) -> bool:
    is_time = said.unit is not None and said.unit.kind == "time"
    return not is_time and (not said.words or bool(said.words & {"quantity", "weight", "volume", "count", "unit"}))
