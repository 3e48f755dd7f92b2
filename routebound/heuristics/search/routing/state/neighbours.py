"""A customer's neighbours are those that can well come just before it or just after, on the same vehicle."""

import numpy as np

from routebound.common.arrays import Array, Indices
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.timing import Timing

_NEIGHBOURS, _CANDIDATES = 80, 200
_MOST_PAIRS = 8_000_000
# On a vast instance, finding more would hold up the first plan.
_FEWEST, _MOST_KEPT = 24, 2_400_000
_ROWS_AT_ONCE = 2000
# A minute of unavoidable waiting or lateness, in minutes of driving (as in Vidal et al. 2013).
_WAITING, _LATENESS = 0.2, 1.0
_FAR = 1e18


def find_neighbours(problem: RoutingProblem) -> Indices:
    """For each customer, the nodes of others, closest first."""
    allowed = np.array([~vehicle_type.barred for vehicle_type in problem.fleet])
    if problem.timing is None and allowed.all():
        return problem.network.nearest(problem.depots, min(_NEIGHBOURS, max(_FEWEST, _MOST_KEPT // problem.customers)))
    nearest = problem.network.nearest(problem.depots, min(_CANDIDATES, _MOST_PAIRS // problem.customers))
    for start in range(0, len(nearest), _ROWS_AT_ONCE):
        others = nearest[start : start + _ROWS_AT_ONCE]
        own = problem.depots + start + np.arange(len(others))[:, None]
        if problem.timing is None:
            apart = problem.network.between(own, others)
        else:
            apart = np.minimum(_minutes_apart(problem.timing, own, others), _minutes_apart(problem.timing, others, own))
        shares_a_type = np.logical_or.reduce([row[own] & row[others] for row in np.unique(allowed, axis=0)])
        ranks = np.argsort(np.where(shares_a_type, apart, np.inf), axis=1, kind="stable")
        others[:] = np.take_along_axis(others, ranks, axis=1)
    return nearest[:, :_NEIGHBOURS]


def _minutes_apart(timing: Timing, tails: Indices, heads: Indices) -> Array:
    driving, (opens, closes) = np.minimum(timing.between(tails, heads), _FAR), timing.windows.T
    busy = timing.stop_minutes[tails] + driving
    waiting, time_warp = opens[heads] - busy - closes[tails], opens[tails] + busy - closes[heads]
    return np.asarray(driving + _WAITING * np.maximum(waiting, 0) + _LATENESS * np.maximum(time_warp, 0))
