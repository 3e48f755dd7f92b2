"""All that an output draws on, and the few figures and sentences that sum it up."""

import math
import os
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from routebound.checker import Check, RouteFacts, check
from routebound.common.files import PathLike
from routebound.errors import InputError, warning, warnings_among
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP
from routebound.instances.routing import RoutingInstance
from routebound.io.formats.plans import read_plan
from routebound.plausibility import instance_warnings, plan_warnings, some
from routebound.reports.cells import Cell, Day, Hundredths, Tenths, counted, show
from routebound.result import OPTIMALITY_GAP, Result

Compared = Plan | Result | Mapping[str, Any] | PathLike | None


@dataclass(frozen=True)
class Outcome:
    """`checked` is the result's plan, and `compared` the plan that it is set against."""

    instance: Instance
    result: Result
    checked: Check | None
    compared: Check | None = None

    @staticmethod
    def of(instance: Instance, result: Result, compare: Compared = None) -> "Outcome":
        other: Any = read_plan(compare, instance) if isinstance(compare, str | os.PathLike) else compare
        if isinstance(other, Result) and (other := other.plan) is None:
            raise InputError("the result to compare with holds no plan")
        checked, compared = (None if plan is None else check(instance, plan) for plan in (result.plan, other))
        return Outcome(instance, result, checked, compared)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.result.warnings, *all_warnings(self.instance, self.checked)]
        if self.checked is not None and self.checked.violations:
            found.insert(0, warning(f"this plan cannot be driven as it stands: {some(self.checked.violations)}."))
        return tuple(dict.fromkeys(found))

    @property
    def notes(self) -> list[str]:
        """Those that are not warnings."""
        return [note for note in self.result.notes if not warnings_among([note])]

    @property
    def saving_left(self) -> str:
        """How much any plan could still save, in a plain sentence."""
        assert self.checked is not None
        cost, bound = self.checked.cost, self.result.bound
        if bound is None or not self.checked.feasible:
            return "No lower bound was proven, so it is not known how much a better plan could save."
        divides = isinstance(self.instance, RoutingInstance) and self.instance.divide_large_orders
        plan = "plan that divides large orders in the same way" if divides else "plan"
        if kept := self.result.kept_periods:
            plan = f"plan that keeps the first {counted(kept, 'period') if kept > 1 else 'period'}"
        if cost - bound <= OPTIMALITY_GAP * bound:
            return f"This plan is proven to be the cheapest: no {plan} can save anything more."
        # Rounded up, so that "at most" stays true.
        percent = math.ceil(1000 * (cost - bound) / cost - 1e-9) / 10
        return (
            f"No {plan} can cost less than {show(Hundredths(bound))}, so a better one could save at most "
            f"{show(Hundredths(cost - bound))}, or {percent:.1f}% of the cost."
        )


def all_warnings(instance: Instance, checked: Check | None) -> list[str]:
    of_plan = [] if checked is None else plan_warnings(instance, checked)
    return list(dict.fromkeys([*instance.warnings, *instance_warnings(instance), *of_plan]))


def totals(instance: Instance, checked: Check) -> dict[str, float]:
    """Hours are those paid for, and the vehicles of a PRP those of its busiest period."""
    found: dict[str, float] = {"Cost": Hundredths(checked.cost)}
    found["Distance"] = length(instance, math.fsum(route.distance for route in checked.routes))
    if instance.timed and math.isfinite(checked.cost):
        found["Hours"] = Tenths(math.fsum(route.paid_minutes for route in checked.routes) / 60)
    found["Vehicles"] = max(Counter(day[0].period for day in vehicle_days(checked)).values(), default=0)
    if isinstance(instance, RoutingInstance) and instance.unserved_costs is not None:
        found["Left out"] = len(checked.unserved)
    return found


def vehicle_days(checked: Check) -> list[list[RouteFacts]]:
    """The trips of each vehicle in each period."""
    days: defaultdict[Any, list[RouteFacts]] = defaultdict(list)
    for route in checked.routes:
        number = route.number if route.vehicle_number is None else route.vehicle_number
        days[route.period, route.vehicle and route.vehicle.name, number].append(route)
    return list(days.values())


def split_customers(checked: Check) -> dict[str, list[int]]:
    """The customers whose orders come on several routes, with those routes' numbers."""
    routes: defaultdict[str, dict[int, None]] = defaultdict(dict)
    for route in (route for route in checked.routes if route.period is None):
        for customer in route.customers:
            routes[customer][route.number] = None
    return {customer: list(numbers) for customer, numbers in routes.items() if len(numbers) > 1}


def idle_customers(instance: Instance, checked: Check) -> list[str]:
    """Those that are not visited because they ordered nothing."""
    if not isinstance(instance, RoutingInstance):
        return []
    visited = {customer for route in checked.routes for customer in route.customers}
    return [
        name
        for name, wanted in zip(instance.customers, instance.to_visit, strict=True)
        if not wanted and name not in visited
    ]


def vehicle_name(route: RouteFacts) -> str:
    """Empty unless there is a fleet."""
    if not route.vehicle or not route.vehicle.name:
        return ""
    name = f"type {route.vehicle.name}" if route.vehicle.name.isdecimal() else route.vehicle.name
    if route.vehicle.count == route.vehicle_number == 1:
        return name
    return f"{name} #{route.vehicle_number}" if name[-1].isdecimal() else f"{name} {route.vehicle_number}"


def period_name(instance: Instance, period: int) -> Cell:
    names = getattr(instance, "period_names", None)
    return Day(names[period - 1]) if names else None


def period_title(instance: Instance, period: int) -> str:
    name = period_name(instance, period)
    return name.in_full if isinstance(name, Day) and not name.isdecimal() else f"Period {name or period}"


def makes_nothing(instance: Instance) -> bool:
    return isinstance(instance, PRP) and instance.supply is not None and not instance.production_capacity.any()


def has_no_time_of_day(instance: Instance) -> bool:
    """Whether its times, such as those from roads alone, only count from leaving the depot."""
    if instance.windows is not None or getattr(instance, "ready_times", None) is not None:
        return False
    return instance.timed and not any(vehicle.shift for vehicle in instance.fleet)


def distance_unit(instance: Instance) -> str:
    """With a space before it; or empty, if it is not known."""
    return " km" if instance.geographic and instance.rounding != "ceil100" else ""


def length(instance: Instance, distance: float) -> float:
    """To a tenth, unless the unit may be so large that this would say nothing."""
    return Tenths(distance) if distance_unit(instance) or distance >= 1 else distance


def size_in_words(instance: Instance) -> str:
    periods = getattr(instance, "periods", 0)
    customers = counted(len(instance.customers), "customer")
    return f"{customers}, {counted(periods, 'period')}" if periods else customers
