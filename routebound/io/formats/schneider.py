"""The JSON layout in which Schneider and Löffler's location-routing instances are distributed."""

import json
import re
from typing import Any

from routebound.common.files import json_fields, parse_json
from routebound.errors import InputError
from routebound.instances.lrp import LRP
from routebound.instances.plan import plain_number
from routebound.io.formats.orlib import plain_capacities


def is_schneider(text: str) -> bool:
    return text.lstrip().startswith("{") and re.search(r'"vehicle_(capacity|costs)"\s*:', text, re.I) is not None


def read_schneider(text: str) -> LRP:
    fields = json_fields(parse_json(text), "the file")
    depots = _table(fields, "depots", ("x", "y", "capacity", "costs"))
    customers = _table(fields, "customers", ("x", "y", "demand"))
    # The same layout also carries the older sets, two of which are unrounded.
    unrounded = str(fields.get("type")).lower() in ("tuzun", "barreto")
    return LRP(
        coordinates=[place[:2] for place in depots + customers],
        rounding="none" if unrounded else "ceil100",
        demands=[customer[2] for customer in customers],
        capacity=_value(fields, "vehicle_capacity", "the file"),
        depot_capacities=[depot[2] for depot in depots],
        opening_costs=[depot[3] for depot in depots],
        route_cost=_value(fields, "vehicle_costs", "the file"),
    )


def _value(fields: dict[str, Any], key: str, place: str) -> Any:
    if fields.get(key) is None:
        raise InputError(f'{place} has no "{key}"')
    return fields[key]


def _table(fields: dict[str, Any], key: str, columns: tuple[str, ...]) -> list[list[Any]]:
    if not isinstance(_value(fields, key, "the file"), list):
        raise InputError(f'"{key}" must be a list')
    rows = []
    for position, entry in enumerate(fields[key], start=1):
        place = f"{key}, entry {position}"
        rows.append([_value(json_fields(entry, place), column, place) for column in columns])
    return rows


def write_schneider(instance: LRP) -> str:
    assert instance.coordinates is not None

    def place(index: int, **values: float) -> dict[str, float]:
        x, y = points[index]
        values = {"index": index, "x": x, "y": y} | values
        return {key: plain_number(value) if value < float("inf") else 0 for key, value in values.items()}

    points = instance.coordinates
    depots = len(instance.depots)
    document = {
        "customers": [place(depots + at, demand=demand) for at, demand in enumerate(instance.ordered[:, 0])],
        "depots": [
            place(at, capacity=instance.depot_capacities[at], costs=instance.opening_costs[at]) for at in range(depots)
        ],
        "name": instance.name,
        "type": "schneider",
        "vehicle_capacity": plain_number(plain_capacities(instance)[0]),
        "vehicle_costs": plain_number(instance.route_cost),
    }
    return json.dumps(document, indent=1) + "\n"
