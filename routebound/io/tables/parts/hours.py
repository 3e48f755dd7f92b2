"""The places' own rules: opening hours, stop times, ready times and the price of leaving a customer out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from routebound.errors import InputError
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import Table, column_option
from routebound.io.tables.options import amount
from routebound.io.tables.parts.clock import Clock, duration
from routebound.io.tables.parts.geometry import Geometry
from routebound.io.tables.parts.places import Lines, Places, lines_about
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.cells import as_text, is_number
from routebound.io.tables.words.headings import key
from routebound.io.tables.words.times import Span, clock_minutes, is_span, is_time


class Hours:
    """The columns of one table that speak of time. `with_orders`: it is about customers, not depots alone."""

    def __init__(self, table: Table, with_orders: bool) -> None:
        self.table, self.stop, self.ready, self.price = table, None, None, None
        # "Open" or "skip" with nothing but 0 and 1 below it answers a question.
        flags = [at for at in table.free() if {as_text(cell) for cell in table.sample(at)} in ({"1"}, {"0", "1"})]
        flags = [at for at in flags if not table.headings[at].unit and len(table.headings[at].words) == 1]
        table.claim(flags := [at for at in flags if key(table.label(at)) not in ("opens", "closes")])
        self.both = table.role("window", is_span)
        self.opens, self.closes = (table.role(role, is_time) for role in ("opens", "closes"))
        if with_orders:
            lengths = [
                (rank, at) for rank, at in table.candidates("stop minutes", is_time) if _is_length(table, at, rank)
            ]
            self.stop = table.take("stop minutes", [at for rank, at in lengths if rank == lengths[0][0]])
            self.ready, self.price = table.role("ready", is_time), table.role("unserved cost", is_number)
        table.used -= set(flags)
        if self.opens is None and self.closes is not None and "due" in table.headings[self.closes].words:
            # Solomon's "ready time" and "due date" are the two ends of a window.
            self.opens, self.ready = self.ready, None
            table.taken |= {} if self.opens is None else {self.opens: "opens"}
        self.clock = Clock(table, [self.opens, self.closes, self.ready], self.both)

    def windows(self, lines: Lines) -> list[Span | None]:
        columns = [self.opens, self.closes, self.both]
        return lines.values(columns, lambda row: self.clock.window(row, self.opens, self.closes, self.both))


def _is_length(table: Table, column: int, rank: tuple[int, int]) -> bool:
    """A "delivery time" of 09:30 is when to come, and not how long to stay; a "service level" is neither."""
    said = table.headings[column]
    if rank[0] < 1 or (said.unit is not None and said.unit.kind == "time"):
        return rank[0] < 1 or not any(map(is_span, table.sample(column)))
    if said.unit is not None or (said.unknown and "time" not in said.words):
        return False
    is_short = all((clock_minutes(cell) or 0) < 180 and not is_span(cell) for cell in table.sample(column))
    return is_short and (bool(said.words & {"service", "customer"}) or not table.holds(column, is_number))


def place_rules(book: Book, depots: Places, customers: Places, orders: Lines, usual: dict[str, Any]) -> dict[str, Any]:
    """`usual` are the settings that hold where a customer's cell is empty."""
    of_depots, sources, first = list[Lines]([depots]), list[Lines]([customers]), len(depots.names)
    if "windows" in book.grids:
        places = replace(customers, names=depots.names + customers.names, groups=[[]] * first + customers.groups)
        standing = lines_about(book, "windows", places, "place", is_standing=True)
        of_depots.append(Lines(standing.table, standing.groups[:first]))
        sources.append(Lines(standing.table, standing.groups[first:]))
    sources += [orders] * (orders is not customers)
    hours = {lines.table: Hours(lines.table, True) for lines in sources}
    if depots.table not in hours:
        hours[depots.table] = Hours(depots.table, False)

    def gathered(among: Sequence[Lines], read: Callable[[Hours, Lines], list[Any]], default: Any = None) -> list[Any]:
        # An order's own row wins over the customer's standing one.
        found = [default] * len(among[0].groups)
        for lines in among:
            own = read(hours[lines.table], lines)
            found = [old if new is None else new for old, new in zip(found, own, strict=True)]
        return found

    def column(name: str, read: Callable[[Hours, Row, int], float], default: Any = None) -> list[Any]:
        return gathered(
            sources,
            lambda own, lines: lines.values([at := getattr(own, name)], lambda row: read(own, row, at)),
            default,
        )

    found = {
        "windows": gathered(of_depots, Hours.windows) + gathered(sources, Hours.windows),
        "stop_minutes": column("stop", lambda _, row, at: duration(row, at), usual.get("stop_minutes")),
        "ready_times": column("ready", lambda own, row, at: own.clock.time(row, at)),
        "unserved_costs": column("price", lambda _, row, at: row.number(at), usual.get("unserved_costs")),
    }
    for own in hours.values():
        for at in (own.both, own.opens, own.closes, own.ready):
            if at is not None and own.table.sample(at):
                book.timed.append((own.table.header_row, at))
    return {name: values for name, values in found.items() if any(value is not None for value in values)}


def driving_times(book: Book, geometry: Geometry, fields: dict[str, Any]) -> None:
    """Sets the speed or the durations, and asks for one if the tables use time."""
    options, durations = book.options, geometry.durations
    if options.changes.get("speed") is not None:
        if durations is not None:
            book.notes.append("The speed that was given is used in place of the table of durations.")
        fields["speed"], durations = geometry.speed(*amount(options.changes["speed"], "--speed")), None
    elif durations is not None and fields.pop("speed", None):
        book.notes.append("The speed is not used, as there is a table of durations.")
    if durations is None and "speed" not in fields and (book.timed or "stop_minutes" in fields):
        durations = geometry.minutes
    fields["durations"] = durations
    if durations is not None or "speed" in fields or options.roads_follow or "durations" in options.changes:
        return
    how = "give --speed, as in --speed 50 for 50 km/h, or a setting 'speed', or a table of durations"
    for row, at in book.timed[:1]:
        without = f"; to plan without it, give {column_option('details', row.sheet.label(at))}"
        raise row.error(at, f"this is about time, but the driving times are not known; {how}{without}")
    if options.changes.get("stop_minutes"):
        raise InputError(f"--stop-minutes needs the driving times; {how}")
    if any(fields.pop("stop_minutes", ())):
        book.warn(
            "The service time at each stop, in minutes, is not used, so the plan has no times and no hours are kept: "
            f"the driving times are not known; {how}."
        )
