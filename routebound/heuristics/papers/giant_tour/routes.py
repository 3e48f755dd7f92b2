"""A solution with route delimiters, and the running sums that price a move in constant time.

A stop is the paper's aggregate: the orders of one customer on one route. It goes by the number of its
first order. Each route also has two stops of its own, for leaving and for reaching its depot.
"""

import numpy as np

from routebound.heuristics.papers.giant_tour.graph import CONTINUES, Graph
from routebound.jit import Floats, Floats2, Ints, Ints2, Record, inline, ints, jit

NONE = -1


class Routes(Record):
    graph: Graph
    # By route. Position 0 of `stops` leaves the depot. `changed_at` is the `clock` of the route's last change.
    stops: Ints2
    size: Ints
    depot: Ints
    changed_at: Ints
    overload: Floats
    overtime: Floats
    # By stop. `route` is NONE for an order that is not the first of its stop.
    node: Ints
    route: Ints
    position: Ints
    next_order: Ints
    load: Floats2
    # By stop, sums over its route up to it: the load, the travel, and the travel if driven in reverse.
    load_so_far: Floats2
    travel_so_far: Floats
    reverse_travel_so_far: Floats
    # By depot.
    depot_load: Floats
    depot_routes: Ints
    # Scratch space.
    stop_at_node: Ints
    buffer: Ints
    # The number of routes with the empty ones, and without them; and one that is empty.
    rows: int = 0
    used: int = 0
    spare: int = 0
    clock: int = 0


def empty_routes(graph: Graph) -> Routes:
    orders, products = graph.demands.shape
    rows = orders + 2
    depots = len(graph.opening_costs)
    stops = orders + 2 * rows
    return Routes(
        graph=graph,
        stops=ints(rows, orders + 2),
        size=ints(rows),
        depot=ints(rows),
        changed_at=ints(rows),
        overload=np.zeros(rows),
        overtime=np.zeros(rows),
        node=np.concatenate([graph.order_node, ints(2 * rows)]),
        route=ints(stops),
        position=ints(stops),
        next_order=ints(orders),
        load=np.zeros((stops, products)),
        load_so_far=np.zeros((stops, products)),
        travel_so_far=np.zeros(stops),
        reverse_travel_so_far=np.zeros(stops),
        depot_load=np.zeros(depots),
        depot_routes=ints(depots),
        stop_at_node=ints(len(graph.costs), fill=NONE),
        buffer=ints(2 * orders + 4),
    )


@inline
def last_stop(routes: Routes, route: int) -> int:
    """The stop that reaches the depot, whose running sums are the route's totals."""
    return len(routes.next_order) + 2 * route + 1


@inline
def travel(routes: Routes, route: int) -> float:
    return routes.travel_so_far[last_stop(routes, route)]


@inline
def overtime(graph: Graph, travelled: float, stops: int) -> float:
    return max(0.0, travelled + graph.service_time * stops - graph.route_limit)


@jit
def _merge_repeated_stops(routes: Routes, route: int) -> None:
    kept = 0
    for position in range(1, routes.size[route] + 1):
        stop = routes.stops[route, position]
        earlier = routes.stop_at_node[routes.node[stop]]
        if earlier == NONE:
            kept += 1
            routes.stops[route, kept] = routes.stop_at_node[routes.node[stop]] = stop
            continue
        routes.route[stop] = NONE
        for product in range(routes.load.shape[1]):
            routes.load[earlier, product] += routes.load[stop, product]
        while routes.next_order[earlier] != NONE:
            earlier = routes.next_order[earlier]
        routes.next_order[earlier] = stop
    routes.size[route] = kept
    for position in range(1, kept + 1):
        routes.stop_at_node[routes.node[routes.stops[route, position]]] = NONE


