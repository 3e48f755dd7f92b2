"""Finds a stop's cheapest place in the trial, and puts it there."""

import numpy as np

from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.accounts import account, reprice
from routebound.heuristics.search.routing.edges import VACANT, detours, open_block, set_head, set_tail, vacant_lane
from routebound.heuristics.search.routing.rules.depots import depot_price
from routebound.heuristics.search.routing.rules.length import lone_length_price, with_length_price
from routebound.heuristics.search.routing.rules.load import load_price
from routebound.heuristics.search.routing.state import State, open_route
from routebound.heuristics.search.tours import depot_of, touch
from routebound.jit import inline, jit, unsigned
from routebound.jit.lanes import WIDTH, find, pick, smallest, spread, store, where_below

NO_PLACE = -(2**30)


@inline
def _lone_trip_price(state: State, trip: float) -> float:
    return state.data.route_cost + trip + lone_length_price(state, trip)


@jit
def _cheapest_new_route(state: State, site: int, limit: float) -> tuple[float, int]:
    data, home, node = state.data, state.scope.home[site], state.plan.tours.node[site]
    surcharge = depot_price(state, home, state.plan.site_loads[site, 0]) if data.depots > 1 else 0.0
    least, best = _lone_trip_price(state, state.scope.remoteness[site]) + surcharge, home
    for depot in range(data.depots if surcharge else 0):
        if state.scope.depot_allowed[depot]:
            trip = arc(data.metric, depot, node) + arc(data.metric, node, depot)
            price = _lone_trip_price(state, trip) + depot_price(state, depot, state.plan.site_loads[site, 0])
            least, best = (price, depot) if price < least else (least, best)
    return (least, ~best) if least < limit else (limit, NO_PLACE)


@inline
def stops_at(state: State, route: int, site: int) -> bool:
    """Whether the route already has one of the customer's earlier stops."""
    found = False
    for earlier in range(state.data.owner[site], site):
        found |= state.trial.placed_route[earlier] == route
    return found


@inline
def cheapest_edge(state: State, site: int, limit: float) -> tuple[float, int]:
    """Its price, with that of its block, and its place in the trial; if there is one below the limit."""
    edges, node = state.plan.edges, state.plan.tours.node[site]
    least, chosen = spread(np.inf), spread(0.0)
    for block in range(edges.trial_blocks):
        if edges.price[block] < limit:
            detour = detours(edges, block, node)
            prices = with_length_price(state, edges.route[block], detour, detour) + edges.price[block]
            least, chosen = where_below(prices, least, prices, least), where_below(prices, least, block, chosen)
    price = smallest(least)
    lane = find(least, price)
    return (price, int(pick(chosen, lane)) * WIDTH + lane) if price < limit else (limit, NO_PLACE)


@jit
def best_place(state: State, site: int, limit: float) -> tuple[float, int]:
    """Its price, and its place in the trial; or ~depot for a new route, or NO_PLACE if none is below the limit."""
    edges = state.plan.edges
    least, best = limit, NO_PLACE
    if state.scope.remoteness[site] < limit and state.plan.routes_used < state.scope.vehicles:
        least, best = _cheapest_new_route(state, site, limit)
    for block in range(edges.trial_blocks):
        route = edges.route[block]
        price = np.inf if state.scope.splits and stops_at(state, route, site) else load_price(state, route, site)
        if state.data.depots > 1:
            price += depot_price(state, depot_of(state.plan.tours, route), state.plan.site_loads[site, 0])
        edges.price[block] = price
    price, place = cheapest_edge(state, site, least)
    return price, best if place == NO_PLACE else place


@inline
def second_best_place(state: State, site: int, place: int, limit: float) -> int:
    """The best place but this one."""
    block, lane = place // WIDTH, place % WIDTH
    cost, state.plan.edges.cost[block, lane] = state.plan.edges.cost[block, lane], VACANT
    other = best_place(state, site, limit)[1]
    state.plan.edges.cost[block, lane] = cost
    return other


@inline
def put(state: State, site: int, place: int) -> None:
    tours, edges, node = state.plan.tours, state.plan.edges, state.plan.tours.node[site]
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
    state.trial.placed[state.trial.placed_count], state.trial.placed_after[site], state.trial.placed_route[site] = (
        site,
        previous,
        route,
    )
    state.trial.placed_count += 1
