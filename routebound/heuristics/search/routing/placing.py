"""Finds a stop's cheapest place in the trial, and puts it there."""

import numpy as np

from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.edges import VACANT, detours, open_block, set_head, set_tail, vacant_lane
from routebound.heuristics.search.routing.penalties import (
    account,
    depot_price,
    detour_price,
    load_price,
    lone_trip_price,
    reprice,
)
from routebound.heuristics.search.routing.state import State, open_route
from routebound.heuristics.search.tours import depot_of, touch
from routebound.jit import inline, jit, unsigned
from routebound.jit.lanes import WIDTH, find, pick, smallest, spread, store, where_below

NO_PLACE = -(2**30)


@jit
def _cheapest_new_route(state: State, site: int, limit: float) -> tuple[float, int]:
    data, home, node = state.data, state.home[site], state.tours.node[site]
    surcharge = depot_price(state, home, state.site_loads[site, 0]) if data.depots > 1 else 0.0
    least, best = lone_trip_price(state, state.remoteness[site]) + surcharge, home
    for depot in range(data.depots if surcharge else 0):
        if state.depot_allowed[depot]:
            trip = arc(data.metric, depot, node) + arc(data.metric, node, depot)
            price = lone_trip_price(state, trip) + depot_price(state, depot, state.site_loads[site, 0])
            least, best = (price, depot) if price < least else (least, best)
    return (least, ~best) if least < limit else (limit, NO_PLACE)


@inline
def stops_at(state: State, route: int, site: int) -> bool:
    """Whether the route already has one of the customer's earlier stops."""
    found = False
    for earlier in range(state.data.owner[site], site):
        found |= state.placed_route[earlier] == route
    return found


@inline
def cheapest_edge(state: State, site: int, limit: float) -> tuple[float, int]:
    """Its price, with that of its block, and its place in the trial; if there is one below the limit."""
    edges, node = state.edges, state.tours.node[site]
    least, chosen = spread(np.inf), spread(0.0)
    for block in range(edges.trial_blocks):
        if edges.price[block] < limit:
            prices = detour_price(state, edges.route[block], detours(edges, block, node)) + edges.price[block]
            least, chosen = where_below(prices, least, prices, least), where_below(prices, least, block, chosen)
    price = smallest(least)
    lane = find(least, price)
    return (price, int(pick(chosen, lane)) * WIDTH + lane) if price < limit else (limit, NO_PLACE)


@jit
def best_place(state: State, site: int, limit: float) -> tuple[float, int]:
    """Its price, and its place in the trial; or ~depot for a new route, or NO_PLACE if none is below the limit."""
    edges = state.edges
    least, best = limit, NO_PLACE
    if state.remoteness[site] < limit and state.routes_used < state.vehicles:
        least, best = _cheapest_new_route(state, site, limit)
    for block in range(edges.trial_blocks):
        route = edges.route[block]
        barred = state.splits and stops_at(state, route, site)
        edges.price[block] = np.inf if barred else load_price(state, route, site)
    price, place = cheapest_edge(state, site, least)
    return price, best if place == NO_PLACE else place


@inline
def second_best_place(state: State, site: int, place: int, limit: float) -> int:
    """The best place but this one."""
    block, lane = place // WIDTH, place % WIDTH
    cost, state.edges.cost[block, lane] = state.edges.cost[block, lane], VACANT
    other = best_place(state, site, limit)[1]
    state.edges.cost[block, lane] = cost
    return other


@inline
def put(state: State, site: int, place: int) -> None:
    tours, edges, node = state.tours, state.edges, state.tours.node[site]
    if place >= 0:
        block, lane = unsigned(place) // WIDTH, unsigned(place) % WIDTH
    else:
        route = open_route(state, ~place)
        block, lane = open_block(edges, route), 0
        store(edges.cost, block, VACANT)
        set_tail(edges, block, lane, tours.first_anchor + route)
        set_head(edges, block, lane, depot_of(tours, route), 0.0)
    route, previous, head = edges.route[block], edges.tail[block, lane], edges.head[block, lane]
    tail = tours.node[previous]
    inward, onward = arc(tours.metric, tail, node), arc(tours.metric, node, head)
    new_block, new_lane = vacant_lane(edges, block)
    set_head(edges, block, lane, node, inward)
    set_tail(edges, new_block, new_lane, site)
    set_head(edges, new_block, new_lane, head, onward)
    touch(tours, route)
    account(state, route, site, 1, inward + onward - arc(tours.metric, tail, head))
    reprice(state, route)
    state.placed[state.placed_count], state.placed_after[site], state.placed_route[site] = site, previous, route
    state.placed_count += 1
