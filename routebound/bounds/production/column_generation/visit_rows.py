"""Branching on how often a customer is visited, in all or in one period. Only a stop that drops something counts."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.production.branching import Limits, limited
from routebound.common.arrays import Array
from routebound.numeric.production import ProductionProblem


class VisitRows(NamedTuple):
    """`matrix` times the visits, by period and node, must reach `needs`. A row's key is its count and its sign."""

    keys: list[tuple[int, int]]
    matrix: Any
    needs: Array
    periods: int

    def prizes(self, duals: Array) -> Array:
        """Period x node."""
        return np.asarray(duals @ self.matrix).reshape(self.periods, -1)

    def duals_from(self, former: "VisitRows", duals: Array) -> Array:
        """Zero for the rows that are new."""
        by_key = dict(zip(former.keys, duals.tolist(), strict=True))
        return np.array([by_key.get(key, 0.0) for key in self.keys])


class VisitCounts:
    """`sums` gives the counts from the visits. Their two `groups` are by node, and by period and node.

    In a node's limits, the counts are numbered from `first_column` on.
    """

    def __init__(self, problem: ProductionProblem, first_column: int) -> None:
        self.first_column = first_column
        self._periods = periods = problem.periods
        nodes = problem.nodes
        in_all = sparse.hstack([sparse.eye_array(nodes)] * periods)
        self.sums = sparse.vstack([in_all, sparse.eye_array(periods * nodes)], format="csr")
        self.groups = np.arange(nodes), nodes + np.arange(periods * nodes)
        self._most = np.append(np.full(nodes, float(periods)), np.ones(periods * nodes))

    def limits(self, limits: Limits) -> tuple[Array, Array]:
        own = {column - self.first_column: sides for column, sides in limits.items() if column >= self.first_column}
        return limited(np.zeros(len(self._most)), self._most, own)

    def rows(self, limits: Limits) -> VisitRows:
        lower, upper = self.limits(limits)
        has_lower = np.flatnonzero(lower > 0)
        has_upper = np.flatnonzero(upper < self._most)
        keys = [(count, 1) for count in has_lower.tolist()] + [(count, -1) for count in has_upper.tolist()]
        matrix = sparse.vstack([self.sums[has_lower], -self.sums[has_upper]], format="csr")
        return VisitRows(keys, matrix, np.append(lower[has_lower], -upper[has_upper]), self._periods)
