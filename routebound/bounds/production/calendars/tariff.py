"""Prices for drops, which together never come to more than the route that brings them.

A drop's price rises with its size, and ever more slowly. So a small drop pays for its detour, and a large one for its
share of the way out. The prices are duals of an LP that brings given drops by routes, whatever their periods.
Quantities are counted in full vehicles.
"""

from typing import Any, NamedTuple

import numpy as np

from routebound.bounds.production.ng_routes import find_routes, new_routes
from routebound.bounds.production.roads import least_arc_costs, shortest_ways
from routebound.bounds.production.slices import largest_loads
from routebound.common.arrays import Array
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run
from routebound.solver.linear import LinearProgram
from routebound.solver.program import Program, matrix_of

_STEPS_A_DROP, _STEPS = 12, (12, 120)
# Levels for all customers together, and for each.
_ALL_LEVELS, _LEVELS = 500, (3, 8)
_SPACING = 1.3
_SMOOTHING, _CLOSE = 0.7, 0.003
_COLUMNS_A_ROW = 3


class Tariff(NamedTuple):
    """A drop pays each of its node's `rates` on as much as lies below that rate's level.

    All routes together cost at least their drops' prices less the `rebate`.
    """

    rates: Array
    rebate: float

    def price(self, below: Array) -> float:
        return float((self.rates * below).sum() - self.rebate)


class TariffLP:
    """It has a row for each node and level. `levels` lie on whole steps, so some best route drops whole steps."""

    def __init__(self, problem: ProductionProblem) -> None:
        costs = shortest_ways(least_arc_costs(problem))
        largest = largest_loads(problem) * (costs[0] + costs[:, 0] < np.inf)
        self._steps = steps = int(np.clip(_STEPS_A_DROP / (np.median(largest) or 1), *_STEPS))
        self._routes = new_routes(costs, np.ceil(largest * steps), steps)
        self._most_routes, count = problem.vehicles * problem.periods, np.clip(_ALL_LEVELS // problem.nodes, *_LEVELS)
        bends = np.round(np.outer(largest, (np.arange(1, count) / count) ** _SPACING) * steps)
        self.levels = np.column_stack([np.maximum(bends, 1) / steps, np.full(len(bends), np.inf)])
        trips = np.where(largest > 0, costs[0] + costs[:, 0], 0)
        self.radial = self._best = Tariff(trips[:, None] * np.isinf(self.levels), 0.0)
        # It may overcharge, but it suggests what drops to expect.
        detours = np.minimum(np.partition(costs, 1, axis=1)[:, 1], trips)
        self.guess = Tariff(self.radial.rates + np.outer(detours / self.levels[:, 0], np.arange(count) == 0), np.inf)
        self._lp = LinearProgram(self._round_trips(trips), typical_cost=trips.max(), presolve="off")

    def _round_trips(self, costs: Array) -> Program:
        """With a route to each node alone."""
        below = np.minimum(np.maximum(self._routes.most, 1)[:, None] / self._steps, self.levels)
        rows, zeros, free = np.arange(below.size).reshape(below.shape), 0 * costs, np.full(below.size, np.inf)
        matrix = matrix_of([(rows, np.arange(len(costs))[:, None], below)], (below.size, len(costs)))
        return Program(costs, zeros, zeros + np.inf, zeros > 0, matrix, -free, free)

    def tariff_for(self, below: Array, run: Run) -> Tariff:
        """The dearest for drops of which this much lies below each level. Duals are drawn towards the best so far."""
        lp, smoothing, nodes = self._lp, _SMOOTHING, len(below)
        lp.bound_rows(np.arange(below.size), below.ravel(), np.full(below.size, np.inf))
        lp.use_simplex(primal=False)
        while not run.done and (optimum := lp.solve(run.deadline)) is not None:
            duals = np.maximum(optimum.duals, 0)
            tariff = self._checked(smoothing * self._best.rates + (1 - smoothing) * duals.reshape(below.shape))
            self._best = max(self._best, tariff, key=lambda each: each.price(below))
            costs, columns = self._best_routes()
            better = np.flatnonzero(costs < (duals @ columns) * (1 - 1e-7))
            if self._best.price(below) >= optimum.value * (1 - _CLOSE) or not (len(better) or smoothing):
                break
            smoothing = _SMOOTHING if len(better) else 0
            if len(reduced := optimum.reduced_costs[nodes:]) > _COLUMNS_A_ROW * below.size:
                lp.delete_columns(nodes + np.flatnonzero(reduced > max(np.median(reduced), 1e-6 * duals.max())))
            lp.add_columns(costs[better], np.inf, columns[:, better])
            lp.use_simplex(primal=True)
        return self._best

    def _checked(self, rates: Array) -> Tariff:
        """With the rebate that makes up for the route that they overcharge most."""
        routes, drops = self._routes, np.arange(self._steps + 1) / self._steps
        routes.prize[:] = (np.minimum(drops[:, None], self.levels[:, None]) * rates[:, None]).sum(axis=2)
        find_routes(routes)
        return Tariff(rates, float((1e-13 * rates.max() - min(routes.value.min(), 0)) * self._most_routes))

    def _best_routes(self) -> tuple[Array, Any]:
        """For the rates last checked: their costs, and what they bring below each level of each node."""
        routes, (nodes, levels) = self._routes, self.levels.shape
        route, at = np.nonzero(routes.drops)
        stops, drops, found = routes.stops[route, at], routes.drops[route, at], np.unique(route)
        below = np.minimum(drops[:, None] / self._steps, self.levels[stops])
        rows = stops[:, None] * levels + np.arange(levels)
        columns = matrix_of([(rows, route[:, None], below)], (self.levels.size, nodes))
        return (routes.value + np.bincount(route, routes.prize[stops, drops], nodes))[found], columns[:, found]
