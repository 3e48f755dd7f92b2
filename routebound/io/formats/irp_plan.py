"""The solution files of the DIMACS inventory-routing challenge. Customers count from 1, in the instance's order."""

import logging
import math
import platform
import re
from contextlib import suppress
from pathlib import Path

from routebound.checker import Check, check
from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.plan import Period, Plan, Route, Stop
from routebound.instances.prp import PRP
from routebound.io.formats.lines import Line, is_number, page, row, split_lines

_DAY = re.compile(r"day ?#? ?(\d{1,9}) ?:?", re.IGNORECASE)
_ROUTE = re.compile(r"route ?#? ?\d{1,9} ?:(.*)", re.IGNORECASE)
_STOP = re.compile(r"(\d{1,9})(?:\(([^()]*)\))?")
_LAYOUT = "as in Route 1: 0 - 3 ( 20 ) - 0"
_MOST_IDLE_VEHICLES = 1000
# The files round their costs to two decimals.
_COST_TOLERANCE = 0.006


def is_irp_plan(text: str) -> bool:
    return _DAY.fullmatch(" ".join(text[:4096].strip().split("\n", 1)[0].split())) is not None


def suits_challenge(instance: Instance) -> bool:
    """The layout has no production, no products and no types of vehicle."""
    if not isinstance(instance, PRP) or instance.production_capacity.any():
        return False
    return len(instance.products) == 1 and len(instance.fleet) < 2


def read_irp_plan(text: str, instance: Instance | None) -> Plan:
    """Where the stated cost is not the plan's, that goes to the logger "routebound"."""
    if not isinstance(instance, PRP) or not suits_challenge(instance):
        raise InputError(
            "a solution of the inventory-routing challenge can only be read with its instance, "
            "which has one product, one type of vehicle and no production"
        )
    days: list[list[Route]] = []
    footer: list[Line] = []
    for line in split_lines(text):
        day, route = (pattern.fullmatch(" ".join(line.words)) for pattern in (_DAY, _ROUTE))
        if (day or route) and footer:
            raise footer[0].error(f"expected a day or a route, {_LAYOUT}")
        if day and int(day[1]) != len(days) + 1:
            raise line.error(f"expected day {len(days) + 1}, but found day {day[1]}")
        if day:
            days.append([])
        elif route:
            if stops := _stops(instance, line, route[1]):
                days[-1].append(Route(stops))
        elif footer or is_number(line.words[0]):
            footer.append(line)
        else:
            raise line.error(f"expected a day or a route, {_LAYOUT}")
    plan = Plan(periods=tuple(Period({}, tuple(routes)) for routes in days))
    if len(footer) > 3 and is_number(stated := footer[3].words[0]):
        cost = check(instance, plan).cost
        if not math.isclose(float(stated), cost, abs_tol=_COST_TOLERANCE):
            logging.getLogger("routebound").warning(
                f"The file states a cost of {stated}, but its plan costs {cost:.2f}."
            )
    return plan


def _stops(instance: PRP, line: Line, text: str) -> tuple[Stop, ...]:
    parts = re.split(r"(?<![(eE])-", text.replace(" ", ""))
    if len(parts) < 2 or parts[0] != "0" or parts[-1] != "0":
        raise line.error(f"a route starts and ends at 0, {_LAYOUT}")
    stops = []
    for part in parts[1:-1]:
        if not (found := _STOP.fullmatch(part)) or found[2] is None:
            raise line.error(f"{part!r:.30} is not a customer with its quantity, {_LAYOUT}")
        if not 0 < int(found[1]) <= len(instance.customers):
            raise line.error(f"there is no customer {found[1]}; the instance has 1 to {len(instance.customers)}")
        quantity = Line(line.position, [found[2]]).number(0, "a quantity")
        stops.append(Stop(instance.customers[int(found[1]) - 1], None, {instance.products[0]: quantity}))
    return tuple(stops)


def irp_plan_text(instance: PRP, checked: Check, seconds: float) -> str:
    """Every vehicle has a line on every day. Transport, the two holding costs, their sum, processor and time follow."""
    days: list[list[str]] = [[] for _ in range(instance.periods)]
    for route in checked.routes:
        stops = (row(node, "(", drop[0], ")") for node, drop in zip(route.nodes[1:], route.drops, strict=False))
        days[(route.period or 1) - 1].append(" - ".join(["0", *stops, "0"]))
    fleet = min(instance.vehicles or instance.vehicle_types[0].count or 1, _MOST_IDLE_VEHICLES)
    lines = []
    width = max(fleet, *map(len, days))
    for number, routes in enumerate(days, start=1):
        padded = routes + ["0 - 0"] * (width - len(routes))
        lines += [f"Day {number}", *(f"Route {at}: {route}" for at, route in enumerate(padded, start=1))]
    holding = [checked.costs["customer stock"], checked.costs["plant stock"]]
    lines += [row(round(checked.cost - sum(holding), 2)), *(f"{cost:.2f}" for cost in (*holding, checked.cost))]
    return page([*lines, _processor(), f"{seconds:.3f}"])


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: *(.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine() or "unknown"
