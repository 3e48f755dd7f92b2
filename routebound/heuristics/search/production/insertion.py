"""Cheapest insertion: the best position for one visit in each route of its period, whatever its quantity."""

import numpy as np

from routebound.heuristics.search.metric import Metric, arc
from routebound.heuristics.search.production.costs import vehicle_cost
from routebound.heuristics.search.production.rules import evaluate_rules, rule_cost_of_stop
from routebound.heuristics.search.production.state import State, is_visited, period_of
from routebound.jit import Floats, Ints, Links, Record, inline, ints, jit, unsigned

# Trying every edge is no slower than trying those at the nearest stops, up to this many times as many stops.
_FULL_SCAN_FACTOR = 5


class Insertions(Record):
    state: State
    # The routes on offer.
    routes: Links
    # By route: the least added cost, and the site that the visit then follows.
    detour: Floats
    previous: Links
    # Scratch space: the idle vehicles by type, and the sites whose edges are tried.
    idle: Ints
    nearby: Links
    # In a period with many stops, only the edges at the plant and at so many nearest stops are tried.
    granularity: int = 100


def empty_insertions(state: State) -> Insertions:
    routes = len(state.vehicle_type)
    return Insertions(
        state=state,
        routes=ints(state.routes_per_period),
        detour=np.zeros(routes),
        previous=ints(routes),
        idle=ints(len(state.data.counts)),
        nearby=ints(state.routes_per_period + len(state.data.neighbours)),
    )


@inline
def _list_routes(insertions: Insertions, period: int) -> tuple[int, int]:
    """List the period's routes, and an empty one for each idle vehicle type. Returns their number, and their stops."""
    state = insertions.state
    size = state.tours.size
    first = period * state.routes_per_period
    count = stops = 0
    for route in range(first, state.routes_end[period]):
        # Branch-free: the entry of an empty route is overwritten by the next.
        insertions.routes[unsigned(count)] = route
        count += size[unsigned(route)] > 0
        stops += size[unsigned(route)]
    if count >= state.fleet_size[period]:
        return count, stops
    if state.data.has_route_rules:
        for vehicle_type in range(len(insertions.idle)):
            insertions.idle[vehicle_type] = state.data.counts[vehicle_type]
        for entry in range(count):
            insertions.idle[state.vehicle_type[insertions.routes[entry]]] -= 1
    empty = first
    for vehicle_type in range(len(insertions.idle)):
        if not state.data.has_route_rules or insertions.idle[vehicle_type] > 0:
            while size[empty]:
                empty += 1
            if state.vehicle_type[empty] != vehicle_type:
                state.vehicle_type[empty] = vehicle_type
                state.is_evaluated[empty] = False
            insertions.routes[count] = empty
            count += 1
            empty += 1
    return count, stops


@inline
def _insertion_cost(state: State, site: int, previous: int, inward: float, onward: float, least: float) -> float:
    """Exact only if it is below `least`."""
    detour = inward + onward - state.tours.edge[previous]
    if state.data.has_route_rules:
        detour *= state.data.fleet.rate[state.vehicle_type[state.tours.route[previous]]]
        if detour < least:
            detour += rule_cost_of_stop(state, site, previous, inward, onward)
    return float(detour)


@inline
def _inward(metric: Metric, tail: int, node: int) -> float:
    # The node's own row of the matrix is in the processor's cache.
    return arc(metric, node, tail) if metric.symmetric else arc(metric, tail, node)


@inline
def _try_all_edges(insertions: Insertions, site: int, route: int) -> None:
    state = insertions.state
    tours = state.tours
    metric = tours.metric
    node = tours.node[site]
    previous = best = unsigned(tours.first_anchor + route)
    least = np.inf
    inward = _inward(metric, 0, node)
    for _ in range(tours.size[route] + 1):
        following = tours.after[previous]
        onward = arc(metric, node, tours.node[following])
        cost = _insertion_cost(state, site, previous, inward, onward, least)
        best = previous if cost < least else best
        least = min(cost, least)
        inward = onward if metric.symmetric else arc(metric, tours.node[following], node)
        previous = following
    insertions.detour[route] = least
    insertions.previous[route] = best


@inline
def _list_nearby(insertions: Insertions, site: int, routes: int) -> int:
    """List the nearest visits of the site's period, and the anchors of the routes on offer. Returns their number."""
    state = insertions.state
    node = state.tours.node[site]
    period = period_of(state, site)
    count = 0
    for rank in range(1, state.data.neighbours.shape[1]):
        near = state.data.neighbours[node, rank] * state.data.periods + period
        insertions.nearby[unsigned(count)] = near
        count += is_visited(state, near)
        if count == insertions.granularity:
            break
    for entry in range(routes):
        insertions.nearby[unsigned(count + entry)] = state.tours.first_anchor + insertions.routes[entry]
    return count + routes


@inline
def _try_nearby_edges(insertions: Insertions, site: int, routes: int) -> None:
    state = insertions.state
    tours = state.tours
    metric = tours.metric
    node = tours.node[site]
    for entry in range(routes):
        insertions.detour[insertions.routes[entry]] = np.inf
    for entry in range(_list_nearby(insertions, site, routes)):
        near = insertions.nearby[entry]
        near_node = tours.node[near]
        route = tours.route[near]
        least = insertions.detour[route]
        best = insertions.previous[route]
        # Just before the nearby site.
        before = tours.before[near]
        inward = _inward(metric, tours.node[before], node)
        cost = _insertion_cost(state, site, before, inward, arc(metric, node, near_node), least)
        best = before if cost < least else best
        least = min(cost, least)
        # Just after it.
        onward = arc(metric, node, tours.node[tours.after[near]])
        cost = _insertion_cost(state, site, near, _inward(metric, near_node, node), onward, least)
        insertions.previous[route] = near if cost < least else best
        insertions.detour[route] = min(cost, least)


@jit
def find_insertions(insertions: Insertions, site: int) -> int:
    """Fill in `routes`, with their `detour` and `previous`. Returns their number."""
    state = insertions.state
    routes, stops = _list_routes(insertions, period_of(state, site))
    tries_all_edges = stops <= _FULL_SCAN_FACTOR * insertions.granularity
    for entry in range(routes):
        if state.data.has_route_rules:
            evaluate_rules(state, insertions.routes[entry])
        if tries_all_edges:
            _try_all_edges(insertions, site, insertions.routes[entry])
    if not tries_all_edges:
        _try_nearby_edges(insertions, site, routes)
    for entry in range(routes):
        route = insertions.routes[entry]
        insertions.detour[route] += vehicle_cost(state, route) * (state.tours.size[route] == 0)
    return routes
