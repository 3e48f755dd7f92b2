"""The page that a driver gets: one vehicle's day, with what to load and where to go."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from routebound.checker import Check, RouteFacts
from routebound.instances.base import Instance
from routebound.io.formats.rounds.copies import plan_code
from routebound.reports import tables
from routebound.reports.cells import Cell, Clock, Names, Table, show
from routebound.reports.outcome import (
    distance_unit,
    has_no_time_of_day,
    length,
    period_name,
    period_title,
    split_customers,
    vehicle_days,
    vehicle_name,
)

# With more than this, they share one column, so that the page is not too wide to print.
_MOST_PRODUCT_COLUMNS = 5
_MOST_DETAIL_COLUMNS = 3


class Trip(NamedTuple):
    route: RouteFacts
    heading: str
    loading: Table
    stops: Table


class Handout(NamedTuple):
    """`tab` is a short title."""

    title: str
    tab: str
    facts: Sequence[tuple[str, Cell]]
    trips: Sequence[Trip]


def code(instance: Instance, checked: Check) -> str:
    return plan_code(
        [route.origin * (instance.problem == "lrp"), route.vehicle.name if route.vehicle else "", *route.customers]
        for route in checked.routes
    )


def handouts(instance: Instance, checked: Check) -> Iterator[Handout]:
    split = split_customers(checked)
    details = tables.details(instance)
    version = code(instance, checked)
    for day in vehicle_days(checked):
        first, last = day[0], day[-1]
        title = tab = vehicle_name(first) or f"Route {first.number}"
        facts: list[tuple[str, Cell]] = [("From", first.origin)]
        if first.period is not None:
            name = period_name(instance, first.period)
            title = f"{period_title(instance, first.period)}: {title}"
            tab = f"{name or f'Period {first.period}':.20} {tab}"
        if first.leaves is not None and last.returns is not None:
            facts += [("Leaves", Clock(first.leaves)), ("Back", Clock(last.returns))]
            if has_no_time_of_day(instance):
                facts.append(("Times", "from leaving"))
        distance = length(instance, math.fsum(route.distance for route in day))
        facts += [("Stops", sum(len(route.customers) for route in day))]
        facts += [("Distance", show(distance) + distance_unit(instance)), ("Plan", version)]
        trips = [
            Trip(route, _heading(route, len(day)), _loading(instance, route), _stops(instance, route, split, details))
            for route in day
        ]
        yield Handout(title, tab, facts, trips)


def _heading(route: RouteFacts, trips: int) -> str:
    limits = route.vehicle.limits if route.vehicle else {}
    parts = [f"Route {route.number}"] if vehicle_name(route) else []
    if trips > 1:
        parts.append(f"trip {route.trip} of {trips}")
    parts += [
        f"{name} {show(amount)}" + (f" of {show(limits[name])}" if name in limits else "")
        for name, amount in route.measures.items()
    ]
    return ", ".join(parts)


def _loading(instance: Instance, route: RouteFacts) -> Table:
    names = ("goods",) if tables.products(instance) == ("1",) else tables.products(instance)
    has_tanks = bool(route.vehicle and route.vehicle.tanks)
    if not route.compartments or not (has_tanks or len(names) > 1):
        return Table("Loading", ("Product", "Load"), [row for row in zip(names, route.loads, strict=True) if row[1]])
    rows: list[tuple[Cell, ...]] = [
        (
            str(at),
            (part.product if len(names) > 1 else names[0]) if part.amount else "empty",
            part.amount or None,
            part.size,
        )
        for at, part in enumerate((part for part in route.compartments if part.size), start=1)
    ]
    return Table("Loading", ("Tank" if has_tanks else "Compartment", "Product", "Load", "Size"), rows)


def _stops(
    instance: Instance, route: RouteFacts, split: Mapping[str, Sequence[int]], details: Mapping[str, Sequence[str]]
) -> Table:
    """The depot comes first and last. Columns that would be empty are left out."""
    distance = distance_unit(instance).strip() or "Distance"
    windows = instance.windows
    times = ("Open", "Arrives", "Starts", "Leaves")
    leaves, returns = (None if minute is None else Clock(minute) for minute in (route.leaves, route.returns))
    records: list[dict[str, Cell]] = [{"Stop": "Start", "Place": route.origin, "Leaves": leaves}]
    shown: dict[str, None] = dict.fromkeys(("Stop", "Place", *details, "Details", *times))
    for at, (customer, node) in enumerate(zip(route.customers, route.nodes[1:], strict=False)):
        record: dict[str, Cell] = {"Stop": str(at + 1), "Place": customer}
        own = {heading: texts[node - len(instance.origins)] for heading, texts in details.items()}
        if len(own) > _MOST_DETAIL_COLUMNS:
            own = {"Details": Names([f"{heading}: {text}" for heading, text in own.items() if text], "; ")}
        if route.starts:
            record |= {"Arrives": Clock(route.arrivals[at]), "Leaves": Clock(route.ends[at])}
            record["Starts"] = Clock(route.starts[at]) if round(route.starts[at]) > round(route.arrivals[at]) else None
        record["Open"] = None if windows is None else _hours(*windows[node])
        drops = _drops(instance, route, at)
        shown |= dict.fromkeys(drops)
        others = [str(number) for number in split.get(customer, ()) if number != route.number]
        record["Note"] = f"split with route{'s' * (len(others) > 1)} {', '.join(others)}" if others else None
        records.append(record | own | drops | {distance: length(instance, route.legs[at])})
    records.append(
        {"Stop": "Home", "Place": route.origin, "Arrives": returns, distance: length(instance, route.legs[-1])}
    )
    header = [
        label for label in (*shown, distance, "Note") if any(record.get(label) not in (None, "") for record in records)
    ]
    return Table("Stops", header, [[record.get(label) for label in header] for record in records])


def _drops(instance: Instance, route: RouteFacts, stop: int) -> dict[str, Cell]:
    drops = route.drops[stop]
    if sum(map(bool, route.loads)) > _MOST_PRODUCT_COLUMNS:
        named = zip(tables.products(instance), drops, strict=True)
        return {"Drop": Names([f"{name} {show(amount)}" for name, amount in named if amount])}
    return {label: amount or None for label, amount in zip(tables.labelled("Drop", instance), drops, strict=True)}


def _hours(opens: float, closes: float) -> str | None:
    if closes == math.inf:
        return f"from {show(Clock(opens))}" if opens else None
    return f"{show(Clock(opens))}\u2013{show(Clock(closes))}" if opens else f"until {show(Clock(closes))}"
