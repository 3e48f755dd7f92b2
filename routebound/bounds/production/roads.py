"""What the bounds know of the rules of a route."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from routebound.instances.numeric.production import ProductionProblem
from routebound.instances.validation import Array
from routebound.models.routing.rich.reach import Reach, Ways, site_minutes
from routebound.models.routing.sites import Sites


def least_arc_costs(problem: ProductionProblem) -> Array:
    """For the cheapest type that can drive each arc, with its hours but for waiting."""
    if not problem.route_rules:
        return problem.network.matrix
    sites = Sites(problem.period_problem(range(1, problem.nodes), 0 * problem.demands[1:, 0]))
    travel, minutes = Ways.of(sites.costs, 0), Ways.of(site_minutes(sites), 0)
    least = np.full(sites.costs.shape, np.inf)
    for at, kind in enumerate(problem.fleet):
        usable = Reach(sites, at, 0, travel, minutes).arcs()
        least[usable] = np.minimum(
            least[usable], kind.rate * travel.arc[usable] + kind.minute_cost * minutes.arc[usable]
        )
    return least


def shortest_ways(problem: ProductionProblem) -> Array:
    """Between the stops that drop something, since one that drops nothing may be a short cut."""
    return np.asarray(floyd_warshall(csgraph_from_dense(least_arc_costs(problem), null_value=np.inf)))
