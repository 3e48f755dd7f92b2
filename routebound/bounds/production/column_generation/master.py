"""The plant's LP, with columns for routes that bring slices (after Desaulniers, Rakke and Coelho 2016).

Quantities are in vehicles, and costs in a `unit` of about one route.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from routebound.bounds.production.builder import Builder
from routebound.bounds.production.column_generation.pricing import Pricer
from routebound.bounds.production.plant import Plant
from routebound.bounds.production.roads import shortest_ways
from routebound.bounds.production.slices import Slices, largest_loads
from routebound.instances.numeric.production import ProductionProblem
from routebound.instances.validation import Array
from routebound.models.production.needs import unavoidable_holding
from routebound.solver.central_lp import Columns
from routebound.solver.dual_simplex import Lagrangian

_HOPS_A_DROP = 0.9


class Master:
    """`program` has the rows, and the columns that are no routes."""

    def __init__(self, problem: ProductionProblem, slices: Slices) -> None:
        ways, builder = shortest_ways(problem), Builder()
        self._slices, self._pricer = slices, Pricer(ways, slices)
        self.plant = plant = Plant.shipping_freely(builder, problem, problem.capacity)
        plant.require_stock_or_setup()
        self._brought = builder.rows(np.where(slices.due < problem.periods, 1, -np.inf), 1)
        self._shipped, self._counted = builder.rows(0 * plant.make, 0), builder.rows(0 * plant.routes, 0)
        builder.add((self._shipped, plant.shipments.columns, -1), (self._counted, plant.routes, -1))
        trips, hops = ways[0] + ways[:, 0], np.sort(ways, axis=1)[:, :3].max(axis=1)
        # Rounding to whole steps can leave a route with nothing to bring.
        shortest = np.full(problem.periods, np.nan_to_num(trips[1:].min(), posinf=0))
        builder.add((self._counted, builder.columns(shortest, problem.vehicles), 1))
        trips, hops = np.nan_to_num([trips[slices.node], hops[slices.node]], posinf=0)
        self._rough_rates = trips + _HOPS_A_DROP * hops / np.maximum(largest_loads(problem)[slices.node], slices.size)
        self.unit, program = (
            float(np.median(trips)) + problem.route_cost or 1.0,
            builder.program(unavoidable_holding(problem)),
        )
        self.program = replace(program, costs=program.costs / self.unit, offset=program.offset / self.unit)
        self.lagrangian = Lagrangian(self.program)
        self._most_load = min(slices.size.sum(), problem.vehicles * problem.periods)

    def _columns(self, period: int, travel: Array, shares: Array, routes: Any = 1) -> Columns:
        slices, entries = self._slices, np.zeros((len(travel), len(self.program.row_lower)))
        entries[:, self._brought], entries[:, self._counted[period]] = shares, routes
        for product, row in enumerate(self._shipped[period]):
            entries[:, row] = shares @ (slices.size * (slices.product == product))
        holding = shares @ np.nan_to_num(slices.costs[:, period], posinf=0)
        return Columns((travel + holding) / self.unit, sparse.csc_array(entries.T))

    def rough_columns(self) -> Columns:
        """To guess duals from: each slice comes alone, for its share of a round trip and of a hop."""
        slices, parts = self._slices, []
        for period in range(len(self._counted)):
            at = np.flatnonzero(slices.costs[:, period] < np.inf)
            shares = 1.0 * (at[:, None] == np.arange(len(slices.size)))
            parts.append(self._columns(period, self._rough_rates[at] * slices.size[at], shares, slices.size[at]))
        return Columns.join(parts)

    def price(self, duals: Array) -> tuple[Columns, float]:
        """Routes of negative reduced cost, and the most that all routes of a plan can take off the duals' bound."""
        slices, duals, parts, least_rate = self._slices, duals * self.unit, [], 0.0
        for period, shipped in enumerate(self._shipped):
            prizes = duals[self._brought] + slices.size * duals[shipped[slices.product]] - slices.costs[:, period]
            priced = self._pricer.price(prizes, duals[self._counted[period]])
            parts.append(self._columns(period, priced.costs, priced.shares))
            least_rate = min(least_rate, priced.least_rate)
        return Columns.join(parts), -least_rate * self._most_load / self.unit
