"""The vehicles' costs, hours and limits, from their settings and their types. What they hold is in bodies.py."""

import re
from collections.abc import Iterable
from typing import Any

from routebound.errors import located
from routebound.instances.base import ROUNDINGS
from routebound.instances.validation import require_within_limit
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.settings import SettingsList, vehicle_tables
from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.parts.clock import Clock, duration
from routebound.io.tables.parts.geometry import Geometry
from routebound.io.tables.parts.places import Places
from routebound.io.tables.parts.tanks import tank_columns
from routebound.io.tables.sheet import Row, positions
from routebound.io.tables.words.cells import as_text, is_number, with_unit
from routebound.io.tables.words.headings import answer, heading, key
from routebound.io.tables.words.times import is_span, is_time
from routebound.io.tables.words.units import HOUR, KM, MINUTE, Scale, Unit

ROUTING_ROLES = (
    *("cost per km", "cost per hour", "cost per route", "unserved cost", "route limit", "max distance", "service time"),
    *("reload minutes", "stop minutes", "max time", "speed", "shift start", "shift end", "shift", "home", "barred"),
    *("tanks", "compartments", "step", "split", "rounding", "divide large orders", "visit all", "vehicles"),
)
# These are the instance's, so all types of vehicle must agree on them.
OF_ALL = {
    "service_time",
    "stop_minutes",
    "speed",
    "split",
    "rounding",
    "unserved_costs",
    "divide_large_orders",
    "visit_all",
}
_OF_TIME = ("shift", "shift start", "shift end", "max time", "cost per hour", "reload minutes")

Fields = dict[str, Any]


class VehicleTable:
    """The settings or the types, with the column of each role."""

    def __init__(self, table: Table, roles: Iterable[str], products: Iterable[str], is_types: bool) -> None:
        self.table, self.is_types = table, is_types
        # "frozen capacity" is a product's, whatever the product is called.
        self.compartments = {name: at for name in products if (at := table.find(f"{name} capacity")) is not None}
        limits = [
            at
            for at in table.free()
            if re.search(r" limit$", table.label(at)) and key(table.label(at)) != "route limit"
        ]
        kept = [at for at in limits if not table.headings[at].words & {"time", "distance", "shift", "route", "vehicle"}]
        table.claim(kept)
        named = [at for _, at in table.candidates("vehicle", lambda cell: not is_number(cell)) if table.sample(at)]
        self.name = table.take("vehicle", named[:1])
        self.tanks, self.tank_count = tank_columns(table) if "tanks" in roles else ([], None)
        tests = {"vehicles": is_number, "shift start": is_time, "shift end": is_time}
        self.columns = {role: at for role in roles if (at := table.role(role, tests.get(role))) is not None}
        self.tanks += [self.columns["tanks"]] if "tanks" in self.columns and not self.tanks else []
        for at in [at for at in table.free() if table.headings[at].words == {"vehicle", "id"}][:1]:
            if is_types and self.name is None:
                self.name = table.take("vehicle", [at])
            elif not is_types and "vehicles" not in self.columns and table.holds(at, is_number):
                self.columns["vehicles"] = at
                table.take("vehicles", [at])
        table.used -= set(kept)

    def given(self, row: Row) -> dict[str, int]:
        return {role: at for role, at in self.columns.items() if row.has(at) or (role == "rounding" and row.text(at))}


class Garage:
    def __init__(self, book: Book, roles: Iterable[str], products: Iterable[str] = ()) -> None:
        self._book = book
        settings, types = vehicle_tables(book, products)
        self.settings = VehicleTable(settings, roles, products, False) if settings else None
        self.types = VehicleTable(types, roles, products, True) if types else None
        self.tables = [table for table in (self.settings, self.types) if table]

    @property
    def priced(self) -> Unit | None:
        """The unit of distance that costs are given for."""
        cells = [
            (row, at)
            for each in self.tables
            for row in each.table.rows
            if (at := each.given(row).get("cost per km")) is not None
        ]
        unit = KM if self._book.options.cost_per_km else next((row.unit(at) for row, at in cells), None)
        return unit and unit.single

    def fields(self, source: VehicleTable, row: Row, geometry: Geometry, depots: Places, customers: Places) -> Fields:
        """What a row says, under the names of an instance's or a Vehicle's arguments."""
        given, found = source.given(row), Fields()
        for role, at in given.items():
            if role in ("route limit", "max distance", "max time", "service time"):
                is_a_days = source.is_types or "reload minutes" in given or "route limit" in given
                is_a_days = is_a_days or "plant" in self._book.grids
                found |= _limit(role, row, at, geometry, is_a_days, source.is_types)
            elif role in ("home", "barred"):
                found |= _places(role, row, at, depots if role == "home" else customers)
            elif role == "speed":
                value = row.number(at, positive=True, scale=Scale("speed", []))
                with located(row.where(at)):
                    found["speed"] = geometry.speed(value, row.unit(at))
            elif role == "cost per km":
                found["distance_cost"] = _price(row, at, geometry.scale, positive=not source.is_types)
            elif role in _SIMPLE:
                found[_SIMPLE[role][0]] = _SIMPLE[role][1](row, at)
        found |= _shift(source, row)
        if any(map(found.get, ("shift", "max_minutes", "hour_cost", "reload_minutes"))):
            timed = (at for role, at in given.items() if role in _OF_TIME or row.unit(at) in (HOUR, MINUTE))
            self._book.timed.append((row, next(timed, given.get("route limit", 0))))
        return found


