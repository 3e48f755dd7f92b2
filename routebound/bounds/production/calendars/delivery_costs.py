"""Concave delivery cost functions: costs for drops, which together never come to more than the route that brings them.

A drop's cost rises with its size, and ever more slowly. So a small drop pays for its detour, and a large one for its
share of the way out. Quantities are counted in full vehicles.
"""

from typing import Any, NamedTuple

import numpy as np

from routebound.bounds.production.ng_routes import Routes, find_routes, new_routes
from routebound.bounds.production.roads import arc_costs_by_type, least_arc_costs, shortest_ways
from routebound.bounds.production.slices import largest_loads
from routebound.common.arrays import Array
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run
from routebound.solver.central_lp import Columns
from routebound.solver.column_generation import Priced, Pricer, Round, Stopping, generate_columns
from routebound.solver.linear import LinearProgram, Optimum
from routebound.solver.program import Program, matrix_of
from routebound.solver.stabilisation import Smoothing

# A vehicle has so many steps of load that a typical drop has these, within the range.
_STEPS_PER_DROP = 12
_STEPS_RANGE = (12, 120)
# Breakpoints of the functions: for all customers together, and the range for each.
_ALL_BREAKPOINTS = 500
_BREAKPOINTS_RANGE = (3, 8)
# An exponent above one sets the lower breakpoints closer together.
_SPACING = 1.3
_SMOOTHING = 0.7
# The loop has converged when the bound is within this share of the LP's value.
_TOLERANCE = 0.003
_COLUMNS_PER_ROW = 3
_MOST_TYPES = 8


class DeliveryCosts(NamedTuple):
    """A drop pays each of its node's `rates` on as much as lies below that rate's breakpoint.

    All routes together cost at least what their drops pay, less the `overcharge`.
    """

    rates: Array
    overcharge: float

    def total(self, below: Array) -> float:
        return float((self.rates * below).sum() - self.overcharge)


def _ways_and_capacities(problem: ProductionProblem) -> tuple[list[Array], Array]:
    """By vehicle type. Many types count as one, which is as large as any and as cheap as any."""
    if len(problem.fleet) > _MOST_TYPES:
        return [shortest_ways(least_arc_costs(problem))], np.ones(1)
    capacities = np.array([vehicle.shared_capacity for vehicle in problem.fleet]) / problem.capacity
    return [shortest_ways(costs) for costs in arc_costs_by_type(problem)], capacities


