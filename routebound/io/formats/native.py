"""Our own JSON instance format: the constructor's arguments, under a format name and a version."""

import dataclasses
import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from routebound.common.files import json_fields, parse_json
from routebound.errors import InputError, unknown
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.plan import plain_number
from routebound.instances.prp import NOT_TAKEN, PRP
from routebound.instances.vehicle import Vehicle

FORMAT = "routebound-instance"
VERSION = 2

PROBLEMS: dict[str, type[MCVRP | LRP | PRP]] = {"mcvrp": MCVRP, "lrp": LRP, "prp": PRP}
# What version 1 holds, in the order in which it is written.
_SHARED = "name customers demands coordinates distances geographic rounding distance_cost route_cost vehicles notes"
_FIRST_FIELDS = {
    problem: f"{_SHARED} {own}".split()
    for problem, own in {
        "mcvrp": "depot products capacities route_limit service_time split",
        "lrp": "depots capacity depot_capacities opening_costs forced_open forced_closed",
        "prp": "plant products capacity production_capacity production_times unit_costs setup_costs "
        "holding_costs stock_limits initial_stocks",
    }.items()
}
_FIRST_ROUNDINGS = ("none", "nearest", "ceil100")


def is_native(text: str) -> bool:
    return re.match(r"\s*[{\[]", text) is not None


def require_version(fields: dict[str, Any], newest: int) -> None:
    if str(fields.get("version")).removesuffix(".0") not in map(str, range(1, newest + 1)):
        raise InputError(
            f'"version" is {fields.get("version")!r:.20}, but this release reads up to version {newest}; '
            "a newer file needs a newer routebound"
        )


def read_native(text: str) -> Instance:
    document = parse_json(text)
    fields = json_fields(document, "the file") if isinstance(document, dict) else {}
    if "plan" in fields or ("routes" in fields and "format" not in fields):
        raise InputError("this is a plan or a result, not an instance")
    if str(fields.pop("format", None)).lower() != FORMAT:
        raise InputError(
            f'unknown layout of JSON: the known ones are ours, which has "format": "{FORMAT}", and schneider'
        )
    require_version(fields, VERSION)
    del fields["version"]
    problem = str(fields.pop("problem", None)).lower()
    if problem not in PROBLEMS:
        raise unknown("problem", problem, PROBLEMS)
    known = [field.name for field in dataclasses.fields(PROBLEMS[problem])]
    for key in sorted(fields.keys() - {*known, *(NOT_TAKEN if problem == "prp" else ())}):
        raise unknown("field", key, known)
    arguments = {key: value for key, value in fields.items() if value is not None}
    if "demands" not in arguments:
        raise InputError('the field "demands" is missing')
    notes = arguments.get("notes", [])
    arguments["notes"] = [str(note) for note in (notes if isinstance(notes, list) else [notes])]
    return PROBLEMS[problem](**arguments)


def write_native(instance: Instance) -> str:
    """As version 1 if that can hold it."""
    first = _FIRST_FIELDS[instance.problem]
    added = [field.name for field in dataclasses.fields(instance) if field.name not in first]
    added = [name for name in added if _says_something(instance, name)]
    all_roads = instance.distances is None or np.isfinite(instance.distances).all()
    steady = not (isinstance(instance, PRP) and instance.costs_vary)
    version = 1 if not added and all_roads and steady and instance.rounding in _FIRST_ROUNDINGS else VERSION
    fields: dict[str, Any] = {"format": FORMAT, "version": version, "problem": instance.problem}
    fields |= {name: getattr(instance, name) for name in (*first, *added)}
    entries = (f' "{key}": {json.dumps(_plain(value), ensure_ascii=False)}' for key, value in fields.items())
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _says_something(instance: Instance, field: str) -> bool:
    value = getattr(instance, field)
    if field == "visit_all":
        return bool(value and not instance.demands.any(axis=1).all())
    if field in ("products", "split"):
        return value not in (("1",), True)
    return isinstance(value, np.ndarray) or bool(value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return None if value == np.inf else plain_number(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Vehicle):
        value = value.to_dict()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return value
