"""Branching on setups. Where the pooled LP's are whole, a node gets the dearer and better bound of the calendars."""

import numpy as np

from routebound.bounds.catalog import CALENDARS
from routebound.bounds.ceiling import Ceiling
from routebound.bounds.production.branching import WHOLE, Fork, Lift, Limits, branch_and_bound, limited
from routebound.bounds.production.calendars.master import Master
from routebound.bounds.production.calendars.recursion import Calendars
from routebound.bounds.production.calendars.tariff import Tariff, TariffLP
from routebound.bounds.production.known_schedule import KnownSchedule
from routebound.bounds.production.pooled import PooledLP
from routebound.bounds.production.slices import Slices
from routebound.common.arrays import Array, Indices
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run

_FITTING_SHARE = 0.6
# Tariff and calendars answer each other in turn, until this many rounds have not helped.
_PATIENCE, _LEAST_GAIN = 2, 3e-4


def least_travel(problem: ProductionProblem, slices: Slices, run: Run) -> float:
    """In any plan, whatever its stocks cost."""
    if not CALENDARS.covers(problem.rules):
        return 0.0
    tariffs = TariffLP(problem)
    calendars = Calendars(slices, tariffs.levels)
    calendars.least_travel(tariffs.guess.rates)
    tariff = tariffs.tariff_for(calendars.below(), run)
    return calendars.least_travel(tariff.rates) - tariff.rebate


def bound_by_calendars(problem: ProductionProblem, slices: Slices, run: Run) -> None:
    if CALENDARS.covers(problem.rules):
        branch_and_bound(CalendarRelaxation(problem, slices, run), run, CALENDARS.name)


class CalendarRelaxation:
    finds_plans = False

    def __init__(self, problem: ProductionProblem, slices: Slices, run: Run) -> None:
        self._problem, self._run, self._magnitude = problem, run, run.ledger.bound or 1.0
        self._tariffs, self._fitting = TariffLP(problem), run.share(_FITTING_SHARE)
        self._pooled = PooledLP(problem, run)
        self._program, self._whole = self._pooled.program, self._pooled.plant.decisions
        self._calendars = Calendars(slices, self._tariffs.levels)
        self._least_travel = self._calendars.least_travel(self._tariffs.radial.rates)
        self._master = self._master_for(self._tariffs.guess)
        self._known = KnownSchedule.of(problem, run.ledger)

    def known_solution(self) -> Array:
        assert self._known is not None
        return self._known.plant_solution

    def _solve_pooled(self, limits: Limits) -> tuple[float, Array | None]:
        bound, solution = self._pooled.solve(limits)
        return bound + self._least_travel, solution

    def _master_for(self, tariff: Tariff) -> Master:
        self._least_travel = max(self._least_travel, self._calendars.least_travel(tariff.rates) - tariff.rebate)
        return Master(self._problem, self._calendars, tariff, self._magnitude)

    def _refit(self, limits: Limits, ceiling: float) -> None:
        """Looks for a tariff that gives more under these setups."""
        bound = self._master.solve(limits, ceiling, self._run)[0]
        seen, idle = [self._calendars.below()], 0
        while idle < _PATIENCE and bound < ceiling and not self._fitting.done:
            master = self._master_for(self._tariffs.tariff_for(np.mean(seen, axis=0), self._fitting))
            found = master.solve(limits, ceiling, self._run)[0]
            idle = 0 if found * (1 - _LEAST_GAIN) > bound else idle + 1
            if found > bound:
                bound, self._master = found, master
            seen.append(self._calendars.below())

    def probe(self, limits: Limits, ceiling: Ceiling) -> float:
        return self._solve_pooled(limits)[0]

    def solve(self, limits: Limits, start: None, ceiling: Ceiling, lift: Lift) -> Fork | None:
        bound, solution = self._solve_pooled(limits)
        lift(bound)
        if not ceiling.prunes(bound) and solution is not None and not len(self._fractional(solution)):
            whole = np.round(solution[self._whole]).tolist()
            if not self._fitting.done:
                fixed = dict(zip(self._whole.tolist(), zip(whole, whole, strict=True), strict=True))
                self._refit(fixed, ceiling.value)
            bound, solution = self._master.solve(limits, ceiling.value, self._run)
            lift(bound)
        if solution is None or not len(columns := self._fractional(solution)):
            return None
        lower, upper = limited(self._program.lower, self._program.upper, limits)
        return Fork(limits, columns, solution[columns], lower[columns], upper[columns], columns >= 0)

    def _fractional(self, solution: Array) -> Indices:
        return self._whole[abs(solution[self._whole] - np.round(solution[self._whole])) > WHOLE]
