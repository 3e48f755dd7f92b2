"""Puts removed customers back, each at its cheapest place, whole or split over several routes."""

import numpy as np

from routebound.heuristics.engine.edges import (
    VACANT,
    detours,
    open_block,
    set_head,
    set_tail,
    vacant_lane,
)
from routebound.heuristics.engine.metric import arc
from routebound.heuristics.engine.penalties import (
    account,
    depot_price,
    detour_price,
    load_price,
    lone_trip_price,
    objective,
    reprice,
)
from routebound.heuristics.engine.state import State, gather_loads, open_route
from routebound.heuristics.engine.tours import depot_of, touch
from routebound.heuristics.rng import below, uniform
from routebound.jit import inline, jit, unsigned
from routebound.jit.lanes import WIDTH, find, load, pick, smallest, spread, store, where_below

_BLINK_RATE = 0.01
_NEW_ROUTE_RATE = 0.02
# What each customer still out is expected to add at least, as a share of the spacing.
_LEAST_DETOUR = 0.1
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
def _stops_at(state: State, route: int, site: int) -> bool:
    """Whether the route already has one of the customer's earlier stops."""
    found = False
    for earlier in range(state.data.owner[site], site):
        found |= state.placed_route[earlier] == route
    return found


@inline
def _cheapest_edge(state: State, site: int, limit: float) -> tuple[float, int]:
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
        edges.price[block] = (
            np.inf if state.splits and _stops_at(state, route, site) else load_price(state, route, site)
        )
    price, place = _cheapest_edge(state, site, least)
    return price, best if place == NO_PLACE else place


@inline
def _put(state: State, site: int, place: int) -> None:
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


@jit
def _keep_what_fits(state: State, site: int, route: int, moving: bool) -> int:
    """Count the stop's orders that the route has no room for. If `moving`, pass them to the next site."""
    data, customer, left = state.data, state.data.owner[site], 0
    for order in range(customer, customer + data.order_count[customer]):
        fits = True
        for product in range(data.order_loads.shape[1] if state.order_site[order] == site else 0):
            load = data.order_loads[order, product]
            fits &= load == 0 or state.tours.load[route, product] + load <= 1
        left += not fits
        if moving and not fits:
            state.order_site[order] = site + 1
    return left


@jit
def _split_off(state: State, site: int, whole_price: float) -> int:
    """A place for some of the orders, in a route that lacks room for all, if that is cheaper in total.

    The other orders then pass to the next site.
    """
    data, edges, customer = state.data, state.edges, state.data.owner[site]
    orders = 0
    for order in range(customer, customer + data.order_count[customer]):
        orders += state.order_site[order] == site
    if orders < 2:
        return NO_PLACE
    for block in range(edges.trial_blocks):
        route = edges.route[block]
        takes_part = 0 < _keep_what_fits(state, site, route, False) < orders and not _stops_at(state, route, site)
        edges.price[block] = 0.0 if takes_part else np.inf
    price, place = _cheapest_edge(state, site, whole_price)
    if place == NO_PLACE:
        return NO_PLACE
    # The stop claims its route, so that the rest looks elsewhere.
    route = state.placed_route[site] = edges.route[place // WIDTH]
    _keep_what_fits(state, site, route, True)
    gather_loads(state, customer)
    if best_place(state, site + 1, whole_price - price)[1] != NO_PLACE:
        return place
    for order in range(customer, customer + data.order_count[customer]):
        state.order_site[order] = min(state.order_site[order], site)
    gather_loads(state, customer)
    return NO_PLACE


@inline
def _blink(state: State, site: int, place: int, limit: float) -> int:
    """The best place but this one."""
    block, lane = place // WIDTH, place % WIDTH
    cost, state.edges.cost[block, lane] = state.edges.cost[block, lane], VACANT
    other = best_place(state, site, limit)[1]
    state.edges.cost[block, lane] = cost
    return other


@inline
def _insert(state: State, site: int, threshold: float, alone: bool) -> bool:
    while True:
        limit = threshold - objective(state)
        price, place = (0.0, ~state.home[site]) if alone else best_place(state, site, limit)
        part = _split_off(state, site, price) if state.splits and price > 0 else NO_PLACE
        if part != NO_PLACE:
            place = part
        elif place >= 0 and uniform(state.rng) < _BLINK_RATE:
            place = _blink(state, site, place, limit)
        if place != NO_PLACE:
            _put(state, site, place)
        if part == NO_PLACE:
            return place != NO_PLACE
        site += 1


@inline
def _rank_customers(state: State) -> None:
    """At random, or the largest, farthest or nearest first."""
    draw = below(state.rng, 11)
    for row in range(state.removed_count // WIDTH + 1):
        store(state.ranks, row, np.inf)
    for position in range(state.removed_count):
        customer = state.removed[position]
        if draw < 4:
            rank = uniform(state.rng)
        elif draw < 8:
            rank = -state.data.bulk[customer] * (1 + 1e-4 * uniform(state.rng))
        else:
            rank = state.remoteness[customer] * (1 if draw == 10 else -1)
        state.ranks[position // WIDTH, position % WIDTH] = rank


@inline
def _next_customer(state: State) -> int:
    row, least = 0, smallest(load(state.ranks, 0))
    for other in range(1, state.removed_count // WIDTH + 1):
        if smallest(load(state.ranks, other)) < least:
            row, least = other, smallest(load(state.ranks, other))
    ranks = load(state.ranks, row)
    lane = find(ranks, least)
    state.ranks[row, lane] = np.inf
    return state.removed[row * WIDTH + lane]


@jit
def recreate(state: State, threshold: float) -> bool:
    """Gives up, and says so, as soon as the plan is not going to come in below the threshold."""
    rng = state.rng
    _rank_customers(state)
    # Greedy insertion never starts a route unless it must, although one more can be better.
    seeded = uniform(rng) < _NEW_ROUTE_RATE and state.routes_used < state.vehicles and state.removed_count > 1
    for position in range(state.removed_count):
        to_come = _LEAST_DETOUR * state.data.spacing * (state.removed_count - position - 1)
        if not _insert(state, _next_customer(state), threshold - to_come, seeded and position == 0):
            return False
    return objective(state) < threshold
