"""The one bridge to HiGHS: sparse arrays in, solutions and trustworthy bounds out."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from routebound.common.deadline import Deadline
from routebound.instances.validation import Array

_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit, _Status.kIterationLimit)
# HiGHS's default of 1e-4 is not optimality.
_PROOF_GAP = 1e-7


class SolverError(RuntimeError):
    """HiGHS gave up for a reason other than a limit."""


@dataclass(frozen=True)
class Program:
    """Minimise offset + costs x, with row_lower <= matrix x <= row_upper and lower <= x <= upper."""

    costs: Array
    lower: Array
    upper: Array
    integer: NDArray[np.bool_]
    matrix: Any
    row_lower: Array
    row_upper: Array
    offset: float = 0.0

    def value(self, solution: Array) -> float:
        return float(self.offset + self.costs @ solution)

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def with_integers_fixed(self, solution: Array) -> "Program":
        whole = np.round(solution)
        bounds = {side: np.where(self.integer, whole, getattr(self, side)) for side in ("lower", "upper")}
        return replace(self.relaxed(), lower=bounds["lower"], upper=bounds["upper"])

    def with_rows(self, rows: Any, lower: Any, upper: Any) -> "Program":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows]),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, rows.shape[0])),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, rows.shape[0])),
        )


class Outcome(NamedTuple):
    """`bound` holds for the program, and is infinite if that is infeasible. `finished` means proven."""

    solution: Array | None
    bound: float
    finished: bool


class Optimum(NamedTuple):
    value: float
    solution: Array
    duals: Array
    reduced_costs: Array


def matrix_of(entries: Iterable[tuple[Any, Any, Any]], shape: tuple[int, int]) -> Any:
    """From rows, columns and values, which are broadcast against each other."""
    flat = ([part.ravel() for part in np.broadcast_arrays(*entry)] for entry in entries)
    rows, columns, values = map(np.concatenate, zip(*flat, strict=True))
    return sparse.csc_array((values.astype(float), (rows, columns)), shape)


def cost_scale(typical: float) -> float:
    """A power of two that brings costs to the size that HiGHS's absolute tolerances assume."""
    return 1.0 if typical == 0 or 1 <= typical <= 1e5 else 2.0 ** -round(math.log2(typical / 100))


def _load(program: Program, scale: float, options: Mapping[str, Any]) -> Any:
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


def _typical_cost(costs: Array) -> float:
    return float(np.median(np.abs(costs[costs != 0]))) if costs.any() else 0.0


def solve_mip(
    program: Program,
    deadline: Deadline,
    *,
    start: Array | None = None,
    gap: float = _PROOF_GAP,
    cutoff: float = math.inf,
    on_solution: Callable[[Array], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
    stop: Callable[[], bool] = lambda: False,
    **options: Any,
) -> Outcome:
    """`start` must give every variable: HiGHS's bounds are not valid while it completes a partial one.

    Solutions from `cutoff` on are of no interest, so the bound never exceeds it.
    """
    if not program.integer.any():
        return _solve_as_lp(program, deadline)
    scale = cost_scale(_typical_cost(program.costs))
    limits = {"time_limit": max(deadline.remaining, 1e-3), "mip_rel_gap": max(gap, _PROOF_GAP), "mip_abs_gap": 1e-9}
    highs = _load(program, scale, limits | {"objective_bound": cutoff * scale} | options)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def poll(event: Any) -> None:
        if on_bound is not None and math.isfinite(event.data_out.mip_dual_bound):
            on_bound(min(event.data_out.mip_dual_bound / scale, cutoff))
        if deadline.passed or stop():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(poll)
    if on_solution is not None:
        highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution)))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible:
        return Outcome(None, cutoff, True)
    if status != _Status.kOptimal and status not in _STOPPED:
        raise SolverError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    solution = np.array(highs.getSolution().col_value) if found else None
    bound = info.mip_dual_bound / scale if math.isfinite(info.mip_dual_bound) else -math.inf
    return Outcome(solution, min(bound, cutoff), status == _Status.kOptimal)


def _solve_as_lp(program: Program, deadline: Deadline) -> Outcome:
    relaxation = LinearProgram(program)
    if (optimum := relaxation.solve(deadline)) is not None:
        return Outcome(optimum.solution, optimum.value, True)
    return Outcome(None, math.inf if relaxation.infeasible else -math.inf, relaxation.infeasible)


class LinearProgram:
    """An LP that is changed and solved again, each time from its last basis."""

    def __init__(self, program: Program, *, typical_cost: float | None = None, **options: Any) -> None:
        self._scale = cost_scale(_typical_cost(program.costs) if typical_cost is None else typical_cost)
        self._highs = _load(program.relaxed(), self._scale, options)

    @property
    def infeasible(self) -> bool:
        return bool(self._highs.getModelStatus() == _Status.kInfeasible)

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
            if highs.getModelStatus() == _Status.kOptimal:
                found, scale = highs.getSolution(), self._scale
                duals = (np.array(values) / scale for values in (found.row_dual, found.col_dual))
                return Optimum(highs.getObjectiveValue() / scale, np.array(found.col_value), *duals)
            if self.infeasible or highs.getModelStatus() in _STOPPED:
                return None
            # Numerical trouble usually goes with the basis that it came from.
            highs.clearSolver()
        return None

    def add_columns(self, costs: Array, upper: Any, columns: Any) -> None:
        matrix, count = sparse.csc_array(columns), len(costs)
        bounds = np.zeros(count), np.full(count, upper, dtype=float)
        self._highs.addCols(count, costs * self._scale, *bounds, matrix.nnz, *_triplet(matrix))

    def add_rows(self, rows: Any, lower: Any, upper: Any) -> None:
        matrix, count = sparse.csr_array(rows), rows.shape[0]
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
