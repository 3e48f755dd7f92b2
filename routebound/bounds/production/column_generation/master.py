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
from routebound.bounds.production.roads import arc_costs_by_type
from routebound.bounds.production.slices import Slices, largest_loads
from routebound.common.arrays import Array
from routebound.models.production.needs import unavoidable_holding
from routebound.numeric.production import ProductionProblem
from routebound.solver.central_lp import Columns
from routebound.solver.lagrangian import Lagrangian

_HOPS_A_DROP = 0.9


class Master:
    """`program` has the rows, and the columns that are no routes."""

    def __init__(self, problem: ProductionProblem, slices: Slices) -> None:
        self._problem, self._slices, builder = problem, slices, Builder()
        arc_costs = list(arc_costs_by_type(problem))
        self._pricers = [
            Pricer(costs, kind.shared_capacity / problem.capacity, slices)
            for kind, costs in zip(problem.fleet, arc_costs, strict=True)
        ]
        self.plant = plant = Plant.shipping_freely(builder, problem, problem.capacity, slices.slivers)
        plant.require_stock_or_setup()
        self._brought = builder.rows(np.where(slices.due < problem.periods, 1, -np.inf), 1)
        self._shipped, self._counted = builder.rows(0 * plant.make, 0), builder.rows(0 * plant.vehicles, 0)
        builder.add((self._shipped, plant.shipments.columns, -1), (self._counted, plant.vehicles, -1))
        trips = np.array([pricer.round_trips for pricer in self._pricers])
        # Rounding to whole steps can leave a route with nothing to bring.
        shortest = np.nan_to_num(trips[:, 1:].min(axis=1), posinf=0) + 0 * self._counted
        builder.add((self._counted, builder.columns(shortest, problem.vehicles), 1))
        self._trips = np.nan_to_num(trips.min(axis=0), posinf=0)[slices.node]
        self._hops = np.nan_to_num(np.sort(np.min(arc_costs, axis=0))[:, :3].max(axis=1), posinf=0)[slices.node]
        self.unit = float(np.median(self._trips)) + problem.route_cost or 1.0
        program = builder.program(unavoidable_holding(problem))
        self.program = replace(program, costs=program.costs / self.unit, offset=program.offset / self.unit)
        self.lagrangian = Lagrangian(self.program)
        self._most_load = min(slices.size.sum(), problem.vehicles * problem.periods)

    def _columns(self, period: int, kind: int, travel: Array, shares: Array, routes: Any = 1) -> Columns:
        slices, entries = self._slices, np.zeros((len(travel), len(self.program.row_lower)))
        entries[:, self._brought], entries[:, self._counted[period, kind]] = shares, routes
        for product, row in enumerate(self._shipped[period]):
            entries[:, row] = shares @ (slices.size * (slices.product == product))
        holding = shares @ np.nan_to_num(slices.costs[:, period], posinf=0)
        return Columns((travel + holding) / self.unit, sparse.csc_array(entries.T))

    def rough_columns(self) -> Columns:
        """To guess duals from: each slice comes alone, for its share of a round trip and of a hop."""
        problem, slices, parts = self._problem, self._slices, []
        visits = slices.size / np.maximum(largest_loads(problem)[slices.node], slices.size)
        travel = self._trips * slices.size + _HOPS_A_DROP * self._hops * visits
        for period, kind in np.ndindex(self._counted.shape):
            at = np.flatnonzero(slices.costs[:, period] < np.inf)
            routes = slices.size[at] * problem.capacity / problem.fleet[kind].shared_capacity
            parts.append(self._columns(period, kind, travel[at], at[:, None] == np.arange(len(travel)), routes))
        return Columns.join(parts)

    def price(self, duals: Array) -> tuple[Columns, float]:
        """Routes of negative reduced cost, and the most that all routes of a plan can take off the duals' bound."""
        slices, duals, parts, least_rate = self._slices, duals * self.unit, [], 0.0
        for period, kind in np.ndindex(self._counted.shape):
            prizes = duals[self._brought] + slices.size * duals[self._shipped[period, slices.product]]
            can_carry = self._problem.fleet[kind].capacities[slices.product] > 0
            prizes = np.where(can_carry, prizes - slices.costs[:, period], -np.inf)
            priced = self._pricers[kind].price(prizes, float(duals[self._counted[period, kind]]))
            parts.append(self._columns(period, kind, priced.costs, priced.shares))
            least_rate = min(least_rate, priced.least_rate)
        return Columns.join(parts), -least_rate * self._most_load / self.unit
