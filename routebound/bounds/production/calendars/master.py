"""The plant's LP, with columns for the customers' calendars (Dantzig and Wolfe 1960). Quantities are in vehicles."""

from typing import Any

import numpy as np
from scipy import sparse

from routebound.bounds.production.branching import Limits, limited
from routebound.bounds.production.builder import Builder
from routebound.bounds.production.calendars.recursion import Calendars
from routebound.bounds.production.calendars.tariff import Tariff
from routebound.bounds.production.plant import Plant
from routebound.common.arrays import Array
from routebound.models.production.needs import unavoidable_holding
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run
from routebound.solver.lagrangian import Lagrangian, ReducedCosts
from routebound.solver.linear import LinearProgram
from routebound.solver.program import matrix_of

_GROUPS = 10
_CLOSE = 3e-4
_MOST_COLUMNS = 400


class Master:
    """Its first columns are those of the pooled model."""

    def __init__(self, problem: ProductionProblem, calendars: Calendars, tariff: Tariff, magnitude: float) -> None:
        self._calendars, self.tariff, builder = calendars, tariff, Builder()
        groups = calendars.node % max(1, _GROUPS // problem.products) * problem.products + calendars.product
        self._group, plant = (
            np.unique(groups, return_inverse=True)[1],
            Plant.shipping_freely(builder, problem, problem.capacity, calendars.slivers),
        )
        self._shipped, self._chosen = builder.rows(0 * plant.make, 0), builder.rows(np.ones(self._group.max() + 1), 1)
        builder.add((self._shipped, plant.shipments.columns, -1))
        self._program = program = builder.program(unavoidable_holding(problem))
        self._lagrangian, self._lp = (
            Lagrangian(program),
            LinearProgram(program, typical_cost=magnitude / 10, presolve="off"),
        )
        # At a price, shipments may differ from the calendars. That keeps the LP feasible.
        slack = sparse.eye_array(len(program.row_lower), format="csc")[:, self._shipped.ravel()]
        self._lp.add_columns(np.full(2 * self._shipped.size, 3 * magnitude), np.inf, sparse.hstack([slack, -slack]))
        self._first = len(program.costs) + 2 * self._shipped.size
        self._add_calendars(np.zeros(self._shipped.shape), np.inf)

    def _add_calendars(self, prices: Array, to_beat: Array | float) -> tuple[float, bool]:
        """Gives what the best calendars cost if shipments earn these prices, and whether any became a column."""
        calendars, groups = self._calendars, np.arange(len(self._chosen))
        values, drops = calendars.plan(prices, self.tariff.rates), calendars.drops()
        entries = [(self._shipped.T[calendars.product], self._group[:, None], drops), (self._chosen, groups, 1)]
        columns = matrix_of(entries, (len(self._program.row_lower), len(groups)))
        columns.eliminate_zeros()
        costs: Any = np.bincount(self._group, values + (drops * prices.T[calendars.product]).sum(axis=1))
        better = np.flatnonzero(np.bincount(self._group, values) < to_beat)
        self._lp.add_columns(costs[better], np.inf, columns[:, better])
        return float(values.sum() - 1e-13 * abs(prices).max() * drops.sum()), bool(len(better))

    def solve(self, limits: Limits, ceiling: float, run: Run) -> tuple[float, Array | None]:
        """A bound, and the last solution."""
        lp, (lower, upper) = self._lp, limited(self._program.lower, self._program.upper, limits)
        lp.bound_columns(np.arange(len(lower)), lower, upper)
        lp.use_simplex(primal=False)
        best, solution = -np.inf, None
        while (optimum := lp.solve(run.deadline)) is not None:
            if len(reduced := optimum.reduced_costs[self._first :]) > _MOST_COLUMNS:
                lp.delete_columns(self._first + np.flatnonzero(reduced > max(np.median(reduced), 1e-9 * optimum.value)))
            duals, to_beat = optimum.duals.copy(), optimum.duals[self._chosen] - 1e-7 * abs(optimum.value)
            duals[self._chosen], solution = 0, optimum.solution
            value, has_added = self._add_calendars(duals[self._shipped], to_beat)
            best = max(best, self._lagrangian.bound(duals, lower, upper, ReducedCosts(value, 1, 1)))
            if not has_added or best >= min(ceiling + self.tariff.rebate, optimum.value * (1 - _CLOSE)):
                break
            lp.use_simplex(primal=True)
        return best - self.tariff.rebate, solution
