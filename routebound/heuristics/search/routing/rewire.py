"""Changes that strings cannot make: exchanging the ends of two routes, and moving a route's depot."""

import numpy as np

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.accounts import book_route, reprice
from routebound.heuristics.search.routing.fleet import NONE
from routebound.heuristics.search.routing.rules.depots import depot_price
from routebound.heuristics.search.routing.state import State
from routebound.heuristics.search.tours import connect, depot_of, log, touch
from routebound.jit import Ints, jit

_NEAREST_PARTNERS = 3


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
def _spell(state: State, sites: Ints, filled: int, start: int, forwards: bool) -> int:
    """Append the sites from `start` up to the depot."""
    tours = state.plan.tours
    while start < tours.first_anchor:
        sites[filled], start = start, tours.after[start] if forwards else tours.before[start]
        filled += 1
    return filled


@jit
def _reverse(sites: Ints, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        sites[start + offset], sites[end - 1 - offset] = sites[end - 1 - offset], sites[start + offset]


@jit
def _spell_head(state: State, sites: Ints, filled: int, last: int) -> int:
    """Append the sites from the depot up to `last`."""
    end = _spell(state, sites, filled, last, False)
    _reverse(sites, filled, end)
    return end


@jit
def _repeats_a_customer(state: State, sites: Ints, start: int, end: int) -> bool:
    for position in range(start, end):
        state.trial.seen[state.data.owner[sites[position]]] = False
    for position in range(start, end):
        if state.trial.seen[state.data.owner[sites[position]]]:
            return True
        state.trial.seen[state.data.owner[sites[position]]] = True
    return False


@jit
def exchange_tails(state: State, seed: int, sites: Ints) -> None:
    """Join the head of the seed's route to the tail of a neighbour's, or to its head."""
    tours, neighbours = state.plan.tours, state.data.neighbours
    near = seed
    for rank in range(below(state.rng, _NEAREST_PARTNERS), neighbours.shape[1]):
        near = neighbours[seed, rank]
        if tours.nowhere != tours.route[near] != tours.route[seed]:
            break
    a, b = tours.route[seed], tours.route[near]
    if b == a or b == tours.nowhere:
        return
    one = seed if uniform(state.rng) < 0.5 else tours.before[seed]
    other = near if uniform(state.rng) < 0.5 else tours.before[near]
    crossed = tours.metric.symmetric and not state.data.has_times and uniform(state.rng) < 0.5
    middle = _spell_head(state, sites, 0, one)
    if crossed:
        middle = _spell(state, sites, middle, other, False)
        end = _spell(state, sites, middle, tours.after[one], True)
        _reverse(sites, middle, end)
        end = _spell(state, sites, end, tours.after[other], True)
    else:
        middle = _spell(state, sites, middle, tours.after[other], True)
        end = _spell(state, sites, _spell_head(state, sites, middle, other), tours.after[one], True)
    if state.scope.splits and (
        _repeats_a_customer(state, sites, 0, middle) or _repeats_a_customer(state, sites, middle, end)
    ):
        return
    touch(tours, a)
    touch(tours, b)
    book_route(state, a, -1)
    book_route(state, b, -1)
    rebuild(state, a, sites, 0, middle)
    rebuild(state, b, sites, middle, end)


@jit
def move_depot(state: State, route: int, wanted: int, sites: Ints) -> None:
    """Break the route's ring where the depot joins it most cheaply; under time rules, where it is broken now.

    If `wanted` is NONE, any other allowed depot will do, and noise helps to choose.
    """
    tours, metric = state.plan.tours, state.plan.tours.metric
    anchor, size = tours.first_anchor + route, tours.size[route]
    _spell(state, sites, _spell(state, sites, 0, tours.after[anchor], True), tours.after[anchor], True)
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
