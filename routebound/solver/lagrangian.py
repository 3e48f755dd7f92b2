"""The one way from duals to a safe bound.

For any duals y, a solution x of  min offset + c x  with  lower <= A x <= upper  costs

    offset + y (A x) + (c - y A) x.

Each row's term is least at one of its limits, and each column's at one of its bounds. The sum of those, less what
rounding could have added, is a bound. It holds wherever the LP was stopped, and whatever HiGHS's tolerances hid.
Columns that pricing generates enter as one: their least reduced cost, times the most that a plan can have of them.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.common.arrays import Array
from routebound.solver.program import Program

# The relative error of a sum of floats, with room to spare.
_ROUNDING = 1e-14


class Rows(NamedTuple):
    """`sizes` is the most that each row's terms, without their signs, can add up to in a plan."""

    lower: Any
    upper: Any
    sizes: Any

    def usable(self, duals: Array) -> Array:
        """With zero for those that have the wrong sign."""
        return np.where(np.isfinite(np.where(duals > 0, self.lower, self.upper)), duals, 0)


class ReducedCosts(NamedTuple):
    """Of columns that lie between `lower` and `upper`, which are finite and not negative."""

    values: Any
    lower: Any
    upper: Any

    def narrowed(self, gap: float) -> tuple[Array, Array]:
        """Reduced-cost fixing: the bounds that whole columns keep in every plan within `gap` of their bound."""
        if not 0 < gap < np.inf:
            return self.lower, self.upper
        leeway = np.floor(gap / np.maximum(np.abs(self.values), 1e-12 * gap) + 1e-6)
        lower = np.where(self.values < 0, np.maximum(self.lower, self.upper - leeway), self.lower)
        upper = np.where(self.values > 0, np.minimum(self.upper, self.lower + leeway), self.upper)
        return lower, upper


def lagrangian_bound(offset: float, duals: Array, rows: Rows, *columns: ReducedCosts) -> float:
    """The reduced costs must be those of these duals. A dual of the wrong sign gives minus infinity."""
    limits = np.where(duals > 0, rows.lower, np.where(duals < 0, rows.upper, 0))
    bound = offset + duals @ limits
    magnitude = abs(offset) + np.abs(duals) @ (np.abs(limits) + rows.sizes)
    for values, lower, upper in columns:
        gained = np.sum(np.maximum(values, 0) * lower) if np.any(lower) else 0.0
        lost = np.sum(np.minimum(values, 0) * upper)
        bound += gained + lost
        magnitude += gained - lost
    return -np.inf if np.isnan(bound) else float(bound - _ROUNDING * magnitude)


class Lagrangian:
    """`lagrangian_bound` for a program whose columns have finite bounds."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._transposed = sparse.csr_array(program.matrix.T)
        self.rows = Rows(program.row_lower, program.row_upper, abs(program.matrix) @ program.upper)

    def reduced_costs(self, duals: Array, *, is_ray: bool = False) -> Array:
        """A ray is priced without the costs."""
        return np.asarray((not is_ray) * self._program.costs - self._transposed @ duals)

    def bound(self, duals: Array, lower: Array, upper: Array, *generated: ReducedCosts) -> float:
        """With these bounds on the program's own columns."""
        duals = self.rows.usable(duals)
        own = ReducedCosts(self.reduced_costs(duals), lower, upper)
        return lagrangian_bound(self._program.offset, duals, self.rows, own, *generated)

    def proves_infeasible(self, ray: Array, lower: Array, upper: Array) -> bool:
        ray = self.rows.usable(ray)
        own = ReducedCosts(self.reduced_costs(ray, is_ray=True), lower, upper)
        return lagrangian_bound(0, ray, self.rows, own) > 0