class DeliveryCostLP(Pricer[Optimum, Columns]):
    """The rates are the duals of an LP that brings given drops by routes r, whatever their periods:

        min  sum of cost[r] x[r]
        sum of min(drop[r, i], breakpoint[i, b]) x[r]  >=  below[i, b]     for each node i and breakpoint b

    `breakpoints` lie on whole steps, so some best route drops whole steps. `radial` charges only round trips by load.
    `guess` adds a detour for each visit. It may overcharge, but it suggests what drops to expect.
    """

    def __init__(self, problem: ProductionProblem) -> None:
        ways, capacities = _ways_and_capacities(problem)
        round_trips = np.array([costs[0] + costs[:, 0] for costs in ways])
        largest = largest_loads(problem) * (round_trips.min(axis=0) < np.inf)
        self._steps = steps = int(np.clip(_STEPS_PER_DROP / (np.median(largest) or 1), *_STEPS_RANGE))
        self._most = np.ceil(largest * steps)
        steps_by_type = np.maximum(np.ceil(capacities * steps), 1).astype(int)
        self._routes = [new_routes(costs, self._most, own) for costs, own in zip(ways, steps_by_type, strict=True)]
        self._most_routes = problem.vehicles * problem.periods
        count = np.clip(_ALL_BREAKPOINTS // problem.nodes, *_BREAKPOINTS_RANGE)
        in_steps = np.round(np.outer(largest, (np.arange(1, count) / count) ** _SPACING) * steps)
        self.breakpoints = np.column_stack([np.maximum(in_steps, 1) / steps, np.full(len(in_steps), np.inf)])
        trips = np.where(largest > 0, round_trips, 0)
        by_load = (trips / capacities[:, None]).min(axis=0)
        self.radial = self._best = DeliveryCosts(by_load[:, None] * np.isinf(self.breakpoints), 0.0)
        detours = np.minimum(np.partition(np.min(ways, axis=0), 1, axis=1)[:, 1], trips.min(axis=0))
        for_visits = np.outer(detours / self.breakpoints[:, 0], np.arange(count) == 0)
        self.guess = DeliveryCosts(self.radial.rates + for_visits, np.inf)
        alone = (trips * np.ceil(np.maximum(self._most, 1) / steps_by_type[:, None])).min(axis=0)
        self._lp = LinearProgram(self._round_trips(alone), typical_cost=alone.max(), presolve="off")
        self._below: Array
        self._run: Run

    def _round_trips(self, costs: Array) -> Program:
        """With a column that brings each node its largest drop alone."""
        below = np.minimum(np.maximum(self._most, 1)[:, None] / self._steps, self.breakpoints)
        rows = np.arange(below.size).reshape(below.shape)
        return Program(
            costs=costs,
            lower=np.zeros(len(costs)),
            upper=np.full(len(costs), np.inf),
            integer=np.zeros(len(costs), dtype=bool),
            matrix=matrix_of([(rows, np.arange(len(costs))[:, None], below)], (below.size, len(costs))),
            row_lower=np.full(below.size, -np.inf),
            row_upper=np.full(below.size, np.inf),
        )

    def fit(self, below: Array, run: Run) -> DeliveryCosts:
        """The dearest valid functions for drops of which this much lies below each breakpoint."""
        self._below = below
        self._run = run
        self._lp.bound_rows(np.arange(below.size), below.ravel(), np.full(below.size, np.inf))
        self._lp.use_simplex(primal=False)
        stopping = Stopping(is_time_up=lambda: run.done, tolerance=lambda value: _TOLERANCE * value)
        generate_columns(self, self, stopping, Smoothing(self._best.rates.ravel(), self._best.total(below), _SMOOTHING))
        return self._best

    def solve(self) -> Optimum | None:
        optimum = self._lp.solve(self._run.deadline)
        return None if optimum is None else optimum._replace(duals=np.maximum(optimum.duals, 0))

    def price(self, solution: Optimum, duals: Array, effort: Any) -> Priced[Columns]:
        found = self._made_valid(duals.reshape(self._below.shape))
        bound = found.total(self._below)
        if bound > self._best.total(self._below):
            self._best = found
        routes = Columns.join([self._best_routes(each) for each in self._routes])
        entering = np.flatnonzero(routes.costs < (solution.duals @ routes.entries) * (1 - 1e-7))
        loss = solution.value - self._best.total(self._below)
        return Priced(routes.only(entering), len(entering), bound, is_exact=True, loss=loss)

    def update(self, finished: Round[Optimum, Columns]) -> None:
        optimum = finished.solution
        round_trips = len(self._below)
        reduced = optimum.reduced_costs[round_trips:]
        if len(reduced) > _COLUMNS_PER_ROW * self._below.size:
            is_dear = reduced > max(np.median(reduced), 1e-6 * optimum.duals.max())
            self._lp.delete_columns(round_trips + np.flatnonzero(is_dear))
        routes = finished.last.columns
        self._lp.add_columns(routes.costs, np.inf, routes.entries)
        self._lp.use_simplex(primal=True)

    def _made_valid(self, rates: Array) -> DeliveryCosts:
        """As if every route were overcharged as much as the one that pricing finds."""
        drops = np.arange(self._steps + 1) / self._steps
        prizes = (np.minimum(drops[:, None], self.breakpoints[:, None]) * rates[:, None]).sum(axis=2)
        least = 0.0
        for routes in self._routes:
            routes.prize[:] = prizes[:, : routes.prize.shape[1]]
            find_routes(routes)
            least = min(least, routes.value.min())
        rounding_error = 1e-13 * rates.max()
        return DeliveryCosts(rates, float((rounding_error - least) * self._most_routes))

    def _best_routes(self, routes: Routes) -> Columns:
        """For the rates last priced: their costs, and what they bring below each breakpoint of each node."""
        nodes, breakpoints = self.breakpoints.shape
        route, place = np.nonzero(routes.drops)
        stops = routes.stops[route, place]
        drops = routes.drops[route, place]
        below = np.minimum(drops[:, None] / self._steps, self.breakpoints[stops])
        rows = stops[:, None] * breakpoints + np.arange(breakpoints)
        entries = matrix_of([(rows, route[:, None], below)], (self.breakpoints.size, nodes))
        costs = routes.value + np.bincount(route, routes.prize[stops, drops], nodes)
        return Columns(costs, entries).only(np.unique(route))
