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
    for customer in range(len(state.plan.order_site)):
        if state.data.owner[customer] == customer:
            gather_loads(state, customer)
    for route in range(len(starts) - 1):
        rebuild(state, route, sites, starts[route], starts[route + 1])
        commit(state.plan.tours)
        lay_out(state.plan.edges, route)
    begin_trial(state.plan.edges)
    for vehicle in range(len(starts) - 1 if state.data.has_roster else 0):
        if state.plan.roster.vehicle_type[vehicle] != NONE:
            if state.data.has_times:
                schedule_day(state, vehicle)
            reprice_day(state, vehicle)


def load_tours(state: State, tours: Sequence[Tour]) -> Ints:
    """Tour i becomes route i, and a vehicle has the number of its first. Gives the sites in use."""
    plan = state.plan
    sites, starts = _number_stops(state, tours)
    clear(plan.tours)
    plan.edges.place[:], plan.depot_load[:] = 0, 0
    plan.tours.node[plan.tours.first_anchor :][: len(tours)] = [tour.depot for tour in tours]
    plan.cost, plan.routes_used, plan.route_count = 0, 0, len(tours)
    if state.data.has_roster:
        _fill_roster(state, tours)
    load_routes(state, sites, starts)
    return sites


def _fill_roster(state: State, tours: Sequence[Tour]) -> None:
    roster, routes = state.plan.roster, np.arange(len(tours))
    reloaded = np.array([tour.reloaded for tour in tours], dtype=bool)
    vehicles = routes[~reloaded]
    roster.vehicle_type[:] = roster.first_trip[:] = roster.next_trip[:] = NONE
    roster.cost[:] = roster.minutes[:] = roster.time_warp[:] = 0
    roster.vehicle_type[vehicles], roster.first_trip[vehicles] = [tours[first].kind for first in vehicles], vehicles
    roster.vehicle[routes] = np.maximum.accumulate(routes * ~reloaded)
    roster.next_trip[routes[reloaded] - 1] = routes[reloaded]
    roster.idle[:] -= np.bincount(roster.vehicle_type[vehicles], minlength=len(roster.idle))
    roster.in_use = len(vehicles)


def _number_stops(state: State, tours: Sequence[Tour]) -> tuple[Ints, Ints]:
    """The sites of all routes in a row, and where each route starts. Sets `order_site` to match."""
    owner, order_site = state.data.owner.tolist(), state.data.owner.tolist()
    stops_made, sites, starts = [0] * len(owner), list[int](), [0]
    for tour in tours:
        customer = -1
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
    """From these rings and drops, and by route these depots, kinds and next trips."""
    first = state.plan.tours.first_anchor
    routes = np.flatnonzero(after[first:] < first)
    firsts = np.setdiff1d(routes, next_trip[routes]) if state.data.has_reloads else routes
    if state.data.has_reloads:
        routes = np.array([trip for route in firsts.tolist() for trip in _chain(route, next_trip)], dtype=int)
    rings = read_rings(after, first + routes)
    if (state.data.order_count > 1).any():
        dropped: list[list[int]] = [[] for _ in range(first)]
        for order, site in enumerate(order_site.tolist()):
            dropped[site].append(order)
        rings = [[order for site in ring for order in dropped[site]] for ring in rings]
    reloaded = np.isin(routes, firsts, invert=True).tolist()
    return list(map(Tour, depots[routes].tolist(), rings, vehicle_types[routes].tolist(), reloaded))


def present_tours(state: State) -> list[Tour]:
    plan, roster = state.plan, state.plan.roster
    vehicle_types = roster.vehicle_type[roster.vehicle] * state.data.has_roster
    depots = plan.tours.node[plan.tours.first_anchor :]
    return read_tours(state, plan.tours.after, plan.order_site, depots, vehicle_types, roster.next_trip)


def _chain(route: int, next_trip: Ints) -> list[int]:
    trips = [route]
    while next_trip[trips[-1]] != NONE:
        trips.append(int(next_trip[trips[-1]]))
    return trips
