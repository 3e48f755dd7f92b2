"""Cuts as arrays, in a form that gives the coefficient of any edge, also of one that is not yet in the LP."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.common.arrays import Array, Indices


class Cuts(NamedTuple):
    """Each says that its row over the other columns, less the edges of its `periods`, is at least `lower`.

    The edge between i and j counts members[i] weights[j] + members[j] weights[i] times.
    """

    rows: Any
    lower: Array
    periods: Any
    members: Any
    weights: Array

    @staticmethod
    def without_edges(rows: Any, lower: Any, periods: int, nodes: int) -> "Cuts":
        never, no_one = (np.zeros((rows.shape[0], width), dtype=bool) for width in (periods, nodes))
        return Cuts(sparse.csr_array(rows), np.zeros(len(never)) + lower, never, no_one, no_one * 0.0)

    @staticmethod
    def join(parts: "list[Cuts]") -> "Cuts":
        rows, *rest = zip(*parts, strict=True)
        return Cuts(sparse.vstack(rows, format="csr"), *map(np.concatenate, rest))

    @property
    def size(self) -> int:
        """Roughly, in bytes."""
        return int(16 * self.rows.nnz + 10 * self.weights.size)

    def only(self, chosen: Any) -> "Cuts":
        return Cuts(*(field[chosen] for field in self))

    def on_edges(self, period: Indices, tail: Indices, head: Indices) -> Any:
        at = np.flatnonzero(self.periods.any(axis=1))
        members = self.members[at]
        weights = self.weights[at]
        rows, columns = np.nonzero(self.periods[at][:, period] & (members[:, tail] | members[:, head]))
        i, j = tail[columns], head[columns]
        values = members[rows, i] * weights[rows, j] + members[rows, j] * weights[rows, i]
        kept = np.flatnonzero(values)
        starts = np.searchsorted(at[rows[kept]], np.arange(len(self.lower) + 1))
        return sparse.csr_array((-values[kept], columns[kept], starts), (len(self.lower), len(period)))

    def add_duals(self, duals: Array, costs: Array) -> None:
        """Turns the costs of all edges into reduced costs, by period, tail and head."""
        paying = self.periods & (duals > 0)[:, None]
        for period in np.flatnonzero(paying.any(axis=0)):
            at = np.flatnonzero(paying[:, period])
            charges = (self.members[at].T * duals[at]) @ self.weights[at]
            costs[period] += charges + charges.T
