"""Plan files: our result JSON, a table of stops, VRPLIB's .sol, and the inventory-routing challenge's solutions."""

from routebound.common.files import PathLike, decode, json_fields, parse_json, read_bytes
from routebound.errors import InputError, located
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.io.formats.irp_plan import is_irp_plan, read_irp_plan
from routebound.io.formats.native import FORMAT, is_native, require_version
from routebound.io.formats.rounds import holds_rounds, read_rounds
from routebound.io.formats.sol import read_sol

RESULT_FORMAT = "routebound-result"
RESULT_VERSION = 2


def read_plan(path: PathLike, instance: Instance | None = None, *, encoding: str | None = None) -> Plan:
    """A plan from a result file, a workbook or CSV file, or a solution file. All but the first need `instance`."""
    with located(path):
        if holds_rounds(data := read_bytes(path)):
            return read_rounds(data, instance, encoding)
        text = decode(data, encoding).content
        if is_irp_plan(text):
            return read_irp_plan(text, instance)
        if not is_native(text):
            return read_sol(text, instance)
        fields = json_fields(parse_json(text), "the file")
        if fields.get("format") == FORMAT:
            raise InputError("this is an instance, not a plan")
        require_version({"version": RESULT_VERSION} | fields, RESULT_VERSION)
        problem = str(fields.get("problem") or "").upper()
        if instance is not None and problem not in ("", instance.problem.upper()):
            raise InputError(f"this plan is for the {problem}, but the instance is of the {instance.problem.upper()}")
        return Plan.from_dict(fields)
