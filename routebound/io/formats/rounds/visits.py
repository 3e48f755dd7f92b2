"""The rows of a list of stops, whether we wrote it or the user did."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.prp import PRP
from routebound.io.tables.sheet import Grid, Row, Sheet, having
from routebound.io.tables.words.cells import as_text
from routebound.io.tables.words.headings import key


def _numbered(words: str) -> tuple[str, ...]:
    endings = ("", " number", " no", " no.", " nr", " nr.", " #", " id", " name", "nummer", "nr")
    return tuple(word.strip() + ending for word in words.split(",") for ending in endings)


_ROUTE = _numbered("route, round, tour, run, trip, rit, ronde, tournée, ruta, rota, giro, trasa")
_VEHICLE = ("vehicle", "vehicle type", "truck", "van", "lorry", "fahrzeug", "voertuig", "véhicule", "vehículo")
# Where there is no column of routes, these tell the routes apart.
_DRIVEN_BY = (*_VEHICLE, *_numbered("driver, vehicle, truck, van, fahrer, chauffeur"))
_STOP = _numbered("stop, sequence, seq, position, pos, stop order, visit, call, drop, order, stopp, halt, reihenfolge")
_STOP += ("volgorde", "arrêt", "ordre", "parada", "orden", "fermata", "ordine", "#", "no", "no.", "nr")
_CUSTOMER = _numbered("customer, shop, store, client, place, location, site, kunde, kunden, klant, cliente, klient")
_CUSTOMER += ("name", "naam", "nom", "nombre", "nome")
_PERIOD = ("period", "day", "date", "weekday", "week")
_OWN = ("table", "depot", "period name", "products", "product")
HEADINGS = frozenset((*_ROUTE, *_DRIVEN_BY, *_STOP, *_CUSTOMER, *_PERIOD, *_OWN))

# The header is sought in so many first rows, and a column is judged by so many.
_HEADER_ROWS = 30
_SAMPLED_ROWS = 1000

Say = Callable[[str], None]
_is_header_of_stops = having((*_ROUTE, *_DRIVEN_BY), (*_CUSTOMER, *_STOP))


class Visit(NamedTuple):
    """`order` is its Stop number, and `drops` are by product, or None if the row gives none.

    `is_moved` says that the row stands apart from the others of its route, or does not count on from them.
    """

    row: Row
    period: int
    route: str
    order: float
    place: str
    depot: str
    vehicle: str
    vehicle_number: str
    drops: tuple[float, ...] | None
    is_moved: bool


def _plain(text: str) -> str:
    """With one spelling for each letter and digit, and whole numbers without the ".0" that data frames add."""
    return re.sub(r"^(\d+)[.,]0$", r"\1", unicodedata.normalize("NFKC", text))


def spelled_out(name: str) -> str:
    """As a workbook holds it, which cannot hold control characters."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f]", lambda found: ascii(found[0])[1:-1], name)


def finder(names: Iterable[str]) -> Callable[[str], str | None]:
    """Finds a name as it was typed or as a spreadsheet changed it, unless that leaves two to choose from."""

    def loosely(name: str) -> str:
        text = " ".join(_plain(spelled_out(name)).casefold().split())
        # Spreadsheets drop leading zeros, and give a date a time of day.
        return re.sub(r"^0+(?=\d)", "", text).removesuffix(" 00:00:00")

    exact = set(names)
    loose = dict[str, str | None]()
    for name in exact:
        loose[loosely(name)] = None if loosely(name) in loose else name
    return lambda name: name if name in exact else loose.get(loosely(name))


def trips(instance: Instance, visits: Sequence[Visit]) -> list[list[Visit]]:
    """A list may name the depot too: at the ends of a route, or where the vehicle reloads."""
    depots = {name for name in instance.origins if name not in instance.customers}
    return [list(trip) for at_depot, trip in groupby(visits, lambda visit: visit.place in depots) if not at_depot]


def is_ours(sheet: Sheet) -> bool:
    return "distance so far" in map(key, sheet.header)


def part(sheet: Sheet, title: str) -> list[Row]:
    """Our CSV file holds several tables. A row that was added without its table's name belongs to the one above."""
    column = next((at for at in range(len(sheet.header)) if key(sheet.label(at)) == "table"), None)
    rows = []
    current = "stops"
    for row in sheet.rows:
        if column is not None:
            current = key(row.text(column)) or current
        if column is None or current == title:
            rows.append(row)
    return rows


def lists_stops(grid: Grid) -> bool:
    return any(_is_header_of_stops(set(map(key, row))) for row in grid.rows[:_HEADER_ROWS])


def stops_sheet(grid: Grid, instance: Instance) -> Sheet:
    first = [as_text(cell) for cell in next((row for row in grid.rows if any(map(as_text, row))), ())]
    if len(first) == 3 and first[1].isdigit() and finder((*instance.origins, *instance.customers))(first[2]):
        grid = replace(grid, rows=[("Route", "Stop", "Customer"), *grid.rows])
    try:
        return Sheet(grid, _is_header_of_stops, "the columns Route, Stop and Customer")
    except InputError:
        if lists_stops(grid):
            raise
        raise InputError(
            "no plan found: expected the columns Route, Stop and Customer, "
            f"but the first row has: {', '.join(first):.200}"
        ) from None


