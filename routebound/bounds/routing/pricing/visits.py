"""A visit is a customer with a choice of its orders. Without splitting, each customer has just one."""

from itertools import combinations

import numpy as np

from routebound.jit import Flags2
from routebound.numeric.routing import RoutingProblem


def count_visits(problem: RoutingProblem) -> float:
    return float((2.0 ** np.diff(problem.first_order) - 1).sum())


def visit_orders(problem: RoutingProblem) -> list[tuple[int, ...]]:
    first = problem.first_order.tolist()
    return [
        orders
        for node in range(problem.depots, len(problem.network))
        for size in range(1, first[node + 1] - first[node] + 1)
        for orders in combinations(range(first[node], first[node + 1]), size)
    ]


def visit_covers(problem: RoutingProblem) -> Flags2:
    """Visits x orders."""
    visits = visit_orders(problem)
    covers = np.zeros((len(visits), problem.orders), dtype=bool)
    for visit, orders in enumerate(visits):
        covers[visit, orders] = True
    return covers
