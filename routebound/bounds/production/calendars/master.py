"""The plant's LP, with columns for the customers' calendars (Dantzig and Wolfe 1960). Quantities are in vehicles.

The chains, each one product at one customer, are put in a few groups g. A column c has a calendar for each chain of
its group, and costs their holding and their drops:

    min  the plant's costs + sum of cost[c] x[c]
    sum of drops[c, t, p] x[c]  =  shipped[t, p]      for each period t and product p
    sum of x[c] over group g    =  1                  for each group g
    the rows of `Plant` over lots, setups, stocks, vehicles and `shipped`
"""

from typing import Any

import numpy as np
from scipy import sparse

from routebound.bounds.production.branching import Limits, limited
from routebound.bounds.production.builder import Builder
from routebound.bounds.production.calendars.delivery_costs import DeliveryCosts
from routebound.bounds.production.calendars.recursion import Calendars
from routebound.bounds.production.plant import Plant
from routebound.common.arrays import Array
from routebound.models.production.needs import unavoidable_holding
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run
from routebound.solver.central_lp import Columns
from routebound.solver.column_generation import Priced, Pricer, Round, Stopping, generate_columns
from routebound.solver.lagrangian import Lagrangian, ReducedCosts
from routebound.solver.linear import LinearProgram, Optimum
from routebound.solver.program import matrix_of

_GROUPS = 10
# The loop has converged when the bound is within this share of the LP's value.
_TOLERANCE = 3e-4
_MOST_COLUMNS = 400
# For a vehicle's load of difference between shipments and calendars, in multiples of the optimum's magnitude.
_ARTIFICIAL_COST = 3


class Master(Pricer[Optimum, Columns]):
    """Its first columns are those of the pooled model."""

    def __init__(
        self, problem: ProductionProblem, calendars: Calendars, costs: DeliveryCosts, magnitude: float, run: Run
    ) -> None:
        self._calendars = calendars
        self._delivery_costs = costs
        self._run = run
        groups = calendars.node % max(1, _GROUPS // problem.products) * problem.products + calendars.product
        self._group = np.unique(groups, return_inverse=True)[1]
        builder = Builder()
        plant = Plant.shipping_freely(builder, problem, problem.capacity, calendars.slivers)
        self._shipped_rows = builder.rows(np.zeros(plant.make.shape), 0)
        self._convexity_rows = builder.rows(np.ones(self._group.max() + 1), 1)
        builder.add((self._shipped_rows, plant.shipments.columns, -1))
        self._program = program = builder.program(unavoidable_holding(problem))
        self._limits = program.lower, program.upper
        self._lagrangian = Lagrangian(program)
        self._lp = LinearProgram(program, typical_cost=magnitude / 10, presolve="off")
        # Artificial columns keep the LP feasible.
        slack = sparse.eye_array(len(program.row_lower), format="csc")[:, self._shipped_rows.ravel()]
        artificial = sparse.hstack([slack, -slack])
        self._lp.add_columns(np.full(artificial.shape[1], _ARTIFICIAL_COST * magnitude), np.inf, artificial)
        self._first_calendar = len(program.costs) + artificial.shape[1]
        first = self._best_calendars(np.zeros(self._shipped_rows.shape))[0]
        self._lp.add_columns(first.costs, np.inf, first.entries)

    def converge(self, limits: Limits, cutoff: float) -> tuple[float, Array | None]:
        """A bound, and the last solution."""
        overcharge = self._delivery_costs.overcharge
        self._limits = lower, upper = limited(self._program.lower, self._program.upper, limits)
        self._lp.bound_columns(np.arange(len(lower)), lower, upper)
        self._lp.use_simplex(primal=False)
        stopping = Stopping(
            is_time_up=lambda: self._run.done,
            cutoff=lambda: cutoff + overcharge,
            tolerance=lambda value: _TOLERANCE * value,
        )
        outcome = generate_columns(self, self, stopping)
        return outcome.best.bound - overcharge, None if outcome.last is None else outcome.last.solution.solution

    def solve(self) -> Optimum | None:
        return self._lp.solve(self._run.deadline)

    def price(self, solution: Optimum, duals: Array, effort: Any) -> Priced[Columns]:
        columns, by_group, least = self._best_calendars(duals[self._shipped_rows])
        entering = np.flatnonzero(by_group < duals[self._convexity_rows] - 1e-7 * abs(solution.value))
        # Every plan has one calendar for each chain, so the bound keeps the convexity rows.
        duals = duals.copy()
        duals[self._convexity_rows] = 0
        bound = self._lagrangian.bound(duals, *self._limits, ReducedCosts(least, 1, 1))
        return Priced(columns.only(entering), len(entering), bound, is_exact=True)

    def update(self, finished: Round[Optimum, Columns]) -> None:
        optimum = finished.solution
        reduced = optimum.reduced_costs[self._first_calendar :]
        if len(reduced) > _MOST_COLUMNS:
            is_dear = reduced > max(np.median(reduced), 1e-9 * optimum.value)
            self._lp.delete_columns(self._first_calendar + np.flatnonzero(is_dear))
        columns = finished.last.columns
        self._lp.add_columns(columns.costs, np.inf, columns.entries)
        self._lp.use_simplex(primal=True)

    def _best_calendars(self, duals: Array) -> tuple[Columns, Array, float]:
        """If shipments earn these duals: each group's best column, its reduced cost, and a safe sum of those."""
        calendars = self._calendars
        values = calendars.plan(duals, self._delivery_costs.rates)
        drops = calendars.drops()
        groups = np.arange(len(self._convexity_rows))
        shipping = self._shipped_rows.T[calendars.product], self._group[:, None], drops
        entries = matrix_of([shipping, (self._convexity_rows, groups, 1)], (len(self._program.row_lower), len(groups)))
        entries.eliminate_zeros()
        costs: Any = np.bincount(self._group, values + (drops * duals.T[calendars.product]).sum(axis=1))
        by_group: Any = np.bincount(self._group, values)
        rounding_error = 1e-13 * abs(duals).max() * drops.sum()
        return Columns(costs, entries), by_group, float(values.sum() - rounding_error)
