"""Branching on setups. Where the pooled LP's are whole, a node gets the dearer and better bound of the calendars."""

import numpy as np

from routebound.bounds.catalog import CALENDARS
from routebound.bounds.ceiling import Ceiling
from routebound.bounds.production.branching import WHOLE, Candidates, Lift, Limits, branch_and_bound, limited
from routebound.bounds.production.calendars.delivery_costs import DeliveryCostLP, DeliveryCosts
from routebound.bounds.production.calendars.master import Master
from routebound.bounds.production.calendars.recursion import Calendars
from routebound.bounds.production.known_schedule import KnownSchedule
from routebound.bounds.production.pooled import PooledLP
from routebound.bounds.production.slices import Slices
from routebound.common.arrays import Array, Indices
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run

# Of the time: after this share, the delivery costs stay as they are.
_FITTING_SHARE = 0.6
# Delivery costs and calendars answer each other in turn, until this many rounds have not gained this share.
_PATIENCE = 2
_LEAST_GAIN = 3e-4


def least_travel(problem: ProductionProblem, slices: Slices, run: Run) -> float:
    """In any plan, whatever its stocks cost."""
    if not CALENDARS.covers(problem.rules):
        return 0.0
    lp = DeliveryCostLP(problem)
    calendars = Calendars(slices, lp.breakpoints)
    calendars.least_travel(lp.guess.rates)
    costs = lp.fit(calendars.below(), run)
    return calendars.least_travel(costs.rates) - costs.overcharge


def bound_by_calendars(problem: ProductionProblem, slices: Slices, run: Run) -> None:
    if CALENDARS.covers(problem.rules):
        branch_and_bound(CalendarRelaxation(problem, slices, run), run, CALENDARS.name)


class CalendarRelaxation:
    finds_plans = False

    def __init__(self, problem: ProductionProblem, slices: Slices, run: Run) -> None:
        self._problem = problem
        self._run = run
        self._magnitude = run.ledger.bound or 1.0
        self._cost_lp = DeliveryCostLP(problem)
        self._fitting = run.share(_FITTING_SHARE)
        self._pooled = PooledLP(problem, run)
        self._decisions = self._pooled.plant.decisions
        self._calendars = Calendars(slices, self._cost_lp.breakpoints)
        self._least_travel = self._calendars.least_travel(self._cost_lp.radial.rates)
        self._master = self._master_for(self._cost_lp.guess)
        self._known = KnownSchedule.of(problem, run.ledger)

    def known_solution(self) -> Array:
        assert self._known is not None
        return self._known.plant_solution

    def _solve_pooled(self, limits: Limits) -> tuple[float, Array | None]:
        bound, solution = self._pooled.solve(limits)
        return bound + self._least_travel, solution

    def _master_for(self, costs: DeliveryCosts) -> Master:
        self._least_travel = max(self._least_travel, self._calendars.least_travel(costs.rates) - costs.overcharge)
        return Master(self._problem, self._calendars, costs, self._magnitude, self._run)

    def _refit(self, limits: Limits, cutoff: float) -> None:
        """Looks for delivery costs that give more under these setups. They are fitted to the mean of all drops seen."""
        bound = self._master.converge(limits, cutoff)[0]
        seen = [self._calendars.below()]
        idle_rounds = 0
        while idle_rounds < _PATIENCE and bound < cutoff and not self._fitting.done:
            master = self._master_for(self._cost_lp.fit(np.mean(seen, axis=0), self._fitting))
            found = master.converge(limits, cutoff)[0]
            idle_rounds = 0 if found * (1 - _LEAST_GAIN) > bound else idle_rounds + 1
            if found > bound:
                bound = found
                self._master = master
            seen.append(self._calendars.below())

    def probe(self, limits: Limits, ceiling: Ceiling) -> float:
        return self._solve_pooled(limits)[0]

    def solve(self, limits: Limits, start: None, ceiling: Ceiling, lift: Lift) -> Candidates | None:
        bound, solution = self._solve_pooled(limits)
        lift(bound)
        if not ceiling.prunes(bound) and solution is not None and not len(self._fractional(solution)):
            if not self._fitting.done:
                values = zip(self._decisions.tolist(), np.round(solution[self._decisions]).tolist(), strict=True)
                self._refit({column: (value, value) for column, value in values}, ceiling.value)
            bound, solution = self._master.converge(limits, ceiling.value)
            lift(bound)
        if solution is None or not len(columns := self._fractional(solution)):
            return None
        program = self._pooled.program
        lower, upper = limited(program.lower, program.upper, limits)
        return Candidates(
            limits, columns, solution[columns], lower[columns], upper[columns], np.ones(len(columns), bool)
        )

    def _fractional(self, solution: Array) -> Indices:
        values = solution[self._decisions]
        return self._decisions[abs(values - np.round(values)) > WHOLE]
