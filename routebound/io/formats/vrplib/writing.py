"""From an instance to a VRPLIB file that the vrplib package reads too."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.routing import RoutingInstance
from routebound.instances.vehicle import Vehicle
from routebound.io.formats.lines import page, row
from routebound.io.formats.vrplib.distances import COMMENTS, PLANE_ROUNDINGS
from routebound.io.formats.vrplib.fleet import COSTS, LIMITS
from routebound.io.formats.vrplib.reading import SKIPS_IDLE

_MOST_VEHICLES = 100_000
_DEFAULTS = {"route_cost": 0, "distance_cost": 1}


def write_vrplib(instance: Instance) -> str:
    if not isinstance(instance, RoutingInstance) or (isinstance(instance, LRP) and not _has_fixed_depots(instance)):
        raise InputError(f"the vrplib format cannot hold an instance of the {instance.problem.upper()}")
    vehicle_fields, vehicle_sections = _vehicles(instance)
    lines = _header(instance, vehicle_fields)
    lines += _section("NODE_COORD", instance.coordinates)
    if instance.distances is not None:
        lines += ["EDGE_WEIGHT_SECTION", *(row(*distances) for distances in instance.distances)]
    lines += _customer_sections(instance)
    lines += _section("TIME_WINDOW", instance.windows)
    lines += vehicle_sections
    return page([*lines, "DEPOT_SECTION", *map(str, range(1, len(instance.origins) + 1)), "-1", "EOF"])


def _header(instance: RoutingInstance, vehicle_fields: dict[str, str]) -> list[str]:
    lines = []
    if instance.name:
        lines.append(f"NAME : {' '.join(instance.name.split())}")
    if instance.rounding in COMMENTS and instance.distances is None:
        lines.append(f"COMMENT : {COMMENTS[instance.rounding]}")
    if isinstance(instance, MCVRP) and not instance.to_visit.all():
        lines.append(f"COMMENT : {SKIPS_IDLE}")
    has_service_time = instance.stop_minutes is None and instance.service_time
    fields = {
        "TYPE": "CVRP",
        "DIMENSION": row(len(instance.customers) + len(instance.origins)),
        "EDGE_WEIGHT_TYPE": _edge_weight_type(instance),
        "EDGE_WEIGHT_FORMAT": "" if instance.distances is None else "FULL_MATRIX",
        **vehicle_fields,
        "DISTANCE": row(instance.route_limit or ""),
        "SERVICE_TIME": row(instance.service_time) if has_service_time else "",
    }
    return lines + [f"{key} : {value}" for key, value in fields.items() if value]


def _edge_weight_type(instance: RoutingInstance) -> str:
    if instance.distances is not None:
        return "EXPLICIT"
    matching = (name for name, rounding in PLANE_ROUNDINGS.items() if rounding == instance.rounding != "none")
    return next(matching, "EUC_2D")


def _customer_sections(instance: RoutingInstance) -> list[str]:
    prizes = None if instance.unserved_costs is None else np.nan_to_num(instance.unserved_costs, posinf=0)
    by_customer = {
        "DEMAND": instance.demands,
        "SERVICE_TIME": instance.stop_minutes,
        "RELEASE_TIME": instance.ready_times,
        "PRIZE": prizes,
    }
    lines = []
    for key, values in by_customer.items():
        if values is not None:
            # Each depot gets a row of zeros.
            lines += _section(key, np.pad(values.reshape(len(values), -1), ((len(instance.origins), 0), (0, 0))))
    return lines


def _has_fixed_depots(instance: LRP) -> bool:
    return len(instance.depots) > 1 and not instance.opening_costs.any()


def _section(key: str, rows: Iterable[Sequence[Any]] | None) -> list[str]:
    return [] if rows is None else [f"{key}_SECTION", *(row(at, *values) for at, values in enumerate(rows, start=1))]


def _vehicles(instance: RoutingInstance) -> tuple[dict[str, str], list[str]]:
    """A field for what all vehicles share, and a section for what they do not."""
    counts = [vehicle.count for vehicle in instance.fleet] or [instance.vehicles]
    total = None if None in counts else sum(count or 0 for count in counts)
    figures = _figure_columns(instance)
    fields = {}
    sections = []
    for key, values in (figures | _node_columns(instance)).items():
        is_shared = all(value == values[0] for value in values)
        if is_shared and (key in figures or not total):
            fields[key] = row(*values[0])
        elif total is None or total > _MOST_VEHICLES:
            raise InputError(
                f"the vrplib format lists each vehicle, so each type needs a count, at most {_MOST_VEHICLES:,} in all"
            )
        else:
            by_vehicle = [value for value, count in zip(values, counts, strict=True) for _ in range(count or 0)]
            sections += _section(key, by_vehicle)
    return fields | {"VEHICLES": row(total or "")}, sections


def _figure_columns(instance: RoutingInstance) -> dict[str, list[Any]]:
    """By keyword and vehicle type: the capacities, and the costs and limits that are stated or not the default."""
    fleet = instance.vehicle_types
    columns: dict[str, list[Any]] = {"CAPACITY": [vehicle.capacities or [vehicle.capacity or 1] for vehicle in fleet]}
    for key, name in (COSTS | LIMITS).items():
        values = [getattr(vehicle, name) for vehicle in fleet]
        is_stated = any(getattr(vehicle, name) is not None for vehicle in instance.fleet)
        if is_stated or any(value != _DEFAULTS.get(name) for value in values):
            columns[key] = [[np.inf if value is None else value] for value in values]
    return columns


def _node_columns(instance: RoutingInstance) -> dict[str, list[Any]]:
    """By keyword and vehicle type: its depot, where it reloads, and the customers that it may visit."""
    fleet = instance.vehicle_types
    homes = [[instance.origins.index(vehicle.depot) + 1 if vehicle.depot else 1] for vehicle in fleet]
    reloads = [vehicle.reload_minutes is not None for vehicle in fleet]
    columns: dict[str, list[Any]] = {}
    if any(vehicle.depot for vehicle in fleet):
        columns["VEHICLES_DEPOT"] = homes
    if any(reloads):
        columns["VEHICLES_RELOAD_DEPOT"] = [home if may else [] for home, may in zip(homes, reloads, strict=True)]
    if any(vehicle.barred for vehicle in fleet):
        columns["VEHICLES_ALLOWED_CLIENTS"] = [_allowed_nodes(instance, vehicle) for vehicle in fleet]
    return columns


def _allowed_nodes(instance: RoutingInstance, vehicle: Vehicle) -> list[int]:
    barred = set(vehicle.barred)
    numbered = enumerate(instance.customers, start=len(instance.origins) + 1)
    return [node for node, name in numbered if name not in barred]
