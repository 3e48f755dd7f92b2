"""The price of not fitting: capacities of vehicles and depots and the route limit may be passed, at a price.

Each route and each depot has weights of its own. With one weight for all, the tightest route would make
the limits hard everywhere. `load_price` and `detour_price` are the engine's test of fit.
"""

import numpy as np

from routebound.heuristics.search.routing.state import State
from routebound.heuristics.search.tours import depot_of
from routebound.jit import inline, jit
from routebound.jit.lanes import Lanes

_LINEAR_PAIN = 0.7
# As multiples of the spacing of customers, for each typical stop too many.
LEAST_ROUTE_WEIGHT, _LEAST_DEPOT_WEIGHT = 3.0, 0.9


@inline
def growth(level: float, more: float, limit: float) -> float:
    """By how much adding `more` raises the excess over the limit."""
    return max(level - limit + more, 0.0) - max(level - limit, 0.0)


@inline
def _pain(excess: Lanes, unit: float) -> Lanes:
    """It grows with the square, so that an excess spreads thinly instead of piling up in one route."""
    stops = max(excess, 0.0) * unit
    return stops * (stops + _LINEAR_PAIN)


@inline
def duration(state: State, route: int) -> float:
    return state.tours.travel[route] + state.data.service_time * state.tours.size[route]


@inline
def objective(state: State) -> float:
    return state.cost + state.penalty


@inline
def depot_price(state: State, depot: int, load: float) -> float:
    return state.depot_weight[depot] * growth(state.depot_load[depot], load, state.depot_room[depot])


@inline
def load_price(state: State, route: int, site: int) -> float:
    """For adding this site's loads to the route."""
    loads, more, unit = state.tours.load, state.site_loads, state.data.stops_per_load
    pain = _pain(loads[route, 0] + more[site, 0] - 1, unit)
    for product in range(1, loads.shape[1]):
        pain += _pain(loads[route, product] + more[site, product] - 1, unit)
    price = state.load_weight[route] * (pain - state.load_pain[route])
    return price + depot_price(state, depot_of(state.tours, route), more[site, 0]) if state.data.depots > 1 else price


@inline
def detour_price(state: State, route: int, detour: Lanes) -> Lanes:
    """For adding a stop with this detour, or lanes of them, to the route."""
    data = state.data
    if data.route_limit == np.inf:
        return detour
    overtime = duration(state, route) + data.service_time - data.route_limit + detour
    return detour + state.time_weight[route] * (_pain(overtime, data.stops_per_time) - state.time_pain[route])


@inline
def lone_trip_price(state: State, trip: float) -> float:
    """For a new route with one stop."""
    data = state.data
    pain = _pain(trip + data.service_time - data.route_limit, data.stops_per_time)
    return float(data.route_cost + trip + data.spacing * pain)


@inline
def _route_penalty(state: State, route: int) -> float:
    return state.load_weight[route] * state.load_pain[route] + state.time_weight[route] * state.time_pain[route]


@inline
def reprice(state: State, route: int) -> None:
    """Call after a change to the route's loads, size or travel."""
    data, loads, former = state.data, state.tours.load, _route_penalty(state, route)
    pain = _pain(loads[route, 0] - 1, data.stops_per_load)
    for product in range(1, loads.shape[1]):
        pain += _pain(loads[route, product] - 1, data.stops_per_load)
    state.load_pain[route] = pain
    if data.route_limit < np.inf:
        state.time_pain[route] = _pain(duration(state, route) - data.route_limit, data.stops_per_time)
    penalty = _route_penalty(state, route)
    state.penalty += penalty - former
    state.broken += int(penalty > 0) - int(former > 0)


@inline
def load_depot(state: State, depot: int, load: float) -> None:
    former, room = state.depot_load[depot], state.depot_room[depot]
    state.penalty += depot_price(state, depot, load)
    state.depot_load[depot] = former + load
    state.broken += int(former + load > room) - int(former > room)


@inline
def account(state: State, route: int, site: int, sign: int, change: float) -> None:
    """Enter a stop that is added or taken out, and the change in travel, in the totals of a touched route."""
    data, tours = state.data, state.tours
    tours.size[route] += sign
    tours.travel[route] += change
    state.cost += change
    if tours.size[route] == (sign > 0):
        state.cost += sign * data.route_cost
        state.routes_used += sign
    if data.depots > 1:
        load_depot(state, depot_of(tours, route), sign * state.site_loads[site, 0])
    tours.load[route, 0] += sign * state.site_loads[site, 0]
    for product in range(1, tours.load.shape[1]):
        tours.load[route, product] += sign * state.site_loads[site, product]


@inline
def _adapted(weight: float, broken: bool, lenience: float, step: float, least: float) -> float:
    return min(max(weight * (1 + step * (broken - lenience)), least), 1e9 * least)


@jit
def adapt_weights(state: State, lenience: float, step: float) -> None:
    """Each weight moves so that its limit is broken for the share `lenience` of the time."""
    data, penalty = state.data, 0.0
    least = LEAST_ROUTE_WEIGHT * data.spacing
    for route in range(state.route_count):
        if state.tours.size[route]:
            overloaded, late = state.load_pain[route] > 0, state.time_pain[route] > 0
            state.load_weight[route] = _adapted(state.load_weight[route], overloaded, lenience, step, least)
            state.time_weight[route] = _adapted(state.time_weight[route], late, lenience, step, least)
            penalty += _route_penalty(state, route)
    least = _LEAST_DEPOT_WEIGHT * data.spacing * data.stops_per_load
    for depot in range(data.depots if data.depots > 1 else 0):
        excess = max(state.depot_load[depot] - state.depot_room[depot], 0.0)
        state.depot_weight[depot] = _adapted(state.depot_weight[depot], excess > 0, lenience, step, least)
        penalty += state.depot_weight[depot] * excess
    state.penalty = penalty
