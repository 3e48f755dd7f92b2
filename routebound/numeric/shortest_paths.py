"""Shortest paths between all nodes of a matrix."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from routebound.common.arrays import Array


def all_shortest_paths(arcs: Array) -> Array:
    """Tail x head. An infinite entry is a missing arc, and zero is a free one."""
    return np.asarray(floyd_warshall(csgraph_from_dense(arcs, null_value=np.inf)))
