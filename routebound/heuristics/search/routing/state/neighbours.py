"""A customer's neighbours are those that can well come just before it or just after, on the same vehicle."""

import numpy as np

from routebound.common.arrays import Array, Indices
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.timing import Timing

_NEIGHBOURS = 80
# On a vast instance, finding more than this in all would hold up the first plan.
_MOST_NEIGHBOURS_IN_ALL = 2_400_000
_FEWEST_NEIGHBOURS = 24
# With times or barred customers, the neighbours are chosen among this many of the nearest.
_CANDIDATES = 200
_MOST_CANDIDATES_IN_ALL = 8_000_000
_ROWS_AT_ONCE = 2000
# A minute of unavoidable waiting or time warp, in minutes of driving (as in Vidal et al. 2013).
_WAITING_WEIGHT = 0.2
_TIME_WARP_WEIGHT = 1.0
# In place of the minutes of a missing road.
_FAR = 1e18


def find_neighbours(problem: RoutingProblem) -> Indices:
    """For each customer, the nodes of others, closest first."""
    network = problem.network
    allowed = np.unique([~vehicle_type.barred for vehicle_type in problem.fleet], axis=0)
    if problem.timing is None and allowed.all():
        count = min(_NEIGHBOURS, max(_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS_IN_ALL // problem.customers))
        return network.nearest(problem.depots, count)
    nearest = network.nearest(problem.depots, min(_CANDIDATES, _MOST_CANDIDATES_IN_ALL // problem.customers))
    for start in range(0, len(nearest), _ROWS_AT_ONCE):
        others = nearest[start : start + _ROWS_AT_ONCE]
        own = problem.depots + start + np.arange(len(others))[:, None]
        if problem.timing is None:
            apart = network.between(own, others)
        else:
            apart = np.minimum(minutes_apart(problem.timing, own, others), minutes_apart(problem.timing, others, own))
        shares_a_type = np.logical_or.reduce([row[own] & row[others] for row in allowed])
        ranks = np.argsort(np.where(shares_a_type, apart, np.inf), axis=1, kind="stable")
        others[:] = np.take_along_axis(others, ranks, axis=1)
    return nearest[:, :_NEIGHBOURS]


def minutes_apart(timing: Timing, tails: Indices, heads: Indices) -> Array:
    """The driving, and the weighted waiting and time warp that `merge_times` gives for two visits, for many at once."""
    opens, closes = timing.windows.T
    driving = np.minimum(timing.between(tails, heads), _FAR)
    offset = timing.stop_minutes[tails] + driving
    waiting = np.maximum(opens[heads] - offset - closes[tails], 0)
    time_warp = np.maximum(opens[tails] + offset - closes[heads], 0)
    return np.asarray(driving + _WAITING_WEIGHT * waiting + _TIME_WARP_WEIGHT * time_warp)
