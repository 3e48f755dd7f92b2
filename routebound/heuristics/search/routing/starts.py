"""Plans for the engine to start from. They keep to the fleet, but may overload a vehicle or a depot."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from routebound.heuristics.clustering import cluster_and_route
from routebound.heuristics.savings import savings_routes
from routebound.numeric.routing import RoutingProblem, Tour, days


def savings_start(problem: RoutingProblem, depots: Sequence[int]) -> list[Tour]:
    """Clarke and Wright's routes through whole customers."""
    unsplit = problem.unsplit
    router = partial(savings_routes, is_plain=False)
    tours = within_fleet(unsplit, cluster_and_route(unsplit, depots, router, spill=False), unsplit.vehicles)
    first_order = problem.first_order[problem.depots :].tolist()

    def orders_of(customers: Sequence[int]) -> list[int]:
        return [order for customer in customers for order in range(first_order[customer], first_order[customer + 1])]

    return [Tour(tour.depot, orders_of(tour.orders)) for tour in tours]


def within_fleet(problem: RoutingProblem, tours: list[Tour], vehicles: int) -> list[Tour]:
    """Hands the orders of the lightest vehicles to the routes of their nearest neighbours."""
    driven = days(tours)
    if len(driven) <= vehicles:
        return tours
    nodes = problem.order_nodes
    shares = (problem.order_demands / problem.capacities).sum(axis=1)
    heaviest_first = sorted(driven, key=lambda day: -sum(shares[list(tour.orders)].sum() for tour in day))
    kept = [tour for day in heaviest_first[:vehicles] for tour in day]
    handed_over = [order for day in heaviest_first[vehicles:] for tour in day for order in tour.orders]
    routes = [list(tour.orders) for tour in kept]
    kept_nodes = nodes[np.concatenate(routes)]
    route_of = np.repeat(np.arange(len(routes)), list(map(len, routes)))
    for order in handed_over:
        nearest = np.argmin(problem.network.between(kept_nodes, nodes[order]))
        route = routes[route_of[nearest]]
        visited = nodes[route].tolist()
        # A route stops once at a customer, so the orders of each stay together.
        beside = nodes[order] if nodes[order] in visited else kept_nodes[nearest]
        route.insert(visited.index(beside), order)
    return [tour._replace(orders=orders) for tour, orders in zip(kept, routes, strict=True)]
