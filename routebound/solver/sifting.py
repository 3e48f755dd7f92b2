"""Sifting (Bixby et al. 1992): column generation for an LP whose columns are all known, but too many for HiGHS."""

from collections.abc import Callable
from typing import Any

import numpy as np

from routebound.common.arrays import Array, Indices
from routebound.common.deadline import Deadline
from routebound.solver.column_generation import Outcome, Priced, Pricer, Round, Stopping, generate_columns
from routebound.solver.lagrangian import ReducedCosts, Rows, lagrangian_bound
from routebound.solver.linear import LinearProgram, Optimum
from routebound.solver.program import Program

ARTIFICIAL = -1


class Sifting(Pricer[Optimum, Indices]):
    """Master and pricer in one. `working` has the program's column for each of the LP's, or `ARTIFICIAL`.

    Each round, up to `batch` columns enter with the limit `upper`, if their reduced costs are below minus what is
    `negligible` for the LP's value. With the program's `rows`, each round also gives a bound.
    `reduced_costs` are those of all columns in the last round, and `last_bound` belongs to them.
    """

    def __init__(
        self,
        program: Program,
        lp: LinearProgram,
        working: Indices,
        deadline: Deadline,
        *,
        batch: int,
        negligible: Callable[[float], float],
        upper: float = np.inf,
        rows: Rows | None = None,
    ) -> None:
        self._program = program
        self._lp = lp
        self._working = working
        self._deadline = deadline
        self._batch = batch
        self._negligible = negligible
        self._upper = upper
        self._rows = rows
        self.reduced_costs = program.costs
        self.last_bound = -np.inf

    def run(self, cutoff: float = np.inf) -> Outcome[Optimum, Indices]:
        # The LP looks at the deadline itself.
        return generate_columns(self, self, Stopping(is_time_up=lambda: False, cutoff=lambda: cutoff))

    def solve(self) -> Optimum | None:
        return self._lp.solve(self._deadline)

    def price(self, solution: Optimum, duals: Array, effort: Any) -> Priced[Indices]:
        program = self._program
        if self._rows is not None:
            duals = self._rows.usable(duals)
        self.reduced_costs = reduced = program.costs - duals @ program.matrix
        if self._rows is not None:
            columns = ReducedCosts(reduced, program.lower, program.upper)
            self.last_bound = lagrangian_bound(program.offset, duals, self._rows, columns)
        is_entering = reduced < -self._negligible(solution.value)
        is_entering[self._working[self._working != ARTIFICIAL]] = False
        entering = np.flatnonzero(is_entering)
        entering = entering[np.argsort(reduced[entering], kind="stable")[: self._batch]]
        return Priced(entering, len(entering), self.last_bound, is_exact=True)

    def update(self, finished: Round[Optimum, Indices]) -> None:
        entering = finished.last.columns
        self._lp.add_columns(self._program.costs[entering], self._upper, self._program.matrix[:, entering])
        self._lp.use_simplex(primal=True)
        self._working = np.append(self._working, entering)

    def in_all_columns(self, solution: Array) -> Array:
        """A solution of the LP as one of the program."""
        values = np.zeros(len(self._program.costs))
        is_real = self._working != ARTIFICIAL
        values[self._working[is_real]] = solution[is_real]
        return values
