"""Under time windows, a customer's neighbours are those that can well come just before it or just after."""

import numpy as np

from routebound.instances.numeric.network import Indices
from routebound.instances.numeric.routing import RoutingProblem
from routebound.instances.validation import Array

_CANDIDATES = 200
_MOST_PAIRS = 8_000_000
_ROWS_AT_ONCE = 2000
# A minute of unavoidable waiting or lateness, in minutes of driving (as in Vidal et al. 2013).
_WAITING, _LATENESS = 0.2, 1.0


def nearest_in_time(problem: RoutingProblem) -> Indices:
    """For each customer, the nodes of others, closest first."""
    nearest = problem.network.nearest(problem.depots, min(_CANDIDATES, _MOST_PAIRS // problem.customers))
    for start in range(0, len(nearest), _ROWS_AT_ONCE):
        others = nearest[start : start + _ROWS_AT_ONCE]
        own = problem.depots + start + np.arange(len(others))[:, None]
        apart = np.minimum(_minutes_apart(problem, own, others), _minutes_apart(problem, others, own))
        others[:] = np.take_along_axis(others, np.argsort(apart, axis=1, kind="stable"), axis=1)
    return nearest


def _minutes_apart(problem: RoutingProblem, tails: Indices, heads: Indices) -> Array:
    timing = problem.timing
    assert timing is not None
    driving, (opens, closes) = np.minimum(timing.between(tails, heads), 1e18), timing.windows.T
    busy = timing.stop_minutes[tails] + driving
    waiting, lateness = opens[heads] - busy - closes[tails], opens[tails] + busy - closes[heads]
    return np.asarray(driving + _WAITING * np.maximum(waiting, 0) + _LATENESS * np.maximum(lateness, 0))
