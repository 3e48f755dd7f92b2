"""The best production and quantities for given routes: an LP, or a small MIP if the setups are free too.

It is rebuilt for every set of routes, so it goes to HiGHS as arrays. Overloads are allowed at a price,
so that routes which cannot quite carry the demand still get an answer that shows where they fail.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.numeric.periods import compartment_layout
from routebound.numeric.production import ProductionProblem, Schedule
from routebound.solver.highs import Program, matrix_of, solve_lp, solve_mip

# In multiples of the penalty for an overload: for goods that the plant buys or dumps, and for its overtime.
_PLANT_PENALTIES = 2
_OVERTIME_PENALTIES = 4
_MOST_NODES = 200


class Quantities(NamedTuple):
    """`prices` are what a unit costs at the plant and for its room in a vehicle, by period and product."""

    schedule: Schedule
    overload: float
    plant_fault: float
    prices: Array
    is_plant_tight: bool


class QuantityModel:
    """Columns: deliveries by stop, stocks by node, production, setups, overloads by compartment, plant faults.

    A vehicle without compartments counts as one. An infinite `penalty` allows no faults.
    """

    def __init__(self, problem: ProductionProblem, given: Schedule, penalty: float) -> None:
        self._problem = problem
        self._given = given
        capacities, columns = compartment_layout(problem)
        driven = [(period, *route) for period in range(problem.periods) for route in given.driven(period)]
        self._route_periods = np.array([period for period, _, _ in driven], dtype=int)
        vehicle_types = np.array([vehicle_type for _, _, vehicle_type in driven], dtype=int)
        self._capacities = capacities[vehicle_types].ravel()
        self._compartments = np.arange(len(driven))[:, None] * capacities.shape[1] + columns[vehicle_types]
        stop_routes = np.repeat(np.arange(len(driven)), [len(nodes) for _, nodes, _ in driven]).astype(int)
        self._nodes = np.array([node for _, nodes, _ in driven for node in nodes], dtype=int)
        self._periods = self._route_periods[stop_routes]
        cells = problem.demands.size
        lots = problem.periods * problem.products
        sizes = [len(self._nodes) * problem.products, cells, lots, lots, len(self._capacities), lots, lots]
        *parts, self._overtime = np.split(np.arange(sum(sizes) + problem.periods), np.cumsum(sizes))
        self._deliver, self._stock, self._make, self._setup, self._overload, self._bought, self._dumped = parts
        self.program = self._build(stop_routes, penalty)

    def _build(self, stop_routes: Any, penalty: float) -> Program:
        problem = self._problem
        periods, products = problem.demands.shape[1:]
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
            (self._load_rows[self._compartments[stop_routes]].ravel(), self._deliver, 1),
            (self._load_rows, self._overload, -1),
            (np.repeat(self._time_rows, products), self._make, np.tile(problem.production_times, periods)),
            (np.repeat(self._time_rows, products), self._setup, np.tile(problem.setup_times, periods)),
            (self._time_rows, self._overtime, -1),
            (setup_rows, self._make, 1),
            (setup_rows, self._setup, -problem.largest_lots.ravel()),
        ]
        count = self._overtime[-1] + 1
        costs = np.zeros(count)
        lower = np.zeros(count)
        upper = np.full(count, np.inf)
        demands = problem.demands.copy()
        demands[0] -= problem.supply
        demands[:, 0] -= problem.initial_stocks
        costs[stock] = problem.holding_costs_by_period
        lower[stock] = problem.least_stocks
        upper[stock] = problem.most_stocks
        costs[self._make] = problem.unit_costs_by_period.ravel()
        costs[self._setup] = problem.setup_costs_by_period.ravel()
        # Setups that alone take more time than there is must not leave the LP without an answer.
        costs[self._overtime] = _OVERTIME_PENALTIES * penalty / problem.production_times.min()
        upper[self._overtime] = np.maximum(problem.setup_times.sum() - problem.production_capacity, 0)
        costs[self._overload] = penalty
        costs[self._dumped] = _PLANT_PENALTIES * penalty
        costs[self._bought] = _PLANT_PENALTIES * penalty + costs[self._make]
        upper[self._setup] = 1
        if penalty == np.inf:
            costs[self._overload] = upper[self._overload] = costs[self._bought[0] :] = upper[self._bought[0] :] = 0
        limits = (self._capacities, problem.production_capacity, np.zeros(len(setup_rows)))
        row_upper = np.concatenate([demands.ravel(), *limits])
        return Program(
            costs=costs,
            lower=lower,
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
        self._solution = solution = optimum.solution
        capacity_duals = np.zeros_like(self._problem.supply)
        np.add.at(capacity_duals, self._route_periods, -optimum.duals[self._load_rows[self._compartments]])
        capacity_duals /= np.maximum(np.bincount(self._route_periods, minlength=len(capacity_duals)), 1)[:, None]
        overload = float(solution[self._overload].sum())
        fault = float(solution[self._bought[0] :].sum())
        at_plant = optimum.duals[: capacity_duals.size].reshape(capacity_duals.shape)
        is_full = (solution[self._stock[: capacity_duals.size]] >= self._problem.most_stocks[0].ravel()).any()
        is_tight = bool(fault or is_full or optimum.duals[self._time_rows].any())
        return Quantities(self._schedule(solution), overload, fault, at_plant + capacity_duals, is_tight)

    def better_setups(self, deadline: Deadline, **limits: Any) -> Any:
        """Starting from those of the last `solve`."""
        start = self._solution.copy()
        start[self._setup] = start[self._make] > 0
        found = solve_mip(self.program, deadline, start=start, gap=1e-6, **limits).solution
        return (start if found is None else found)[self._setup].reshape(-1, self._problem.products) > 0.5

    def in_whole_units(self, deadline: Deadline) -> Schedule | None:
        """As cheap as the last `solve`, but with whole quantities."""
        program = self._with_setups(self._solution[self._setup])
        value = self.program.value(self._solution)
        whole = replace(program, integer=np.isin(np.arange(len(program.costs)), np.append(self._deliver, self._make)))
        cutoff = value * (1 + 1e-9) + 1e-9
        found = solve_mip(whole, deadline, cutoff=cutoff, mip_max_nodes=_MOST_NODES).solution
        return None if found is None or whole.value(found) > cutoff else self._schedule(np.round(found))

    def _schedule(self, solution: Array) -> Schedule:
        """Without the stops that deliver nothing and shorten nothing."""
        problem = self._problem
        solution = np.where(solution > 1e-9, solution, 0)
        delivered = np.zeros_like(problem.demands)
        delivered[self._nodes, self._periods] = solution[self._deliver].reshape(-1, problem.products)
        is_idle = delivered.sum(axis=2) == 0
        routes = []
        vehicle_types = []
        for period in range(problem.periods):
            driven = [
                (nodes, vehicle_type)
                for nodes, vehicle_type in self._given.driven(period)
                if not is_idle[nodes, period].all()
            ]
            routes.append([self._shortened(nodes, is_idle[:, period]) for nodes, _ in driven])
            vehicle_types.append([vehicle_type for _, vehicle_type in driven])
        return Schedule(solution[self._make].reshape(-1, problem.products), delivered, routes, vehicle_types)

    def _shortened(self, nodes: list[int], is_idle: Array) -> list[int]:
        costs = self._problem.network.matrix
        timing = self._problem.timing
        nodes = list(nodes)
        for node in [node for node in nodes if is_idle[node]]:
            before = [0, *nodes][nodes.index(node)]
            after = [*nodes, 0][nodes.index(node) + 1]
            arcs = [before, before, node], [after, node, after]
            ways = [costs[arcs]] if timing is None else [costs[arcs], timing.between(*arcs)]
            if all(straight <= inward + onward for straight, inward, onward in ways):
                nodes.remove(node)
        return nodes
