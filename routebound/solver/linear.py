"""An LP in HiGHS that is changed and solved again. Its value is no bound: callers work one out from its duals."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.solver.program import Program

Status = highspy.HighsModelStatus
STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit, Status.kIterationLimit)


class SolverError(RuntimeError):
    """HiGHS gave up for a reason other than a limit."""


class Optimum(NamedTuple):
    value: float
    solution: Array
    duals: Array
    reduced_costs: Array


def _cost_scale(typical: float) -> float:
    """A power of two that brings costs to the size that HiGHS's absolute tolerances assume."""
    return 1.0 if typical == 0 or 1 <= typical <= 1e5 else 2.0 ** -round(math.log2(typical / 100))


def load(program: Program, scale: float, options: Mapping[str, Any]) -> Any:
    highs = highspy.Highs()
    # One thread everywhere, because the count cannot change within a process.
    for name, value in ({"output_flag": False, "threads": 1} | dict(options)).items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise SolverError(f"HiGHS refused the option {name} = {value}")
    matrix = sparse.csc_array(program.matrix)
    matrix.sum_duplicates()
    rows, columns = matrix.shape
    status = highs.passModel(
        *(columns, rows, matrix.nnz, int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)),
        *(program.offset * scale, program.costs * scale, program.lower, program.upper),
        *(program.row_lower, program.row_upper, *_triplet(matrix), program.integer.astype(np.int32)),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model")
    return highs


def _triplet(matrix: Any) -> tuple[Any, Any, Any]:
    return matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data.astype(float)


class LinearProgram:
    """Each solve starts from the last basis. No cost should be very far above `typical_cost`."""

    def __init__(self, program: Program, *, typical_cost: float, **options: Any) -> None:
        self._scale = _cost_scale(typical_cost)
        self._highs = load(program.relaxed(), self._scale, {"large_matrix_value": np.inf} | options)

    @property
    def infeasible(self) -> bool:
        return bool(self._highs.getModelStatus() == Status.kInfeasible)

    def use_simplex(self, *, primal: bool) -> None:
        """The primal method suits new columns, and the dual new rows or bounds."""
        self._highs.setOptionValue("simplex_strategy", 4 if primal else 1)

    def solve(self, deadline: Deadline) -> Optimum | None:
        """None if the LP is infeasible, or was not solved in time."""
        highs = self._highs
        for _ in range(2):
            if deadline.passed:
                return None
            # On a reused object, the limit counts all earlier solves too.
            highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining)
            highs.run()
            if highs.getModelStatus() == Status.kOptimal:
                found = highs.getSolution()
                scale = self._scale
                duals = (np.array(values) / scale for values in (found.row_dual, found.col_dual))
                return Optimum(highs.getObjectiveValue() / scale, np.array(found.col_value), *duals)
            if self.infeasible or highs.getModelStatus() in STOPPED:
                return None
            # Numerical trouble usually goes with the basis that it came from.
            highs.clearSolver()
        return None

    def add_columns(self, costs: Array, upper: Any, columns: Any) -> None:
        matrix = sparse.csc_array(columns)
        count = len(costs)
        bounds = np.zeros(count), np.full(count, upper, dtype=float)
        self._highs.addCols(count, costs * self._scale, *bounds, matrix.nnz, *_triplet(matrix))

    def add_rows(self, rows: Any, lower: Any, upper: Any) -> None:
        matrix = sparse.csr_array(rows)
        count = rows.shape[0]
        bounds = (np.full(count, side, dtype=float) for side in (lower, upper))
        self._highs.addRows(count, *bounds, matrix.nnz, *_triplet(matrix))

    def delete_columns(self, columns: Any) -> None:
        self._highs.deleteCols(len(columns), np.asarray(columns, dtype=np.int32))

    def delete_rows(self, rows: Any) -> None:
        self._highs.deleteRows(len(rows), np.asarray(rows, dtype=np.int32))

    def set_costs(self, columns: Any, costs: Array) -> None:
        self._highs.changeColsCost(len(columns), np.asarray(columns, dtype=np.int32), costs * self._scale)

    def bound_columns(self, columns: Any, lower: Array, upper: Array) -> None:
        self._highs.changeColsBounds(len(columns), np.asarray(columns, dtype=np.int32), lower, upper)

    def bound_rows(self, rows: Any, lower: Array, upper: Array) -> None:
        self._highs.changeRowsBounds(len(rows), np.asarray(rows, dtype=np.int32), lower, upper)
