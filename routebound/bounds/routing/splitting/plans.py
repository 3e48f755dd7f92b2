"""A plan from a solution of the master whose routes are whole, although what they drop may not be."""

import numpy as np

from routebound.bounds.routing.splitting.master import Routes
from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.solver.highs import Program, matrix_of, solve_mip

_WHOLE = 0.25
_LEAST_WEIGHT = 1e-3
_SECONDS = 1.0


def whole_routes(routes: Routes, weights: Array) -> list[list[int]]:
    """The customers of each, if every set of customers has about a whole weight. Otherwise none."""
    totals = dict[frozenset[int], float]()
    heaviest = dict[frozenset[int], list[int]]()
    for route in np.argsort(weights)[-(weights > _LEAST_WEIGHT).sum() :]:
        nodes = np.trim_zeros(routes.nodes[route]).tolist()
        key = frozenset(nodes)
        totals[key] = totals.get(key, 0) + weights[route]
        heaviest[key] = nodes
    if any(abs(total - round(total)) > _WHOLE for total in totals.values()):
        return []
    return [heaviest[key] for key, total in totals.items() for _ in range(round(total))]


def loaded(problem: RoutingProblem, routes: list[list[int]], deadline: Deadline) -> list[Tour] | None:
    """Each order on one of the routes that stop there, by a small MIP. None if they do not fit."""
    first = problem.first_order
    orders = problem.orders
    products = len(problem.capacities)
    pairs = [
        (at, order) for at, nodes in enumerate(routes) for node in nodes for order in range(*first[node : node + 2])
    ]
    if not pairs:
        return None
    (route, order) = np.array(pairs).T
    columns = np.arange(len(pairs))
    rows = orders + len(routes) * products
    shares = (problem.order_demands / problem.capacities)[order]
    entries = [(order, columns, 1), (orders + route * products + shares.argmax(axis=1), columns, shares.max(axis=1))]
    program = Program(
        costs=np.ones(len(pairs)),
        lower=np.zeros(len(pairs)),
        upper=np.ones(len(pairs)),
        integer=np.ones(len(pairs), dtype=bool),
        matrix=matrix_of(entries, (rows, len(pairs))),
        row_lower=(np.arange(rows) < orders).astype(float),
        row_upper=np.ones(rows),
    )
    if (solution := solve_mip(program, deadline.within(_SECONDS)).solution) is None:
        return None
    return [Tour(0, order[(solution > 0.5) & (route == at)].tolist()) for at in np.unique(route[solution > 0.5])]
