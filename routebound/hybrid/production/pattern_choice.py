"""Which patterns of setups and fleet sizes the PRP search tries.

The pooled relaxation gives the first pattern, and estimates the cost of the changes to a pattern.
"""

import math
from random import Random

import numpy as np

from routebound.bounds.production.pooled import PooledModel
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.production.annealer import Candidate
from routebound.heuristics.search.production.patterns import Pattern, fixes_fleet, fleet_changes, setup_changes
from routebound.numeric.production import ProductionProblem
from routebound.numeric.rules import Rule
from routebound.runtime.run import Run
from routebound.solver.highs import solve_mip

# With more products, a single setup matters too little to be worth a run, and a MIP chooses the setups instead.
_MOST_PRODUCTS_TO_RACE = 2
_MOST_ESTIMATED = 80
# The pooled relaxation knows little of travel, so its estimates may be off by this share of the travel cost.
_ESTIMATE_ERROR = 0.3
_FIRST_PATTERN_GAP = 1e-4
_FIRST_PATTERN_NODES = 100


class PatternChoice:
    """`loosest` is the pattern that allows every setup and every vehicle."""

    def __init__(self, problem: ProductionProblem, run: Run) -> None:
        self._problem = problem
        self._run = run
        self._model = PooledModel(problem)
        self._rng = Random(run.seed)
        self._estimates: dict[bytes, float] = {}
        self.loosest = Pattern(problem.largest_lots > 0, None)
        self.races_setups = problem.products <= _MOST_PRODUCTS_TO_RACE
        # Where products compete for time, the MIP helps too, as an LP cannot drop a setup.
        self.needs_setup_mip = not self.races_setups or (problem.products > 1 and problem.setup_times.any())
        # Setups that cost no money and no time may as well all be allowed.
        setups_matter = problem.setup_costs.any() or problem.setup_times.any() or Rule.COSTS_BY_PERIOD in problem.rules
        self.has_setups = bool(setups_matter and self.loosest.setups.any())

    def first(self, budget: Budget) -> Pattern:
        deadline = self._run.deadline.within(math.inf if budget.counted else budget.amount)
        outcome = solve_mip(self._model.program, deadline, gap=_FIRST_PATTERN_GAP, mip_max_nodes=_FIRST_PATTERN_NODES)
        if outcome.solution is None:
            return self.loosest
        setups, fleet = self._model.decisions(outcome.solution)
        setups = setups & self.loosest.setups if self.has_setups else self.loosest.setups
        return Pattern(setups, fleet if fixes_fleet(self._problem) else None)

    def used_by(self, candidate: Candidate) -> Pattern:
        """The candidate's pattern, without the setups and vehicles that its plan leaves unused."""
        if not self.has_setups:
            setups = self.loosest.setups
        elif self.races_setups:
            setups = candidate.schedule.made > 0
        else:
            setups = candidate.pattern.setups
        return Pattern(setups, candidate.routes_used if fixes_fleet(self._problem) else None)

    def signature(self, candidate: Candidate) -> bytes:
        """Plans that share it differ only in what annealing, or the MIP for setups, changes easily."""
        return Pattern(self.used_by(candidate).setups & self.races_setups, candidate.routes_used).key

    def neighbours(self, candidate: Candidate) -> list[tuple[float, Pattern]]:
        """The changes to its pattern that may pay, each with a randomised estimate of the cost of its best plan."""
        own = self.used_by(candidate)
        changes = list(fleet_changes(own, candidate.routes_used, self._problem.vehicles))
        if self.races_setups and self.has_setups:
            changes += setup_changes(own, self.loosest.setups)
        if (larger := self.with_another_vehicle(candidate)) is not None:
            changes.append(larger)
        error = _ESTIMATE_ERROR * self._problem.travel_cost(candidate.schedule)
        own_estimate = self._estimate(own)
        promising = []
        for pattern in self._rng.sample(changes, min(len(changes), _MOST_ESTIMATED)):
            increase = self._estimate(pattern) - own_estimate
            if increase < error:
                promising.append((candidate.cost + increase + error * self._rng.random(), pattern))
        return promising

    def with_another_vehicle(self, candidate: Candidate) -> Pattern | None:
        """For an overloaded plan: in the period with the most overload, or the last before it with an idle vehicle."""
        problem, schedule = self._problem, candidate.schedule
        fleet = candidate.pattern.fleet
        if candidate.feasible or fleet is None:
            return None
        overloads = [
            sum(max(0, schedule.delivered[nodes, period].sum() - problem.capacity) for nodes in routes)
            for period, routes in enumerate(schedule.routes)
        ]
        open_periods = np.flatnonzero(fleet[: np.argmax(overloads) + 1] < problem.vehicles)
        if not len(open_periods):
            return None
        larger = fleet.copy()
        larger[open_periods[-1]] += 1
        return Pattern(candidate.pattern.setups, larger)

    def _estimate(self, pattern: Pattern) -> float:
        if pattern.key not in self._estimates:
            fleet = pattern.fleet if pattern.initial_fleet is None else pattern.initial_fleet
            setups = pattern.setups if self.races_setups else None
            value = self._model.estimate(setups, fleet, self._run.deadline)
            if pattern.initial_fleet is not None and not math.isinf(value):
                # That fleet is only a limit: it must be feasible, but is not paid for.
                value = self._estimate(Pattern(pattern.setups, None))
            self._estimates[pattern.key] = value
        return self._estimates[pattern.key]
