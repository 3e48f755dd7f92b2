"""The best production and quantities for given routes: an LP, or a small MIP if the setups are free too.

It is rebuilt for every set of routes, so it goes to HiGHS as arrays. Overloads are allowed at a price,
so that routes which cannot quite carry the demand still get an answer that shows where they fail.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from routebound.common.deadline import Deadline
from routebound.instances.numeric.production import ProductionProblem, Schedule
from routebound.instances.validation import Array
from routebound.solver.highs import Program, matrix_of, solve_lp, solve_mip


class Quantities(NamedTuple):
    """`overloads` is by period. `surcharge` is what scarce vehicles and plant time add to a unit's cost."""

    schedule: Schedule
    overloads: Array
    plant_fault: float
    surcharge: Array


class QuantityModel:
    """Columns: deliveries by stop, stocks by node, production, setups, overloads by route, plant faults."""

    def __init__(self, problem: ProductionProblem, routes: list[list[list[int]]], penalty: float) -> None:
        self._problem, self._routes = problem, routes
        driven = [(period, nodes) for period, listed in enumerate(routes) for nodes in listed]
        self._route_periods = np.array([period for period, _ in driven], dtype=int)
        stop_routes = np.repeat(np.arange(len(driven)), [len(nodes) for _, nodes in driven]).astype(int)
        self._nodes = np.array([node for _, nodes in driven for node in nodes], dtype=int)
        self._periods = self._route_periods[stop_routes]
        cells, lots = problem.demands.size, problem.periods * problem.products
        sizes = [len(self._nodes) * problem.products, cells, lots, lots, len(driven), lots, lots]
        columns = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        self._deliver, self._stock, self._make, self._setup, self._overload, self._bought, self._dumped = columns
        self.program = self._build(stop_routes, penalty)

    def _build(self, stop_routes: Any, penalty: float) -> Program:
        problem, (periods, products) = self._problem, self._problem.demands.shape[1:]
        balance = np.arange(problem.demands.size).reshape(problem.demands.shape)
        stock = self._stock.reshape(balance.shape)
        self._load_rows = balance.size + np.arange(len(self._overload))
        self._time_rows = balance.size + len(self._overload) + np.arange(periods)
        setup_rows = self._time_rows[-1] + 1 + np.arange(periods * products)
        entries: list[tuple[Any, Any, Any]] = [
            (balance, stock, -1),
            (balance[:, 1:], stock[:, :-1], 1),
            (balance[self._nodes, self._periods].ravel(), self._deliver, 1),
            (balance[0, self._periods].ravel(), self._deliver, -1),
            (balance[0].ravel(), self._make, 1),
            (balance[0].ravel(), self._bought, 1),
            (balance[0].ravel(), self._dumped, -1),
            (np.repeat(self._load_rows[stop_routes], products), self._deliver, 1),
            (self._load_rows, self._overload, -1),
            (np.repeat(self._time_rows, products), self._make, np.tile(problem.production_times, periods)),
            (setup_rows, self._make, 1),
            (setup_rows, self._setup, -problem.largest_lots.ravel()),
        ]
        count = self._dumped[-1] + 1
        costs, upper, demands = np.zeros(count), np.full(count, np.inf), problem.demands.copy()
        demands[:, 0] -= problem.initial_stocks
        costs[stock], upper[stock] = problem.holding_costs[:, None], problem.stock_limits[:, None]
        costs[self._make] = np.tile(problem.unit_costs, periods)
        costs[self._setup] = np.tile(problem.setup_costs, periods)
        costs[self._overload], costs[self._dumped] = penalty, 2 * penalty
        costs[self._bought] = 2 * penalty + costs[self._make]
        upper[self._setup] = 1
        limits = [
            np.full(len(self._overload), problem.capacity),
            problem.production_capacity,
            np.zeros(len(setup_rows)),
        ]
        row_upper = np.concatenate([demands.ravel(), *limits])
        return Program(
            costs=costs,
            lower=np.zeros(count),
            upper=upper,
            integer=np.isin(np.arange(count), self._setup),
            matrix=matrix_of(entries, (len(row_upper), count)),
            row_lower=np.where(np.arange(len(row_upper)) < balance.size, row_upper, -np.inf),
            row_upper=row_upper,
        )

    def _with_setups(self, setups: Any) -> Program:
        values = np.zeros(len(self.program.costs))
        values[self._setup] = np.ravel(setups)
        return self.program.with_integers_fixed(values)

    def solve(self, setups: Any, deadline: Deadline) -> Quantities | None:
        if (optimum := solve_lp(self._with_setups(setups), deadline)) is None:
            return None
        problem, self._solution = self._problem, optimum.solution
        periods = problem.periods
        scarcity = np.bincount(self._route_periods, -optimum.duals[self._load_rows], periods)
        vehicles = scarcity / np.maximum(np.bincount(self._route_periods, minlength=periods), 1)
        last_setup = np.maximum.accumulate(np.where(setups, np.arange(periods)[:, None], 0), axis=0)
        surcharge = vehicles[:, None] - optimum.duals[self._time_rows][last_setup] * problem.production_times
        overloads = np.bincount(self._route_periods, optimum.solution[self._overload], periods).astype(float)
        return Quantities(
            self._schedule(optimum.solution), overloads, float(optimum.solution[self._bought[0] :].sum()), surcharge
        )

    def better_setups(self, deadline: Deadline, **limits: Any) -> Any:
        """Starting from those of the last `solve`."""
        start = self._solution.copy()
        start[self._setup] = start[self._make] > 0
        found = solve_mip(self.program, deadline, start=start, gap=1e-6, **limits).solution
        return (start if found is None else found)[self._setup].reshape(-1, self._problem.products) > 0.5

    def in_whole_units(self, deadline: Deadline) -> Schedule | None:
        """As cheap as the last `solve`, but with whole quantities."""
        program, value = self._with_setups(self._solution[self._setup]), self.program.value(self._solution)
        whole = replace(program, integer=np.isin(np.arange(len(program.costs)), np.append(self._deliver, self._make)))
        found = solve_mip(whole, deadline, cutoff=value * (1 + 1e-9) + 1e-9, mip_max_nodes=200).solution
        return (
            None if found is None or whole.value(found) > value * (1 + 1e-9) + 1e-9 else self._schedule(np.round(found))
        )

    def _schedule(self, solution: Array) -> Schedule:
        """Without the stops that deliver nothing and shorten nothing."""
        problem, costs = self._problem, self._problem.network.matrix
        solution = np.where(solution > 1e-9, solution, 0)
        delivered = np.zeros_like(problem.demands)
        delivered[self._nodes, self._periods] = solution[self._deliver].reshape(-1, problem.products)
        is_idle, routes = delivered.sum(axis=2) == 0, []
        for period, listed in enumerate(self._routes):
            routes.append([list(nodes) for nodes in listed if not is_idle[nodes, period].all()])
            for nodes in routes[-1]:
                for node in [node for node in nodes if is_idle[node, period]]:
                    before, after = [0, *nodes][nodes.index(node)], [*nodes, 0][nodes.index(node) + 1]
                    if costs[before, after] <= costs[before, node] + costs[node, after]:
                        nodes.remove(node)
        return Schedule(solution[self._make].reshape(-1, problem.products), delivered, routes)
