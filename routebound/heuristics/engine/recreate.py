"""Puts removed customers back, each at its cheapest place, whole or split over several routes."""

import numpy as np

from routebound.heuristics.engine.metric import arc
from routebound.heuristics.engine.state import (
    State,
    add_stop,
    depot_price,
    duration,
    gather_loads,
    load_price,
    objective,
    open_route,
    time_price,
)
from routebound.heuristics.engine.tours import cheapest_detour, detour
from routebound.heuristics.rng import below, uniform
from routebound.jit import inline, jit
from routebound.jit.sorting import sort_by

_BLINK_RATE = 0.01
_NEW_ROUTE_RATE = 0.005
# What each customer still out is expected to add at least, as a share of the spacing.
_LEAST_DETOUR = 0.1
_NEIGHBOURS_TRIED = 10
# In a longer route only the places next to neighbours and holes are tried.
_LONGEST_SCAN = 40
NO_PLACE = -(2**30)


@inline
def _new_route(state: State, site: int, depot: int) -> float:
    data, node = state.data, state.tours.node[site]
    trip = arc(data.metric, depot, node) + arc(data.metric, node, depot)
    return data.route_cost + trip + time_price(state, 0.0, trip) + depot_price(state, depot, state.site_loads[site, 0])


@inline
def _stops_at(state: State, route: int, site: int) -> bool:
    """Whether the route already has one of the customer's earlier stops."""
    found = False
    for earlier in range(state.data.owner[site], site):
        found |= state.tours.route[earlier] == route
    return found


@inline
def _try_route(state: State, site: int, near: int, least: float, avoided: int) -> tuple[float, int]:
    """The price of the best place in the route of site `near`, unless it cannot be below `least`."""
    tours, route = state.tours, state.tours.route[near]
    price, node = load_price(state, route, site), tours.node[site]
    if price >= least or tours.size[route] == 0 or (state.splits and _stops_at(state, route, site)):
        state.seen_in[route] = state.seen
        return np.inf, NO_PLACE
    if tours.size[route] <= _LONGEST_SCAN:
        state.seen_in[route] = state.seen
        cost, place = cheapest_detour(tours, route, node, avoided)
    else:
        cost, place = detour(tours, node, near), near
        ahead = detour(tours, node, tours.before[near])
        if ahead < cost:
            cost, place = ahead, tours.before[near]
    return price + cost + time_price(state, duration(state, route), cost), place


@jit
def best_place(state: State, site: int, avoided: int) -> tuple[float, int]:
    """Its price, and the site to follow; or ~depot for a new route."""
    data, tours = state.data, state.tours
    least, best = np.inf, NO_PLACE
    if state.routes_used < state.vehicles:
        least, best = _new_route(state, site, state.home[site]), ~state.home[site]
        for depot in range(data.depots if depot_price(state, state.home[site], state.site_loads[site, 0]) else 0):
            if state.depot_allowed[depot] and _new_route(state, site, depot) < least:
                least, best = _new_route(state, site, depot), ~depot
    state.seen += 1
    state.seen_in[tours.nowhere] = state.seen
    holes, touched = state.hole_count, state.hole_count + tours.touched_count
    for rank in range(touched + min(_NEIGHBOURS_TRIED, data.neighbours.shape[1])):
        if rank >= touched:
            near = data.neighbours[site, rank - touched]
        else:
            near = state.holes[rank] if rank < holes else np.uint32(tours.first_anchor + tours.touched[rank - holes])
        if state.seen_in[tours.route[near]] != state.seen:
            price, place = _try_route(state, site, near, least, avoided)
            if price < least:
                least, best = price, place
    return least, best


@inline
def _put(state: State, site: int, place: int) -> None:
    add_stop(state, site, place if place >= 0 else open_route(state, ~place))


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
def _split_off(state: State, site: int, whole_price: float) -> bool:
    """Drop some of the orders from a nearby route that lacks room for all, if that is cheaper in total."""
    data, tours, customer = state.data, state.tours, state.data.owner[site]
    orders = 0
    for order in range(customer, customer + data.order_count[customer]):
        orders += state.order_site[order] == site
    least, best = whole_price, NO_PLACE
    state.seen += 1
    state.seen_in[tours.nowhere] = state.seen
    for rank in range(min(_NEIGHBOURS_TRIED, data.neighbours.shape[1]) if orders > 1 else 0):
        route = tours.route[data.neighbours[site, rank]]
        if state.seen_in[route] != state.seen:
            state.seen_in[route] = state.seen
            if 0 < _keep_what_fits(state, site, route, False) < orders and not _stops_at(state, route, site):
                cost, place = cheapest_detour(tours, route, tours.node[site], NO_PLACE)
                cost += time_price(state, duration(state, route), cost)
                if cost < least:
                    least, best = cost, place
    if best == NO_PLACE:
        return False
    _keep_what_fits(state, site, tours.route[best], True)
    gather_loads(state, customer)
    # For the moment the stop only claims its route, so that the rest looks elsewhere.
    tours.route[site] = tours.route[best]
    pays = least + best_place(state, site + 1, NO_PLACE)[0] < whole_price
    tours.route[site] = tours.nowhere
    if pays:
        add_stop(state, site, best)
        return True
    for order in range(customer, customer + data.order_count[customer]):
        state.order_site[order] = min(state.order_site[order], site)
    gather_loads(state, customer)
    return False


@inline
def _insert(state: State, site: int) -> bool:
    price, place = best_place(state, site, NO_PLACE)
    while state.splits and price > 0 and _split_off(state, site, price):
        site += 1
        price, place = best_place(state, site, NO_PLACE)
    if place >= 0 and uniform(state.rng) < _BLINK_RATE:
        place = best_place(state, site, place)[1]
    if place != NO_PLACE:
        _put(state, site, place)
    return place != NO_PLACE


@jit
def recreate(state: State, threshold: float) -> bool:
    """Gives up, and says so, as soon as the plan is not going to come in below the threshold."""
    rng, order = state.rng, below(state.rng, 11)
    for position in range(state.removed_count):
        customer = state.removed[position]
        if order < 4:
            state.keys[customer] = uniform(rng)
        elif order < 8:
            state.keys[customer] = -state.data.bulk[customer] * (1 + 1e-6 * uniform(rng))
        else:
            state.keys[customer] = state.remoteness[customer] * (1 if order == 10 else -1)
    sort_by(state.removed, state.removed_count, state.keys)
    # Greedy insertion never starts a route unless it must, although one more can be better.
    seeded = uniform(rng) < _NEW_ROUTE_RATE and state.routes_used < state.vehicles and state.removed_count > 1
    if seeded:
        _put(state, state.removed[0], ~state.home[state.removed[0]])
    for position in range(seeded, state.removed_count):
        to_come = _LEAST_DETOUR * state.data.spacing * (state.removed_count - position - 1)
        if not _insert(state, state.removed[position]) or objective(state) + to_come >= threshold:
            return False
    return True
