"""What a route costs with each vehicle type, as a sum over its arcs. Waiting comes on top."""

from typing import Any

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.numeric.routing import RoutingProblem

_TOO_MUCH = 2.0


def arc_minutes(problem: RoutingProblem, tails: Any, heads: Any) -> Array:
    """Driving, and half of the stop at each end."""
    assert problem.timing is not None
    stops = problem.timing.stop_minutes
    return np.where(tails == heads, 0, problem.timing.between(tails, heads) + (stops[tails] + stops[heads]) / 2)


def arc_costs(problem: RoutingProblem, vehicle_type: int, tails: Any, heads: Any) -> Array:
    """Infinite where there is no road."""
    vehicle = problem.fleet[vehicle_type]
    costs = problem.network.between(tails, heads)
    if not problem.rules:
        return costs
    costs = vehicle.rate * costs if vehicle.rate else np.where(np.isinf(costs), np.inf, 0)
    return costs + vehicle.minute_cost * arc_minutes(problem, tails, heads) if vehicle.minute_cost else costs


def cost_matrix(problem: RoutingProblem, vehicle_type: int) -> Array:
    vehicle = problem.fleet[vehicle_type]
    nodes = np.arange(len(problem.network))
    if not problem.rules or (vehicle.rate == 1 and not vehicle.minute_cost):
        return problem.network.matrix
    return arc_costs(problem, vehicle_type, nodes[:, None], nodes)


def trip_cost(problem: RoutingProblem, vehicle_type: int) -> float:
    """What each trip pays besides its arcs.

    A vehicle that reloads is paid once, and so is each reload, of which a day has one fewer than trips. So every trip
    pays for a reload, and `day_cost` is less by one.
    """
    vehicle = problem.fleet[vehicle_type]
    if not problem.rules:
        return problem.route_cost
    if not vehicle.reloads:
        return vehicle.route_cost
    return min(vehicle.route_cost, vehicle.minute_cost * vehicle.reload_minutes)


def day_cost(problem: RoutingProblem, vehicle_type: int) -> float:
    """What each vehicle pays besides its trips."""
    vehicle = problem.fleet[vehicle_type]
    return vehicle.route_cost - trip_cost(problem, vehicle_type) if vehicle.reloads else 0.0


def longest_day(problem: RoutingProblem, vehicle_type: int) -> float:
    """In minutes, from first leaving to last returning."""
    vehicle = problem.fleet[vehicle_type]
    if problem.timing is None:
        return np.inf
    opens, closes = problem.timing.windows[slice(problem.depots) if vehicle.depot is None else [vehicle.depot]].T
    # The checker's tolerance on the end of the day grows with the time on the clock.
    ends = np.minimum(closes, vehicle.shift[1]) * BOUND_SLACK
    hours = float((ends - np.maximum(opens, vehicle.shift[0])).max())
    return max(0.0, min(hours, vehicle.max_minutes * BOUND_SLACK)) + BOUND_MINUTES


def vehicle_use(problem: RoutingProblem, vehicle_type: int) -> tuple[float, float]:
    """The share of a vehicle that a trip takes up, and each of its `arc_minutes` besides."""
    vehicle = problem.fleet[vehicle_type]
    day = longest_day(problem, vehicle_type)
    if not vehicle.reloads:
        return 1.0, 0.0
    if np.isinf(day):
        return 1 / problem.orders, 0.0
    return vehicle.reload_minutes / (day + vehicle.reload_minutes), 1 / (day + vehicle.reload_minutes)


def day_measures(problem: RoutingProblem) -> int:
    """Trips use up a vehicle's minutes; and its range, if one that reloads has any."""
    return 1 + any(vehicle.reloads and np.isfinite(vehicle.max_travel) for vehicle in problem.fleet)


def arc_shares(problem: RoutingProblem, vehicle_type: int, tails: Any, heads: Any) -> Array:
    """For each of the `day_measures`, the share of a vehicle that these arcs take up. A day has one at most."""
    vehicle = problem.fleet[vehicle_type]
    by_trip, by_minute = vehicle_use(problem, vehicle_type)
    shares = np.zeros((day_measures(problem), *np.broadcast_shapes(np.shape(tails), np.shape(heads))))
    shares[0] = by_trip / 2 * ((tails < problem.depots) != (heads < problem.depots))
    if by_minute:
        shares[0] += by_minute * arc_minutes(problem, tails, heads)
    if vehicle.reloads and np.isfinite(vehicle.max_travel):
        shares[1] = problem.network.between(tails, heads) / (vehicle.max_travel * BOUND_SLACK)
    # Any share above one rules an arc out, and a missing road's would be infinite.
    return np.minimum(shares, _TOO_MUCH)


def share_matrices(problem: RoutingProblem, vehicle_type: int) -> Array:
    """Measures x tails x heads."""
    nodes = np.arange(len(problem.network))
    return arc_shares(problem, vehicle_type, nodes[:, None], nodes)
