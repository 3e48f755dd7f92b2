"""The part of the LP that knows nothing of roads: lots, stocks, visits and vehicles. Quantities are in vehicles.

    min  the plant's costs + sum of holding[s, t] share[s, t]
    sum over t of share[s, t]  =  1        for each slice s; at most 1 if it is surplus
    the rows of `Plant`, which ships size[s] share[s, t] in period t

That a share needs a visit is added as a cut, where it is broken.
"""

import numpy as np
from scipy import sparse

from routebound.bounds.production.builder import Builder
from routebound.bounds.production.known_schedule import KnownSchedule
from routebound.bounds.production.plant import Plant, Shipments
from routebound.bounds.production.slices import Slices
from routebound.common.arrays import Array
from routebound.models.production.needs import unavoidable_holding
from routebound.numeric.production import ProductionProblem, Schedule


class Deliveries:
    """`visit` is period x node, where the plant's visits are the routes. `drops` gives what each visit brings.

    `share` has a column for each period in which a slice may come, with its `slice`, `period`, `node` and so on.
    """

    def __init__(self, problem: ProductionProblem, slices: Slices) -> None:
        self.problem = problem
        self.slices = slices
        builder = Builder()
        self.slice, self.period = np.nonzero(slices.costs < np.inf)
        self.node = slices.node[self.slice]
        self.product = slices.product[self.slice]
        self.size = slices.size[self.slice]
        self.share = builder.columns(slices.costs[self.slice, self.period], 1)
        builder.add((builder.rows(slices.due < problem.periods, 1)[self.slice], self.share, 1))
        shipments = Shipments(self.share, self.period, self.product, self.size)
        self.plant = Plant(builder, problem, shipments, problem.capacity, slices.slivers)
        stops = builder.columns(np.zeros((problem.periods, problem.nodes - 1)), 1, integer=True)
        self.visit = np.column_stack([self.plant.routes, stops])
        # Sums over the horizon, to branch on.
        most = problem.periods * np.where(np.arange(problem.nodes), 1, problem.vehicles)
        self.visits = builder.columns(0, most, integer=True)
        counted = builder.rows(0 * most, 0)
        builder.add((counted, self.visit, 1), (counted, self.visits, -1))
        self.program = builder.program(unavoidable_holding(problem))
        at_stops = self.period * problem.nodes + self.node, self.share
        self.drops = sparse.csr_array((self.size, at_stops), (self.visit.size, len(self.program.costs)))

    def schedule(self, solution: Array, routes: list[list[list[int]]]) -> Schedule:
        problem = self.problem
        delivered = np.zeros_like(self.problem.demands)
        shares = solution[self.share] * (solution[self.visit[self.period, self.node]] > 0.5)
        np.add.at(delivered, (self.node, self.period, self.product), self.size * shares)
        made = solution[self.plant.make] * (solution[self.plant.setup] > 0.5)
        return Schedule(made * problem.capacity, delivered * problem.capacity, routes)

    def known_solution(self, known: KnownSchedule) -> Array:
        """It is checked against the rows."""
        problem, slices = self.problem, self.slices
        solution = known.values_in_plant(self.plant, self.program)
        received = known.schedule.delivered.cumsum(axis=1)[slices.node, :, slices.product]
        still_to_come = (slices.top[:, None] - received) / (slices.size[:, None] * problem.capacity)
        shares = np.diff(1 - np.clip(still_to_come, 0, 1), axis=1, prepend=0)
        solution[self.share] = shares[self.slice, self.period]
        solution[self.visit] = known.arcs.sum(axis=2)
        solution[self.visits] = known.arcs.sum(axis=(0, 2))
        known.check(self.program, solution, "the LP of deliveries")
        return solution
