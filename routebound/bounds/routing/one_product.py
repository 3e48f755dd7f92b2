"""A relaxation for splitting among many products, where pricing the real routes is slow.

Keep only the product that needs the most vehicles. Under the triangle inequality, any plan becomes a plan
for that alone, and no dearer, by leaving out all but one stop at each customer.
"""

from dataclasses import replace

import numpy as np

from routebound.common.deadline import Deadline
from routebound.instances.base import Instance
from routebound.instances.mcvrp import MCVRP
from routebound.instances.numeric.routing import RoutingProblem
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
    problem = RoutingProblem.of(instance)
    if not isinstance(instance, MCVRP) or problem.rules or not problem.network.metric:
        return None
    shares = instance.demands / problem.capacities
    if not instance.split or np.unique(shares, axis=1).shape[1] < 2:
        return None
    lead = int(np.argmax(shares.sum(axis=0)))
    tokens = _TOKEN_SHARE * (instance.to_visit & (shares[:, lead] == 0))
    relaxed = MCVRP(
        demands=shares[:, lead] + tokens,
        capacities=1 + tokens.sum(),
        customers=instance.customers,
        coordinates=instance.coordinates,
        geographic=instance.geographic,
        rounding=instance.rounding,
        distance_cost=problem.network.rate,
        route_cost=problem.route_cost,
        route_limit=instance.route_limit,
        service_time=instance.service_time,
        vehicles=problem.vehicles,
    )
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
