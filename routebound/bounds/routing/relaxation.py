"""A problem with rules as a plain one, for the cuts and the bounds that know only loads and one vehicle type.

Every plan of the real problem is a plan of the relaxed one, with the same routes. No stop is taken off a route, so this
needs no triangle inequality. What those routes cost at least is in `relaxed_fleet`.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.numeric.fleet import VehicleType
from routebound.numeric.network import Network
from routebound.numeric.routing import RoutingProblem


@dataclass(frozen=True, eq=False)
class _Relaxed(RoutingProblem):
    """Its products are the `loads_of` the real problem. The first is what a depot holds.

    Of the rules, only `unserved_costs` is left.
    """

    @cached_property
    def fewest_depots(self) -> int:
        return replace(_as(RoutingProblem, self), order_demands=self.order_demands[:, :1]).fewest_depots


def routes_for_compartments(plain: RoutingProblem, sets: Any) -> Array:
    """For each set of nodes, the fewest routes that have a compartment for every product that it must get."""
    products = len(plain.fleet[0].capacities)
    most = max(min(vehicle.compartments, len(vehicle.tanks) or products) for vehicle in plain.fleet)
    if most >= products:
        return np.zeros(len(sets))
    ordered = (plain.node_demands[:, 1 : 1 + products] > 0) & np.isinf(plain.unserved_costs)[:, None]
    return np.asarray(np.ceil((sets @ ordered).sum(axis=1) / most))


def _as(cls: type[RoutingProblem], problem: RoutingProblem) -> RoutingProblem:
    return cls(**{field.name: getattr(problem, field.name) for field in fields(RoutingProblem)})


def most_load(vehicle: VehicleType) -> float:
    """Of all products together."""
    by_product = np.sort(vehicle.capacities)[::-1][: vehicle.compartments].sum()
    return float(min(by_product, vehicle.shared_capacity, vehicle.tanks.sum() if len(vehicle.tanks) else np.inf))


def without_rules(problem: RoutingProblem) -> RoutingProblem:
    """One vehicle that holds as much as any, and may go anywhere at any time. Its costs are not to be used."""
    if not problem.rules:
        return problem
    loads = loads_of(problem)
    limits = limits_on_loads(problem).max(axis=0)
    # Solvers divide by capacities, and a vehicle that takes more is a relaxation.
    capacities = np.where((limits > 0) & (limits < np.inf), limits, 2 * loads.sum(axis=0) + 1)
    route_limit = problem.route_limit
    if not problem.service_time:
        route_limit = min(route_limit, max(vehicle.max_travel for vehicle in problem.fleet))
    relaxed = _as(_Relaxed, problem)
    return replace(relaxed, order_demands=loads, capacities=capacities, route_limit=route_limit, timing=None, rules=())


def loads_of(problem: RoutingProblem) -> Array:
    """For each order: all products together, each product, and each measure."""
    return np.column_stack([problem.order_demands.sum(axis=1), problem.order_demands, problem.order_measures])


def limits_on_loads(problem: RoutingProblem) -> Array:
    """For each vehicle type, the most of each of the `loads_of` the orders."""
    return np.array([[most_load(vehicle), *vehicle.capacities, *vehicle.limits] for vehicle in problem.fleet])


def with_costs(network: Network, costs: Array) -> Network:
    return replace(network, given=costs, rounding="none", rate=1.0)


def without_late_arcs(problem: RoutingProblem) -> RoutingProblem:
    """The same problem, with no road from one customer to another whose window closes too early for that."""
    if (timing := problem.timing) is None:
        return problem
    nodes = np.arange(len(problem.network))
    opens, closes = timing.windows.T
    leaves = np.maximum(opens, timing.ready_times) + timing.stop_minutes
    late = leaves[:, None] + timing.between(nodes[:, None], nodes) > closes * BOUND_SLACK + BOUND_MINUTES
    late[: problem.depots] = late[:, : problem.depots] = late[nodes, nodes] = False
    if not late.any():
        return problem
    return replace(problem, network=with_costs(problem.network, np.where(late, np.inf, problem.network.matrix)))
