"""The vehicles of a VRPLIB file."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from routebound.errors import InputError
from routebound.instances.vehicle import Vehicle
from routebound.io.formats.lines import Line
from routebound.io.formats.vrplib.file import BY_VEHICLE, File

COSTS = {"VEHICLES_FIXED_COST": "route_cost", "VEHICLES_UNIT_DISTANCE_COST": "distance_cost"}
LIMITS = {"VEHICLES_MAX_DURATION": "max_minutes", "VEHICLES_MAX_DISTANCE": "max_distance"}


def count_products(file: File) -> int:
    if "CAPACITY" in file.sections:
        return max(1, len(file.section("CAPACITY")[0].words) - 1)
    return max(1, len(file.field("CAPACITY").words))


def vehicles(file: File, depots: list[int], customers: list[int]) -> dict[str, Any]:
    """The instance's arguments for its vehicles. There is a fleet only if they differ or have rules of their own."""
    products = count_products(file)
    fleet: list[dict[str, Any]] = []
    for lines, count in _vehicle_types(file):
        fleet.append(_vehicle(lines, products, depots, customers) | {"count": count})
    first = fleet[0]
    has_no_rules = first.keys() <= {"capacities", "count", *COSTS.values()} and first.get("distance_cost") != 0
    if len(fleet) == 1 and has_no_rules and all(first["capacities"]):
        return {"vehicles": first.pop("count")} | first
    return {"fleet": [Vehicle(**vehicle) for vehicle in fleet]}


def _vehicle_types(file: File) -> Iterator[tuple[dict[str, Line], int | None]]:
    """Each type's lines by keyword, and its count."""
    listed = [key for key in BY_VEHICLE if key in file.sections]
    count = len(file.section(listed[0])) if listed else None
    if file.text("VEHICLES"):
        count = file.field("VEHICLES").whole(0, "VEHICLES", positive=True)
    rows = {key: _rows(file, key, count or 0) for key in listed}
    shared = {key: file.field(key) for key in BY_VEHICLE if key in file.fields and (key == "CAPACITY" or file.has(key))}
    if not listed:
        yield shared, count
        return
    # A solution's route k is vehicle k, so only neighbours in the file become one type.
    for _, group in groupby(range(count or 0), lambda at: [rows[key][at].words for key in listed]):
        alike = list(group)
        yield shared | {key: rows[key][alike[0]] for key in listed}, len(alike)


def _rows(file: File, key: str, count: int) -> list[Line]:
    """By vehicle, without their numbers."""
    rows = file.numbered(key, count, None, "", "vehicle")
    if min(rows) not in (0, 1) or max(rows) - min(rows) >= count:
        raise InputError(f"{key}_SECTION must number its vehicles from 1 to {count}")
    return [Line(line.position, line.words[1:]) for _, line in sorted(rows.items())]


def _vehicle(lines: dict[str, Line], products: int, depots: list[int], customers: list[int]) -> dict[str, Any]:
    capacity = lines["CAPACITY"].expect(products, "a capacity for each product")
    given: dict[str, Any] = {"capacities": capacity.numbers(0, products, "CAPACITY", positive=products == 1)}
    for key in lines.keys() & COSTS.keys():
        given[COSTS[key]] = lines[key].expect(1, key).number(0, key)
    for key in lines.keys() & LIMITS.keys():
        given[LIMITS[key]] = lines[key].expect(1, key).limit(0, key, positive=True)
    home = None
    if line := lines.get("VEHICLES_DEPOT"):
        (home,) = _nodes(line.expect(1, "the vehicle's depot"), depots, "depot")
        given |= {"depot": str(depots.index(home) + 1)} if len(depots) > 1 else {}
    if (line := lines.get("VEHICLES_RELOAD_DEPOT")) and line.words:
        if _nodes(line, depots, "depot") != (set(depots) if len(depots) == 1 else {home}):
            raise line.error("reloading anywhere but at the vehicle's own depot is not supported")
        given["reload_minutes"] = 0
    if line := lines.get("VEHICLES_ALLOWED_CLIENTS"):
        allowed = _nodes(line, customers, "customer")
        barred = [str(at) for at, node in enumerate(customers, start=1) if node not in allowed]
        given |= {"barred": barred} if barred else {}
    return given


def _nodes(line: Line, known: list[int], kind: str) -> set[int]:
    nodes = {line.whole(at, f"a {kind}") for at in range(len(line.words))}
    for node in sorted(nodes.difference(known)):
        raise line.error(f"node {node} is not a {kind}")
    return nodes
