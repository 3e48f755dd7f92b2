"""An LP whose duals are of use however its solve ends, as in branch and bound."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.solver.linear import STOPPED, LinearProgram, Status

_NO_LIMIT = 2**31 - 1


class Duals(NamedTuple):
    """If the LP is infeasible, `values` is a ray. Only an optimum has a `solution`, and says which rows are `basic`."""

    values: Array
    is_ray: bool = False
    solution: Array | None = None
    basic: Any = None


class Basis(NamedTuple):
    statuses: Any
    columns: int


class DualSimplex(LinearProgram):
    def ascend(self, deadline: Deadline, cutoff: float, iterations: int | None = None) -> Duals:
        highs = self._highs
        highs.setOptionValue("objective_bound", cutoff * self._scale)
        highs.setOptionValue("simplex_iteration_limit", iterations or _NO_LIMIT)
        for _ in range(2):
            highs.setOptionValue("time_limit", highs.getRunTime() + max(deadline.remaining, 1e-3))
            highs.run()
            status = highs.getModelStatus()
            if status == Status.kInfeasible:
                return Duals(np.nan_to_num(highs.getDualRay()[2]), is_ray=True)
            if status in (Status.kOptimal, Status.kObjectiveBound, *STOPPED):
                found = highs.getSolution()
                duals = np.nan_to_num(found.row_dual) / self._scale
                if status != Status.kOptimal:
                    return Duals(duals)
                basic = highs.getBasicVariables()[1]
                is_basic = np.zeros(len(duals), dtype=bool)
                is_basic[-1 - basic[basic < 0]] = True
                return Duals(duals, False, np.array(found.col_value), is_basic)
            # Numerical trouble usually goes with the basis that it came from.
            highs.clearSolver()
        return Duals(np.zeros(highs.getNumRow()))

    def basis(self) -> Basis:
        return Basis(self._highs.getBasis(), self._highs.getNumCol())

    def start_from(self, basis: Basis) -> None:
        """The rows must be those that it was taken with. Columns may have been added."""
        if self._highs.getNumCol() > basis.columns:
            columns = basis.statuses.col_status
            added = [highspy.HighsBasisStatus.kLower] * (self._highs.getNumCol() - len(columns))
            basis.statuses.col_status = columns + added
        self._highs.setBasis(basis.statuses)
