"""A new route for a stop: on an idle vehicle, or as one more trip of a vehicle in the trial.

Its place is written as ~depot. With a roster, the trial notes by site whose trip it would be.
"""

import numpy as np

from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.rules.depots import depot_price
from routebound.heuristics.search.routing.rules.length import lone_length_violation, range_price, range_violation
from routebound.heuristics.search.routing.rules.load import load_violation
from routebound.heuristics.search.routing.rules.times import lone_time_price, reload_time_price, schedule_trip
from routebound.heuristics.search.routing.state.edges import VACANT, open_block, set_head, set_tail
from routebound.heuristics.search.routing.state.fleet import NONE, add_trip, set_type, touch_day
from routebound.heuristics.search.routing.state.penalties import LAST_RESORT
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.tours import depot_of, touch
from routebound.jit import inline, jit
from routebound.jit.lanes import store

NO_PLACE = -(2**30)


@inline
def may_open_below(state: State, site: int, limit: float) -> bool:
    """A quick test that lets through every new route below the limit."""
    fleet, scope = state.data.fleet, state.scope
    if not state.data.has_roster:
        return bool(scope.remoteness[site] < limit and state.plan.routes_used < scope.vehicles)
    least = fleet.least_rate * scope.remoteness[site] + (0.0 if state.data.has_reloads else fleet.least_route_cost)
    return bool(least < limit and state.plan.routes_used < state.plan.tours.nowhere)


@inline
def _round_trip(state: State, depot: int, site: int) -> float:
    if depot == state.scope.home[site]:
        return state.scope.remoteness[site]
    node = state.plan.tours.node[site]
    return arc(state.data.metric, depot, node) + arc(state.data.metric, node, depot)


@inline
def _trip_penalty(state: State, vehicle_type: int, depot: int, site: int, trip: float) -> float:
    data, violation = state.data, lone_length_violation(state, trip)
    if data.has_roster:
        violation = LAST_RESORT * (violation + load_violation(state, vehicle_type, state.plan.tours.nowhere, site))
    surcharge = depot_price(state, depot, state.plan.site_loads[site, 0]) if data.weighs_depots else 0.0
    return data.spacing * violation + surcharge


@jit
def _new_vehicle_price(state: State, vehicle_type: int, depot: int, site: int) -> tuple[float, bool]:
    """And whether a farther depot might do better."""
    data, trip = state.data, _round_trip(state, depot, site)
    extra = _trip_penalty(state, vehicle_type, depot, site, trip)
    if data.has_range:
        extra += LAST_RESORT * data.spacing * range_violation(state, vehicle_type, trip)
    if data.has_times:
        extra += lone_time_price(state, vehicle_type, depot, site)
    return data.fleet.route_cost[vehicle_type] + data.fleet.rate[vehicle_type] * trip + extra, extra > 0


@inline
def _cheapest_depot(state: State, vehicle_type: int, site: int) -> tuple[float, int]:
    home = state.data.fleet.depot[vehicle_type]
    if home != NONE and not state.scope.depot_allowed[home]:
        return np.inf, home
    best = first = state.scope.home[site] if home == NONE else home
    least, looks_further = _new_vehicle_price(state, vehicle_type, first, site)
    for depot in range(state.data.depots if looks_further and home == NONE else 0):
        if state.scope.depot_allowed[depot] and depot != first:
            price = _new_vehicle_price(state, vehicle_type, depot, site)[0]
            least, best = (price, depot) if price < least else (least, best)
    return least, best


@jit
def _cheapest_reload(state: State, vehicle: int, site: int, limit: float) -> tuple[float, int]:
    """Its price, and the trip that it follows."""
    data, roster, vehicle_type = state.data, state.plan.roster, state.plan.roster.vehicle_type[vehicle]
    depot = depot_of(state.plan.tours, roster.first_trip[vehicle])
    trip = _round_trip(state, depot, site)
    price = data.fleet.rate[vehicle_type] * trip + _trip_penalty(state, vehicle_type, depot, site, trip)
    if data.has_range:
        price += range_price(state, vehicle, trip)
    if price >= limit or not data.has_times:
        return price, NONE
    least, best, previous = np.inf, NONE, NONE
    while True:
        late = reload_time_price(state, vehicle, previous, depot, site)
        least, best = (late, previous) if late < least else (least, best)
        previous = roster.first_trip[vehicle] if previous == NONE else roster.next_trip[previous]
        if previous == NONE:
            return price + least, best


@jit
def cheapest_new_route(state: State, site: int, limit: float, only_type: int) -> tuple[float, int]:
    """Its price and its place, or NO_PLACE if none is below the limit. Any kind will do if `only_kind` is NONE."""
    data, roster, trial = state.data, state.plan.roster, state.trial
    if not data.has_roster:
        price, depot = _cheapest_depot(state, 0, site)
        return (price, ~depot) if price < limit else (limit, NO_PLACE)
    least, place = limit, NO_PLACE
    for vehicle_type in range(len(roster.idle) if roster.in_use < state.scope.vehicles else 0):
        is_wanted = only_type == NONE or only_type == vehicle_type
        if is_wanted and roster.idle[vehicle_type] > 0 and data.fleet.route_cost[vehicle_type] < least:
            price, depot = _cheapest_depot(state, vehicle_type, site)
            if price < least:
                least, place, trial.new_vehicle[site], trial.new_type[site] = price, ~depot, NONE, vehicle_type
    for entry in range(roster.touched_count if data.has_reloads and only_type == NONE else 0):
        vehicle = roster.touched[entry]
        if roster.vehicle_type[vehicle] != NONE and data.fleet.reload_minutes[roster.vehicle_type[vehicle]] < np.inf:
            price, previous = _cheapest_reload(state, vehicle, site, least)
            if price < least:
                least, place = price, -1 - depot_of(state.plan.tours, roster.first_trip[vehicle])
                trial.new_vehicle[site], trial.new_previous[site] = vehicle, previous
    return least, place


@jit
def start_vehicle(state: State, vehicle_type: int, preferred: int) -> int:
    """An idle vehicle, now of this kind."""
    roster = state.plan.roster
    vehicle = preferred if roster.vehicle_type[preferred] == NONE else 0
    while roster.vehicle_type[vehicle] != NONE:
        vehicle += 1
    touch_day(roster, state.plan.tours, vehicle)
    set_type(roster, vehicle, vehicle_type)
    return vehicle


@jit
def open_route(state: State, depot: int, site: int) -> int:
    """An empty route at this depot, for this site. Gives the trial's block that holds its one edge."""
    plan, tours, trial, route = state.plan, state.plan.tours, state.trial, 0
    while tours.size[route]:
        route += 1
    plan.route_count = max(plan.route_count, route + 1)
    touch(tours, route)
    tours.node[tours.first_anchor + route] = depot
    block = open_block(plan.edges, route)
    store(plan.edges.cost, block, VACANT)
    set_tail(plan.edges, block, 0, tours.first_anchor + route)
    set_head(plan.edges, block, 0, depot, 0.0)
    if state.data.has_roster:
        vehicle, previous = trial.new_vehicle[site], trial.new_previous[site]
        if vehicle == NONE:
            vehicle, previous = start_vehicle(state, trial.new_type[site], route), NONE
        add_trip(plan.roster, vehicle, route, previous)
        if state.data.has_times:
            schedule_trip(state, route, previous, block)
    return block
