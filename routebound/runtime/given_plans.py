"""The plans that users pass in: to start from, to bound, or to keep in part."""

import math
import os
from collections.abc import Mapping
from typing import Any

from routebound.checker import check
from routebound.common.files import PathLike
from routebound.common.parameters import checked_number
from routebound.errors import InputError, located
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP
from routebound.instances.routing import RoutingInstance
from routebound.io.formats.plans import read_plan
from routebound.numeric.routing import RoutingProblem
from routebound.result import Result
from routebound.runtime.known_plan import KnownPlan
from routebound.runtime.replanning import Kept, first_violation

PlanLike = Plan | Result | Mapping[str, Any] | PathLike

_KNOWN_PLAN_VARIABLE = "ROUTEBOUND_KNOWN_PLAN"


def _given_plan(instance: Instance, given: PlanLike) -> tuple[Plan, str]:
    """The plan, and what to call it in a complaint."""
    if isinstance(given, str | os.PathLike):
        return read_plan(given, instance), os.fspath(given)
    plan = given.plan if isinstance(given, Result) else given
    with located(place := "the given plan"):
        if not isinstance(plan, Plan | Mapping):
            raise InputError(f"expected a plan, but got {plan!r:.60}")
        return Plan.from_dict(plan) if isinstance(plan, Mapping) else plan, place


def kept_periods(instance: Instance, given: PlanLike | None, count: int, model: Any) -> Kept:
    if not isinstance(instance, PRP):
        raise InputError(f"the {instance.problem.upper()} has no periods to keep")
    if given is None:
        raise InputError("to keep periods, give the plan that has them: --initial PLAN, or initial in Python")
    if model is not None:
        raise InputError("periods cannot be kept in your own model; fix its variables for them instead")
    with located("periods to keep"):
        if (count := checked_number(count, 0, whole=True)) >= instance.periods:
            raise InputError(f"the instance has {instance.periods}, so {count} leaves none to plan")
    plan, place = _given_plan(instance, given)
    with located(place):
        return Kept.of(instance, plan, count)


def known_plan(instance: Instance) -> KnownPlan | None:
    """The plan in the file that ROUTEBOUND_KNOWN_PLAN names, for the bounds to watch."""
    if not (path := os.environ.get(_KNOWN_PLAN_VARIABLE)):
        return None
    with located(_KNOWN_PLAN_VARIABLE):
        plan = feasible_plan(instance, path)
    return KnownPlan(plan, check(instance, plan).cost)


def feasible_plan(instance: Instance, given: PlanLike) -> Plan:
    plan, place = _given_plan(instance, given)
    with located(place):
        if not (checked := check(instance, plan)).feasible:
            raise InputError(f"not feasible: {first_violation(checked)}")
        if not isinstance(instance, RoutingInstance):
            return plan
        # Spells out what a plan may leave implicit: the products of each stop, times and tanks.
        problem = RoutingProblem.of(instance)
        spelled_out = problem.to_plan(problem.to_tours(plan))
    # Where the plan's own times cost more, it is still that plan which was asked about.
    rechecked = check(instance, spelled_out)
    return spelled_out if rechecked.feasible and math.isclose(rechecked.cost, checked.cost) else plan
