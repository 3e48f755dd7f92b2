"""The instant bound: from distances to nearest neighbours and to the depots, with no LP."""

import numpy as np

from routebound.bounds.catalog import COUNTING
from routebound.bounds.ceiling import round_up_to_whole
from routebound.bounds.routing.relaxation import load_premiums, without_rules
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.network import GRIDS
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Ledger

_MOST_NODES_FOR_PATHS = 1500


def round_up(problem: RoutingProblem, bound: float) -> float:
    """When every plan costs a whole number, so does the bound."""
    return round_up_to_whole(bound) if problem.integral else bound


def enter_counting_bound(problem: RoutingProblem, ledger: Ledger) -> None:
    if COUNTING.covers(problem.rules):
        ledger.raise_bound(counting_bound(problem), COUNTING.name)


def counting_bound(real: RoutingProblem) -> float:
    problem = without_rules(real)
    if not problem.orders:
        return problem.sunk_cost
    opening = np.sort(problem.opening_costs)[: problem.fewest_depots].sum()
    fixed = problem.sunk_cost + opening + problem.route_cost * problem.fewest_routes
    customers = np.arange(problem.depots, len(problem.network))
    trips = np.array([_both_ways(problem, depot, customers) for depot in range(problem.depots)])
    radial = _radial_bound(problem, trips.min(axis=1).min(axis=0), load_premiums(real, problem))
    travel = max(_degree_bound(problem, trips.min(axis=0)), radial)
    return round_up(real, float(fixed + travel))


def _both_ways(problem: RoutingProblem, depot: int, customers: np.ndarray) -> Array:
    return np.array([problem.network.between(depot, customers), problem.network.between(customers, depot)])


def _degree_bound(problem: RoutingProblem, legs: Array) -> float:
    """Each stop pays half of its two arcs, unless it is left out, and each route half of its first and last."""
    network, first = problem.network, problem.depots
    customers, to_depot = np.arange(first, len(network)), legs.min(axis=0)
    options = [to_depot, to_depot]
    if network.symmetric:
        options += list(network.between(customers[:, None], network.nearest(first, 2)).T)
    elif len(customers) > 1:
        costs = network.matrix[first:, first:] + np.diag(np.full(len(customers), np.inf))
        options += [np.minimum(costs.min(axis=0), costs.min(axis=1))] * 2
    stops = np.minimum(np.sort(options, axis=0)[:2].sum(axis=0), 2 * problem.unserved_costs[first:]).sum()
    # A customer begins one route at most for each of its orders.
    ends = np.sort(np.repeat(to_depot, 2 * np.diff(problem.first_order)[first:]))
    return float(stops + ends[: 2 * problem.fewest_routes].sum()) / 2


def _radial_bound(problem: RoutingProblem, direct: Array, premiums: Array) -> float:
    """A route costs at least the round trip to any of its stops, so also their average by load."""
    network = problem.network
    # Only straight lines are sure to be shortest. Rounding adds at most `up` to an arc, and saves at most `down`.
    _, shift, divisor = GRIDS.get(network.rounding, (1, 0, np.inf))
    up, down = network.rate * shift / divisor, network.rate * (1 - shift) / divisor
    if network.metric:
        trips = 2 * np.maximum(direct - up, 0)
    elif len(network) * problem.depots <= _MOST_NODES_FOR_PATHS:
        depots = range(problem.depots)
        both_ways = [network.shortest_paths(at) + network.shortest_paths(at, homeward=True) for at in depots]
        trips = np.min(both_ways, axis=0)[problem.depots :]
    elif network.given is None:
        loads = np.sort((problem.order_demands / problem.capacities).sum(axis=1)).cumsum()
        arcs = np.searchsorted(loads, len(problem.capacities) * BOUND_SLACK, side="right") + 1
        trips = np.maximum(2 * (direct - up) - arcs * down, 0)
    else:
        return 0.0
    shares = problem.node_demands[problem.depots :] / (problem.capacities * BOUND_SLACK)
    costs = np.where(shares > 0, trips[:, None], 0) * shares * premiums
    return float(np.minimum(costs, problem.unserved_costs[problem.depots :, None]).sum(axis=0).max())
