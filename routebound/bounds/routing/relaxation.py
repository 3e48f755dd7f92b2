"""A problem with rules as a plain one, for the rungs that know only loads and one kind of vehicle.

Every plan of the real problem is a plan of the relaxed one, with the same routes and no dearer. No stop is taken
off a route, so this needs no triangle inequality. The converse is false: its plans are not to be driven.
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


def _as(kind: type[RoutingProblem], problem: RoutingProblem) -> RoutingProblem:
    return kind(**{field.name: getattr(problem, field.name) for field in fields(RoutingProblem)})


def most_load(vehicle: VehicleType) -> float:
    """Of all products together."""
    by_product = np.sort(vehicle.capacities)[::-1][: vehicle.compartments].sum()
    return float(min(by_product, vehicle.shared_capacity, vehicle.tanks.sum() if len(vehicle.tanks) else np.inf))


def without_rules(problem: RoutingProblem) -> RoutingProblem:
    """One vehicle that holds as much as any, costs as little as any, and may go anywhere at any time."""
    if not problem.rules:
        return problem
    # Solvers divide by capacities, and a vehicle that takes more is a relaxation.
    limits, loads = limits_on_loads(problem).max(axis=0), loads_of(problem)
    capacities = np.where((limits > 0) & (limits < np.inf), limits, 2 * loads.sum(axis=0) + 1)
    factor, timing = float(_rates(problem).min()), problem.timing
    is_required = np.isinf(problem.unserved_costs)
    least_minute = min(vehicle.minute_cost for vehicle in problem.fleet)
    stops = 0.0 if timing is None else least_minute * float(timing.stop_minutes[is_required].sum())
    limit = problem.route_limit
    if not problem.service_time:
        limit = min(limit, max(vehicle.max_travel for vehicle in problem.fleet))
    relaxed = replace(
        _as(_Relaxed, problem),
        network=_times(problem.network, factor),
        order_demands=loads,
        capacities=capacities,
        sunk_cost=problem.sunk_cost + stops,
        route_limit=limit * factor if factor else np.inf,
        service_time=problem.service_time * factor,
        timing=None,
        rules=(),
    )
    return _with_fleet_cost(relaxed)


def loads_of(problem: RoutingProblem) -> Array:
    """For each order: all products together, each product, and each measure."""
    return np.column_stack([problem.order_demands.sum(axis=1), problem.order_demands, problem.order_measures])


def limits_on_loads(problem: RoutingProblem) -> Array:
    """For each vehicle type, the most of each of the `loads_of` the orders."""
    return np.array([[most_load(vehicle), *vehicle.capacities, *vehicle.limits] for vehicle in problem.fleet])


def load_premiums(problem: RoutingProblem, plain: RoutingProblem) -> Array:
    """For each of its loads, how many times more than the vehicle of `plain` the best real one pays to carry it."""
    if not problem.rules or not (rates := _rates(problem)).min():
        return np.ones(len(plain.capacities))
    sizes = np.minimum(limits_on_loads(problem) / plain.capacities, 1)
    best = (sizes / (rates / rates.min())[:, None]).max(axis=0)
    return np.asarray(1 / np.where(best > 0, best, 1))


def _rates(problem: RoutingProblem) -> Array:
    """What each vehicle type pays for a unit of the network's costs, with the time that it takes."""
    timing = problem.timing
    pace = timing.minutes_per_cost if timing is not None and timing.given is None else 0.0
    return np.array([vehicle.rate + vehicle.minute_cost * pace for vehicle in problem.fleet])


def _times(network: Network, factor: float) -> Network:
    if factor or network.complete:
        return network if factor == 1 else replace(network, rate=network.rate * factor)
    return with_costs(network, np.where(np.isinf(network.matrix), np.inf, 0))


def with_costs(network: Network, costs: Array) -> Network:
    return replace(network, given=costs, rounding="none", rate=1.0)


def _with_fleet_cost(relaxed: RoutingProblem) -> RoutingProblem:
    """Vehicles are paid by the route, by the load, or once for the first, whichever comes to the most."""
    fleet, loads = relaxed.fleet, relaxed.required_demands[:, 0]
    fixed = min(vehicle.route_cost for vehicle in fleet) if len(loads) else 0.0
    if not any(vehicle.reloads for vehicle in fleet):
        by_load = (vehicle.route_cost / most_load(vehicle) for vehicle in fleet if most_load(vehicle))
        fixed = min(by_load, default=0.0) * float(loads.sum()) / BOUND_SLACK
    if fixed <= relaxed.route_cost * relaxed.fewest_routes:
        return relaxed
    return replace(relaxed, route_cost=0.0, sunk_cost=relaxed.sunk_cost + fixed)


def without_late_arcs(problem: RoutingProblem) -> RoutingProblem:
    """The same problem, with no road from one customer to another whose window closes too early for that."""
    if (timing := problem.timing) is None:
        return problem
    nodes, (opens, closes) = np.arange(len(problem.network)), timing.windows.T
    leaves = np.maximum(opens, timing.ready_times) + timing.stop_minutes
    late = leaves[:, None] + timing.between(nodes[:, None], nodes) > closes * BOUND_SLACK + BOUND_MINUTES
    late[: problem.depots] = late[:, : problem.depots] = late[nodes, nodes] = False
    if not late.any():
        return problem
    return replace(problem, network=with_costs(problem.network, np.where(late, np.inf, problem.network.matrix)))
