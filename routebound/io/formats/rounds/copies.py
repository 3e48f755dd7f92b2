"""Our outputs show each route more than once, and only Stops is read. An edit made elsewhere must not get lost."""

import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from routebound.errors import InputError
from routebound.io.formats.rounds.visits import Visit, part, spelled_out
from routebound.io.tables.sheet import Grid, Row, Sheet, having
from routebound.io.tables.words.cells import as_text
from routebound.io.tables.words.headings import key

PLAN_CODE = "Plan code"
ARROW = " → "
_ADVICE = (
    "but a plan is read only from Stops. Make the change there: a row's Route says who drives it, and its Stop number "
    "when (2.5 goes between 2 and 3). This edit can stay"
)


def plan_code(routes: Iterable[Sequence[str]]) -> str:
    """Tells versions of a plan apart, by each route's depot, vehicle and customers. It never looks like a number."""
    return f"P{zlib.crc32(repr([[text.strip() for text in route] for route in routes]).encode()):08X}"


def refuse_lost_edits(grids: Mapping[str, Grid], stops: Sheet, rounds: Sequence[Sequence[Visit]]) -> None:
    routes = [[visits[0].depot, visits[0].vehicle, *(visit.place for visit in visits)] for visits in rounds]
    tables = {key(title): grid for title, grid in grids.items()} if len(grids) > 1 else {}
    summary = tables.get("summary", stops.grid)
    code = plan_code(routes)
    if not any(PLAN_CODE in row and code in row for row in summary.rows):
        return
    orders = {_plain(ARROW.join(route[2:])) for route in routes}
    starts = {(depot, vehicle, _plain(ARROW.join(places))) for depot, vehicle, *places in routes}
    for row, depot, vehicle, listed in _listed_routes(tables.get("routes", stops.grid)):
        # Without an arrow, a code page or a spreadsheet may have changed the text, and not the user.
        text = _plain(row.text(listed))
        if (ARROW in text or text in orders) and (row.text(depot), row.text(vehicle), text) not in starts:
            raise row.error(None, f"the route {text:.200} was edited here, {_ADVICE}")
    for grid in (grid for title, grid in tables.items() if title != "stops"):
        for position, text in _handouts(grid):
            if text not in orders:
                raise InputError(
                    f"{grid.place}, below row {position}: the route {text:.200} was edited here, {_ADVICE}"
                )


def _plain(text: str) -> str:
    return ARROW.join(spelled_out(name.replace("\u200e", "")).strip() for name in text.split(ARROW))


def _listed_routes(grid: Grid) -> Iterator[tuple[Row, int | None, int | None, int]]:
    with suppress(InputError):
        sheet = Sheet(grid, having(["route"], ["stops"]), "")
        depot = sheet.find("Depot")
        vehicle = sheet.find("Vehicle")
        listed = sheet.require("Stops")
        yield from ((row, depot, vehicle, listed) for row in part(sheet, "routes") if row.text(listed))


def _handouts(grid: Grid) -> Iterator[tuple[int, str]]:
    """The customers of each trip on a driver's sheet, where the depot comes first and last: by row, and by number."""
    rows = [[as_text(cell) for cell in (*row, None, None)[:2]] for row in grid.rows]
    for top in (at for at, row in enumerate(rows) if row == ["Stop", "Place"]):
        end = next((at for at in range(top, len(rows)) if not rows[at][1]), len(rows))
        stops = rows[top + 2 : end - 1]
        yield top + 1, _plain(ARROW.join(place for _, place in stops))
        with suppress(ValueError):
            stops.sort(key=lambda stop: float(stop[0].replace(",", ".")))
        yield top + 1, _plain(ARROW.join(place for _, place in stops))
