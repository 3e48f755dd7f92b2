"""Rebuilds a route's ring from a list of sites, as when it moves to another depot."""

import numpy as np

from routebound.heuristics.rng import uniform
from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.rules.accounts import book_route, reprice
from routebound.heuristics.search.routing.rules.depots import depot_price
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.tours import connect, depot_of, log, touch
from routebound.jit import Ints, jit


@jit
def rebuild(state: State, route: int, sites: Ints, start: int, end: int) -> None:
    """Make these sites the route, which must have been touched and taken out of the totals."""
    tours = state.plan.tours
    previous = anchor = tours.first_anchor + route
    tours.size[route], tours.travel[route] = end - start, 0.0
    for product in range(tours.load.shape[1]):
        tours.load[route, product] = 0.0
    for position in range(start, end + 1):
        site = sites[position] if position < end else anchor
        if tours.after[previous] != site or site == anchor or previous == anchor:
            connect(tours, previous, site)
        tours.travel[route] += tours.edge[previous]
        if tours.route[site] != route:
            log(tours, site)
            tours.route[site] = route
        for product in range(tours.load.shape[1] if position < end else 0):
            tours.load[route, product] += state.plan.site_loads[site, product]
        previous = site
    book_route(state, route, 1)
    reprice(state, route)


@jit
def append_to_depot(state: State, sites: Ints, filled: int, start: int, forwards: bool) -> int:
    """Append the sites from `start` up to the depot."""
    tours = state.plan.tours
    while start < tours.first_anchor:
        sites[filled], start = start, tours.after[start] if forwards else tours.before[start]
        filled += 1
    return filled


@jit
def move_depot(state: State, route: int, wanted: int, sites: Ints) -> None:
    """Break the route's ring where the depot joins it most cheaply; under time rules, where it is broken now.

    If `wanted` is NONE, any other allowed depot will do, and noise helps to choose.
    """
    tours, metric = state.plan.tours, state.plan.tours.metric
    anchor, size = tours.first_anchor + route, tours.size[route]
    append_to_depot(
        state, sites, append_to_depot(state, sites, 0, tours.after[anchor], True), tours.after[anchor], True
    )
    touch(tours, route)
    book_route(state, route, -1)
    least, best_depot, best_start = np.inf, depot_of(tours, route), 0
    for depot in range(state.data.depots):
        if depot == wanted or (wanted == NONE and state.scope.depot_allowed[depot] and depot != depot_of(tours, route)):
            price = uniform(state.rng) * (state.data.spacing + depot_price(state, depot, tours.load[route, 0]))
            for start in range(1 if state.data.has_times else size):
                last, first = tours.node[sites[start + size - 1]], tours.node[sites[start]]
                cost = price + arc(metric, last, depot) + arc(metric, depot, first) - arc(metric, last, first)
                if cost < least:
                    least, best_depot, best_start = cost, depot, start
    tours.node[anchor] = best_depot
    rebuild(state, route, sites, best_start, best_start + size)
