"""Shares a customer's orders among routes, where no nearby route has room for them all."""

import numpy as np

from routebound.heuristics.search.routing.placing import NO_PLACE, best_place, cheapest_edge, stops_at
from routebound.heuristics.search.routing.state import State, gather_loads
from routebound.jit import jit
from routebound.jit.lanes import WIDTH


@jit
def _keep_what_fits(state: State, site: int, route: int, moving: bool) -> int:
    """Count the stop's orders that the route has no room for. If `moving`, pass them to the next site."""
    data, customer, left = state.data, state.data.owner[site], 0
    for order in range(customer, customer + data.order_count[customer]):
        fits = True
        for product in range(data.order_loads.shape[1] if state.plan.order_site[order] == site else 0):
            load = data.order_loads[order, product]
            fits &= load == 0 or state.plan.tours.load[route, product] + load <= 1
        left += not fits
        if moving and not fits:
            state.plan.order_site[order] = site + 1
    return left


@jit
def split_off(state: State, site: int, whole_price: float) -> int:
    """A place for some of the orders, in a route that lacks room for all, if that is cheaper in total.

    The other orders then pass to the next site.
    """
    data, edges, customer = state.data, state.plan.edges, state.data.owner[site]
    orders = 0
    for order in range(customer, customer + data.order_count[customer]):
        orders += state.plan.order_site[order] == site
    if orders < 2:
        return NO_PLACE
    for block in range(edges.trial_blocks):
        route = edges.route[block]
        takes_part = 0 < _keep_what_fits(state, site, route, False) < orders and not stops_at(state, route, site)
        edges.price[block] = 0.0 if takes_part else np.inf
    price, place = cheapest_edge(state, site, whole_price)
    if place == NO_PLACE:
        return NO_PLACE
    # The stop claims its route, so that the rest looks elsewhere.
    route = state.trial.placed_route[site] = edges.route[place // WIDTH]
    _keep_what_fits(state, site, route, True)
    gather_loads(state, customer)
    if best_place(state, site + 1, whole_price - price)[1] != NO_PLACE:
        return place
    for order in range(customer, customer + data.order_count[customer]):
        state.plan.order_site[order] = min(state.plan.order_site[order], site)
    gather_loads(state, customer)
    return NO_PLACE
