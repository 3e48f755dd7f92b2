"""HiGHS's part in the PRP search: optimal quantities for given routes, better setups, and whole numbers."""

import math
from dataclasses import replace

import numpy as np

from routebound.common.deadline import Deadline, clock
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.production.annealer import Candidate
from routebound.heuristics.search.production.patterns import plant_prices
from routebound.jit import Flags2
from routebound.models.production.quantities import QuantityModel
from routebound.numeric.network import is_whole
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run

# The last LP may run a little past the deadline, since the last annealing is wasted without it.
_WRAP_UP_SECONDS = 0.3
# Under an iteration limit, this takes the place of the setup MIP's time limit.
_SETUP_MIP_NODES = 20
_TOLERANCE = 1e-9


class Polisher:
    """`penalty` is the price of a unit of overload. `seconds` is how long the last LP took."""

    def __init__(self, problem: ProductionProblem, run: Run, penalty: float) -> None:
        self.seconds = 0.0
        self._problem = problem
        self._run = run
        self._penalty = penalty

    def _deadline(self) -> Deadline:
        return Deadline(self._run.deadline.remaining + _WRAP_UP_SECONDS)

    def polish(self, candidate: Candidate, setup_budget: Budget | None = None) -> Candidate:
        """The candidate with the best quantities for its routes; and given a budget for that, with better setups."""
        problem = self._problem
        pattern = candidate.pattern
        began = clock.now()
        model = QuantityModel(problem, candidate.schedule, self._penalty)
        found = model.solve(pattern.setups, self._deadline())
        self.seconds = clock.now() - began
        if found is not None and setup_budget is not None:
            pattern = replace(pattern, setups=self._better_setups(model, setup_budget))
            found = model.solve(pattern.setups, self._deadline())
        if found is None:
            return candidate
        violation = found.overload + found.plant_fault
        # What the plant fails to make must not come cheaper than making it.
        cost = problem.cost(found.schedule) + violation * self._penalty + found.plant_fault * problem.unit_costs.max()
        weight = candidate.load_weight or 0
        # Only a supply, which may overflow the plant's stock, can make shipping cheaper than its price.
        least_correction = -weight * problem.supply.any()
        correction = found.prices - plant_prices(problem, pattern.setups, 0)
        return Candidate(
            schedule=found.schedule,
            pattern=pattern,
            cost=cost + candidate.rule_penalty,
            feasible=violation < _TOLERANCE and not candidate.rule_penalty,
            price_correction=np.clip(correction, least_correction, weight),
            load_weight=weight,
            rule_penalty=candidate.rule_penalty,
            is_plant_tight=found.is_plant_tight,
        )

    def _better_setups(self, model: QuantityModel, budget: Budget) -> Flags2:
        deadline = self._run.deadline
        if budget.counted:
            return np.asarray(model.better_setups(deadline.within(math.inf), mip_max_nodes=_SETUP_MIP_NODES))
        # Time is kept for the LP that follows.
        seconds = min(budget.amount, deadline.remaining - 2 * self.seconds)
        return np.asarray(model.better_setups(deadline.within(seconds)))

    def make_whole(self) -> None:
        """Replace fractions in the best plan, if the data has none and that costs nothing."""
        problem = self._problem
        ledger = self._run.ledger
        if ledger.plan is None or problem.unit != 1 or not is_whole(problem.needed, problem.shortfall):
            return
        schedule = problem.to_schedule(ledger.plan)
        if is_whole(schedule.made, schedule.delivered):
            return
        deadline = self._deadline()
        model = QuantityModel(problem, schedule, self._penalty)
        if model.solve(schedule.made > 0, deadline) is None:
            return
        whole = model.in_whole_units(deadline)
        with ledger.lock:
            if whole is not None and problem.cost(whole) <= ledger.cost * (1 + _TOLERANCE):
                ledger.offer(problem.to_plan(whole), always=True)
