"""Changes to the roster that reinsertion seldom makes: another kind or depot for a day, another day for a trip."""

import numpy as np

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.moves.opening import start_vehicle
from routebound.heuristics.search.routing.moves.rewire import move_depot
from routebound.heuristics.search.routing.state.fleet import NONE, add_trip, drop_trip, set_type, touch_day, type_of
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.tours import depot_of
from routebound.jit import Ints, inline, jit


@jit
def move_day(state: State, vehicle: int, depot: int, sites: Ints) -> None:
    """To this depot, or if that is NONE to another one nearby."""
    roster, tours = state.plan.roster, state.plan.tours
    touch_day(roster, tours, vehicle)
    trip = roster.first_trip[vehicle]
    while trip != NONE:
        if depot != depot_of(tours, trip):
            move_depot(state, trip, depot, sites)
        depot, trip = depot_of(tours, trip), roster.next_trip[trip]


@inline
def _reloads(state: State, vehicle_type: int) -> bool:
    return bool(state.data.fleet.reload_minutes[vehicle_type] < np.inf)


@inline
def _may_drive(state: State, vehicle_type: int, vehicle: int) -> bool:
    roster, home = state.plan.roster, state.data.fleet.depot[vehicle_type]
    has_one_trip = roster.next_trip[roster.first_trip[vehicle]] == NONE
    return bool((home == NONE or state.scope.depot_allowed[home]) and (has_one_trip or _reloads(state, vehicle_type)))


@jit
def _become(state: State, vehicle: int, vehicle_type: int, sites: Ints) -> None:
    touch_day(state.plan.roster, state.plan.tours, vehicle)
    set_type(state.plan.roster, vehicle, vehicle_type)
    if state.data.fleet.depot[vehicle_type] != NONE:
        move_day(state, vehicle, state.data.fleet.depot[vehicle_type], sites)


@inline
def _some_vehicle(state: State, seed: int, vehicle_type: int) -> int:
    """Of this kind, and mostly near the seed."""
    roster, tours, count = state.plan.roster, state.plan.tours, state.plan.route_count
    for rank in range(state.data.neighbours.shape[1] if uniform(state.rng) < 0.5 else 0):
        route = tours.route[state.data.neighbours[seed, rank]]
        if route != tours.nowhere and type_of(roster, route) == vehicle_type:
            return roster.vehicle[route]
    first = below(state.rng, count)
    for turn in range(first, first + count):
        if roster.vehicle_type[turn % count] == vehicle_type:
            return turn % count
    return NONE


@jit
def change_type(state: State, seed: int, sites: Ints) -> None:
    """The seed's vehicle takes a random kind, from another vehicle if none is idle."""
    roster, vehicle = state.plan.roster, state.plan.roster.vehicle[state.plan.tours.route[seed]]
    own, vehicle_type = roster.vehicle_type[vehicle], below(state.rng, len(roster.idle) - 1)
    vehicle_type += vehicle_type >= own
    if not _may_drive(state, vehicle_type, vehicle):
        return
    if roster.idle[vehicle_type] <= 0 or uniform(state.rng) < 0.2:
        other = _some_vehicle(state, seed, vehicle_type)
        if other == NONE or not _may_drive(state, own, other):
            return
        _become(state, other, own, sites)
    _become(state, vehicle, vehicle_type, sites)


@inline
def _hand_over_rest(state: State, trip: int, rest: int) -> None:
    roster = state.plan.roster
    roster.next_trip[trip] = rest
    while rest != NONE:
        roster.vehicle[rest], rest = roster.vehicle[trip], roster.next_trip[rest]


@jit
def move_trip(state: State, route: int, sites: Ints) -> None:
    """Put it beside a random trip, or in its place; or let the two exchange the trips that follow them."""
    roster, tours, draw = state.plan.roster, state.plan.tours, uniform(state.rng)
    other = below(state.rng, state.plan.route_count)
    own, vehicle_type = roster.vehicle[route], type_of(roster, route)
    if other == route or not tours.size[other]:
        if roster.idle[vehicle_type] > 0 and roster.in_use < state.scope.vehicles and draw < 0.2:
            touch_day(roster, tours, own)
            drop_trip(roster, route)
            add_trip(roster, start_vehicle(state, vehicle_type, route), route, NONE)
        return
    vehicle, depot, other_depot = roster.vehicle[other], depot_of(tours, route), depot_of(tours, other)
    if not _reloads(state, roster.vehicle_type[vehicle]):
        return
    touch_day(roster, tours, own)
    touch_day(roster, tours, vehicle)
    if draw < 0.5 or vehicle == own or depot != other_depot:
        drop_trip(roster, route)
        add_trip(roster, vehicle, route, other)
        if uniform(state.rng) < 0.5:
            drop_trip(roster, other)
            add_trip(roster, vehicle, other, route)
        if depot != other_depot:
            move_depot(state, route, other_depot, sites)
    elif draw < 0.75 or not _reloads(state, vehicle_type):
        before, before_other = drop_trip(roster, route), drop_trip(roster, other)
        add_trip(roster, vehicle, route, before_other)
        add_trip(roster, own, other, before)
    else:
        rest = roster.next_trip[route]
        _hand_over_rest(state, route, roster.next_trip[other])
        _hand_over_rest(state, other, rest)
