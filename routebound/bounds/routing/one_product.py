"""A relaxation for splitting among many products, where pricing the real routes is slow.

Keep one order of each customer: that of the product which needs the most vehicles, or where products share the
space, the largest. Under the triangle inequality, any plan becomes a plan for those orders alone, no dearer and
nowhere later, by leaving out the other stops.
"""

from dataclasses import dataclass, field, fields, replace

import numpy as np

from routebound.bounds.catalog import ONE_PRODUCT
from routebound.bounds.routing.relaxation import limits_on_loads, loads_of, with_costs
from routebound.common.arrays import Indices
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.numeric.fleet import VehicleType
from routebound.numeric.routing import RoutingProblem, Tour, days
from routebound.numeric.rules import Rule
from routebound.numeric.shortest_paths import all_shortest_paths
from routebound.runtime.run import Ledger, Run

# Customers without that product must still be visited. The compartment grows to make up for their orders.
_TOKEN_SHARE = 2e-4
_MOST_NODES_FOR_PATHS = 600


@dataclass(frozen=True, eq=False)
class _OneProduct(RoutingProblem):
    """It reads the real problem's plans, and writes none."""

    real: RoutingProblem = field(repr=False)
    kept: Indices

    def to_tours(self, plan: Plan) -> list[Tour]:
        own = {order: customer for customer, order in enumerate(self.kept.tolist())}
        tours = [
            tour._replace(orders=[own[at] for at in tour.orders if at in own]) for tour in self.real.to_tours(plan)
        ]
        return [tour._replace(reloaded=at > 0) for day in days(tours) for at, tour in enumerate(day)]

    def to_plan(self, tours: object) -> Plan:
        return Plan(())


class _RelaxedLedger(Ledger):
    """Its cost is that of the best plan without its other stops, beyond which the relaxation cannot get."""

    def __init__(self, instance: Instance, relaxed: _OneProduct, run: Run) -> None:
        super().__init__(instance, run.deadline)
        self._real = run.ledger
        if (plan := run.ledger.plan) is not None and Rule.DIVIDED_ORDERS not in relaxed.rules:
            self.plan = plan
            self.cost = min(relaxed.cost(relaxed.to_tours(plan)), run.ledger.cost)
        if (known := run.ledger.known) is not None:
            self.known = replace(known, cost=relaxed.cost(relaxed.to_tours(known.plan)))
            known.check_bound(self.known.cost, "leaving out the stops for other products")

    @property
    def settled(self) -> bool:
        return super().settled or self._real.settled or self.cost <= (self._real.bound or 0)

    def offer(self, plan: Plan, **_: bool) -> bool:
        return False

    def raise_bound(self, value: float, source: str) -> None:
        super().raise_bound(min(value, self.cost), source)
        if self.bound is not None:
            self._real.raise_bound(self.bound, ONE_PRODUCT.name)


def one_product_relaxation(instance: Instance, run: Run) -> tuple[RoutingProblem, Run] | None:
    """The relaxed problem, and a run whose bounds count for the real one. None where it does not apply."""
    problem = RoutingProblem.of(instance)
    if not ONE_PRODUCT.covers(problem.rules) or not problem.splits:
        return None
    different_products = np.unique(problem.node_demands / problem.capacities, axis=1).shape[1]
    if different_products < 2 or (metric := _metric(problem)) is None:
        return None
    loads = loads_of(problem)
    largest = limits_on_loads(problem).max(axis=0)
    shares = np.divide(loads, largest, out=np.zeros_like(loads), where=largest > 0)
    if not shares.any():
        return None
    first_orders = problem.first_order[problem.depots : -1]
    scarcest = int(np.argmax(np.maximum.reduceat(shares, first_orders).sum(axis=0)))
    kept = np.lexsort((-shares[:, scarcest], problem.order_nodes))[first_orders]
    relaxed = _with_only(kept, scarcest, metric, problem)
    return relaxed, replace(run, ledger=_RelaxedLedger(instance, relaxed, run))


def _with_only(kept: Indices, load: int, metric: RoutingProblem, real: RoutingProblem) -> _OneProduct:
    """These orders, which are limited only by this one of their `loads_of`."""
    demands = loads_of(real)[kept, load]
    limits = limits_on_loads(real)[:, load]
    tokens = _TOKEN_SHARE * limits.max() * (demands == 0)
    limits = limits + tokens.sum()
    is_quantity = load <= len(real.capacities)
    changes = {
        "order_nodes": real.order_nodes[kept],
        "order_demands": (demands + tokens)[:, None],
        "order_measures": np.zeros((len(kept), 0)),
        "capacities": np.array([limits.max()]),
        "depot_capacities": real.depot_capacities + (tokens.sum() if is_quantity else np.inf),
        "vehicles": min(real.vehicles, len(kept)),
        "fleet": tuple(map(_with_one_compartment, real.fleet, limits)),
    }
    given = {each.name: getattr(metric, each.name) for each in fields(metric)}
    return _OneProduct(**(given | changes), real=real, kept=kept)


def _with_one_compartment(vehicle: VehicleType, size: float) -> VehicleType:
    none = np.zeros(0)
    return replace(
        vehicle, capacities=np.array([size]), tanks=none, shared_capacity=np.inf, compartments=1, step=0.0, limits=none
    )


def _metric(problem: RoutingProblem) -> RoutingProblem | None:
    """With rules, a matrix is replaced by its shortest paths. Without, pricing the real routes is the better bet."""
    timing = problem.timing
    network = problem.network
    if network.metric and (timing is None or timing.given is None):
        return problem
    if not problem.rules or len(network) > _MOST_NODES_FOR_PATHS:
        return None
    network = with_costs(network, all_shortest_paths(network.matrix))
    if timing is not None:
        minutes = None if timing.given is None else all_shortest_paths(timing.given)
        timing = replace(timing, network=network, given=minutes)
    return replace(problem, network=network, timing=timing)
