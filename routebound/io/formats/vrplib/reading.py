"""From a VRPLIB file to an MC-VRP, or to an LRP without opening costs if it has several depots."""

from typing import Any

from routebound.errors import InputError
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.validation import require_within_limit
from routebound.io.formats.lines import Line
from routebound.io.formats.vrplib.distances import dimensions, distance_type, geometry
from routebound.io.formats.vrplib.file import File
from routebound.io.formats.vrplib.fleet import count_products, vehicles

# A CVRP visits every node, so an instance of ours that does not must say so.
SKIPS_IDLE = "customers without demand are not visited"
_TYPES = {"", "CVRP", "ACVRP", "DCVRP", "VRP", "MCVRP", "HFVRP", "HVRP", "MDVRP", "MTVRP", "PCVRP"}
_TYPES |= {"VRPTW", "CVRPTW", "MDVRPTW", "SDVRPTW", "PCVRPTW", "MTVRPTW", "MTVRPTWR", "HFVRPTW"}


def read_vrplib(text: str) -> MCVRP | LRP:
    file = File(text)
    if file.text("TYPE").upper() not in _TYPES:
        raise file.field("TYPE").error(f"TYPE {file.text('TYPE')!r:.40} is not supported")
    edge_type = distance_type(file)
    products = count_products(file)
    size = file.field("DIMENSION").size(0, "customers", beside=1) + 1 if file.has("DIMENSION") else None
    depot_lines = file.sections.get("DEPOT", [])
    rows = len(file.section("DEMAND"))
    require_within_limit("customers", rows - 1)
    is_vigo = bool(depot_lines) and len(depot_lines[0].words) == 2 and rows + 1 == size
    demands = file.numbered("DEMAND", (size or rows) - is_vigo, products, "a demand for each capacity")
    # Vigo's layout has no node for the depot.
    depots = [-1] if is_vigo else _depots(depot_lines, demands)
    customers, points = _places(file, edge_type, demands, depots, is_vigo)
    given = geometry(file, edge_type, points, depots + customers, is_vigo) | vehicles(file, depots, customers)
    given |= _rules(file, depots, customers)
    given["demands"] = [demands[node].numbers(1, products, "a demand") for node in customers]
    if not customers:
        raise InputError("there are no customers")
    if len(depots) > 1:
        if products == 1 and "capacities" in given:
            (given["capacity"],) = given.pop("capacities")
        return LRP(opening_costs=[0] * len(depots), notes=file.notes, **given)
    return MCVRP(visit_all=SKIPS_IDLE not in map(str.lower, file.comments), notes=file.notes, **given)


def _depots(lines: list[Line], demands: dict[int, Line]) -> list[int]:
    listed = [(line, at) for line in lines for at, word in enumerate(line.words) if word != "-1"]
    depots: dict[int, Line] = {}
    for line, at in listed:
        if (depot := line.whole(at, "the depot")) in depots or depot not in demands:
            raise line.error(
                f"the depot, node {depot}, {'appears twice' if depot in depots else 'is not in DEMAND_SECTION'}"
            )
        depots[depot] = line
    require_within_limit("depots", len(depots))
    for depot in depots or [min(demands)]:
        if any(demands[depot].numbers(1, len(demands[depot].words) - 1, "a demand")):
            raise demands[depot].error(f"the depot, node {depot}, must have no demand")
    return list(depots or [min(demands)])


def _places(
    file: File, edge_type: str, demands: dict[int, Line], depots: list[int], is_vigo: bool
) -> tuple[list[int], list[list[float]]]:
    """The customers' nodes, in the order in which their points are listed; and the points, depots first."""
    drawn = "DISPLAY_DATA" if edge_type == "EXPLICIT" and "NODE_COORD" not in file.sections else "NODE_COORD"
    if edge_type == "EXPLICIT" and drawn not in file.sections and not is_vigo:
        return [node for node in demands if node not in depots], []
    axes = "xyz"[: dimensions(edge_type)]
    lines = file.numbered(drawn, len(demands), len(axes), ", ".join(axes))
    for node in sorted(demands.keys() - lines.keys()):
        raise demands[node].error(f"node {node} is not in {drawn}_SECTION")
    if is_vigo:
        lines[-1] = Line(file.sections["DEPOT"][0].position, ["-1", *file.sections["DEPOT"][0].words])
    customers = [node for node in lines if node not in depots]
    points = [
        [lines[node].number(at, axis, signed=True) for at, axis in enumerate(axes, 1)] for node in depots + customers
    ]
    return customers, points


def _rules(file: File, depots: list[int], customers: list[int]) -> dict[str, Any]:
    def by_customer(key: str, what: str) -> list[float]:
        if key not in file.sections:
            return [file.optional(key)] * len(customers)
        lines = file.by_node(key, depots + customers, 1, what)
        for line in lines[: len(depots)]:
            if line.number(1, what):
                raise line.error(f"{what} at a depot is not supported")
        return [line.number(1, what) for line in lines[len(depots) :]]

    given: dict[str, Any] = {"route_limit": file.optional("DISTANCE") or None}
    service = by_customer("SERVICE_TIME", "a service time")
    time_rules = ("TIME_WINDOW", "RELEASE_TIME", "VEHICLES_MAX_DURATION")
    timed = "SERVICE_TIME" in file.sections or any(map(file.has, time_rules))
    if given["route_limit"] or not timed:
        if len(set(service)) > 1:
            raise file.field("DISTANCE").error("DISTANCE needs one SERVICE_TIME for all; use VEHICLES_MAX_DURATION")
        given["service_time"] = max(service, default=0)
    if timed:
        given["stop_minutes"] = service
    if file.has("TIME_WINDOW"):
        lines = file.by_node("TIME_WINDOW", depots + customers, 2, "the earliest and the latest start")
        given["windows"] = [line.window(1) for line in lines]
    if file.has("RELEASE_TIME"):
        given["ready_times"] = by_customer("RELEASE_TIME", "a release time")
    if file.has("PRIZE"):
        # As PyVRP reads these files, a customer without a prize must be served.
        given["unserved_costs"] = [prize or None for prize in by_customer("PRIZE", "a prize")]
    return given
