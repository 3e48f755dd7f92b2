"""Our own JSON instance format: the constructor's arguments, under a format name and a version."""

import dataclasses
import json
import re
from typing import Any

import numpy as np

from routebound.common.files import json_fields, parse_json
from routebound.errors import InputError, unknown
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.plan import plain_number
from routebound.instances.prp import PRP

FORMAT = "routebound-instance"
VERSION = 1

PROBLEMS: dict[str, type[MCVRP | LRP | PRP]] = {"mcvrp": MCVRP, "lrp": LRP, "prp": PRP}
_REQUIRED = {
    "mcvrp": ("demands", "capacities"),
    "lrp": ("demands", "capacity", "opening_costs"),
    "prp": ("demands", "capacity"),
}


def is_native(text: str) -> bool:
    return re.match(r"\s*[{\[]", text) is not None


def require_version(fields: dict[str, Any], newest: int) -> None:
    if str(fields.get("version")).removesuffix(".0") not in map(str, range(1, newest + 1)):
        raise InputError(
            f'"version" is {fields.get("version")!r:.20}, but this release reads up to version {newest}; '
            "a newer file needs a newer routebound"
        )


def read_native(text: str) -> Instance:
    fields = json_fields(parse_json(text), "the file")
    if "plan" in fields:
        raise InputError("this is a plan or a result, not an instance")
    if str(fields.pop("format", None)).lower() != FORMAT:
        raise InputError(f'expected "format": "{FORMAT}"')
    require_version(fields, VERSION)
    del fields["version"]
    problem = str(fields.pop("problem", None)).lower()
    if problem not in PROBLEMS:
        raise unknown("problem", problem, PROBLEMS)
    known = [field.name for field in dataclasses.fields(PROBLEMS[problem])]
    for key in sorted(fields.keys() - set(known)):
        raise unknown("field", key, known)
    arguments = {key: value for key, value in fields.items() if value is not None}
    for key in _REQUIRED[problem]:
        if key not in arguments:
            raise InputError(f'the field "{key}" is missing')
    notes = arguments.get("notes", [])
    arguments["notes"] = [str(note) for note in (notes if isinstance(notes, list) else [notes])]
    return PROBLEMS[problem](**arguments)


def write_native(instance: Instance) -> str:
    fields: dict[str, Any] = {"format": FORMAT, "version": VERSION, "problem": instance.problem}
    fields |= {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}
    entries = (f' "{key}": {json.dumps(_plain(value), ensure_ascii=False)}' for key, value in fields.items())
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return None if value == np.inf else plain_number(value)
    return value
