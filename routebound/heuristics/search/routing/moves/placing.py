"""Finds a stop's cheapest place in the trial, and puts it there. A price is a change in cost plus penalties."""

import numpy as np

from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.moves.opening import NO_PLACE, cheapest_new_route, may_open_below, open_route
from routebound.heuristics.search.routing.moves.vehicle_types import best_idle_type, take_best_type
from routebound.heuristics.search.routing.rules.accounts import book_stop, reprice, reprice_day
from routebound.heuristics.search.routing.rules.depots import depot_price
from routebound.heuristics.search.routing.rules.length import with_length_price
from routebound.heuristics.search.routing.rules.load import load_price
from routebound.heuristics.search.routing.rules.times import schedule_stop, time_price
from routebound.heuristics.search.routing.state.edges import VACANT, legs, set_head, set_tail, vacant_lane
from routebound.heuristics.search.routing.state.fleet import NONE, type_of
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.routing.state.timetable import driving, driving_in_lanes
from routebound.heuristics.search.tours import depot_of, touch
from routebound.jit import inline, jit, unsigned
from routebound.jit.lanes import WIDTH, Lanes, any_below, find, load, pick, smallest, spread, where_below

# `splitting` knows the routes that lack room for a stop by a price above zero.
_LEAST_OVERLOAD_PRICE = 1e-300
# A new route wins a tie with an existing one.
_TIE = 1 + 1e-15


@inline
def _has_earlier_stop(state: State, route: int, site: int) -> bool:
    """Whether the route already has one of the customer's earlier stops."""
    found = False
    for earlier in range(state.data.owner[site], site):
        found |= state.trial.placed_route[earlier] == route
    return found


@inline
def _route_price(state: State, route: int, site: int) -> float:
    """The part of a stop's price that is the same all along the route."""
    data, plan = state.data, state.plan
    if state.scope.splits and _has_earlier_stop(state, route, site):
        return np.inf
    if data.has_roster and not plan.tours.size[route]:
        # It has lost its vehicle.
        return np.inf
    if site == state.trial.tabu_site and route == plan.tours.route[site]:
        return np.inf
    price = load_price(state, route, site)
    if data.has_several_types and price > 0:
        saving = best_idle_type(state, plan.roster.vehicle[route], route, site)[0]
        price = max(price - saving, _LEAST_OVERLOAD_PRICE)
    if data.has_depot_capacities:
        price += depot_price(state, depot_of(plan.tours, route), plan.site_loads[site, 0])
    return price


@inline
def _edge_prices(state: State, block: int, site: int, least: Lanes, limit: float) -> Lanes:
    """Of the stop in each edge of the block. Single precision is good enough to choose, but not for the accounts.

    Prices that cannot beat `least` or the limit may be infinite.
    """
    data, edges, roster = state.data, state.plan.edges, state.plan.roster
    node = state.plan.tours.node[site]
    route = edges.route[block]
    inward, onward = legs(edges, block, node)
    prices = detours = inward + onward - load(edges.cost, block)
    if data.has_roster:
        prices = detours * data.fleet.rate[type_of(roster, route)]
    if data.has_times:
        # For a vehicle that is on time, the times can only add to the price.
        is_on_time = state.penalties.time_warp.violation[roster.vehicle[route]] == 0
        if is_on_time and not any_below(prices + edges.price[block], min(smallest(least), limit)):
            return spread(np.inf)
        inward, onward = driving_in_lanes(state.trial.times, type_of(roster, route), edges, block, node, inward, onward)
        prices = prices + time_price(state, route, block, site, inward, onward)
    return with_length_price(state, route, detours, prices) + edges.price[block]


@inline
def cheapest_edge(state: State, site: int, limit: float) -> tuple[float, int]:
    """Its price, with that of its block, and its place in the trial; or NO_PLACE if none is below the limit."""
    edges = state.plan.edges
    # By lane: the least price so far, and its block.
    least, best_block = spread(np.inf), spread(0.0)
    for block in range(edges.trial_blocks):
        if edges.price[block] < limit:
            prices = _edge_prices(state, block, site, least, limit)
            best_block = where_below(prices, least, block, best_block)
            least = where_below(prices, least, prices, least)
    price = smallest(least)
    lane = find(least, price)
    return (price, int(pick(best_block, lane)) * WIDTH + lane) if price < limit else (limit, NO_PLACE)


@jit
def best_place(state: State, site: int, limit: float) -> tuple[float, int]:
    """Its price, and its place in the trial; or ~depot for a new route, or NO_PLACE if none is below the limit."""
    edges = state.plan.edges
    for block in range(edges.trial_blocks):
        route = edges.route[block]
        is_known = state.data.has_roster and block > 0 and edges.route[block - 1] == route
        edges.price[block] = edges.price[block - 1] if is_known else _route_price(state, route, site)
    price, place = cheapest_edge(state, site, limit)
    if place != NO_PLACE:
        limit = price * _TIE
    if may_open_below(state, site, limit):
        new_price, new_place = cheapest_new_route(state, site, limit, NONE)
        if new_place != NO_PLACE:
            return new_price, new_place
    return price, place


@inline
def second_best_place(state: State, site: int, place: int, limit: float) -> int:
    """The best place but this one."""
    edges = state.plan.edges
    block, lane = place // WIDTH, place % WIDTH
    cost = edges.cost[block, lane]
    edges.cost[block, lane] = VACANT
    other = best_place(state, site, limit)[1]
    edges.cost[block, lane] = cost
    return other


@inline
def put(state: State, site: int, place: int) -> None:
    """Insert the stop in the trial's edges, totals and timetable. The ring changes only if the trial is accepted."""
    data, tours, edges, trial = state.data, state.plan.tours, state.plan.edges, state.trial
    slot = unsigned(place if place >= 0 else open_route(state, ~place, site) * WIDTH)
    block, lane = slot // WIDTH, slot % WIDTH
    route = edges.route[block]
    previous = edges.tail[block, lane]
    tail, node, head = tours.node[previous], tours.node[site], edges.head[block, lane]
    inward, onward = arc(tours.metric, tail, node), arc(tours.metric, node, head)

    # The edge now ends at the stop, and a new one leads on from there.
    new_block, new_lane = vacant_lane(edges, block)
    set_head(edges, block, lane, node, inward)
    set_tail(edges, new_block, new_lane, site)
    set_head(edges, new_block, new_lane, head, onward)

    touch(tours, route)
    book_stop(state, route, site, 1, inward + onward - arc(tours.metric, tail, head))
    reprice(state, route)
    if data.has_times:
        vehicle_type = type_of(state.plan.roster, route)
        minutes_in = driving(trial.times, vehicle_type, tail, node, inward)
        minutes_on = driving(trial.times, vehicle_type, node, head, onward)
        schedule_stop(state, route, site, previous, new_block * WIDTH + new_lane, minutes_in, minutes_on)
    if data.has_roster:
        reprice_day(state, state.plan.roster.vehicle[route])
    if data.has_several_types and state.penalties.load.violation[route] > 0:
        take_best_type(state, state.plan.roster.vehicle[route])

    trial.placed[trial.placed_count] = site
    trial.placed_count += 1
    trial.placed_after[site] = previous
    trial.placed_route[site] = route
