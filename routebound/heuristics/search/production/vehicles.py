"""Moves that change a route's vehicle type."""

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.production.state import State, compartments_per_route, set_vehicle_type
from routebound.jit import inline, jit

_SWAP_RATE = 0.3


@inline
def _routes_of_type(state: State, route: int, vehicle_type: int) -> tuple[int, int]:
    """How many routes of this one's period have the vehicle type, and one of them at random."""
    period = route // state.routes_per_period
    count = 0
    chosen = route
    for other in range(period * state.routes_per_period, state.routes_end[period]):
        if state.tours.size[other] and state.vehicle_type[other] == vehicle_type:
            count += 1
            if below(state.rng, count) == 0:
                chosen = other
    return count, chosen


@jit
def change_vehicle(state: State, route: int) -> None:
    """Give the route a random type. If none of that type is idle, and sometimes even so, two routes swap types."""
    vehicle_type = below(state.rng, len(state.data.counts))
    in_use, other = _routes_of_type(state, route, vehicle_type)
    if in_use >= state.data.counts[vehicle_type] or uniform(state.rng) < _SWAP_RATE:
        set_vehicle_type(state, other, state.vehicle_type[route])
    set_vehicle_type(state, route, vehicle_type)


@inline
def _estimated_cost(state: State, route: int, vehicle_type: int) -> float:
    """Of the route with this type, from its travel, its minutes and its total load. Other rules are ignored."""
    fleet = state.data.fleet
    compartments = compartments_per_route(state)
    excess = 0.0
    for column in range(compartments):
        excess += state.load[route * compartments + column] - fleet.capacity[vehicle_type, column]
    cost = fleet.rate[vehicle_type] * state.tours.travel[route] + fleet.minute_cost[vehicle_type] * state.minutes[route]
    return float(fleet.route_cost[vehicle_type] + cost + state.load_weight[route] * max(excess, 0.0))


@jit
def take_cheapest_vehicle(state: State, route: int) -> None:
    """Give the route the idle type with the least estimated cost."""
    if not state.tours.size[route]:
        return
    best = state.vehicle_type[route]
    for vehicle_type in range(len(state.data.counts)):
        if _estimated_cost(state, route, vehicle_type) < _estimated_cost(state, route, best):
            in_use = _routes_of_type(state, route, vehicle_type)[0]
            if in_use < state.data.counts[vehicle_type]:
                best = vehicle_type
    if best != state.vehicle_type[route]:
        set_vehicle_type(state, route, best)
