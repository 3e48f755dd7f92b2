"""A program with further columns, in the form that the interior point method takes."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.solver.interior_point import central_optimum
from routebound.solver.program import Program


class Columns(NamedTuple):
    """They have no upper limit."""

    costs: Array
    entries: Any

    def only(self, chosen: Any) -> "Columns":
        return Columns(self.costs[chosen], self.entries[:, chosen])

    @staticmethod
    def join(parts: "list[Columns]") -> "Columns":
        costs, entries = zip(*parts, strict=True)
        return Columns(np.concatenate(costs), sparse.hstack(entries, format="csc"))


class FurtherRows(NamedTuple):
    """Over the further columns alone, each must reach its need. Their duals follow those of the standard form."""

    entries: Any
    needs: Array


class CentralSolution(NamedTuple):
    """The values of the program's own columns, the weights of the further ones, and the duals of the standard form."""

    own: Array
    weights: Array
    duals: Array


class CentralLP:
    """The standard form has the equations, then a row with >= for each other finite limit of a row or a column.

    `size` is the number of its rows.
    """

    def __init__(self, program: Program) -> None:
        lower, upper = program.row_lower, program.row_upper
        columns = len(program.costs)
        identity = sparse.eye_array(len(lower), format="csr")
        is_equation = lower == upper
        has_lower = ~is_equation & np.isfinite(lower)
        has_upper = ~is_equation & np.isfinite(upper)
        parts = [identity[is_equation], identity[has_lower], -identity[has_upper]]
        self._rows = sparse.vstack([*parts, sparse.csr_array((columns, len(lower)))], format="csr")
        self._equations = int(is_equation.sum())
        self._needs = np.concatenate([lower[is_equation], lower[has_lower], -upper[has_upper], np.zeros(columns)])
        self.size = len(self._needs)
        column_limits = sparse.eye_array(self.size, columns, k=columns - self.size)
        self._own = Columns(program.costs, self._rows @ program.matrix - column_limits)

    def solve(
        self,
        more: Columns,
        limits: tuple[Array, Array],
        centre: Array,
        weight: float,
        gap: float,
        deadline: Deadline,
        further_rows: FurtherRows | None = None,
    ) -> CentralSolution:
        """The program's own columns have these limits. `centre` and `weight` are those of the proximal term."""
        lower, upper = limits
        own = len(lower)
        # The own columns are shifted so that they start at zero.
        needs = self._needs - self._own.entries @ lower
        needs[-own:] = lower - upper
        costs, matrix = Columns.join([self._own, Columns(more.costs, self._rows @ more.entries)])
        if further_rows is not None and len(further_rows.needs):
            rows = sparse.hstack([sparse.csc_array((len(further_rows.needs), own)), further_rows.entries])
            matrix = sparse.vstack([matrix, rows], format="csc")
            needs = np.append(needs, further_rows.needs)
        point = central_optimum(costs, matrix.sorted_indices(), needs, centre, weight, gap, deadline, self._equations)
        values = np.clip(lower + point.solution[:own], lower, upper)
        return CentralSolution(values, point.solution[own : len(costs)], point.duals)

    def by_row(self, duals: Array) -> Array:
        """The standard form's duals as those of the program's rows."""
        return np.asarray(duals[: self.size] @ self._rows)

    def standard_duals(self, row_duals: Array, reduced_costs: Array) -> Array:
        """The other way round. `reduced_costs` are those of the program's own columns."""
        duals = np.asarray(self._rows @ row_duals)
        duals[-len(reduced_costs) :] = -reduced_costs
        duals[self._equations :] = np.maximum(duals[self._equations :], 0)
        return duals
