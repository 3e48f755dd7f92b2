"""The cheapest place for one stop in each route of its period."""

import numpy as np

from routebound.heuristics.search.metric import Metric, arc
from routebound.heuristics.search.production.costs import vehicle_cost
from routebound.heuristics.search.production.rules import inspect, stop_price
from routebound.heuristics.search.production.state import State, is_visited, period_of
from routebound.jit import Floats, Ints, Links, Record, inline, ints, jit, unsigned

# Trying every edge is as quick for up to this many times as many stops.
_WHOLE_SCAN = 5


class Places(Record):
    """Only the edges at the plant and at the `breadth` nearest stops are tried, unless there are few others."""

    state: State
    routes: Links
    idle: Ints
    ends: Links
    # By route: the added cost, and the site that the stop then follows.
    detour: Floats
    previous: Links
    breadth: int = 100


def empty_places(state: State) -> Places:
    routes = len(state.kind)
    return Places(
        state=state,
        routes=ints(state.width),
        idle=ints(len(state.data.counts)),
        ends=ints(state.width + len(state.data.neighbours)),
        detour=np.zeros(routes),
        previous=ints(routes),
    )


@inline
def _list_routes(places: Places, period: int) -> tuple[int, int]:
    """Those that are driven, and an empty one of each idle kind. Gives their number, and that of their stops."""
    state, size, first = places.state, places.state.tours.size, period * places.state.width
    count = stops = 0
    for route in range(first, state.reach[period]):
        places.routes[unsigned(count)] = route
        count, stops = count + (size[unsigned(route)] > 0), stops + size[unsigned(route)]
    if count >= state.fleet[period]:
        return count, stops
    if state.data.has_route_rules:
        for kind in range(len(places.idle)):
            places.idle[kind] = state.data.counts[kind]
        for entry in range(count):
            places.idle[state.kind[places.routes[entry]]] -= 1
    for kind in range(len(places.idle)):
        if not state.data.has_route_rules or places.idle[kind] > 0:
            while size[first]:
                first += 1
            if state.kind[first] != kind:
                state.kind[first], state.is_inspected[first] = kind, False
            places.routes[count], count, first = first, count + 1, first + 1
    return count, stops


@inline
def _price(state: State, site: int, previous: int, inward: float, onward: float, least: float) -> float:
    """It need only be exact below `least`."""
    detour = inward + onward - state.tours.edge[previous]
    if state.data.has_route_rules:
        detour *= state.data.fleet.rate[state.kind[state.tours.route[previous]]]
        if detour < least:
            detour += stop_price(state, site, previous, inward, onward)
    return float(detour)


@inline
def _inward(metric: Metric, tail: int, node: int) -> float:
    # The node's own row of the table is in the cache.
    return arc(metric, node, tail) if metric.symmetric else arc(metric, tail, node)


@inline
def _try_whole_route(places: Places, site: int, route: int) -> None:
    state, tours = places.state, places.state.tours
    metric, node = tours.metric, tours.node[site]
    previous = best = unsigned(tours.first_anchor + route)
    least, inward = np.inf, _inward(metric, 0, node)
    for _ in range(tours.size[route] + 1):
        following = tours.after[previous]
        onward = arc(metric, node, tours.node[following])
        price = _price(state, site, previous, inward, onward, least)
        least, best = min(price, least), previous if price < least else best
        previous, inward = following, onward if metric.symmetric else arc(metric, tours.node[following], node)
    places.detour[route], places.previous[route] = least, best


@inline
def _try_nearby(places: Places, site: int, routes: int) -> None:
    state, tours, metric, ends = places.state, places.state.tours, places.state.tours.metric, places.ends
    node, period, count = tours.node[site], period_of(state, site), 0
    for rank in range(1, state.data.neighbours.shape[1]):
        ends[unsigned(count)] = near = state.data.neighbours[node, rank] * state.data.periods + period
        count += is_visited(state, near)
        if count == places.breadth:
            break
    for entry in range(routes):
        ends[unsigned(count + entry)] = tours.first_anchor + places.routes[entry]
        places.detour[places.routes[entry]] = np.inf
    for entry in range(count + routes):
        end = ends[entry]
        route, before, here = tours.route[end], tours.before[end], tours.node[end]
        least, best = places.detour[route], places.previous[route]
        price = _price(state, site, before, _inward(metric, tours.node[before], node), arc(metric, node, here), least)
        least, best = min(price, least), before if price < least else best
        onward = arc(metric, node, tours.node[tours.after[end]])
        price = _price(state, site, end, _inward(metric, here, node), onward, least)
        places.detour[route], places.previous[route] = min(price, least), end if price < least else best


@jit
def find_places(places: Places, site: int) -> int:
    """Gives the number of `routes`."""
    state = places.state
    routes, stops = _list_routes(places, period_of(state, site))
    for entry in range(routes):
        if state.data.has_route_rules:
            inspect(state, places.routes[entry])
        if stops <= _WHOLE_SCAN * places.breadth:
            _try_whole_route(places, site, places.routes[entry])
    if stops > _WHOLE_SCAN * places.breadth:
        _try_nearby(places, site, routes)
    for entry in range(routes):
        route = places.routes[entry]
        places.detour[route] += vehicle_cost(state, route) * (state.tours.size[route] == 0)
    return routes
