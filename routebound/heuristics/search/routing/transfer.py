"""Between lists of tours and the engine's state."""

from collections.abc import Sequence

import numpy as np

from routebound.heuristics.search.routing.moves.rewire import rebuild
from routebound.heuristics.search.routing.rules.accounts import reprice_day
from routebound.heuristics.search.routing.rules.times import schedule_day
from routebound.heuristics.search.routing.state.edges import begin_trial, lay_out
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.records import State, gather_loads
from routebound.heuristics.search.tours import clear, commit, read_rings
from routebound.jit import Ints, jit
from routebound.numeric.routing import Tour


@jit
def load_routes(state: State, sites: Ints, starts: Ints) -> None:
    """Route r gets sites[starts[r] : starts[r + 1]]. The depots, `order_site` and the roster must have been set."""
    routes = len(starts) - 1
    for customer in range(len(state.plan.order_site)):
        if state.data.owner[customer] == customer:
            gather_loads(state, customer)
    for route in range(routes):
        rebuild(state, route, sites, starts[route], starts[route + 1])
        commit(state.plan.tours)
        lay_out(state.plan.edges, route)
    begin_trial(state.plan.edges)
    if state.data.has_roster:
        for vehicle in range(routes):
            if state.plan.roster.vehicle_type[vehicle] != NONE:
                if state.data.has_times:
                    schedule_day(state, vehicle)
                reprice_day(state, vehicle)


def load_tours(state: State, tours: Sequence[Tour]) -> Ints:
    """Tour i becomes route i, and a vehicle has the number of its first. Gives the sites in use."""
    plan = state.plan
    sites, starts = _number_stops(state, tours)
    clear(plan.tours)
    plan.edges.place[:] = 0
    plan.depot_load[:] = 0
    plan.tours.node[plan.tours.first_anchor :][: len(tours)] = [tour.depot for tour in tours]
    plan.cost = plan.routes_used = 0
    plan.route_count = len(tours)
    if state.data.has_roster:
        _fill_roster(state, tours)
    load_routes(state, sites, starts)
    return sites


def _fill_roster(state: State, tours: Sequence[Tour]) -> None:
    roster = state.plan.roster
    roster.vehicle_type[:] = roster.first_trip[:] = roster.next_trip[:] = NONE
    roster.cost[:] = roster.minutes[:] = roster.time_warp[:] = 0
    routes = np.arange(len(tours))
    reloaded = np.array([tour.reloaded for tour in tours], dtype=bool)
    vehicles = routes[~reloaded]
    roster.vehicle_type[vehicles] = [tours[first].kind for first in vehicles]
    roster.first_trip[vehicles] = vehicles
    roster.vehicle[routes] = np.maximum.accumulate(np.where(reloaded, 0, routes))
    roster.next_trip[routes[reloaded] - 1] = routes[reloaded]
    roster.idle[:] -= np.bincount(roster.vehicle_type[vehicles], minlength=len(roster.idle))
    roster.in_use = len(vehicles)


def _number_stops(state: State, tours: Sequence[Tour]) -> tuple[Ints, Ints]:
    """The sites of all routes in a row, and where each route starts. Sets `order_site` to match."""
    owner = state.data.owner.tolist()
    order_site = list(owner)
    stops_made = [0] * len(owner)
    sites: list[int] = []
    starts = [0]
    for tour in tours:
        customer = NONE
        for order in tour.orders:
            if owner[order] != customer:
                customer = owner[order]
                sites.append(customer + stops_made[customer])
                stops_made[customer] += 1
            order_site[order] = sites[-1]
        starts.append(len(sites))
    state.plan.order_site[:] = order_site
    return np.array(sites, dtype=int), np.array(starts)


def read_tours(
    state: State, after: Ints, order_site: Ints, depots: Ints, vehicle_types: Ints, next_trip: Ints
) -> list[Tour]:
    """From these rings and stops of orders, and by route these depots, vehicle types and next trips."""
    first_anchor = state.plan.tours.first_anchor
    routes = first_trips = np.flatnonzero(after[first_anchor:] < first_anchor)
    if state.data.has_reloads:
        first_trips = np.setdiff1d(routes, next_trip[routes])
        routes = np.array([trip for route in first_trips.tolist() for trip in _chain(route, next_trip)], dtype=int)
    rings = read_rings(after, first_anchor + routes)
    if (state.data.order_count > 1).any():
        orders_at: list[list[int]] = [[] for _ in range(first_anchor)]
        for order, site in enumerate(order_site.tolist()):
            orders_at[site].append(order)
        rings = [[order for site in ring for order in orders_at[site]] for ring in rings]
    reloaded = np.isin(routes, first_trips, invert=True).tolist()
    return list(map(Tour, depots[routes].tolist(), rings, vehicle_types[routes].tolist(), reloaded))


def present_tours(state: State) -> list[Tour]:
    plan, roster = state.plan, state.plan.roster
    vehicle_types = roster.vehicle_type[roster.vehicle] if state.data.has_roster else np.zeros_like(roster.vehicle)
    depots = plan.tours.node[plan.tours.first_anchor :]
    return read_tours(state, plan.tours.after, plan.order_site, depots, vehicle_types, roster.next_trip)


def _chain(route: int, next_trip: Ints) -> list[int]:
    trips = [route]
    while next_trip[trips[-1]] != NONE:
        trips.append(int(next_trip[trips[-1]]))
    return trips
