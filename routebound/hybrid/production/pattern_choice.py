"""Which setups and fleets the PRP search tries: the pooled model's optimum, and then changes that it rates well."""

import math
from random import Random

import numpy as np

from routebound.bounds.production.pooled import PooledModel
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.production.annealer import Candidate
from routebound.heuristics.search.production.patterns import Pattern, fleet_changes, has_dear_vehicles, setup_changes
from routebound.numeric.production import ProductionProblem
from routebound.numeric.rules import Rule
from routebound.runtime.run import Run
from routebound.solver.highs import solve_mip

# With more products, single setups matter too little to race, and a MIP chooses them instead. It also
# helps where products compete for time, as an LP cannot drop a setup.
_MOST_PRODUCTS_TO_RACE = 2
_MOST_RATED = 80
# The pooled model knows little of travel, so its verdict may be off by this share of it.
_DOUBT = 0.3


class PatternChoice:
    def __init__(self, problem: ProductionProblem, run: Run) -> None:
        self._problem, self._run, self._model = problem, run, PooledModel(problem)
        self.races_setups = problem.products <= _MOST_PRODUCTS_TO_RACE
        self.needs_setup_mip = not self.races_setups or (problem.products > 1 and problem.setup_times.any())
        self._rng, self.loosest = Random(run.seed), Pattern(problem.largest_lots > 0, None)
        # Setups that cost no money and no time may as well all be allowed.
        is_lumpy = problem.setup_costs.any() or problem.setup_times.any() or Rule.COSTS_BY_PERIOD in problem.rules
        self.has_setups = bool(is_lumpy and self.loosest.setups.any())
        self._estimates: dict[bytes, float] = {}

    def first(self, budget: Budget) -> Pattern:
        problem, deadline = self._problem, self._run.deadline.within(math.inf if budget.counted else budget.amount)
        solution = solve_mip(self._model.program, deadline, gap=1e-4, mip_max_nodes=100).solution
        if solution is None:
            return self.loosest
        setups, fleet = self._model.decisions(solution)
        setups = setups & self.loosest.setups if self.has_setups else self.loosest.setups
        return Pattern(setups, fleet if has_dear_vehicles(problem) else None)

    def of(self, candidate: Candidate) -> Pattern:
        """Without the setups and vehicles that its plan leaves unused."""
        setups = candidate.schedule.made > 0 if self.races_setups else candidate.pattern.setups
        setups = setups if self.has_setups else self.loosest.setups
        return Pattern(setups, candidate.routes_used if has_dear_vehicles(self._problem) else None)

    def signature(self, candidate: Candidate) -> bytes:
        """Plans that share it differ only in what annealing changes easily."""
        return Pattern(self.of(candidate).setups & self.races_setups, candidate.routes_used).key

    def around(self, leader: Candidate) -> list[tuple[float, Pattern]]:
        """Changes that may pay, each with a guess at its cost."""
        problem, own = self._problem, self.of(leader)
        changes = list(fleet_changes(own, leader.routes_used, problem.vehicles))
        changes += setup_changes(own, self.loosest.setups) if self.races_setups and self.has_setups else ()
        changes += filter(None, [self.with_another_vehicle(leader)])
        doubt, base = _DOUBT * problem.travel_cost(leader.schedule), self._estimate(own)
        rated = (
            (self._estimate(pattern) - base, pattern)
            for pattern in self._rng.sample(changes, min(len(changes), _MOST_RATED))
        )
        return [(leader.cost + more + doubt * self._rng.random(), pattern) for more, pattern in rated if more < doubt]

    def with_another_vehicle(self, candidate: Candidate) -> Pattern | None:
        """For an overloaded plan: in the period of the most overload that can have one."""
        problem, (_, delivered, routes, _), fleet = self._problem, candidate.schedule, candidate.pattern.fleet
        if candidate.feasible or fleet is None:
            return None
        excess = [
            sum(max(0, delivered[nodes, at].sum() - problem.capacity) for nodes in listed)
            for at, listed in enumerate(routes)
        ]
        open_periods = np.flatnonzero(fleet[: np.argmax(excess) + 1] < problem.vehicles)
        if not len(open_periods):
            return None
        return Pattern(candidate.pattern.setups, fleet + (np.arange(len(fleet)) == open_periods[-1]))

    def _estimate(self, pattern: Pattern) -> float:
        if pattern.key not in self._estimates:
            fleet = pattern.fleet if pattern.pressed is None else pattern.pressed
            setups = pattern.setups if self.races_setups else None
            value = self._model.estimate(setups, fleet, self._run.deadline)
            if pattern.pressed is not None:
                # That fleet is a limit, and not to be paid for.
                value = value if math.isinf(value) else self._estimate(Pattern(pattern.setups, None))
            self._estimates[pattern.key] = value
        return self._estimates[pattern.key]
