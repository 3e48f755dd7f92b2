"""Plans for the engine to start from. They keep to the fleet, but may overload a vehicle or a depot."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from routebound.heuristics.clustering import cluster_and_route
from routebound.heuristics.savings import savings_routes
from routebound.numeric.routing import RoutingProblem, Tour, days


def savings_start(problem: RoutingProblem, depots: Sequence[int]) -> list[Tour]:
    whole, first = problem.unsplit, problem.first_order[problem.depots :].tolist()
    router = partial(savings_routes, is_plain=False)
    tours = within_fleet(whole, cluster_and_route(whole, depots, router, spill=False), whole.vehicles)
    return [Tour(tour.depot, [one for at in tour.orders for one in range(first[at], first[at + 1])]) for tour in tours]


def within_fleet(problem: RoutingProblem, tours: list[Tour], vehicles: int) -> list[Tour]:
    """Hands the orders of the lightest vehicles to the routes of their nearest neighbours."""
    if len(driven := days(tours)) <= vehicles:
        return tours
    nodes, shares = problem.order_nodes, (problem.order_demands / problem.capacities).sum(axis=1)
    ranked = sorted(driven, key=lambda day: -sum(shares[list(tour.orders)].sum() for tour in day))
    kept = [tour for day in ranked[:vehicles] for tour in day]
    routes = [list(tour.orders) for tour in kept]
    hosts, host_route = np.concatenate(routes), np.repeat(np.arange(len(routes)), list(map(len, routes)))
    for order in (order for day in ranked[vehicles:] for tour in day for order in tour.orders):
        nearest = np.argmin(problem.network.between(nodes[hosts], nodes[order]))
        # A route stops once at a customer, so the orders of each stay together.
        orders = routes[host_route[nearest]]
        own = [at for at, other in enumerate(orders) if nodes[other] == nodes[order]]
        stop = [at for at, other in enumerate(orders) if nodes[other] == nodes[hosts[nearest]]]
        orders.insert((own or stop)[0], order)
    return [tour._replace(orders=orders) for tour, orders in zip(kept, routes, strict=True)]
