"""Parts of a plan that can be improved on their own: routes that lie together and share no customer with others."""

from collections.abc import Sequence

import numpy as np

from routebound.common.arrays import Indices
from routebound.heuristics.search.routing.bundles import owners
from routebound.numeric.routing import RoutingProblem, Tour, days

# How often a plan is divided by the routes' directions from their depots, rather than by their places.
_SECTOR_RATE = 0.8
# A group of routes is as far from a node as its nearest orders are on average.
_NEAREST_ORDERS = 3
_FEWEST_ROUTES = 2


def _inseparable_groups(problem: RoutingProblem, tours: Sequence[Tour]) -> list[list[Tour]]:
    """Groups of routes, such that a vehicle's stay together and in order, and so do a split customer's."""
    if not problem.splits:
        return days(tours)
    owner = owners(problem).tolist()
    groups: dict[int, list[Tour]] = {}
    group_of: dict[int, int] = {}
    for index, day in enumerate(days(tours)):
        met = sorted({group_of[owner[order]] for tour in day for order in tour.orders if owner[order] in group_of})
        groups[index] = [*day, *(other for group in met for other in groups.pop(group))]
        group_of.update((owner[order], index) for order in _orders(groups[index]))
    return list(groups.values())


def _orders(tours: Sequence[Tour]) -> list[int]:
    return [order for tour in tours for order in tour.orders]


def nearest_region(neighbours: Indices, regions: Sequence[Sequence[Tour]], orders: Indices) -> Indices:
    """For each of these orders, the region that serves its nearest served neighbour; or else the first."""
    if not len(orders):
        return orders
    region_of = np.full(len(neighbours), -1)
    for number, region in enumerate(regions):
        region_of[_orders(region)] = number
    near = np.column_stack([region_of[neighbours[orders]], np.zeros_like(orders)])
    return near[np.arange(len(orders)), (near >= 0).argmax(axis=1)]


def around(problem: RoutingProblem, tours: Sequence[Tour], node: int, customers: float) -> list[Tour]:
    """The routes nearest to a node: two at least, and enough to have this many customers."""
    distances = problem.network.between(node, problem.order_nodes)
    owner = owners(problem)

    def distance(group: list[Tour]) -> float:
        return float(np.sort(distances[_orders(group)])[:_NEAREST_ORDERS].mean())

    region: list[Tour] = []
    served = 0
    for group in sorted(_inseparable_groups(problem, tours), key=distance):
        if len(region) >= _FEWEST_ROUTES and served >= customers:
            break
        region += group
        served += len({owner[order] for order in _orders(group)})
    return region


def divide(problem: RoutingProblem, tours: Sequence[Tour], parts: int, rng: np.random.Generator) -> list[list[Tour]]:
    """Halves the routes again and again, by which of two random ones they are closer to, or head towards."""
    between = problem.network.between
    groups = _inseparable_groups(problem, tours)
    middles = problem.order_nodes[[tour.orders[len(tour.orders) // 2] for tour, *_ in groups]]
    depots = np.array([tour.depot for tour, *_ in groups])
    by_sector = rng.uniform() < _SECTOR_RATE

    def halve(members: Indices, count: int) -> list[Indices]:
        if count == 1:
            return [members]
        one, other = middles[rng.choice(members, 2, replace=False)]
        apart = between(one, middles[members]) - between(other, middles[members])
        if by_sector:
            # Spare room gathers near the depots, so each half gets some of the routes there.
            apart = apart - between(one, depots[members]) + between(other, depots[members])
            apart = apart / np.maximum(between(depots[members], middles[members]), 1e-300)
        ordered = members[np.argsort(apart, kind="stable")]
        cut = len(members) * (count // 2) // count
        return halve(ordered[:cut], count // 2) + halve(ordered[cut:], count - count // 2)

    regions = halve(np.arange(len(groups)), min(parts, len(groups)))
    return [[tour for group in region for tour in groups[group]] for region in regions]
