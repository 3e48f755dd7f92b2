"""Starting heuristics. The paper names H1 to H3 without describing them, so these are our reading.

Each assigns the customers to a given set of depots, then routes every depot's customers.
"""

import numpy as np

from routebound.common.arrays import Indices
from routebound.heuristics.clustering import Router
from routebound.heuristics.savings import savings_routes
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.numeric.routing import RoutingProblem


def random_depots(problem: RoutingProblem, rng: np.random.Generator) -> list[int]:
    """Enough random depots to hold the demand, and often one or two more."""
    order = rng.permutation(len(problem.opening_costs))
    enough = np.searchsorted(np.cumsum(problem.depot_capacities[order]), problem.order_demands.sum()) + 1
    return order[: enough + rng.geometric(0.5) - 1].tolist()


def _grow_trips(
    problem: RoutingProblem, orders: Indices, depot: int, *, far_seed: bool, insert: bool
) -> list[list[int]]:
    costs = problem.network.matrix
    trips = []
    capacity = problem.capacities[0] * SOLVER_SLACK
    waiting = orders
    demands = problem.order_demands[:, 0]
    while len(waiting):
        reach = costs[depot, problem.order_nodes[waiting]]
        trip = [int(waiting[np.argmax(reach) if far_seed else np.argmin(reach)])]
        waiting = waiting[waiting != trip[0]]
        while len(fitting := waiting[demands[waiting] + demands[trip].sum() <= capacity]):
            path = np.array([depot, *problem.order_nodes[trip], depot])
            nodes = problem.order_nodes[fitting][:, None]
            if insert:
                detours = costs[path[:-1], nodes] + costs[nodes, path[1:]] - costs[path[:-1], path[1:]]
                chosen, place = divmod(int(np.argmin(detours)), len(trip) + 1)
            else:
                chosen = int(np.argmin(costs[path[-2], nodes]))
                place = len(trip)
            trip.insert(place, int(fitting[chosen]))
            waiting = waiting[waiting != fitting[chosen]]
        trips.append(trip)
    return trips


def nearest_neighbour(problem: RoutingProblem, orders: Indices, depot: int) -> list[list[int]]:
    """H1."""
    return _grow_trips(problem, orders, depot, far_seed=False, insert=False)


def farthest_first(problem: RoutingProblem, orders: Indices, depot: int) -> list[list[int]]:
    """H2: nearest neighbour from the farthest customer left."""
    return _grow_trips(problem, orders, depot, far_seed=True, insert=False)


def cheapest_insertion(problem: RoutingProblem, orders: Indices, depot: int) -> list[list[int]]:
    """H3."""
    return _grow_trips(problem, orders, depot, far_seed=True, insert=True)


ROUTERS: tuple[Router, ...] = (savings_routes, nearest_neighbour, farthest_first, cheapest_insertion)
