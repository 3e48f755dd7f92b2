"""Keeps the plan's cost and penalties in step with its routes.

Without a roster, each change in travel goes straight into the plan's cost. With one, `reprice_day` enters all costs.
"""

from routebound.heuristics.search.routing.rules.depots import load_depot
from routebound.heuristics.search.routing.rules.length import reprice_length, reprice_range
from routebound.heuristics.search.routing.rules.load import reprice_load
from routebound.heuristics.search.routing.rules.times import reprice_times
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.penalties import adapt
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.tours import depot_of
from routebound.jit import inline, jit


@inline
def reprice(state: State, route: int) -> None:
    """Call after a change to the route's loads, size or travel."""
    reprice_load(state, route)
    reprice_length(state, route)


@inline
def day_cost(state: State, vehicle: int, vehicle_type: int) -> float:
    """What the vehicle's day would cost if it were of this type."""
    fleet, roster = state.data.fleet, state.plan.roster
    driving = fleet.rate[vehicle_type] * roster.travel[vehicle]
    wages = fleet.minute_cost[vehicle_type] * roster.minutes[vehicle]
    return float(fleet.route_cost[vehicle_type] + (driving + wages))


@jit
def reprice_day(state: State, vehicle: int) -> None:
    """Call after a change to the vehicle's type, trips or timetable."""
    roster = state.plan.roster
    travel = 0.0
    trip = roster.first_trip[vehicle]
    while trip != NONE:
        travel += state.plan.tours.travel[trip]
        trip = roster.next_trip[trip]
    roster.travel[vehicle] = travel
    vehicle_type = roster.vehicle_type[vehicle]
    cost = 0.0 if vehicle_type == NONE else day_cost(state, vehicle, vehicle_type)
    state.plan.cost += cost - roster.cost[vehicle]
    roster.cost[vehicle] = cost
    if state.data.has_range:
        reprice_range(state, vehicle)
    if state.data.has_times:
        reprice_times(state, vehicle)


@inline
def _book_cost(state: State, cost: float) -> None:
    if not state.data.has_roster:
        state.plan.cost += cost


@inline
def book_stop(state: State, route: int, site: int, sign: int, change: float) -> None:
    """Add a stop to the totals of a touched route, or with a `sign` of -1 take it out. Travel grows by `change`."""
    data, tours = state.data, state.plan.tours
    tours.size[route] += sign
    tours.travel[route] += change
    _book_cost(state, change)
    opens_or_empties_route = tours.size[route] == (1 if sign > 0 else 0)
    if opens_or_empties_route:
        _book_cost(state, sign * data.route_cost)
        state.plan.routes_used += sign
    if data.has_depot_capacities:
        load_depot(state, depot_of(tours, route), sign * state.plan.site_loads[site, 0])
    # Most instances have one column, which is quicker outside the loop.
    tours.load[route, 0] += sign * state.plan.site_loads[site, 0]
    for column in range(1, tours.load.shape[1]):
        tours.load[route, column] += sign * state.plan.site_loads[site, column]


@jit
def book_route(state: State, route: int, sign: int) -> None:
    """Add a whole route's cost and load to the totals, or with a `sign` of -1 take them out."""
    data, tours = state.data, state.plan.tours
    routes = sign if tours.size[route] else 0
    _book_cost(state, sign * tours.travel[route] + routes * data.route_cost)
    state.plan.routes_used += routes
    if data.has_depot_capacities:
        load_depot(state, depot_of(tours, route), sign * tours.load[route, 0])


@jit
def adapt_weights(state: State, target: float, step: float) -> None:
    """Move the weight of each limit in use by a step, so that it is broken for the `target` share of the time."""
    penalties = state.penalties
    total = 0.0
    for route in range(state.plan.route_count):
        if state.plan.tours.size[route]:
            total += adapt(penalties.load, route, target, step) + adapt(penalties.length, route, target, step)
    if state.data.has_roster:
        for vehicle in range(state.plan.route_count):
            if state.plan.roster.vehicle_type[vehicle] != NONE:
                time_warp = adapt(penalties.time_warp, vehicle, target, step)
                total += time_warp + adapt(penalties.overtime, vehicle, target, step)
                total += adapt(penalties.range, vehicle, target, step)
    if state.data.has_depot_capacities:
        for depot in range(state.data.depots):
            total += adapt(penalties.depot, depot, target, step)
    penalties.total = total
