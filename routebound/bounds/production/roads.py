"""What the bounds know of the rules of a route."""

from collections.abc import Iterator
from functools import reduce

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from routebound.common.arrays import Array
from routebound.models.routing.rich.reach import Reach, Ways, site_minutes
from routebound.models.routing.sites import Sites
from routebound.numeric.production import ProductionProblem


def arc_costs_by_type(problem: ProductionProblem) -> Iterator[Array]:
    """Infinite where the type cannot drive; with its hours, but for waiting."""
    if not problem.route_rules:
        yield from [problem.network.matrix] * len(problem.fleet)
        return
    sites = Sites(problem.period_problem(range(1, problem.nodes), 0 * problem.demands[1:, 0]))
    travel, minutes = Ways.of(sites.costs, 0), Ways.of(site_minutes(sites), 0)
    for at, kind in enumerate(problem.fleet):
        costs, usable = np.full(sites.costs.shape, np.inf), Reach(sites, at, 0, travel, minutes).arcs()
        costs[usable] = kind.rate * travel.arc[usable] + kind.minute_cost * minutes.arc[usable]
        yield costs


def least_arc_costs(problem: ProductionProblem) -> Array:
    return reduce(np.minimum, arc_costs_by_type(problem))


def shortest_ways(costs: Array) -> Array:
    """Between the stops that drop something, since one that drops nothing may be a short cut."""
    return np.asarray(floyd_warshall(csgraph_from_dense(costs, null_value=np.inf)))
