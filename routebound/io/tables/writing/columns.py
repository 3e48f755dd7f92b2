"""Columns and tables that all problems write alike."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from routebound.instances.base import Instance
from routebound.instances.plan import plain_number
from routebound.io.tables.parts.clock import clock_text
from routebound.io.tables.words.cells import is_nothing
from routebound.io.tables.words.headings import heading
from routebound.io.tables.words.times import DAY

Tables = dict[str, list[list[Any]]]
Columns = list[tuple[str, Any]]


def distance_cost(instance: Instance) -> str:
    return "cost per km" if instance.geographic else "cost per distance"


def limit(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def places(
    instance: Instance, names: Sequence[str], first: int, columns: Iterable[tuple[str, Any]] = ()
) -> list[list[Any]]:
    if instance.coordinates is not None:
        axes = ("lat", "lon") if instance.geographic else ("x", "y")
        columns = [*zip(axes, instance.coordinates[first : first + len(names)].T.tolist(), strict=True), *columns]
    return table([("name", names), *columns])


def table(columns: Sequence[tuple[str, Any]]) -> list[list[Any]]:
    return [[label for label, _ in columns], *map(list, zip(*(cells for _, cells in columns), strict=True))]


def filled(columns: Columns) -> Columns:
    return [(label, cells) for label, cells in columns if any(cell is not None for cell in cells)]


def plain_details(instance: Instance) -> Columns:
    """Addresses and the like, which no rule could claim. Other details get a table of their own."""
    return [
        (label, [text or None for text in texts])
        for label, texts in instance.details.items()
        if (said := heading(label)).understood and not said.unit and said.words <= {"address", "town", "detail"}
        if said.words and not all(map(is_nothing, texts))
    ]


def times(label: str, minutes: Iterable[float | None]) -> tuple[str, list[Any]]:
    """As the clock shows them if nothing is lost by that, and otherwise in minutes."""
    values = [None if value is None else limit(value) for value in minutes]
    if all(value is None or (value.is_integer() and value <= 2 * DAY) for value in values):
        return label, [None if value is None else clock_text(value) for value in values]
    return f"{label} (min)", values


def hours(labels: tuple[str, str], spans: Iterable[Any]) -> Columns:
    pairs = [(None, None) if span is None else (span[0] or None, span[1]) for span in spans]
    return filled([times(label, [pair[end] for pair in pairs]) for end, label in enumerate(labels)])


def vehicle_types(instance: Instance) -> list[list[Any]]:
    fleet = instance.fleet

    def column(label: str, field: str) -> tuple[str, list[Any]]:
        return label, [getattr(vehicle, field) for vehicle in fleet]

    columns: Columns = [
        *(
            (f"{name} capacity", [vehicle.capacities and vehicle.capacities[at] for vehicle in fleet])
            for at, name in enumerate(instance.products)
        ),
        (
            "tanks",
            [vehicle.tanks and " + ".join(str(plain_number(size)) for size in vehicle.tanks) for vehicle in fleet],
        ),
        *(column(field, field) for field in ("capacity", "compartments", "step")),
        *(
            (f"{name} limit", [vehicle.limits.get(name) for vehicle in fleet])
            for name in getattr(instance, "measures", ())
        ),
        column("fixed cost", "route_cost"),
        column(distance_cost(instance), "distance_cost"),
        ("cost per hour", [vehicle.hour_cost or None for vehicle in fleet]),
        *hours(("shift start", "shift end"), [vehicle.shift for vehicle in fleet]),
        *(
            column(field.replace("_", " "), field)
            for field in ("max_minutes", "max_distance", "depot", "reload_minutes")
        ),
        (
            "barred",
            [("\n" if ";" in "".join(vehicle.barred) else "; ").join(vehicle.barred) or None for vehicle in fleet],
        ),
    ]
    return table([column("name", "name"), column("count", "count"), *filled(columns)])


def speed_setting(instance: Instance) -> list[list[Any]]:
    # In benchmark files a unit of distance takes a minute.
    speed = instance.speed or (60 if instance.timed and instance.durations is None else None)
    return [["speed (km/h)" if instance.geographic else "speed", speed]] if speed else []
