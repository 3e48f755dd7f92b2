"""Plans for the engine to start from. They keep to the fleet, but may overload a vehicle or a depot."""

from collections.abc import Sequence

import numpy as np

from routebound.heuristics.clustering import cluster_and_route
from routebound.instances.numeric.routing import RoutingProblem, Tour


def savings_start(problem: RoutingProblem, depots: Sequence[int]) -> list[Tour]:
    whole, first = problem.unsplit, problem.first_order[problem.depots :].tolist()
    tours = within_fleet(whole, cluster_and_route(whole, depots, spill=False))
    return [Tour(tour.depot, [one for at in tour.orders for one in range(first[at], first[at + 1])]) for tour in tours]


def within_fleet(problem: RoutingProblem, tours: list[Tour]) -> list[Tour]:
    """Hands the customers of the lightest routes to the routes of their nearest neighbours."""
    if len(tours) <= problem.vehicles:
        return tours
    shares = (problem.order_demands / problem.capacities).sum(axis=1)
    ranked = sorted(tours, key=lambda tour: -shares[list(tour.orders)].sum())
    kept = [list(tour.orders) for tour in ranked[: problem.vehicles]]
    hosts, host_route = np.concatenate(kept), np.repeat(np.arange(len(kept)), [len(orders) for orders in kept])
    for order in (order for tour in ranked[problem.vehicles :] for order in tour.orders):
        nearest = np.argmin(problem.network.between(problem.order_nodes[hosts], problem.order_nodes[order]))
        orders = kept[host_route[nearest]]
        orders.insert(orders.index(hosts[nearest]) + 1, order)
    return [Tour(tour.depot, orders) for tour, orders in zip(ranked, kept, strict=False)]
