"""The PRP with its customers pooled: setups, vehicles and shipments by period, and no visits.

It is a relaxation whose size does not grow with the customers. So it bounds any instance, and tells the
search which setups and fleets are worth routing.
"""

from typing import Any

import numpy as np

from routebound.bounds.production.counting import first_stock_cost, radial_cost
from routebound.common.deadline import Deadline
from routebound.instances.numeric.production import ProductionProblem
from routebound.instances.validation import Array
from routebound.models.production.needs import forced_deliveries, whole_trips
from routebound.solver.equilibration import equilibrate
from routebound.solver.highs import LinearProgram, Program, matrix_of, solve_lp
from routebound.solver.objective import Objective

# Customers are pooled by holding cost, and each pool pays that of its cheapest.
_POOLS = 4


class PooledModel:
    """Columns by period and product: shipped so far, stock at the plant and in each pool, production, setups.

    Then the routes of each period.
    """

    def __init__(self, problem: ProductionProblem) -> None:
        self._problem, periods = problem, problem.periods
        columns = np.arange((4 + _POOLS) * periods * problem.products).reshape(-1, periods, problem.products)
        self._shipped, self._stock, self._make, self._setup = columns[:4]
        self._pools, self._routes = columns[4:], columns.size + np.arange(periods)
        self.program = self._build()
        self._lp: LinearProgram | None = None
        self._scale = 1.0

    def _build(self) -> Program:
        problem, count = self._problem, self._routes[-1] + 1
        costs, upper = np.zeros(count), np.full(count, np.inf)
        costs[self._stock], upper[self._stock] = problem.holding_costs[0], problem.stock_limits[0]
        costs[self._make], costs[self._setup], upper[self._setup] = problem.unit_costs, problem.setup_costs, 1
        costs[self._routes], upper[self._routes] = problem.route_cost, problem.vehicles
        spare, products = problem.room - problem.needed, np.arange(problem.products)
        by_holding = 1 + np.argsort(problem.holding_costs[1:], axis=0)
        for pool, members in zip(self._pools, np.array_split(by_holding, _POOLS), strict=True):
            upper[pool] = spare[members, :, products].sum(axis=0).T
            costs[pool] = problem.holding_costs[members[0], products] if len(members) else 0
        entries, row_lower, row_upper = self._rows()
        return Program(
            costs=costs,
            lower=np.zeros(count),
            upper=upper,
            integer=np.isin(np.arange(count), np.append(self._setup, self._routes)),
            matrix=matrix_of(entries, (len(row_lower), count)),
            row_lower=row_lower,
            row_upper=row_upper,
            offset=first_stock_cost(problem) + (travel if np.isfinite(travel := radial_cost(problem)) else 0),
        )

    def _rows(self) -> tuple[list[tuple[Any, Any, Any]], Array, Array]:
        problem, shipped, entries = self._problem, self._shipped, list[tuple[Any, Any, Any]]()
        lowers, uppers = list[float](), list[float]()

        def rows(lower: Any, upper: Any) -> Any:
            lower, upper = np.broadcast_arrays(lower, upper)
            numbers = len(lowers) + np.arange(lower.size).reshape(lower.shape)
            lowers.extend(lower.ravel())
            uppers.extend(upper.ravel())
            return numbers

        needed, arrivals = problem.needed.sum(axis=0), np.zeros(shipped.shape)
        arrivals[0] = problem.initial_stocks[0]
        balance, held = rows(arrivals, arrivals), rows(needed, needed)
        entries += [(balance, self._stock, 1), (balance, shipped, 1), (balance, self._make, -1)]
        entries += [(balance[1:], self._stock[:-1], -1), (balance[1:], shipped[:-1], -1)]
        entries += [(held, shipped, 1), (held, self._pools, -1)]
        lots, time = rows(-np.inf, 0 * arrivals), rows(-np.inf, problem.production_capacity)
        entries += [(lots, self._make, 1), (lots, self._setup, -problem.largest_lots)]
        entries += [(time[:, None], self._make, problem.production_times)]
        load = rows(-np.inf, np.zeros(problem.periods))
        entries += [(load[:, None], shipped, 1), (load[1:, None], shipped[:-1], -1)]
        entries += [(load, self._routes, -problem.capacity)]
        for first, last, forced in forced_deliveries(problem):
            if first:
                window = rows(forced, np.inf)
                entries += [(window, shipped[last], 1), (window, shipped[first - 1], -1)]
            entries += [(rows(whole_trips(problem, forced.sum()), np.inf), self._routes[first : last + 1], 1)]
        return entries, np.array(lowers), np.array(uppers)

    def decisions(self, solution: Array) -> tuple[Any, Any]:
        """The setups, and the vehicles that the shipments need in each period."""
        loads = np.diff(solution[self._shipped].sum(axis=1), prepend=0)
        return solution[self._setup] > 0.5, np.minimum(
            whole_trips(self._problem, loads), np.round(solution[self._routes])
        ).astype(int)

    def _new_lp(self, deadline: Deadline) -> LinearProgram:
        """It only rates patterns, so a cost far above the whole optimum need not be exact."""
        least = solve_lp(self.program, deadline)
        objective = Objective.of(self.program, 1 if least is None else least.value)
        self._scale, scaled = objective.scale, equilibrate(objective.scaled, relax=False)
        return LinearProgram(scaled.program, typical_cost=1)

    def estimate(self, setups: Any, fleet: Any, deadline: Deadline) -> float:
        """Either may be None, and is then free and fractional. Infinite if they cannot meet the demand."""
        self._lp = self._lp or self._new_lp(deadline)
        for columns, values in ((self._setup.ravel(), setups), (self._routes, fleet)):
            bounds = (self.program.lower[columns], self.program.upper[columns])
            self._lp.bound_columns(columns, *(bounds if values is None else [np.ravel(values).astype(float)] * 2))
        optimum = self._lp.solve(deadline)
        return np.inf if optimum is None else optimum.value / self._scale
