"""Rebuilds a route's ring from a list of sites, as when it moves to another depot."""

import numpy as np

from routebound.heuristics.rng import uniform
from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.rules.accounts import book_route, reprice
from routebound.heuristics.search.routing.rules.depots import depot_price
from routebound.heuristics.search.routing.rules.load import driven_by
from routebound.heuristics.search.routing.state.fleet import NONE, route_end
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.tours import connect, depot_of, log, touch
from routebound.jit import Ints, jit


@jit
def rebuild(state: State, route: int, sites: Ints, start: int, end: int) -> None:
    """Make sites[start:end] the route, which must have been touched and taken out of the totals."""
    tours = state.plan.tours
    previous = anchor = tours.first_anchor + route
    tours.size[route] = end - start
    tours.travel[route] = 0.0
    for column in range(tours.load.shape[1]):
        tours.load[route, column] = 0.0
    for position in range(start, end + 1):
        site = sites[position] if position < end else anchor
        # The depot may have changed, so its edges are always made anew.
        if tours.after[previous] != site or site == anchor or previous == anchor:
            connect(tours, previous, site)
        tours.travel[route] += tours.edge[previous]
        if tours.route[site] != route:
            log(tours, site)
            tours.route[site] = route
        if site != anchor:
            for column in range(tours.load.shape[1]):
                tours.load[route, column] += state.plan.site_loads[site, column]
        previous = site
    book_route(state, route, 1)
    reprice(state, route)


@jit
def append_to_depot(state: State, sites: Ints, filled: int, start: int, forwards: bool) -> int:
    """Append the sites from `start` up to the depot to the `filled` ones, and give the new number."""
    tours = state.plan.tours
    site = start
    while site < tours.first_anchor:
        sites[filled] = site
        filled += 1
        site = tours.after[site] if forwards else tours.before[site]
    return filled


@jit
def move_depot(state: State, route: int, wanted: int, sites: Ints) -> None:
    """The cycle of the route's stops is cut where the depot joins it most cheaply; under time rules, where it is now.

    If `wanted` is NONE, any other allowed depot will do, and noise helps to choose.
    """
    tours, metric = state.plan.tours, state.plan.tours.metric
    anchor = tours.first_anchor + route
    former = depot_of(tours, route)
    # The stops are listed twice, so that every rotation of them is a slice.
    size = append_to_depot(state, sites, 0, tours.after[anchor], True)
    append_to_depot(state, sites, size, tours.after[anchor], True)
    touch(tours, route)
    book_route(state, route, -1)
    least, best_depot, best_start = np.inf, former, 0
    for depot in range(state.data.depots):
        if depot == wanted or (wanted == NONE and state.scope.depot_allowed[depot] and depot != former):
            noise = uniform(state.rng) * (state.data.spacing + depot_price(state, depot, tours.load[route, 0]))
            end = route_end(driven_by(state, route), depot)
            for start in range(1 if state.data.has_times else size):
                first, last = tours.node[sites[start]], tours.node[sites[start + size - 1]]
                cost = noise + arc(metric, last, end) + arc(metric, depot, first) - arc(metric, last, first)
                if cost < least:
                    least, best_depot, best_start = cost, depot, start
    tours.node[anchor] = best_depot
    rebuild(state, route, sites, best_start, best_start + size)
