"""Shares a customer's orders among routes, where no nearby route has room for them all.

The customer's sites are used in turn: a stop keeps the orders that fit in its route, and passes the rest to the next.
"""

import numpy as np

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.moves.opening import NO_PLACE, cheapest_new_route, may_open_below
from routebound.heuristics.search.routing.moves.placing import best_place, cheapest_edge
from routebound.heuristics.search.routing.rules.load import driven_by, load_violation
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.records import State, clear_scratch_site, gather_loads, scratch_site
from routebound.jit import inline, jit
from routebound.jit.lanes import WIDTH

# In a random split: how often a stop keeps an order besides its first, and how often it opens a route.
_KEEPING_RATE = 0.4
_NEW_ROUTE_RATE = 0.3


@inline
def _is_random(state: State) -> bool:
    return state.data.has_roster and state.trial.splits_at_random


@inline
def _take_orders_back(state: State, site: int) -> None:
    """From the next site. The loads are the caller's to gather."""
    customer = state.data.owner[site]
    for order in range(customer, customer + state.data.order_count[customer]):
        state.plan.order_site[order] = min(state.plan.order_site[order], site)


@jit
def _undo_split(state: State, site: int) -> None:
    _take_orders_back(state, site)
    gather_loads(state, state.data.owner[site])


@inline
def _add_to_part(state: State, order: int, sign: int) -> None:
    for column in range(state.plan.site_loads.shape[1]):
        state.plan.site_loads[scratch_site(state), column] += sign * state.data.order_loads[order, column]


@jit
def _keep_what_fits(state: State, site: int, route: int, vehicle_type: int) -> bool:
    """Pass the stop's orders that the route has no room for to the next site. Fails if that is none or all."""
    data, plan = state.data, state.plan
    customer = data.owner[site]
    count = data.order_count[customer]
    first = below(state.rng, count) if data.has_roster else 0
    violation = state.penalties.load.violation[route]
    clear_scratch_site(state)
    kept = passed_on = 0
    for turn in range(first, first + count):
        order = customer + (turn - count if turn >= count else turn)
        if plan.order_site[order] != site:
            continue
        _add_to_part(state, order, 1)
        if _is_random(state):
            keeps = not kept or uniform(state.rng) < _KEEPING_RATE
        else:
            keeps = load_violation(state, vehicle_type, route, scratch_site(state)) <= violation
        if keeps:
            kept += 1
        else:
            _add_to_part(state, order, -1)
            plan.order_site[order] = site + 1
            passed_on += 1
    if not kept:
        _take_orders_back(state, site)
    elif passed_on:
        gather_loads(state, customer)
    return kept > 0 and passed_on > 0


@inline
def _place_in_a_route(state: State, site: int, limit: float) -> tuple[float, int]:
    """The cheapest edge in a route that has room for some of the orders, but not for all."""
    edges = state.plan.edges
    # The blocks still have their prices for the whole stop, which are above zero where room is lacking.
    for block in range(edges.trial_blocks):
        is_candidate = (edges.price[block] > 0 or _is_random(state)) and edges.price[block] < np.inf
        edges.price[block] = 0.0 if is_candidate else np.inf
    while True:
        price, place = cheapest_edge(state, site, limit)
        if place == NO_PLACE:
            return price, place
        route = edges.route[place // WIDTH]
        # The stop claims its route, so that the rest looks elsewhere.
        state.trial.placed_route[site] = route
        if _keep_what_fits(state, site, route, driven_by(state, route)):
            return price, place
        for block in range(edges.trial_blocks):
            if edges.route[block] == route:
                edges.price[block] = np.inf


@jit
def _place_in_a_new_route(state: State, site: int, limit: float) -> tuple[float, int]:
    """For as many of the orders as a random vehicle type holds."""
    nowhere = state.plan.tours.nowhere
    state.trial.placed_route[site] = nowhere
    if not _keep_what_fits(state, site, nowhere, below(state.rng, len(state.plan.roster.idle))):
        return limit, NO_PLACE
    price, place = cheapest_new_route(state, site, limit, NONE)
    if place == NO_PLACE:
        _undo_split(state, site)
    return price, place


@jit
def split_off(state: State, site: int, whole_price: float) -> int:
    """A place for some of the stop's orders, if they and the rest then cost less than `whole_price`; or NO_PLACE.

    The other orders then pass to the next site.
    """
    trial = state.trial
    customer = state.data.owner[site]
    orders = 0
    for order in range(customer, customer + state.data.order_count[customer]):
        orders += state.plan.order_site[order] == site
    if orders < 2:
        return NO_PLACE
    # A new route for the part would be noted over the one for the whole.
    new_route_of_whole = trial.new_vehicle[site], trial.new_previous[site], trial.new_type[site]
    opens_a_route = _is_random(state) and uniform(state.rng) < _NEW_ROUTE_RATE
    price, place = (whole_price, NO_PLACE) if opens_a_route else _place_in_a_route(state, site, whole_price)
    if state.data.has_roster and place == NO_PLACE and may_open_below(state, site, whole_price):
        price, place = _place_in_a_new_route(state, site, whole_price)
    if place == NO_PLACE:
        return NO_PLACE
    place_of_rest = best_place(state, site + 1, whole_price - price)[1]
    if place_of_rest != NO_PLACE:
        return place
    _undo_split(state, site)
    trial.new_vehicle[site], trial.new_previous[site], trial.new_type[site] = new_route_of_whole
    return NO_PLACE
