"""The master with a proximal term, solved by the interior point method. It brings duals near the optimum from afar.

Its duals lie in the middle of the good ones, so a round's columns are useful all over the instance. The simplex method
needs several times as many rounds for that, but has the exact solution that cuts and branching need. So it takes over.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.branch_and_price.master import Master
from routebound.bounds.routing.pricing.columns import Column, ColumnTable
from routebound.common.arrays import Array
from routebound.solver.central_lp import CentralLP, Columns
from routebound.solver.column_generation import Round
from routebound.solver.stabilisation import ProximalTerm

# Costs are scaled so that a typical order's dual is this.
_TYPICAL_DUAL = 0.1
_FIRST_WEIGHT = 30.0
# How far a solution may be off in a row, and what later steps are taken to gain, in times the last gain.
_ROW_TOLERANCE = 0.1
_FURTHER_STEPS = 3
# The proximal weight falls while the loss is small against this share of the value.
_GAP = 0.0015
# The master is solved to this share of the last pricing's loss, between these shares of its value.
_PRECISION_BY_LOSS = 0.1
_PRECISION_RANGE = (3e-5, 5e-3)
_COLUMNS_PER_ROW = 6
_HANDED_OVER_PER_ROW = 4


class CentralOptimum(NamedTuple):
    """`duals` are those of the standard form, and `row_duals` those of the master."""

    value: float
    duals: Array
    row_duals: Array


class CentralMaster:
    """It borrows the columns of the `master` until `hand_over`. `typical_dual` is positive."""

    def __init__(self, master: Master, centre: Array, typical_dual: float) -> None:
        self._master = master
        self._unit = typical_dual / _TYPICAL_DUAL
        self._size = _TYPICAL_DUAL * master.problem.orders
        program = master.program_of_counts()
        self._lp = CentralLP(replace(program, costs=program.costs / self._unit))
        self._columns: list[Column] = []
        self._table = Columns(np.zeros(0), sparse.csc_array((len(centre), 0)))
        self._add(master.remove_columns())
        self._precision = _PRECISION_RANGE[1] * self._size
        self.duals = centre
        self.proximal = ProximalTerm(
            self._lp.standard_duals(centre, master.reduced_counts(centre).values) / self._unit,
            _FIRST_WEIGHT,
            unit=self._unit,
            tolerance=_ROW_TOLERANCE,
            further_steps=_FURTHER_STEPS,
            gap=lambda value: _GAP * abs(value),
        )

    def _add(self, columns: Iterable[Column]) -> None:
        master = self._master
        if fresh := list(dict.fromkeys(columns)):
            table = ColumnTable.of(master.problem, fresh, master.pricers[0].visit_orders)
            added = Columns(master.costs(table) / self._unit, sparse.csc_array(master.entries(table)))
            self._table = Columns.join([self._table, added])
            self._columns += fresh

    def solve(self) -> CentralOptimum:
        master = self._master
        proximal = self.proximal
        solved = self._lp.solve(
            self._table, master.box, proximal.centre, proximal.weight, self._precision, master.deadline
        )
        self.duals = master.rows.usable(self._lp.by_row(solved.duals)) * self._unit
        return CentralOptimum(master.bound(self.duals), solved.duals, self.duals)

    def update(self, finished: Round[Any, list[Column]]) -> None:
        least, most = _PRECISION_RANGE
        by_loss = _PRECISION_BY_LOSS * finished.last.loss / self._unit
        self._precision = float(np.clip(by_loss, least * self._size, most * self._size))
        self._keep_best(_COLUMNS_PER_ROW)
        self._add(column for priced in finished.pricings for column in priced.columns)

    def _keep_best(self, per_row: int) -> None:
        reduced_costs = self._table.costs - self.duals / self._unit @ self._table.entries
        kept = np.argsort(reduced_costs, kind="stable")[: per_row * len(self.duals)]
        self._table = self._table.only(kept)
        self._columns = [self._columns[at] for at in kept]

    def hand_over(self, last_found: list[Column]) -> None:
        self._keep_best(_HANDED_OVER_PER_ROW)
        self._master.add_columns(self._columns + last_found)
