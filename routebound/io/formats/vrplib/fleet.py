"""The vehicles of a VRPLIB file."""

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
    listed = [key for key in BY_VEHICLE if key in file.sections]
    count = len(file.section(listed[0])) if listed else None
    if file.text("VEHICLES"):
        count = file.field("VEHICLES").whole(0, "VEHICLES", positive=True)
    rows = {key: _rows(file, key, count or 0) for key in listed}
    shared = {key: file.field(key) for key in BY_VEHICLE if key in file.fields and (key == "CAPACITY" or file.has(key))}
    products, first = count_products(file), 0
    fleet: list[dict[str, Any]] = []
    # A solution's route k is vehicle k, so only neighbours in the file become one type.
    for _, alike in groupby(range(count or 0) if listed else [0], lambda at: [rows[key][at].words for key in listed]):
        size = len(list(alike))
        lines = shared | {key: rows[key][first] for key in listed}
        fleet.append(_vehicle(lines, products, depots, customers) | {"count": size if listed else count})
        first += size
    plain = fleet[0].keys() <= {"capacities", "count", *COSTS.values()} and fleet[0].get("distance_cost") != 0
    if len(fleet) == 1 and plain and all(fleet[0]["capacities"]):
        return {"vehicles": fleet[0].pop("count")} | fleet[0]
    return {"fleet": [Vehicle(**vehicle) for vehicle in fleet]}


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
