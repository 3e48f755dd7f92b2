"""Clusters of customers, such as towns. How often routes enter them is worth a cut."""

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from routebound.jit import Flags2, flags
from routebound.numeric.routing import RoutingProblem

# A missing road counts as this many times the median distance, and so does any longer one.
_FAR = 100


def clusters_of(problem: RoutingProblem) -> Flags2:
    """Clusters x nodes: all those of average linkage."""
    customers = problem.customers
    members = flags(2 * customers - 1, len(problem.network))
    members[np.arange(customers), problem.depots + np.arange(customers)] = True
    if customers < 2:
        return members[:0]
    distances = problem.network.matrix[problem.depots :, problem.depots :]
    distances = squareform(np.minimum(distances, distances.T), checks=False)
    roads = distances[np.isfinite(distances)]
    far = _FAR * np.median(roads) if len(roads) else 1.0
    merges = hierarchy.linkage(np.minimum(distances, far), "average")
    for cluster, parts in enumerate(merges[:, :2].astype(int), customers):
        members[cluster] = members[parts].any(axis=0)
    return members[customers:]
