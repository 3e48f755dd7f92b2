"""Shares a customer's orders among routes, where no nearby route has room for them all."""

import numpy as np

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.moves.opening import NO_PLACE, cheapest_new_route, may_open_below
from routebound.heuristics.search.routing.moves.placing import best_place, cheapest_edge
from routebound.heuristics.search.routing.rules.load import driven_by, load_violation
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.records import State, gather_loads, no_site
from routebound.jit import inline, jit
from routebound.jit.lanes import WIDTH


@jit
def _rejoin(state: State, site: int) -> None:
    customer = state.data.owner[site]
    for order in range(customer, customer + state.data.order_count[customer]):
        state.plan.order_site[order] = min(state.plan.order_site[order], site)
    gather_loads(state, customer)


@jit
def _keep_what_fits(state: State, site: int, route: int, vehicle_type: int) -> bool:
    """Pass the stop's orders that the route has no room for to the next site, unless that is none or all."""
    data, plan, customer, part = state.data, state.plan, state.data.owner[site], no_site(state) + 1
    count, kept, left = data.order_count[customer], 0, 0
    first, violation = below(state.rng, count) if data.has_roster else 0, state.penalties.load.violation[route]
    for column in range(plan.site_loads.shape[1]):
        plan.site_loads[part, column] = 0.0
    for turn in range(first, first + count):
        order = customer + (turn - count if turn >= count else turn)
        if plan.order_site[order] == site:
            for column in range(plan.site_loads.shape[1]):
                plan.site_loads[part, column] += data.order_loads[order, column]
            at_random = data.has_roster and state.trial.splits_at_random
            if (
                (not kept or uniform(state.rng) < 0.4)
                if at_random
                else load_violation(state, vehicle_type, route, part) <= violation
            ):
                kept += 1
                continue
            plan.order_site[order], left = site + 1, left + 1
            for column in range(plan.site_loads.shape[1]):
                plan.site_loads[part, column] -= data.order_loads[order, column]
    if kept and left:
        gather_loads(state, customer)
    for order in range(customer, customer + count if not kept else 0):
        plan.order_site[order] = min(plan.order_site[order], site)
    return kept > 0 and left > 0


@inline
def _place_in_a_route(state: State, site: int, limit: float) -> tuple[float, int]:
    """The blocks still have their prices for the whole stop, which tell the routes that lack room for it."""
    edges, at_random = state.plan.edges, state.data.has_roster and state.trial.splits_at_random
    for block in range(edges.trial_blocks):
        edges.price[block] = 0.0 if (edges.price[block] > 0 or at_random) and edges.price[block] < np.inf else np.inf
    while True:
        price, place = cheapest_edge(state, site, limit)
        if place == NO_PLACE:
            return price, place
        # The stop claims its route, so that the rest looks elsewhere.
        route = state.trial.placed_route[site] = edges.route[place // WIDTH]
        if _keep_what_fits(state, site, route, driven_by(state, route)):
            return price, place
        for block in range(edges.trial_blocks):
            edges.price[block] = np.inf if edges.route[block] == route else edges.price[block]


@jit
def _place_in_a_new_route(state: State, site: int, limit: float) -> tuple[float, int]:
    nowhere = state.trial.placed_route[site] = state.plan.tours.nowhere
    if not _keep_what_fits(state, site, nowhere, below(state.rng, len(state.plan.roster.idle))):
        return limit, NO_PLACE
    price, place = cheapest_new_route(state, site, limit, NONE)
    if place == NO_PLACE:
        _rejoin(state, site)
    return price, place


@jit
def split_off(state: State, site: int, whole_price: float) -> int:
    """A place for some of the orders, in a route that lacks room for all, if that is cheaper in total.

    The other orders then pass to the next site.
    """
    customer, orders = state.data.owner[site], 0
    for order in range(customer, customer + state.data.order_count[customer]):
        orders += state.plan.order_site[order] == site
    if orders < 2:
        return NO_PLACE
    trial = state.trial
    whole_trip = trial.new_vehicle[site], trial.new_previous[site], trial.new_type[site]
    goes_alone = state.data.has_roster and state.trial.splits_at_random and uniform(state.rng) < 0.3
    price, place = (whole_price, NO_PLACE) if goes_alone else _place_in_a_route(state, site, whole_price)
    if state.data.has_roster and place == NO_PLACE and may_open_below(state, site, whole_price):
        price, place = _place_in_a_new_route(state, site, whole_price)
    if place == NO_PLACE or best_place(state, site + 1, whole_price - price)[1] != NO_PLACE:
        return place
    _rejoin(state, site)
    # A new route for the part may have been noted over the one for the whole.
    trial.new_vehicle[site], trial.new_previous[site], trial.new_type[site] = whole_trip
    return NO_PLACE
