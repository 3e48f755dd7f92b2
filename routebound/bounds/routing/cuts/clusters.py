"""Clusters of customers, such as towns. How often routes enter them is worth cutting and branching on."""

from typing import NamedTuple

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from routebound.common.arrays import Array
from routebound.jit import Flags2, flags
from routebound.numeric.routing import RoutingProblem

# A missing road counts as this many times the median distance, and so does any longer one.
_FAR = 100


class Clusters(NamedTuple):
    """`members` is clusters x nodes. A cluster's `isolation` is how much further others are from it than its own."""

    members: Flags2
    isolation: Array


def clusters_of(problem: RoutingProblem) -> Clusters:
    """All clusters of average linkage. The last has every customer."""
    customers = problem.customers
    members = flags(2 * customers - 1, len(problem.network))
    members[np.arange(customers), problem.depots + np.arange(customers)] = True
    if customers < 2:
        return Clusters(members[:0], np.zeros(0))
    distances = problem.network.matrix[problem.depots :, problem.depots :]
    distances = squareform(np.minimum(distances, distances.T), checks=False)
    roads = distances[np.isfinite(distances)]
    far = _FAR * np.median(roads) if len(roads) else 1.0
    merges = hierarchy.linkage(np.minimum(distances, far), "average")
    heights = np.append(np.zeros(customers), merges[:, 2])
    isolation = np.zeros(len(members))
    for cluster, parts in enumerate(merges[:, :2].astype(int), customers):
        members[cluster] = members[parts].any(axis=0)
        isolation[parts] = heights[cluster] - heights[parts]
    isolation[-1] = isolation.max()
    return Clusters(members[customers:], isolation[customers:])
