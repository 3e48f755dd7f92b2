"""Keeps the plan's cost and penalties in step with its routes."""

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
    fleet, roster = state.data.fleet, state.plan.roster
    driving = (
        fleet.rate[vehicle_type] * roster.travel[vehicle] + fleet.minute_cost[vehicle_type] * roster.minutes[vehicle]
    )
    return float(fleet.route_cost[vehicle_type] + driving)


@jit
def reprice_day(state: State, vehicle: int) -> None:
    """Call after a change to the vehicle's kind, trips or timetable. With a roster, all costs are entered here."""
    roster, trip, travel = state.plan.roster, state.plan.roster.first_trip[vehicle], 0.0
    while trip != NONE:
        travel, trip = travel + state.plan.tours.travel[trip], roster.next_trip[trip]
    roster.travel[vehicle] = travel
    cost = 0.0 if roster.vehicle_type[vehicle] == NONE else day_cost(state, vehicle, roster.vehicle_type[vehicle])
    state.plan.cost += cost - roster.cost[vehicle]
    roster.cost[vehicle] = cost
    if state.data.has_range:
        reprice_range(state, vehicle)
    if state.data.has_times:
        reprice_times(state, vehicle)


@inline
def _book(state: State, cost: float) -> None:
    if not state.data.has_roster:
        state.plan.cost += cost


@inline
def book_stop(state: State, route: int, site: int, sign: int, change: float) -> None:
    """Enter a stop that is added or taken out, and the change in travel, in the totals of a touched route."""
    data, tours = state.data, state.plan.tours
    tours.size[route] += sign
    tours.travel[route] += change
    _book(state, change)
    if tours.size[route] == (sign > 0):
        _book(state, sign * data.route_cost)
        state.plan.routes_used += sign
    if data.weighs_depots:
        load_depot(state, depot_of(tours, route), sign * state.plan.site_loads[site, 0])
    tours.load[route, 0] += sign * state.plan.site_loads[site, 0]
    for product in range(1, tours.load.shape[1]):
        tours.load[route, product] += sign * state.plan.site_loads[site, product]


@jit
def book_route(state: State, route: int, sign: int) -> None:
    """Add a whole route's cost and load to the totals, or take them out."""
    data, tours, depot = state.data, state.plan.tours, depot_of(state.plan.tours, route)
    used = sign * (tours.size[route] > 0)
    _book(state, sign * tours.travel[route] + used * data.route_cost)
    state.plan.routes_used += used
    if data.weighs_depots:
        load_depot(state, depot, sign * tours.load[route, 0])


@jit
def adapt_weights(state: State, target: float, step: float) -> None:
    penalties, total = state.penalties, 0.0
    for route in range(state.plan.route_count):
        if state.plan.tours.size[route]:
            total += adapt(penalties.load, route, target, step) + adapt(penalties.length, route, target, step)
    for vehicle in range(state.plan.route_count if state.data.has_roster else 0):
        if state.plan.roster.vehicle_type[vehicle] != NONE:
            total += adapt(penalties.time_warp, vehicle, target, step) + adapt(
                penalties.overtime, vehicle, target, step
            )
            total += adapt(penalties.range, vehicle, target, step)
    for depot in range(state.data.depots if state.data.weighs_depots else 0):
        total += adapt(penalties.depot, depot, target, step)
    penalties.total = total