def _limit(role: str, row: Row, at: int, geometry: Geometry, is_a_days: bool, is_types: bool) -> Fields:
    """A route limit and a service time are in units of distance, unless they name a unit of time."""
    unit = row.unit(at)
    in_time = (unit.kind == "time") if unit else not is_number(row.cell(at))
    in_time = in_time or role == "max time" or (role == "route limit" and "time" in heading(row.sheet.label(at)).words)
    if in_time and (geometry.minutes is None or role == "max time" or not is_number(row.cell(at))):
        return (
            {"stop_minutes": duration(row, at)}
            if role == "service time"
            else {"max_minutes": duration(row, at, needs_unit=True)}
        )
    if role == "service time":
        return {"service_time": geometry.length(row, at, positive=False)}
    return {
        "max_distance" if is_types or (role == "max distance" and is_a_days) else "route_limit": geometry.length(
            row, at
        )
    }


def _price(row: Row, at: int, scale: Scale, positive: bool = False) -> float:
    return scale.price(row.number(at, positive=positive, scale=Scale("a price", [])), row.unit(at))


def _whole(row: Row, at: int) -> int:
    if not (value := row.number(at)).is_integer():
        raise row.error(at, f"must be a whole number, but is {value:g}")
    return int(value)


def yes_or_no(row: Row, at: int) -> bool:
    if (is_yes := answer(row.text(at))) is None:
        raise row.error(at, f"must be one of yes, no, but is {row.text(at)!r}")
    return is_yes


def _rounding(row: Row, at: int) -> str:
    if key(row.text(at)) not in ROUNDINGS:
        raise row.error(at, f"must be one of {', '.join(ROUNDINGS)}, but is {row.text(at)!r}")
    return key(row.text(at))


def _reload(row: Row, at: int) -> float | None:
    return None if answer(row.text(at)) is False and not is_number(row.cell(at)) else duration(row, at)


_SIMPLE: dict[str, tuple[str, Any]] = {
    "vehicles": ("count", _whole),
    "cost per route": ("route_cost", Row.number),
    "cost per hour": ("hour_cost", lambda row, at: _price(row, at, Scale("the cost of time", [], HOUR))),
    "unserved cost": ("unserved_costs", Row.number),
    "stop minutes": ("stop_minutes", duration),
    "reload minutes": ("reload_minutes", _reload),
    "split": ("split", yes_or_no),
    "divide large orders": ("divide_large_orders", yes_or_no),
    "visit all": ("visit_all", yes_or_no),
    "rounding": ("rounding", _rounding),
}


def _shift(source: VehicleTable, row: Row) -> Fields:
    given = source.given(row)
    start, end, both = (given.get(role) for role in ("shift start", "shift end", "shift"))
    found = Fields()
    if both is not None and is_number(with_unit(row.cell(both))[0]) and not is_span(row.cell(both)):
        found, both = {"max_minutes": duration(row, both, needs_unit=True)}, None
    if (start, end, both) != (None, None, None):
        clock = Clock(
            source.table,
            [source.columns.get(role) for role in ("shift start", "shift end")],
            source.columns.get("shift"),
        )
        found["shift"] = None if (hours := clock.window(row, start, end, both)) == (None, None) else hours
    return found


def _places(role: str, row: Row, at: int, places: Places) -> Fields:
    position, cell = positions(places.names, places.aliases()), row.cell(at)
    texts = list(map(as_text, cell)) if isinstance(cell, list | tuple) else [row.text(at)]
    for separator in ("\n", ";", ",", "|") if role == "barred" else ():
        texts = [
            part.strip() for text in texts for part in (text.split(separator) if position(text) is None else [text])
        ]
    found = {text: position(text) for text in texts if text}
    if role == "home" and found == {row.text(at): None} and key(row.text(at)) in ("any", "all"):
        return {}
    for text in (text for text, place in found.items() if place is None):
        kind = "depot" if role == "home" else "customer"
        raise row.error(at, f"there is no {kind} called {text!r}; there are {listing(places.names)}")
    names = [places.names[place] for place in found.values() if place is not None]
    return {"depot": names[0]} if role == "home" else {"barred": names}


def grouped_types(source: VehicleTable, rows: list[Fields]) -> list[Fields]:
    """Without a column of counts, each row is one vehicle, and those that are alike make one type."""
    table, name = source.table, source.name
    with located(table.grid.place):
        require_within_limit("vehicle types", len(rows))
    named = [{"name": row.text(name)} | fields for row, fields in zip(table.rows, rows, strict=True)]
    if "vehicles" in source.columns or isinstance(table, SettingsList) or len(rows) == 1:
        return named
    has_plates = any(table.headings[at].words in ({"vehicle"}, {"vehicle", "id"}) for at in table.free())
    are_types = name is not None and "type" in table.headings[name].words and not has_plates
    if are_types and len({each["name"] for each in named}) == len(rows):
        table.note("There is no column 'count', so there are as many of each type of vehicle as needed")
        return named
    table.note("There is no column 'count', so each row is one vehicle")
    types = []
    for fields in (fields for at, fields in enumerate(rows) if fields not in rows[:at]):
        names = list(dict.fromkeys(each["name"] for each, own in zip(named, rows, strict=True) if own == fields))
        title = " / ".join(names) if len(names) < 4 else f"{names[0]} and {len(names) - 1} alike"
        types.append(fields | {"name": title if all(names) else "", "count": rows.count(fields)})
    return types
