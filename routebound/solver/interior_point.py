"""A primal-dual interior point method (Mehrotra 1992) for master LPs of some hundred rows.

Its duals lie in the middle of the good ones, and a proximal term holds them near a centre. So degenerate column
generation needs tens of rounds, not the thousands that it takes with the duals of a vertex. HiGHS has no such term.
Nothing here is exact: callers work out a bound from the duals.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.jit import Floats, Floats2, Ints, jit, unsigned

_MOST_STEPS = 50
_TO_BOUNDARY = 0.995
# At the start: each variable times its dual slack, the least such slack, and the least surplus assumed in a row.
_FIRST_PRODUCT = 5e-4
_FIRST_SLACK = 0.02
_FIRST_SURPLUS = 0.025


class InteriorPoint(NamedTuple):
    """The variables are followed by each row's surplus.

    `weights` says how freely each variable moves here, and `factor` is Cholesky's of the normal equations.
    """

    solution: Array
    duals: Array
    matrix: Any
    weights: Array
    factor: Array

    def freedom(self, sums: Array) -> Array:
        """For each column of `sums`: moving that sum of the variables by d costs about d squared over twice this."""
        weighted = self.weights[: len(sums), None] * sums
        held = lapack.dtrtrs(self.factor, self.matrix[:, : len(sums)] @ weighted, trans=1)[0]
        return np.asarray((weighted * sums).sum(axis=0) - (held**2).sum(axis=0))


@jit
def _add_outer_products(starts: Ints, rows: Ints, entries: Floats, weights: Floats, normal: Floats2) -> None:
    """Of the columns, whose rows must be sorted. Only the lower triangle is filled."""
    for column in range(len(weights)):
        first = starts[column]
        for last in range(first, starts[column + 1]):
            target = normal[unsigned(rows[last])]
            factor = weights[column] * entries[last]
            for place in range(first, last + 1):
                target[unsigned(rows[unsigned(place)])] += factor * entries[unsigned(place)]


def central_optimum(
    costs: Array,
    matrix: Any,
    needs: Array,
    centre: Array,
    proximal_weight: float,
    gap: float,
    deadline: Deadline,
    equations: int = 0,
) -> InteriorPoint:
    """Minimise over x >= 0 with matrix @ x >= needs, to an absolute `gap`. Costs and entries should be near one.

    A row may fall short by `proximal_weight` times the rise of its dual above the `centre`, so there always is an
    optimum. The first rows are `equations`: they have no surplus, and their duals have any sign.
    """
    by_row = np.maximum(centre, 0) + _FIRST_PRODUCT / np.maximum(-needs, _FIRST_SURPLUS)
    slack = np.append(np.maximum(costs - centre @ matrix, 0) + _FIRST_SLACK, by_row[equations:])
    surplus = -sparse.eye_array(len(needs), format="csc")[:, equations:]
    costs = np.pad(costs, (0, surplus.shape[1]))
    matrix = sparse.hstack([matrix, surplus], format="csc")
    starts = matrix.indptr.astype(np.int64)
    rows = matrix.indices.astype(np.int64)
    across = matrix.T
    x = _FIRST_PRODUCT / slack
    duals = centre
    point = InteriorPoint(x, duals, matrix, 0 * x, np.eye(len(needs)))
    for _ in range(_MOST_STEPS):
        normal = proximal_weight * np.eye(len(needs))
        weights = x / slack
        _add_outer_products(starts, rows, matrix.data, weights, normal)
        factor, has_failed = lapack.dpotrf(normal.T, overwrite_a=True, clean=False)
        if has_failed:
            break
        missing = needs - matrix @ x - proximal_weight * (duals - centre)
        excess = costs - across @ duals - slack
        target = -x * slack
        for is_predictor in (True, False):
            dual_step = lapack.dpotrs(factor, missing + matrix @ (weights * excess - target / slack))[0]
            slack_step = excess - across @ dual_step
            x_step = target / slack - weights * slack_step
            length = _TO_BOUNDARY / max(_TO_BOUNDARY, -(x_step / x).min(), -(slack_step / slack).min())
            if is_predictor:
                centring = ((x + length * x_step) @ (slack + length * slack_step) / (x @ slack)) ** 3
                target += centring * (x @ slack) / len(x) - x_step * slack_step
        x = x + length * x_step
        duals = duals + length * dual_step
        slack = slack + length * slack_step
        point = InteriorPoint(x, duals, matrix, weights, factor)
        infeasibility = (1 - length) * max(np.abs(missing) @ np.abs(duals), np.abs(excess) @ x)
        if max(x @ slack, infeasibility) <= gap or deadline.passed:
            break
    return point


KERNELS = (_add_outer_products,)
