"""Instances on sparse roads."""

import numpy as np

from tests.support import distances


def on_sparse_roads(instance, nearest=4, missing=np.inf, from_depots=1.0):
    """Roads lead from each customer to its nearest few, and from the depots to a share of them, the nearest."""
    matrix, first = distances(instance).astype(float), len(instance.origins)
    ranks = matrix[:, first:].argsort(axis=1).argsort(axis=1)
    kept = np.zeros(matrix.shape, dtype=bool)
    kept[:first, :first] = True
    kept[first:, first:] = ranks[first:] <= nearest
    kept[:first, first:] = ranks[:first] < from_depots * len(instance.customers)
    return instance.replace(distances=np.where(kept | kept.T, matrix, missing))
