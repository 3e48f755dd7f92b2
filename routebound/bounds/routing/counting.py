"""The instant bound: from distances to nearest neighbours and to the depots, with no LP.

It is the cost of the fewest depots, and the greater of two bounds on the trips.
"""

import numpy as np

from routebound.bounds.catalog import COUNTING
from routebound.bounds.ceiling import round_up_to_whole
from routebound.bounds.routing.relaxation import with_costs, without_rules
from routebound.bounds.routing.relaxed_fleet import (
    RelaxedFleet,
    RelaxedVehicle,
    as_one_vehicle,
    given_minutes,
    order_fractions,
    relaxed_fleet,
)
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.network import GRIDS, Network
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Ledger

# Of nodes times depots. Beyond it, shortest paths would not be instant.
_MOST_NODES_FOR_PATHS = 1500


def round_up(problem: RoutingProblem, bound: float) -> float:
    """When every plan costs a whole number, so does the bound."""
    return round_up_to_whole(bound) if problem.integral else bound


def enter_counting_bound(problem: RoutingProblem, ledger: Ledger) -> None:
    if COUNTING.covers(problem.rules):
        ledger.raise_bound(counting_bound(problem), COUNTING.name)


def counting_bound(problem: RoutingProblem) -> float:
    if not problem.orders:
        return problem.sunk_cost
    plain = without_rules(problem)
    fleet = relaxed_fleet(problem)
    opening = np.sort(problem.opening_costs)[: plain.fewest_depots].sum()
    by_degrees = _degree_bound(problem, fleet, plain.fewest_routes)
    by_round_trips = _radial_bound(problem, fleet, plain)
    return round_up(problem, float(problem.sunk_cost + opening + max(by_degrees, by_round_trips)))


def _direct_legs(network: Network, depots: int) -> Array:
    """Depot x customer: the cheaper of the arcs there and back."""
    customers = np.arange(depots, len(network))
    legs = [np.minimum(network.between(at, customers), network.between(customers, at)) for at in range(depots)]
    return np.array(legs)


def _degree_bound(problem: RoutingProblem, fleet: RelaxedFleet, fewest_routes: int) -> float:
    """Each stop pays half of its two arcs, unless it is left out, and each route half of its first and last."""
    (vehicle,), paid_once = as_one_vehicle(problem, fleet, fewest_routes)
    network = vehicle.costs.network(problem)
    first = problem.depots
    customers = np.arange(first, len(network))
    to_depot = _direct_legs(network, first).min(axis=0)
    arcs = [to_depot, to_depot]
    if network.symmetric:
        arcs += list(network.between(customers[:, None], network.nearest(first, 2)).T)
    elif len(customers) > 1:
        costs = network.matrix[first:, first:] + np.diag(np.full(len(customers), np.inf))
        arcs += [np.minimum(costs.min(axis=0), costs.min(axis=1))] * 2
    visits = np.sort(arcs, axis=0)[:2].mean(axis=0) + vehicle.costs.of_stops(problem)[first:]
    stops = np.minimum(visits, problem.unserved_costs[first:]).sum()
    # A customer begins one route at most for each of its orders.
    ends = np.sort(np.repeat(to_depot, 2 * np.diff(problem.first_order)[first:]))
    routes = fewest_routes * vehicle.costs.per_trip + ends[: 2 * fewest_routes].sum() / 2
    return float(paid_once + stops + routes)


def _radial_bound(problem: RoutingProblem, fleet: RelaxedFleet, plain: RoutingProblem) -> float:
    """A trip costs at least its stops and the round trip to any of them, so also the round trips' average by load.

    Each order then pays its part of a stop and its share of a round trip, with the vehicle type that makes that least.
    The least cost of a trip is either shared out like that, or paid for the fewest routes.
    """
    lengths = _least_round_trips(problem.network, plain)
    minutes = given_minutes(problem)
    if minutes is not None and any(vehicle.costs.per_driving_minute for vehicle in fleet.vehicles):
        minutes = _least_round_trips(with_costs(problem.network, minutes), plain)
    else:
        minutes = None
    round_trips = [each.costs.of_driving(lengths, minutes)[each.depots].min(axis=0) for each in fleet.vehicles]
    bounds = []
    for paid_by_route in {0.0, min(vehicle.costs.per_trip for vehicle in fleet.vehicles)}:
        by_type = [
            _order_costs(problem, vehicle, driving + (vehicle.costs.per_trip - paid_by_route))
            for vehicle, driving in zip(fleet.vehicles, round_trips, strict=True)
        ]
        by_customer = np.add.reduceat(np.min(by_type, axis=0), problem.first_order[problem.depots : -1])
        by_load = np.minimum(by_customer, problem.unserved_costs[problem.depots :, None]).sum(axis=0)
        bounds.append(paid_by_route * plain.fewest_routes + by_load.max())
    return float(fleet.paid_once + max(bounds))


def _order_costs(problem: RoutingProblem, vehicle: RelaxedVehicle, round_trips: Array) -> Array:
    """Orders x loads: what each pays with this vehicle, if its customer's round trip is shared by that load."""
    nodes = problem.order_nodes
    driving = np.where(vehicle.shares > 0, round_trips[nodes - problem.depots, None], 0) * vehicle.shares
    stops = vehicle.costs.of_stops(problem)[nodes] * order_fractions(problem)
    return np.where(vehicle.can_carry[:, None], driving + stops[:, None], np.inf)


def _least_round_trips(network: Network, plain: RoutingProblem) -> Array:
    """Depot x customer: no route from the one through the other costs less in this network."""
    depots = plain.depots
    # Only straight lines are sure to be shortest. Rounding adds at most `up` to an arc, and saves at most `down`.
    _, shift, divisor = GRIDS.get(network.rounding, (1, 0, np.inf))
    up = network.rate * shift / divisor
    down = network.rate * (1 - shift) / divisor
    if network.metric:
        return np.asarray(2 * np.maximum(_direct_legs(network, depots) - up, 0))
    if len(network) * depots <= _MOST_NODES_FOR_PATHS:
        both_ways = [network.shortest_paths(at) + network.shortest_paths(at, homeward=True) for at in range(depots)]
        return np.array(both_ways)[:, depots:]
    if network.given is not None:
        return np.zeros((depots, plain.customers))
    loads = np.sort((plain.order_demands / plain.capacities).sum(axis=1)).cumsum()
    most_arcs = np.searchsorted(loads, len(plain.capacities) * BOUND_SLACK, side="right") + 1
    return np.asarray(np.maximum(2 * (_direct_legs(network, depots) - up) - most_arcs * down, 0))
