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


class CentralLP:
    """It has a `floor` for each equation, each other finite limit of a row, and each column's upper limit."""

    def __init__(self, program: Program) -> None:
        lower, upper, count = program.row_lower, program.row_upper, len(program.costs)
        each, is_equation = sparse.eye_array(len(lower), format="csr"), lower == upper
        below, above = (~is_equation & np.isfinite(side) for side in (lower, upper))
        parts = [each[is_equation], each[below], -each[above], sparse.csr_array((count, len(lower)))]
        self._rows, self._equations = sparse.vstack(parts, format="csr"), int(is_equation.sum())
        self.floors = np.concatenate([lower[is_equation], lower[below], -upper[above], np.zeros(count)])
        limits = sparse.eye_array(len(self.floors), count, k=count - len(self.floors))
        self._own = Columns(program.costs, self._rows @ program.matrix - limits)

    def solve(
        self, more: Columns, limits: tuple[Array, Array], guess: Array, pull: float, gap: float, deadline: Deadline
    ) -> tuple[Array, Array]:
        """The program's own columns, which have these limits; and the floors' duals."""
        (lower, upper), count = limits, len(self._own.costs)
        needs = self.floors - self._own.entries @ lower
        needs[-count:] = lower - upper
        costs, matrix = Columns.join([self._own, Columns(more.costs, self._rows @ more.entries)])
        centre = central_optimum(costs, matrix.sorted_indices(), needs, guess, pull, gap, deadline, self._equations)
        return np.clip(lower + centre.solution[:count], lower, upper), centre.duals

    def by_row(self, duals: Array) -> Array:
        """The floors' duals as those of the program's rows."""
        return np.asarray(duals @ self._rows)
