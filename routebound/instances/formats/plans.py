"""Plan files: our result JSON, and VRPLIB's .sol."""

import re
from collections import Counter

from routebound.common.files import PathLike, decode, json_fields, parse_json, read_bytes
from routebound.errors import InputError, located
from routebound.instances.base import Instance
from routebound.instances.formats.lines import Line, page, row, split_lines
from routebound.instances.formats.native import FORMAT, is_native, require_version
from routebound.instances.mcvrp import MCVRP
from routebound.instances.plan import Plan, Route, Stop
from routebound.instances.validation import LIMITS

RESULT_FORMAT = "routebound-result"
RESULT_VERSION = 2


def read_plan(path: PathLike, instance: Instance | None = None) -> Plan:
    """A plan from a result file or a .sol file. The latter numbers customers; `instance` names them."""
    with located(path):
        text = decode(read_bytes(path)).content
        if not is_native(text):
            return _read_sol(text, instance)
        fields = json_fields(parse_json(text), "the file")
        if fields.get("format") == FORMAT:
            raise InputError("this is an instance, not a plan")
        require_version({"version": RESULT_VERSION} | fields, RESULT_VERSION)
        problem = str(fields.get("problem") or "").upper()
        if instance is not None and problem not in ("", instance.problem.upper()):
            raise InputError(f"this plan is for the {problem}, but the instance is of the {instance.problem.upper()}")
        return Plan.from_dict(fields)


def _read_sol(text: str, instance: Instance | None) -> Plan:
    if instance is not None and not isinstance(instance, MCVRP):
        raise InputError(
            f"expected a result in JSON; a .sol file cannot hold a plan for the {instance.problem.upper()}"
        )
    routes: list[dict[int, Stop]] = []
    for line in split_lines(text):
        found = re.fullmatch(r"(route|drop)\s*#?\s*(\d{0,9})\s*:(.*)", " ".join(line.words), re.IGNORECASE)
        if not found:
            if line.words[0].lower().startswith("route") or not re.match(r"[^\W\d]|#", line.words[0]):
                raise line.error("expected 'Route #1: 3 1 2' or a result in JSON")
            continue
        listed = Line(line.position, found[3].replace(",", " ").split())
        numbers = [listed.whole(at, "each entry") for at in range(len(listed.words))]
        if found[1].lower() == "drop":
            _limit_stop(line, routes, int(found[2] or 0), numbers, instance)
        elif 0 in numbers[1:-1]:
            raise line.error("the depot, 0, cannot be in the middle of a route")
        else:
            routes.append(
                dict(enumerate((Stop(_name(line, number, instance)) for number in numbers if number), start=1))
            )
    if not routes:
        raise InputError("no plan found: expected a result in JSON, or lines such as 'Route #1: 3 1 2'")
    return Plan(tuple(Route(tuple(stops.values())) for stops in routes))


def _limit_stop(
    line: Line, routes: list[dict[int, Stop]], route: int, numbers: list[int], instance: MCVRP | None
) -> None:
    """Our addition for split deliveries. "Drop #2: 4 1 3" says that stop 4 of route 2 gets products 1 and 3."""
    stop, *products = numbers or [0]
    names = instance.products if instance else tuple(map(str, range(1, LIMITS["products"] + 1)))
    if not (0 < route <= len(routes) and stop in routes[route - 1] and all(0 < at <= len(names) for at in products)):
        raise line.error("there is no such route, stop or product")
    routes[route - 1][stop] = Stop(routes[route - 1][stop].customer, tuple(names[at - 1] for at in products))


def _name(line: Line, number: int, instance: Instance | None) -> str:
    if instance is None:
        return str(number)
    if number <= len(instance.customers):
        return instance.customers[number - 1]
    if str(number) in instance.customers:
        raise line.error(f"{number} is past the last customer; .sol files count customers from 1 in file order")
    return str(number)


def sol_text(instance: MCVRP, plan: Plan, cost: float) -> str:
    numbers = {name: number for number, name in enumerate(instance.customers, start=1)}
    visits = Counter(stop.customer for route in plan.routes for stop in route.stops)
    lines, drops = [], []
    for at, route in enumerate(plan.routes, start=1):
        lines.append(row(f"Route #{at}:", *(numbers[stop.customer] for stop in route.stops)))
        for position, stop in enumerate(route.stops, start=1):
            if visits[stop.customer] > 1:
                drops.append(
                    row(f"Drop #{at}:", position, *(instance.products.index(name) + 1 for name in stop.products or ()))
                )
    return page([*lines, *drops, row("Cost", cost)])
