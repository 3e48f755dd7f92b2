"""HiGHS's part in the PRP search: exact quantities for given routes, better setups, and whole numbers."""

import math
from dataclasses import replace

import numpy as np

from routebound.common.deadline import Deadline, clock
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.production.annealer import Candidate
from routebound.heuristics.search.production.patterns import unit_prices
from routebound.models.production.quantities import QuantityModel
from routebound.numeric.network import is_whole
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run

# The last LP may run a little past the deadline, since the last annealing is wasted without it.
_WRAP_UP_SECONDS = 0.3


class Polisher:
    """`penalty` is the price of a unit of overload. `seconds` is how long the last LP took."""

    def __init__(self, problem: ProductionProblem, run: Run, penalty: float) -> None:
        self.seconds = 0.0
        self._problem, self._run, self._penalty = problem, run, penalty

    def _deadline(self) -> Deadline:
        return Deadline(self._run.deadline.remaining + _WRAP_UP_SECONDS)

    def polish(self, candidate: Candidate, setup_budget: Budget | None = None) -> Candidate:
        """The best quantities for its routes; and with a budget for that, better setups."""
        problem, began, pattern = self._problem, clock.now(), candidate.pattern
        model = QuantityModel(problem, candidate.schedule, self._penalty)
        found = model.solve(pattern.setups, self._deadline())
        self.seconds = clock.now() - began
        if found is not None and setup_budget is not None:
            seconds = min(setup_budget.amount, self._run.deadline.remaining - 2 * self.seconds)
            seconds, limits = (math.inf, {"mip_max_nodes": 20}) if setup_budget.counted else (seconds, {})
            pattern = replace(pattern, setups=model.better_setups(self._run.deadline.within(seconds), **limits))
            found = model.solve(pattern.setups, self._deadline())
        if found is None:
            return candidate
        fault = found.overload + found.plant_fault
        cost = problem.cost(found.schedule) + fault * self._penalty + found.plant_fault * problem.unit_costs.max()
        weight, broken = candidate.load_weight or 0, candidate.rule_penalty
        # Only a supply can press for goods to be shipped.
        surcharge = found.prices - unit_prices(problem, pattern.setups, 0)
        surcharge = np.clip(surcharge, -weight * problem.supply.any(), weight)
        verdict = Candidate(found.schedule, pattern, cost + broken, fault < 1e-9 and not broken, surcharge)
        return replace(verdict, load_weight=weight, rule_penalty=broken, is_plant_tight=found.is_plant_tight)

    def make_whole(self) -> None:
        """Replace fractions in the best plan, if the data has none and that costs nothing."""
        problem, ledger = self._problem, self._run.ledger
        if ledger.plan is None or problem.unit != 1 or not is_whole(problem.needed, problem.shortfall):
            return
        schedule, deadline = problem.to_schedule(ledger.plan), self._deadline()
        if is_whole(schedule.made, schedule.delivered):
            return
        model = QuantityModel(problem, schedule, self._penalty)
        whole = model.solve(schedule.made > 0, deadline) and model.in_whole_units(deadline)
        with ledger.lock:
            if whole is not None and problem.cost(whole) <= ledger.cost * (1 + 1e-9):
                ledger.offer(problem.to_plan(whole), always=True)
