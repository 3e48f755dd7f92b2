"""What the checker forgives in a PRP, and the problem with some of that allowed outright."""

from dataclasses import replace

import numpy as np

from routebound.instances.base import Instance
from routebound.instances.prp import PRP, throughput
from routebound.instances.tolerances import SOLVER_SHARE, TOLERANCE
from routebound.numeric.production import ProductionProblem


class Leniency:
    """By node and product: a stock may pass either limit by `stock_slack`, and the upper by `limit_slack` more.

    `reach` is the most that a stock can hold in a plan that makes nothing in vain.
    """

    def __init__(self, instance: Instance) -> None:
        assert isinstance(instance, PRP)
        self._instance = instance
        self.problem = problem = ProductionProblem.of(instance)
        self.throughput = throughput(instance) / problem.unit
        self.reach = self.throughput + problem.free_stock
        self.stock_slack = TOLERANCE * self.throughput
        self.limit_slack = TOLERANCE * np.where(problem.stock_limits <= 2 * self.reach, problem.stock_limits, 0)

    def widened(self, share: float) -> ProductionProblem:
        """Its plans are those that pass no limit by more than this share of what the checker forgives.

        Every stock starts higher by its slack, so that none has to go below zero. `rebate` is what that adds to a
        plan's cost, together with the holding that the checker does not charge for a stock within its slack.
        """
        problem = self.problem
        factor = 1 + share * TOLERANCE
        added = share * self.stock_slack
        widening = 2 * added + share * self.limit_slack
        fleet = tuple(
            replace(vehicle, capacities=vehicle.capacities * factor, shared_capacity=vehicle.shared_capacity * factor)
            for vehicle in problem.fleet
        )
        return replace(
            problem,
            initial_stocks=problem.initial_stocks + added,
            stock_limits=problem.stock_limits + widening,
            most_stocks=problem.most_stocks + widening[:, None],
            capacity=problem.capacity * factor,
            fleet=fleet,
            production_capacity=problem.production_capacity * factor,
            rebate=float(((added + self.stock_slack) * problem.holding_costs_by_period.sum(axis=1)).sum()),
            widening=widening,
            widened_from=self._instance,
        )

    def for_solvers(self) -> ProductionProblem:
        """A first stock that all but covers the need until some period does cover it. That saves a visit or a setup."""
        problem = self.problem
        forgiven = SOLVER_SHARE * self.stock_slack
        lacking = problem.needed.copy()
        added = np.max(lacking, axis=1, where=lacking <= forgiven[:, None], initial=0)
        shipped = np.maximum(lacking - added[:, None], 0).sum(axis=0)
        to_make = shipped + problem.least_stocks[0] + problem.shortfall[0]
        added[0] = np.max(to_make, axis=0, where=to_make <= forgiven[0], initial=0)
        if not added.any():
            return problem
        return replace(
            problem,
            initial_stocks=problem.initial_stocks + added,
            stock_limits=problem.stock_limits + added,
            most_stocks=problem.most_stocks + added[:, None],
        )