def read_visits(sheet: Sheet, instance: Instance, say: Say) -> Iterator[Visit]:
    rows = part(sheet, "stops")
    place_named = finder((*instance.origins, *instance.customers))
    read_drops = _drop_reader(sheet, instance)
    route = sheet.find(*_ROUTE)
    vehicle = sheet.find(*_VEHICLE)
    depot = sheet.find("depot")
    number = sheet.find("vehicle number") if vehicle is not None else None
    route = next(column for column in (route, vehicle, sheet.find(*_DRIVEN_BY)) if column is not None)
    read_period = period_reader(sheet, instance, say)
    place = _column_of_places(sheet, rows, place_named)
    stop = sheet.find(*_STOP)
    last: Visit | None = None
    for row in (row for row in rows if row.text(place)):
        # A label or a day is often written once for all its rows, and a row that was added has no number yet.
        label = _plain(row.text(route)) or (last.route if last else row.name(route))
        if re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", label):
            raise row.error(route, f"{label} is a spreadsheet's error, not a route")
        period = read_period(row, last.period if last else None)
        above = last.order if last and (last.period, last.route) == (period, label) else -math.inf
        name = place_named(row.text(place)) or row.text(place)
        driven_by = row.text(depot), row.text(vehicle), _plain(row.text(number))
        order = row.number(stop) if row.text(stop) else above
        is_moved = order != (1 if above == -math.inf else above + 1)
        last = Visit(row, period, label, order, name, *driven_by, read_drops(row), is_moved)
        yield last


def _column_of_places(sheet: Sheet, rows: Sequence[Row], place_named: Callable[[str], str | None]) -> int:
    """Of a name and a number for each customer, the one that the instance uses too."""

    def known(column: int) -> int:
        return sum(place_named(row.text(column)) is not None for row in rows[:_SAMPLED_ROWS])

    free = list(sheet.unused())
    likely = [at for at in free if key(sheet.label(at)) in _CUSTOMER]
    others = [at for at in free if key(sheet.label(at)) not in _STOP and known(at) > len(rows[:_SAMPLED_ROWS]) / 2]
    # Under "Stop", some lists have the customer itself.
    for columns in (list(filter(known, likely)), others, likely, list(filter(known, free))):
        if columns:
            best = max(columns, key=known)
            sheet.claim([best])
            return best
    return sheet.require("Customer")


def _drop_reader(sheet: Sheet, instance: Instance) -> Callable[[Row], tuple[float, ...] | None]:
    """Quantities under "Drop frozen" or "frozen"; or names under "Products", which stand for whole orders."""
    products: Sequence[str] = instance.products
    # Drivers also count their stops as drops.
    has_order = any(key(label) in _STOP and key(label) != "drop" for label in sheet.header)
    plain: list[str] = []
    if len(products) == 1:
        plain = ["drop", "quantity"] if has_order or isinstance(instance, PRP) else ["quantity"]
    columns = []
    for name in products:
        bare_name = [] if key(name) in HEADINGS else [name]
        columns.append(sheet.find(f"Drop {name}", *plain, *bare_name))
    listed = sheet.find("products", "product")
    product_named = finder(products)
    if isinstance(instance, PRP) and None in columns:
        raise sheet.error(f"the quantities are missing: there is no column 'Drop {products[columns.index(None)]}'")

    def read(row: Row) -> tuple[float, ...] | None:
        if any(map(row.text, columns)):
            return tuple(0 if row.text(at) == "-" else row.number(at, 0) for at in columns)
        if not (text := row.text(listed)):
            return None
        names = [text] if product_named(text) else re.split(r"\s*[,;+/&]\s*", text)
        for name in (name for name in names if not product_named(name)):
            raise row.error(listed, f"there is no product called {name!r}")
        return tuple(math.inf if name in map(product_named, names) else 0 for name in products)

    return read


def period_reader(sheet: Sheet, instance: Instance, say: Say) -> Callable[[Row, int | None], int]:
    """Gives a row's period, counted from 1, from its number or its name; or else the one that is passed."""
    if not isinstance(instance, PRP):
        return lambda *_: 1
    names = instance.period_names or ()
    name_column, column = sheet.find("period name"), sheet.find(*_PERIOD)
    period_named = finder(names)
    is_numbered = name_column is not None or is_ours(sheet)

    def read(row: Row, above: int | None) -> int:
        text = _plain(row.text(column))
        name = period_named(row.text(name_column))
        if text.isdecimal() and 1 <= float(text) <= instance.periods and (is_numbered or not period_named(text)):
            if name and name != names[int(text) - 1]:
                say("Where the columns Period and Period name disagree, the number in Period counts.")
            return int(text)
        if found := period_named(text) if text else name:
            return names.index(found) + 1
        if text:
            known = f"{', '.join(names):.200}, or " if names else ""
            raise row.error(column, f"there is no period {text!r}; expected {known}1 to {instance.periods}")
        if above is None and instance.periods > 1:
            raise row.error(column, "the period is missing")
        return above or 1

    return read
