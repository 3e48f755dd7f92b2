"""Runs a bounding method beside a known plan, which it watches but is not given."""

import math

import routebound as rb
from routebound.common.deadline import Deadline
from routebound.result import OPTIMALITY_GAP
from routebound.runtime.known_plan import KnownPlan
from routebound.runtime.run import Ledger, Run

# How much dearer than the known plan the ledger pretends its best plan to be. The narrower that gap, the more is fixed
# and pruned. With no plan at all, the caps and the searches for a first plan get their turn.
RIVALS = (1.001, math.inf, 1.00001, 1.02)


class CountedDeadline(Deadline):
    """Passes once it has been looked at so often. Every loop of the bounds looks, so that limits their work."""

    def __init__(self, looks):
        super().__init__(3600)
        self._looks_left = looks

    @property
    def remaining(self):
        self._looks_left -= 1
        return super().remaining if self._looks_left > 0 else 0.0


def watch(instance, plan, method, *, rival=math.inf, looks=600):
    """Gives the ledger, after `method(run)` has used up its looks at the deadline or has reached the plan's cost.

    If it finds a better plan on the way, the known one need no longer be kept. So it is run again beside that.
    """
    deadline = CountedDeadline(looks)
    ledger = Ledger(instance, deadline)
    ledger.known = known = KnownPlan(plan, rb.check(instance, plan).cost)
    ledger.cost = rival * known.cost
    enter = ledger.raise_bound

    def enter_until_reached(bound, source):
        enter(bound, source)
        if bound >= known.cost * (1 - OPTIMALITY_GAP):
            deadline.cancel()

    ledger.raise_bound = enter_until_reached
    method(Run(ledger, deadline))
    assert not [note for note in ledger.notes if "was dropped" in note]
    if ledger.cost < known.cost * (1 - OPTIMALITY_GAP):
        return watch(instance, ledger.plan, method, rival=rival, looks=looks)
    return ledger
