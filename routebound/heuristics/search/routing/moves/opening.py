"""A new route for a stop: on an idle vehicle, or as one more trip of a vehicle in the trial.

Places in existing routes are not negative, so a new route's is written as ~depot. With a roster, the trial notes by
site whose trip the new route would be.
"""

import numpy as np

from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.rules.depots import depot_price
from routebound.heuristics.search.routing.rules.length import lone_length_violation, range_price, range_violation
from routebound.heuristics.search.routing.rules.load import load_violation
from routebound.heuristics.search.routing.rules.times import lone_time_price, reload_time_price, schedule_trip
from routebound.heuristics.search.routing.state.edges import VACANT, open_block, set_head, set_tail
from routebound.heuristics.search.routing.state.fleet import NONE, add_trip, reloads, route_end, set_type, touch_day
from routebound.heuristics.search.routing.state.penalties import LAST_RESORT
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.tours import arrival_node, depot_of, touch
from routebound.jit import inline, jit
from routebound.jit.lanes import store

NO_PLACE = -(2**30)


@inline
def may_open_below(state: State, site: int, limit: float) -> bool:
    """A quick test that lets through every new route whose price is below the limit."""
    fleet, scope = state.data.fleet, state.scope
    if not state.data.has_roster:
        return bool(scope.round_trip[site] < limit and state.plan.routes_used < scope.vehicles)
    least = fleet.least_rate * scope.round_trip[site] + (0.0 if state.data.has_reloads else fleet.least_route_cost)
    has_empty_route = state.plan.routes_used < state.plan.tours.nowhere
    return bool(least < limit and has_empty_route)


@inline
def _lone_travel(state: State, vehicle_type: int, depot: int, site: int) -> float:
    """Of a route with only this stop."""
    end = route_end(vehicle_type, depot)
    if depot == end == state.scope.home[site]:
        return state.scope.round_trip[site]
    node = state.plan.tours.node[site]
    return arc(state.data.metric, depot, node) + arc(state.data.metric, node, end)


@inline
def _trip_penalty(state: State, vehicle_type: int, depot: int, site: int, travel: float) -> float:
    """For the limits of a route with only this stop, and for its depot's."""
    data = state.data
    violation = lone_length_violation(state, travel)
    if data.has_roster:
        violation = LAST_RESORT * (violation + load_violation(state, vehicle_type, state.plan.tours.nowhere, site))
    at_depot = depot_price(state, depot, state.plan.site_loads[site, 0]) if data.has_depot_capacities else 0.0
    return data.spacing * violation + at_depot


@jit
def _new_vehicle_price(state: State, vehicle_type: int, depot: int, site: int) -> tuple[float, bool]:
    """The price, and whether a farther depot might do better."""
    data = state.data
    travel = _lone_travel(state, vehicle_type, depot, site)
    extra = _trip_penalty(state, vehicle_type, depot, site, travel)
    if data.has_range:
        extra += LAST_RESORT * data.spacing * range_violation(state, vehicle_type, travel)
    if data.has_times:
        extra += lone_time_price(state, vehicle_type, depot, site)
    return data.fleet.route_cost[vehicle_type] + data.fleet.rate[vehicle_type] * travel + extra, extra > 0


@inline
def _cheapest_depot(state: State, vehicle_type: int, site: int) -> tuple[float, int]:
    """For a new vehicle of this type: its price, and the depot."""
    own_depot = state.data.fleet.depot[vehicle_type]
    if own_depot != NONE and not state.scope.depot_allowed[own_depot]:
        return np.inf, own_depot
    best = first = state.scope.home[site] if own_depot == NONE else own_depot
    least, looks_further = _new_vehicle_price(state, vehicle_type, first, site)
    if looks_further and own_depot == NONE:
        for depot in range(state.data.depots):
            if state.scope.depot_allowed[depot] and depot != first:
                price = _new_vehicle_price(state, vehicle_type, depot, site)[0]
                if price < least:
                    least, best = price, depot
    return least, best


@jit
def _cheapest_reload(state: State, vehicle: int, site: int, limit: float) -> tuple[float, int]:
    """For one more trip of this vehicle: its price, and the trip that it follows."""
    data, roster = state.data, state.plan.roster
    vehicle_type = roster.vehicle_type[vehicle]
    depot = depot_of(state.plan.tours, roster.first_trip[vehicle])
    travel = _lone_travel(state, vehicle_type, depot, site)
    price = data.fleet.rate[vehicle_type] * travel + _trip_penalty(state, vehicle_type, depot, site, travel)
    if data.has_range:
        price += range_price(state, vehicle, travel)
    if price >= limit or not data.has_times:
        return price, NONE
    least, best = np.inf, NONE
    previous = NONE
    while True:
        time_price = reload_time_price(state, vehicle, previous, depot, site)
        if time_price < least:
            least, best = time_price, previous
        previous = roster.first_trip[vehicle] if previous == NONE else roster.next_trip[previous]
        if previous == NONE:
            return price + least, best


@jit
def cheapest_new_route(state: State, site: int, limit: float, only_type: int) -> tuple[float, int]:
    """Its price and its place, or NO_PLACE if none is below the limit. Any type will do if `only_type` is NONE."""
    data, roster, trial = state.data, state.plan.roster, state.trial
    if not data.has_roster:
        price, depot = _cheapest_depot(state, 0, site)
        return (price, ~depot) if price < limit else (limit, NO_PLACE)
    least, place = limit, NO_PLACE
    if roster.in_use < state.scope.vehicles:
        for vehicle_type in range(len(roster.idle)):
            is_wanted = only_type == NONE or only_type == vehicle_type
            if is_wanted and roster.idle[vehicle_type] > 0 and data.fleet.route_cost[vehicle_type] < least:
                price, depot = _cheapest_depot(state, vehicle_type, site)
                if price < least:
                    least, place = price, ~depot
                    trial.new_vehicle[site] = NONE
                    trial.new_type[site] = vehicle_type
    if data.has_reloads and only_type == NONE:
        for entry in range(roster.touched_count):
            vehicle = roster.touched[entry]
            if roster.vehicle_type[vehicle] != NONE and reloads(data.fleet, roster.vehicle_type[vehicle]):
                price, previous = _cheapest_reload(state, vehicle, site, least)
                if price < least:
                    # This is ~depot, which for an unsigned depot would not be negative.
                    least, place = price, -1 - depot_of(state.plan.tours, roster.first_trip[vehicle])
                    trial.new_vehicle[site] = vehicle
                    trial.new_previous[site] = previous
    return least, place


@jit
def start_vehicle(state: State, vehicle_type: int, preferred: int) -> int:
    """Gives an idle vehicle, the `preferred` one if possible, which is now of this type."""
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
    plan, tours, trial = state.plan, state.plan.tours, state.trial
    route = 0
    while tours.size[route]:
        route += 1
    plan.route_count = max(plan.route_count, route + 1)
    touch(tours, route)
    anchor = tours.first_anchor + route
    tours.node[anchor] = depot
    block = open_block(plan.edges, route)
    store(plan.edges.cost, block, VACANT)
    set_tail(plan.edges, block, 0, anchor)
    set_head(plan.edges, block, 0, arrival_node(tours, anchor), 0.0)
    if state.data.has_roster:
        vehicle, previous = trial.new_vehicle[site], trial.new_previous[site]
        if vehicle == NONE:
            vehicle = start_vehicle(state, trial.new_type[site], route)
            previous = NONE
        add_trip(plan.roster, vehicle, route, previous)
        if state.data.has_times:
            schedule_trip(state, route, previous, block)
    return block
