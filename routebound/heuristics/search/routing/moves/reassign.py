"""Changes to the roster that reinsertion seldom makes: another type or depot for a day, another day for a trip."""

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.moves.opening import start_vehicle
from routebound.heuristics.search.routing.moves.rewire import move_depot
from routebound.heuristics.search.routing.state.fleet import (
    NONE,
    add_trip,
    drop_trip,
    reloads,
    set_type,
    touch_day,
    type_of,
)
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.tours import depot_of
from routebound.jit import Ints, inline, jit

# How often a vehicle swaps types although one is idle, and how often its partner is looked for nearby first.
_TYPE_SWAP_RATE = 0.2
_NEARBY_PARTNER_RATE = 0.5
# How often a trip with no partner gets a vehicle of its own.
_OWN_VEHICLE_RATE = 0.2
# With a partner, these are the shares of relocations and swaps of trips. Otherwise two days exchange their ends.
_RELOCATION_SHARE = 0.5
_SWAP_SHARE = 0.25


@jit
def move_day(state: State, vehicle: int, depot: int, sites: Ints) -> None:
    """To this depot, or if that is NONE to another one nearby."""
    roster, tours = state.plan.roster, state.plan.tours
    touch_day(roster, tours, vehicle)
    trip = roster.first_trip[vehicle]
    while trip != NONE:
        if depot != depot_of(tours, trip):
            move_depot(state, trip, depot, sites)
        # Later trips go where the first has gone.
        depot = depot_of(tours, trip)
        trip = roster.next_trip[trip]


@inline
def _may_drive(state: State, vehicle_type: int, vehicle: int) -> bool:
    """Whether the type could take over the vehicle's trips, if need be from another depot."""
    fleet, roster = state.data.fleet, state.plan.roster
    home = fleet.depot[vehicle_type]
    has_one_trip = roster.next_trip[roster.first_trip[vehicle]] == NONE
    return bool((home == NONE or state.scope.depot_allowed[home]) and (has_one_trip or reloads(fleet, vehicle_type)))


@jit
def _become(state: State, vehicle: int, vehicle_type: int, sites: Ints) -> None:
    touch_day(state.plan.roster, state.plan.tours, vehicle)
    set_type(state.plan.roster, vehicle, vehicle_type)
    if state.data.fleet.depot[vehicle_type] != NONE:
        move_day(state, vehicle, state.data.fleet.depot[vehicle_type], sites)


@inline
def _vehicle_of_type(state: State, seed: int, vehicle_type: int) -> int:
    """One near the seed, or any one; or NONE."""
    roster, tours = state.plan.roster, state.plan.tours
    if uniform(state.rng) < _NEARBY_PARTNER_RATE:
        for rank in range(state.data.neighbours.shape[1]):
            route = tours.route[state.data.neighbours[seed, rank]]
            if route != tours.nowhere and type_of(roster, route) == vehicle_type:
                return roster.vehicle[route]
    count = state.plan.route_count
    first = below(state.rng, count)
    for turn in range(first, first + count):
        if roster.vehicle_type[turn % count] == vehicle_type:
            return turn % count
    return NONE


@jit
def change_type(state: State, seed: int, sites: Ints) -> None:
    """The seed's vehicle takes another type at random: an idle one, or another vehicle's in exchange."""
    roster = state.plan.roster
    vehicle = roster.vehicle[state.plan.tours.route[seed]]
    former_type = roster.vehicle_type[vehicle]
    new_type = below(state.rng, len(roster.idle) - 1)
    if new_type >= former_type:
        new_type += 1
    if not _may_drive(state, new_type, vehicle):
        return
    if roster.idle[new_type] <= 0 or uniform(state.rng) < _TYPE_SWAP_RATE:
        other = _vehicle_of_type(state, seed, new_type)
        if other == NONE or not _may_drive(state, former_type, other):
            return
        _become(state, other, former_type, sites)
    _become(state, vehicle, new_type, sites)


@inline
def _give_own_vehicle(state: State, route: int) -> None:
    """One of the same type, if there is one to spare."""
    roster = state.plan.roster
    vehicle_type = type_of(roster, route)
    if roster.idle[vehicle_type] > 0 and roster.in_use < state.scope.vehicles:
        touch_day(roster, state.plan.tours, roster.vehicle[route])
        drop_trip(roster, route)
        add_trip(roster, start_vehicle(state, vehicle_type, route), route, NONE)


@inline
def _relocate_trip(state: State, route: int, other: int, sites: Ints) -> None:
    """To just before or just after the other trip."""
    roster, tours = state.plan.roster, state.plan.tours
    vehicle = roster.vehicle[other]
    drop_trip(roster, route)
    add_trip(roster, vehicle, route, other)
    if uniform(state.rng) < 0.5:
        drop_trip(roster, other)
        add_trip(roster, vehicle, other, route)
    if depot_of(tours, route) != depot_of(tours, other):
        move_depot(state, route, depot_of(tours, other), sites)


@inline
def _swap_trips(state: State, route: int, other: int) -> None:
    roster = state.plan.roster
    vehicle, other_vehicle = roster.vehicle[route], roster.vehicle[other]
    before = drop_trip(roster, route)
    before_other = drop_trip(roster, other)
    add_trip(roster, other_vehicle, route, before_other)
    add_trip(roster, vehicle, other, before)


@inline
def _continue_with(state: State, trip: int, rest: int) -> None:
    """After this trip, its vehicle drives the chain of trips from `rest` on."""
    roster = state.plan.roster
    roster.next_trip[trip] = rest
    while rest != NONE:
        roster.vehicle[rest] = roster.vehicle[trip]
        rest = roster.next_trip[rest]


@jit
def move_trip(state: State, route: int, sites: Ints) -> None:
    """Put it beside a random trip, or in its place; or let the two exchange the trips that follow them."""
    roster, tours, fleet = state.plan.roster, state.plan.tours, state.data.fleet
    draw = uniform(state.rng)
    other = below(state.rng, state.plan.route_count)
    if other == route or not tours.size[other]:
        if draw < _OWN_VEHICLE_RATE:
            _give_own_vehicle(state, route)
        return
    if not reloads(fleet, type_of(roster, other)):
        return
    vehicle, other_vehicle = roster.vehicle[route], roster.vehicle[other]
    touch_day(roster, tours, vehicle)
    touch_day(roster, tours, other_vehicle)
    if draw < _RELOCATION_SHARE or vehicle == other_vehicle or depot_of(tours, route) != depot_of(tours, other):
        _relocate_trip(state, route, other, sites)
    elif draw < _RELOCATION_SHARE + _SWAP_SHARE or not reloads(fleet, type_of(roster, route)):
        _swap_trips(state, route, other)
    else:
        rest = roster.next_trip[route]
        _continue_with(state, route, roster.next_trip[other])
        _continue_with(state, other, rest)
