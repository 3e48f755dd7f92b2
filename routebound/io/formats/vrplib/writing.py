"""From an instance to a VRPLIB file that the vrplib package reads too."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.routing import RoutingInstance
from routebound.io.formats.lines import page, row
from routebound.io.formats.vrplib.distances import COMMENTS, PLANE_ROUNDINGS
from routebound.io.formats.vrplib.fleet import COSTS, LIMITS
from routebound.io.formats.vrplib.reading import SKIPS_IDLE

_MOST_VEHICLES = 100_000


def write_vrplib(instance: Instance) -> str:
    if not isinstance(instance, RoutingInstance) or (isinstance(instance, LRP) and not _has_fixed_depots(instance)):
        raise InputError(f"the vrplib format cannot hold an instance of the {instance.problem.upper()}")
    depots = len(instance.origins)
    kinds = [kind for kind, rounding in PLANE_ROUNDINGS.items() if rounding == instance.rounding != "none"]
    comments = [COMMENTS[instance.rounding]] if instance.rounding in COMMENTS and instance.distances is None else []
    comments += [SKIPS_IDLE] * (isinstance(instance, MCVRP) and not instance.to_visit.all())
    fields = {
        "TYPE": "CVRP",
        "DIMENSION": row(len(instance.customers) + depots),
        "EDGE_WEIGHT_TYPE": "EXPLICIT" if instance.distances is not None else (*kinds, "EUC_2D")[0],
        "EDGE_WEIGHT_FORMAT": "" if instance.distances is None else "FULL_MATRIX",
    }
    vehicle_fields, vehicle_sections = _vehicles(instance)
    fields |= vehicle_fields | {"DISTANCE": row(instance.route_limit or "")}
    fields["SERVICE_TIME"] = row(
        instance.service_time if instance.stop_minutes is None and instance.service_time else ""
    )
    lines = [f"NAME : {' '.join(instance.name.split())}"] * bool(instance.name)
    lines += [f"COMMENT : {comment}" for comment in comments]
    lines += [f"{key} : {value}" for key, value in fields.items() if value]
    lines += _section("NODE_COORD", instance.coordinates)
    if instance.distances is not None:
        lines += ["EDGE_WEIGHT_SECTION", *(row(*distances) for distances in instance.distances)]
    prizes = None if instance.unserved_costs is None else np.nan_to_num(instance.unserved_costs, posinf=0)
    by_customer = {"DEMAND": instance.demands, "SERVICE_TIME": instance.stop_minutes}
    for key, values in (by_customer | {"RELEASE_TIME": instance.ready_times, "PRIZE": prizes}).items():
        if values is not None:
            lines += _section(key, np.pad(values.reshape(len(values), -1), ((depots, 0), (0, 0))))
    lines += _section("TIME_WINDOW", instance.windows) + vehicle_sections
    return page([*lines, "DEPOT_SECTION", *map(str, range(1, depots + 1)), "-1", "EOF"])


def _has_fixed_depots(instance: LRP) -> bool:
    return len(instance.depots) > 1 and not instance.opening_costs.any()


def _section(key: str, rows: Iterable[Sequence[Any]] | None) -> list[str]:
    return [] if rows is None else [f"{key}_SECTION", *(row(at, *values) for at, values in enumerate(rows, start=1))]


def _vehicles(instance: RoutingInstance) -> tuple[dict[str, str], list[str]]:
    """A field for what all vehicles share, and a section for what they do not."""
    fleet, depots = instance.vehicle_types, len(instance.origins)
    columns: dict[str, list[Any]] = {"CAPACITY": [kind.capacities or [kind.capacity or 1] for kind in fleet]}
    for key, name in (COSTS | LIMITS).items():
        usual = {"route_cost": 0, "distance_cost": 1}.get(name)
        stated = any(getattr(kind, name) is not None for kind in instance.fleet)
        if stated or any(getattr(kind, name) != usual for kind in fleet):
            columns[key] = [[np.inf if getattr(kind, name) is None else getattr(kind, name)] for kind in fleet]
    homes = [[instance.origins.index(kind.depot) + 1 if kind.depot else 1] for kind in fleet]
    if any(kind.depot for kind in fleet):
        columns["VEHICLES_DEPOT"] = homes
    if any(kind.reload_minutes is not None for kind in fleet):
        columns["VEHICLES_RELOAD_DEPOT"] = [
            home * (kind.reload_minutes is not None) for kind, home in zip(fleet, homes, strict=True)
        ]
    if any(kind.barred for kind in fleet):
        nodes = dict(zip(instance.customers, range(depots + 1, depots + 1 + len(instance.customers)), strict=True))
        barred = (set(kind.barred) for kind in fleet)
        columns["VEHICLES_ALLOWED_CLIENTS"] = [[nodes[name] for name in nodes if name not in names] for names in barred]
    counts = [kind.count for kind in fleet] if instance.fleet else [instance.vehicles]
    total = None if None in counts else sum(count or 0 for count in counts)
    fields, sections = {}, []
    for key, values in columns.items():
        if all(value == values[0] for value in values) and (key == "CAPACITY" or key in COSTS | LIMITS or not total):
            fields[key] = row(*values[0])
        elif total is None or total > _MOST_VEHICLES:
            raise InputError(
                f"the vrplib format lists each vehicle, so each type needs a count, at most {_MOST_VEHICLES:,} in all"
            )
        else:
            sections += _section(
                key, [value for value, count in zip(values, counts, strict=True) for _ in range(count or 0)]
            )
    return fields | {"VEHICLES": row(total or "")}, sections
