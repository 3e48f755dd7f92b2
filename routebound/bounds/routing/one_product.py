"""A relaxation for splitting among many products, where pricing the real routes is slow.

Keep only the product that needs the most vehicles. Under the triangle inequality, any plan becomes a plan
for that alone, and no dearer, by leaving out all but one stop at each customer.
"""

from dataclasses import replace

import numpy as np

from routebound.common.deadline import Deadline
from routebound.instances.base import Instance
from routebound.instances.mcvrp import MCVRP
from routebound.instances.plan import Plan, Route, Stop
from routebound.runtime.run import Ledger, Run

SOURCE = "one-product relaxation"
# Customers without that product must still be visited. The compartment grows to make up for their orders.
_TOKEN_SHARE = 2e-4


class _RelaxedLedger(Ledger):
    def __init__(self, relaxed: MCVRP, deadline: Deadline, real: Ledger) -> None:
        super().__init__(relaxed, deadline)
        self._real = real

    def raise_bound(self, value: float, source: str) -> None:
        super().raise_bound(value, source)
        if self.bound is not None:
            self._real.raise_bound(min(self.bound, self.cost), SOURCE)


def one_product_relaxation(instance: Instance, run: Run) -> tuple[MCVRP, Run] | None:
    """The relaxed instance, and a run whose bounds count for the real one. None where it does not apply."""
    if not isinstance(instance, MCVRP) or instance.distances is not None or instance.rounding == "nearest":
        return None
    shares = instance.demands / instance.capacities
    if not instance.split or np.unique(shares, axis=1).shape[1] < 2:
        return None
    lead = int(np.argmax(shares.sum(axis=0)))
    tokens = _TOKEN_SHARE * (shares.any(axis=1) & (shares[:, lead] == 0))
    relaxed = instance.replace(demands=shares[:, lead] + tokens, capacities=1 + tokens.sum(), products=None)
    ledger = _RelaxedLedger(relaxed, run.deadline, run.ledger)
    if (plan := run.ledger.plan) is not None:
        ledger.offer(_one_stop_each(plan, instance.products[lead]))
    return relaxed, replace(run, ledger=ledger)


def _one_stop_each(plan: Plan, product: str) -> Plan:
    kept: dict[str, Stop] = {}
    for stop in (stop for route in plan.routes for stop in route.stops):
        if stop.customer not in kept or product in (stop.products or ()):
            kept[stop.customer] = stop
    stops = (tuple(Stop(stop.customer) for stop in route.stops if kept[stop.customer] is stop) for route in plan.routes)
    return Plan(tuple(map(Route, stops)))