@jit
def refresh(routes: Routes, route: int) -> None:
    """Bring a route's sums up to date with its stops."""
    graph = routes.graph
    _merge_repeated_stops(routes, route)
    size = routes.size[route]
    last = last_stop(routes, route)
    previous = routes.stops[route, 0] = last - 1
    routes.stops[route, size + 1] = last
    routes.node[previous] = routes.node[last] = routes.depot[route]
    for position in range(1, size + 2):
        stop = routes.stops[route, position]
        routes.route[stop] = route
        routes.position[stop] = position
        tail, head = routes.node[previous], routes.node[stop]
        routes.travel_so_far[stop] = routes.travel_so_far[previous] + graph.costs[tail, head]
        routes.reverse_travel_so_far[stop] = routes.reverse_travel_so_far[previous] + graph.costs[head, tail]
        for product in range(len(graph.capacities)):
            routes.load_so_far[stop, product] = routes.load_so_far[previous, product] + routes.load[stop, product]
        previous = stop
    routes.overload[route] = 0.0
    for product in range(len(graph.capacities)):
        routes.overload[route] += max(0.0, routes.load_so_far[last, product] - graph.capacities[product])
    routes.overtime[route] = overtime(graph, routes.travel_so_far[last], size)
    routes.clock += 1
    routes.changed_at[route] = routes.clock


@jit
def recount(routes: Routes) -> None:
    """Update the depots' totals, and keep an empty route at hand."""
    for depot in range(len(routes.depot_load)):
        routes.depot_load[depot] = 0.0
        routes.depot_routes[depot] = 0
    routes.used = 0
    routes.spare = routes.rows
    for route in range(routes.rows):
        if routes.size[route] == 0:
            routes.spare = route
            continue
        routes.used += 1
        routes.depot_routes[routes.depot[route]] += 1
        routes.depot_load[routes.depot[route]] += routes.load_so_far[last_stop(routes, route), 0]
    if routes.spare == routes.rows:
        routes.rows += 1
        routes.size[routes.spare] = 0
        refresh(routes, routes.spare)


@jit
def load(routes: Routes, genes: Ints, starts: Ints) -> None:
    routes.rows = 0
    for position in range(len(genes)):
        if starts[position] != CONTINUES:
            routes.size[routes.rows] = 0
            routes.depot[routes.rows] = starts[position]
            routes.rows += 1
        route = routes.rows - 1
        order = genes[position]
        routes.size[route] += 1
        routes.stops[route, routes.size[route]] = order
        routes.next_order[order] = NONE
        for product in range(routes.load.shape[1]):
            routes.load[order, product] = routes.graph.demands[order, product]
    for route in range(routes.rows):
        refresh(routes, route)
    recount(routes)


@jit
def store(routes: Routes, genes: Ints, starts: Ints) -> None:
    """Concatenate the trips, depot by depot."""
    filled = 0
    for depot in range(len(routes.depot_load)):
        if not routes.depot_routes[depot]:
            continue
        for route in range(routes.rows):
            if routes.depot[route] != depot:
                continue
            marker = depot
            for position in range(1, routes.size[route] + 1):
                order = routes.stops[route, position]
                while order != NONE:
                    genes[filled] = order
                    starts[filled] = marker
                    marker = CONTINUES
                    filled += 1
                    order = routes.next_order[order]


@jit
def totals(routes: Routes) -> tuple[float, float, float]:
    """Cost, load above the capacities, and length above the limit."""
    graph = routes.graph
    cost = graph.route_cost * routes.used
    too_heavy = 0.0
    too_long = 0.0
    for route in range(routes.rows):
        cost += travel(routes, route)
        too_heavy += routes.overload[route]
        too_long += routes.overtime[route]
    for depot in range(len(routes.depot_load)):
        cost += graph.opening_costs[depot] * (routes.depot_routes[depot] > 0)
        too_heavy += max(0.0, routes.depot_load[depot] - graph.depot_capacities[depot])
    return cost, too_heavy, too_long


@jit
def fitness(routes: Routes) -> float:
    """The cost if feasible; otherwise more than `penalty`, and less the closer it is to feasible."""
    graph = routes.graph
    cost, too_heavy, too_long = totals(routes)
    violation = too_heavy / graph.capacities[0] + too_long / graph.route_limit
    if routes.used > graph.vehicles:
        lightest = 1.0
        for route in range(routes.rows):
            if routes.size[route]:
                lightest = min(lightest, routes.load_so_far[last_stop(routes, route), 0] / graph.capacities[0])
        violation += routes.used - graph.vehicles + lightest
    return cost + graph.penalty * (1 + violation) if violation > 0 else cost
