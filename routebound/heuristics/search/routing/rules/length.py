"""The route limit, on a trip's travel and service times together; and a vehicle's range for the day."""

import numpy as np

from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.penalties import penalty_change, set_violation, violation_of
from routebound.heuristics.search.routing.state.records import State
from routebound.jit import inline
from routebound.jit.lanes import Lanes


@inline
def _length(state: State, route: int) -> float:
    return state.plan.tours.travel[route] + state.data.service_time * state.plan.tours.size[route]


@inline
def range_violation(state: State, vehicle_type: int, travel: Lanes) -> Lanes:
    return violation_of(travel - state.data.fleet.max_travel[vehicle_type], state.data.stops_per_length)


@inline
def range_price(state: State, vehicle: int, detour: Lanes) -> Lanes:
    roster = state.plan.roster
    violation = range_violation(state, roster.vehicle_type[vehicle], roster.travel[vehicle] + detour)
    return penalty_change(state.penalties.range, vehicle, violation)


@inline
def with_length_price(state: State, route: int, detour: Lanes, price: Lanes) -> Lanes:
    """The price, and the penalty for adding a stop with this detour to the route."""
    data = state.data
    if data.has_range:
        price = price + range_price(state, state.plan.roster.vehicle[route], detour)
    if data.route_limit == np.inf:
        return price
    excess = _length(state, route) + data.service_time - data.route_limit + detour
    return price + penalty_change(state.penalties.length, route, violation_of(excess, data.stops_per_length))


@inline
def length_price(state: State, route: int, stops: int, travel: float) -> float:
    """Of this many more stops and this much more travel."""
    data = state.data
    if data.route_limit == np.inf:
        return 0.0
    excess = _length(state, route) + stops * data.service_time + travel - data.route_limit
    return float(penalty_change(state.penalties.length, route, violation_of(excess, data.stops_per_length)))


@inline
def lone_length_violation(state: State, travel: float) -> float:
    """Of a new route with one stop."""
    excess = travel + state.data.service_time - state.data.route_limit
    return float(violation_of(excess, state.data.stops_per_length))


@inline
def reprice_length(state: State, route: int) -> None:
    data = state.data
    if data.route_limit < np.inf:
        violation = violation_of(_length(state, route) - data.route_limit, data.stops_per_length)
        set_violation(state.penalties, state.penalties.length, route, violation)


@inline
def reprice_range(state: State, vehicle: int) -> None:
    roster = state.plan.roster
    vehicle_type = roster.vehicle_type[vehicle]
    violation = 0.0 if vehicle_type == NONE else range_violation(state, vehicle_type, roster.travel[vehicle])
    set_violation(state.penalties, state.penalties.range, vehicle, violation)
