"""The route limit, on travel and service times together."""

import numpy as np

from routebound.heuristics.search.routing.penalties import enter, price_of, violation_of
from routebound.heuristics.search.routing.state import State
from routebound.jit import inline
from routebound.jit.lanes import Lanes


@inline
def _length(state: State, route: int) -> float:
    return state.plan.tours.travel[route] + state.data.service_time * state.plan.tours.size[route]


@inline
def with_length_price(state: State, route: int, detour: Lanes, price: Lanes) -> Lanes:
    """The price, and the penalty for adding a stop with this detour to the route."""
    data = state.data
    if data.route_limit == np.inf:
        return price
    excess = _length(state, route) + data.service_time - data.route_limit + detour
    return price + price_of(state.penalties.length, route, violation_of(excess, data.stops_per_length))


@inline
def lone_length_price(state: State, trip: float) -> float:
    """For a new route with one stop."""
    data = state.data
    return float(data.spacing * violation_of(trip + data.service_time - data.route_limit, data.stops_per_length))


@inline
def reprice_length(state: State, route: int) -> None:
    data = state.data
    if data.route_limit < np.inf:
        violation = violation_of(_length(state, route) - data.route_limit, data.stops_per_length)
        enter(state.penalties, state.penalties.length, route, violation)
