"""Costs a plan and lists its violations, from the instance's raw data and with no solver's code."""

from collections.abc import Mapping
from typing import Any

from routebound.checker.audit import Check, Compartment, RouteFacts
from routebound.checker.production import check_prp
from routebound.checker.routing import check_routing
from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.plan import Plan

__all__ = ["Check", "Compartment", "RouteFacts", "check"]

_CHECKERS: dict[str, Any] = {"mcvrp": check_routing, "lrp": check_routing, "prp": check_prp}


def check(instance: Instance, plan: Plan | Mapping[str, Any]) -> Check:
    """The plan's cost by component, and every violation in words."""
    if isinstance(plan, Mapping):
        plan = Plan.from_dict(plan)
    if not isinstance(plan, Plan):
        raise InputError(f"expected a plan, but got {plan!r:.60}")
    if plan.routes if instance.problem == "prp" else plan.periods:
        given, wanted = ("routes", "periods") if plan.routes else ("periods", "routes")
        raise InputError(f"the plan has {given}, but a plan for this {instance.problem.upper()} has {wanted}")
    checked: Check = _CHECKERS[instance.problem](instance, plan)
    return checked
