"""What a result says beyond the methods' own notes: warnings, what the bound covers, and advice if there is no plan."""

import numpy as np

from routebound.instances.base import Instance
from routebound.instances.routing import RoutingInstance
from routebound.numeric.refusal import rules_beyond_the_papers
from routebound.numeric.rules import Rule
from routebound.plausibility import instance_warnings, plan_warnings
from routebound.runtime.failures import in_words, note_failure
from routebound.runtime.run import Ledger

_DIVIDED = (
    "Orders larger than any vehicle go as full loads and a rest. Status and bound cover the plans that divide them so; "
    "another division may do better."
)
_NO_PLAN_DIVIDED = (
    "There is no plan in which the orders larger than any vehicle go as full loads and a rest. Another division may "
    "have one: to try it, enter the parts as customers of their own."
)
_LEAVE_OUT = (
    "The fleet may be unable to serve everyone. With --unserved-cost X (unserved_costs in Python), customers may be "
    "left out at that price each, and the plan lists them."
)


def add_remarks(instance: Instance, ledger: Ledger, *, lacks_plan: bool) -> None:
    """`lacks_plan` says that a plan was sought, with no interruption, and not found."""
    try:
        remarks = instance_warnings(instance)
        if ledger.checked is not None:
            remarks += plan_warnings(instance, ledger.checked)
        if isinstance(instance, RoutingInstance):
            if ledger.bound is not None and _divides_orders(instance):
                remarks.append(_DIVIDED)
            if lacks_plan and _fleet_may_fall_short(instance) and "--unserved-cost" not in " ".join(ledger.notes):
                remarks.append(_LEAVE_OUT)
        ledger.notes += remarks
    except Exception as failure:
        note_failure(ledger, failure, f"The check for implausible data ended on an error ({in_words(failure)}).")


def withdraw_proof_for_one_division(instance: Instance, ledger: Ledger) -> None:
    """A proof of infeasibility covers only our division of large orders, and another division may have a plan."""
    if ledger.infeasible and isinstance(instance, RoutingInstance) and _divides_orders(instance):
        ledger.bound = ledger.bound_source = None
        ledger.note(_NO_PLAN_DIVIDED)


def _divides_orders(instance: RoutingInstance) -> bool:
    return instance.divide_large_orders and Rule.DIVIDED_ORDERS in rules_beyond_the_papers(instance)


def _fleet_may_fall_short(instance: RoutingInstance) -> bool:
    must_serve = instance.unserved_costs is None or bool(np.isinf(instance.unserved_costs).any())
    return must_serve and (instance.vehicles is not None or bool(instance.fleet))
