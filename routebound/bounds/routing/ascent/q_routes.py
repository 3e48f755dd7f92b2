"""For each order, the q-route through it with the least reduced cost for a unit of weight: its rate.

A q-route is an outward walk, a stop and a homeward walk whose weights fit the vehicle. Every real trip is one.
"""

import numpy as np

from routebound.bounds.routing.ascent.stop_options import StopOptions, Weights
from routebound.bounds.routing.ascent.walks import DEPOT, NOWHERE, Stops, Walks, count_stops, find_walks, new_walks
from routebound.jit import Floats, Ints, Ints2, Record, inline, ints, jit
from routebound.numeric.network import Network

# The arcs of an order's route join the sparse graph if more than this share of the order is served by it.
_SERVED_TO_GROW = 0.1


class QRoutes(Record):
    """Of one vehicle type. Stop option s is at `customer[s]`, and has the `orders` from `first_order[s]` on.

    Given: `served` says how much of each order these routes are to serve, and `option_rate` is a guess.
    Found: `rate` by order, which is infinite if it has no route; and in `best`, the stop option and the two labels of
    that route. `counts` and `trips` say how often each option is made, and how many trips that takes.
    """

    stops: Stops
    outward: Walks
    homeward: Walks
    is_symmetric: bool
    customer: Ints
    first_order: Ints
    orders: Ints
    order_weight: Ints
    served: Floats
    option_rate: Floats
    rate: Floats
    best: Ints2
    counts: Floats
    trips: float = 0.0


def new_q_routes(network: Network, depots: int, weights: Weights, options: StopOptions) -> QRoutes:
    customers = len(network) - depots
    orders = len(weights.of_order)
    last_load = ints(customers, fill=-1)
    np.maximum.at(last_load, options.customer, weights.capacity - options.weight)
    stops = Stops(
        first=np.searchsorted(options.customer, np.arange(customers + 1)),
        weight=options.weight,
        prize=np.zeros(len(options.weight)),
        last_load=last_load,
        capacity=weights.capacity,
    )
    outward, homeward = new_walks(network, depots, weights.capacity)
    return QRoutes(
        stops=stops,
        outward=outward,
        homeward=homeward,
        is_symmetric=outward is homeward,
        customer=options.customer,
        first_order=options.orders.indptr,
        orders=options.orders.indices,
        order_weight=weights.of_order,
        served=np.ones(orders),
        option_rate=np.zeros(len(options.weight)),
        rate=np.zeros(orders),
        best=ints(orders, 3),
        counts=np.zeros(len(options.weight)),
    )


@jit
def _best_halves(routes: QRoutes, option: int, rate: float) -> tuple[int, int]:
    """The outward and the homeward label of the cheapest route with this stop, if a unit of weight earns `rate`."""
    outward, homeward = routes.outward, routes.homeward
    node = routes.customer[option]
    spare = routes.stops.capacity - routes.stops.weight[option]
    least, halves = np.inf, (0, 0)
    # Of the outward labels up to the present load: the cheapest, and the cheapest that comes from someone else.
    best, best_label, best_tail = np.inf, 0, NOWHERE
    second, second_label = np.inf, 0
    for load in range(spare + 1):
        for label in range(2 * load, 2 * load + 2):
            cost = outward.cost[label, node] - rate * load
            tail = outward.before[label, node]
            if cost < best:
                if tail != best_tail:
                    second, second_label = best, best_label
                best, best_label, best_tail = cost, label, tail
            elif cost < second and tail != best_tail:
                second, second_label = cost, label
        rest = spare - load
        for label in range(2 * rest, 2 * rest + 2):
            turns_back = homeward.before[label, node] == best_tail != DEPOT
            cost = homeward.cost[label, node] - rate * rest + (second if turns_back else best)
            if cost < least:
                least, halves = cost, (second_label if turns_back else best_label, label)
    return halves


@inline
def _route_weight(routes: QRoutes, option: int, out: int, home: int) -> int:
    return int((out >> 1) + routes.stops.weight[option] + (home >> 1))


@inline
def _find_rate(routes: QRoutes, option: int) -> None:
    """By Dinkelbach's method, from the former rate. The option's orders take it if it is their least so far."""
    node = routes.customer[option]
    trial = routes.option_rate[option]
    rate, best_out, best_home = np.inf, 0, 0
    while True:
        out, home = _best_halves(routes, option, trial)
        cost = routes.outward.cost[out, node] + routes.homeward.cost[home, node] - routes.stops.prize[option]
        trial = cost / _route_weight(routes, option, out, home)
        if trial >= rate:
            break
        rate, best_out, best_home = trial, out, home
    routes.option_rate[option] = rate
    for order in routes.orders[routes.first_order[option] : routes.first_order[option + 1]]:
        if rate < routes.rate[order]:
            routes.rate[order] = rate
            routes.best[order, 0], routes.best[order, 1], routes.best[order, 2] = option, best_out, best_home


@inline
def _count_route(routes: QRoutes, order: int, all_arcs: bool) -> None:
    """As often as it takes to serve that much of the order's weight."""
    option, out, home = routes.best[order, 0], routes.best[order, 1], routes.best[order, 2]
    node = routes.customer[option]
    share = routes.served[order] * routes.order_weight[order] / _route_weight(routes, option, out, home)
    grows = all_arcs and routes.served[order] > _SERVED_TO_GROW
    routes.trips += share
    routes.counts[option] += share
    count_stops(routes.outward, routes.stops, node, out, share, routes.counts, grows)
    count_stops(routes.homeward, routes.stops, node, home, share, routes.counts, grows)


@jit
def find_rates(routes: QRoutes, all_arcs: bool) -> None:
    """Only with all arcs do the rates hold for every route. The arcs that then prove useful join the sparse graph."""
    find_walks(routes.outward, routes.stops, all_arcs)
    if not routes.is_symmetric:
        find_walks(routes.homeward, routes.stops, all_arcs)
    for order in range(len(routes.rate)):
        routes.rate[order] = np.inf
    for option in range(len(routes.counts)):
        routes.counts[option] = 0.0
        _find_rate(routes, option)
    routes.trips = 0.0
    for order in range(len(routes.rate)):
        if routes.rate[order] < np.inf:
            _count_route(routes, order, all_arcs)
