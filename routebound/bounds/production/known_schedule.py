"""The known plan as a solution of the PRP's LPs."""

from itertools import pairwise

import numpy as np

from routebound.bounds.production.builder import Builder
from routebound.bounds.production.plant import Plant
from routebound.common.arrays import Array
from routebound.numeric.production import ProductionProblem
from routebound.runtime.known_plan import KnownPlan
from routebound.runtime.run import Ledger
from routebound.solver.program import Program


class KnownSchedule:
    """The LPs hold only plans that make nothing in vain, so it leaves out what the plan does. That is no dearer.

    `arcs` is period x tail x head. `plant_solution` is for the columns of a plant that ships freely, which come first
    in every LP but that of branch and cut.
    """

    def __init__(self, problem: ProductionProblem, known: KnownPlan) -> None:
        self.plan = known
        self._problem = problem
        self.schedule = schedule = problem.without_surplus(problem.to_schedule(known.plan))
        self.arcs = np.zeros((problem.periods, problem.nodes, problem.nodes))
        self._vehicles = np.zeros((problem.periods, len(problem.fleet)))
        for period in range(problem.periods):
            for stops, vehicle_type in schedule.driven(period):
                self._vehicles[period, vehicle_type] += 1
                for tail, head in pairwise((0, *stops, 0)):
                    self.arcs[period, tail, head] += 1
        builder = Builder()
        plant = Plant.shipping_freely(builder, problem, problem.capacity)
        plant.require_stock_or_setup()
        program = builder.program()
        self.plant_solution = self.values_in_plant(plant, program)
        self.plant_solution[plant.shipments.columns] = schedule.delivered.sum(axis=0) / problem.capacity
        self.check(program, self.plant_solution, "the plant's LP")

    @staticmethod
    def of(problem: ProductionProblem, ledger: Ledger) -> "KnownSchedule | None":
        return None if ledger.known is None else KnownSchedule(problem, ledger.known)

    def values_in_plant(self, plant: Plant, program: Program) -> Array:
        """With zero in the columns that are not the plant's."""
        problem = self._problem
        schedule = self.schedule
        solution = np.zeros(len(program.costs))
        solution[plant.make] = schedule.made / problem.capacity
        solution[plant.stock] = problem.stocks(schedule)[0] / problem.capacity
        # A setup that costs nothing is always taken.
        solution[plant.setup] = np.maximum(schedule.made > 0, program.lower[plant.setup])
        solution[plant.setups] = solution[plant.setup].sum(axis=0)
        solution[plant.vehicles] = self._vehicles
        solution[plant.routes] = self._vehicles.sum(axis=1)
        return solution

    def check(self, program: Program, solution: Array, name: str) -> None:
        self.plan.check_rows(solution, program.lower, program.upper, f"a bound on a column of {name}")
        self.plan.check_rows(program.matrix @ solution, program.row_lower, program.row_upper, f"a row of {name}")
