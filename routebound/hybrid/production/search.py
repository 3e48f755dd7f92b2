"""`search` for the PRP. See docs/methods/production-search.md.

A pattern fixes the setups and the fleet sizes. Under a pattern, a run of simulated annealing chooses visits and
routes, and an LP then sets the quantities. This module decides which runs are made.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from routebound.heuristics.missing_roads import with_stand_ins
from routebound.heuristics.papers.prp.memetic import StartParameters, solve_construct
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.production.annealer import Candidate
from routebound.heuristics.search.production.patterns import Pattern
from routebound.hybrid.production.pattern_choice import PatternChoice
from routebound.hybrid.production.team import ProductionTeam
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP
from routebound.numeric.leniency import Leniency
from routebound.numeric.production import ProductionProblem, Schedule
from routebound.runtime.run import Run

_QUICK_STARTS = StartParameters(("CW", "BFD"), ("WW", "LpL"))

# Sizes, in possible visits: customers times periods.
_LARGEST_FOR_MIP = 200
_TINY_BELOW = 16
# A tiny instance gets this many iterations for each product and pair of possible visits, if the time limit allows.
_TINY_ITERATIONS = 100
_TINY_ITERATIONS_PER_SECOND = 20_000

# The share of the remaining budget that each phase takes.
_FIRST_PATTERN_SHARES = (0.04, 0.2)
_FIRST_RUN_SHARE = 0.03
_MULTISTART_SHARE = 0.35
_MIP_SHARE = 0.3
_RACE_SHARE = 0.7
_RACE_SHARE_WITH_SETUP_MIP = 0.4
_RACE_SHARE_WITHOUT_SETUPS = 0.2
# Within a race: the share of its trials; then for each later stage, the number of plans and its share of the rest.
_TRIALS_SHARE = 0.4
_RACE_STAGES = ((4, 0.5), (2, 1))

# Iterations for each possible visit. Races are skipped unless ten of the shortest runs fit.
_TRIAL_ITERATIONS = 25
_MULTISTART_ITERATIONS = 70
_RACE_ITERATIONS = 750
_SHORTEST_RUN_ITERATIONS = 10
_LEAST_RUNS_TO_RACE = 10
# A run is made long enough to take about this many times as long as its LPs.
_RUN_TO_LP_RATIO = 10
_MOST_ROUNDS = 40

# How many of the best plans have their patterns changed: while untried changes are waiting, and when none are.
_EXPANDED_PLANS = 2
_MOST_EXPANDED_PLANS = 5
_MOST_REFINED_PLANS = 16

# The ranges of first temperatures, in hop costs.
_WARM = (2.0, 2.0)
_HOT = (12.0, 12.0)


class _Refinement(NamedTuple):
    """The runs of the last phase. The least length sets the number of plans, and the usual one that of rounds."""

    temperatures: tuple[float, float]
    least_iterations: int
    usual_iterations: int


_REFINEMENT_WITH_SETUPS = _Refinement(_WARM, 200, 750)
_REFINEMENT_WITHOUT_SETUPS = _Refinement((0.7, 8.0), 50, 200)


def _possible_visits(problem: ProductionProblem) -> int:
    return (problem.nodes - 1) * problem.periods


def search_production(instance: PRP, run: Run) -> None:
    problem = with_stand_ins(Leniency(instance).for_solvers())
    budget = Budget.of(run)
    size = _possible_visits(problem)
    if size < _TINY_BELOW and not budget.counted:
        # A tiny instance is done long before any time limit.
        iterations = min(_TINY_ITERATIONS * size**2 * problem.products, _TINY_ITERATIONS_PER_SECOND * budget.amount)
        budget = Budget(run, iterations, counted=True)
    if run.ledger.plan is None and not problem.rules:
        solve_construct(instance, replace(run, groups={StartParameters: _QUICK_STARTS}))
    _Search(problem, run, budget).run(instance)


def _first_plan_of_mip(instance: PRP, run: Run) -> Plan | None:
    """Where few plans keep all the rules, annealing may meet none."""
    from routebound.bounds.production.proof import production_mip

    apart = run.apart(instance)
    apart.ledger.target_gap = math.inf
    apart.ledger.raise_bound(0, "nothing")
    if not run.done:
        production_mip(instance, apart, "strong")
    return apart.ledger.plan


class _Search:
    def __init__(self, problem: ProductionProblem, run: Run, budget: Budget) -> None:
        self._problem = problem
        self._run = run
        self._budget = budget
        self._choice = PatternChoice(problem, run)
        self._team = ProductionTeam(problem, run, self._choice)
        # Each is the signature of a plan, followed by the key of a pattern that was tried on it.
        self._tried: set[bytes] = set()

    def run(self, instance: PRP) -> None:
        budget = self._budget
        self._adopt(self._run.ledger.plan)
        self._first_runs()
        restarts = [] if self._choice.has_setups else self._multistart(budget.take(_MULTISTART_SHARE))
        if self._run.ledger.plan is None and _possible_visits(self._problem) <= _LARGEST_FOR_MIP:
            self._adopt(_first_plan_of_mip(instance, self._run.share(_MIP_SHARE)))
        race_share = self._race_share()
        if race_share * budget.left > _LEAST_RUNS_TO_RACE * self._effort(_SHORTEST_RUN_ITERATIONS):
            for part in self._rounds(budget.take(race_share), _RACE_ITERATIONS):
                self._race(part)
        self._refine(restarts, budget)
        self._team.polisher.make_whole()

    def _race_share(self) -> float:
        if not self._choice.has_setups:
            return _RACE_SHARE_WITHOUT_SETUPS
        return _RACE_SHARE if self._choice.races_setups else _RACE_SHARE_WITH_SETUP_MIP

    def _effort(self, iterations_per_visit: float) -> float:
        """What one run, with its LPs, takes of the budget."""
        iterations = iterations_per_visit * _possible_visits(self._problem)
        return iterations / self._budget.rate + self._team.lp_effort(self._budget)

    def _runs(self, budget: Budget, iterations_per_visit: float) -> float:
        """How many runs fit in the budget, without giving their LPs much of it."""
        return budget.left / (self._effort(iterations_per_visit) + _RUN_TO_LP_RATIO * self._team.lp_effort(budget))

    def _rounds(self, budget: Budget, iterations_per_visit: float) -> Iterator[Budget]:
        """The budget in equal parts of about this length."""
        rounds = int(np.clip(self._runs(budget, iterations_per_visit), 1, _MOST_ROUNDS))
        for rounds_left in range(rounds, 0, -1):
            if not self._run.done:
                yield budget.take(1 / rounds_left)

    def _rank(self, candidate: Candidate) -> tuple[bool, float]:
        """By penalised cost; but in the second half of the search, feasible plans come first."""
        is_second_half = self._budget.left < 0.5 * self._budget.amount
        return not candidate.feasible and is_second_half, candidate.cost

    def _best(self, count: int) -> list[Candidate]:
        return heapq.nsmallest(count, self._team.found.values(), key=self._rank)

    def _empty_start(self, pattern: Pattern) -> Candidate:
        """With every delivery just in time, and no routes yet."""
        problem = self._problem
        return Candidate(Schedule(np.zeros_like(problem.supply), problem.net_demands, [[]] * problem.periods), pattern)

    def _adopt(self, plan: Plan | None) -> None:
        if plan is not None:
            schedule = self._problem.to_schedule(plan)
            pattern = Pattern(schedule.made > 0, None)
            self._team.record(Candidate(schedule, pattern, self._problem.cost(schedule), feasible=True))

    def _first_runs(self) -> None:
        """From the pooled relaxation's pattern, with vehicles added until the plan is feasible."""
        budget = self._budget

        def annealed(start: Candidate, pattern: Pattern) -> Candidate:
            starts = [replace(start, pattern=pattern)]
            return self._team.anneal_each(starts, budget.take(_FIRST_RUN_SHARE), _WARM, choose_setups=True)[0]

        # A poor first pattern takes long to repair, so its MIP gets one second if that is within these shares.
        least_share, greatest_share = _FIRST_PATTERN_SHARES
        one_second = 1 / max(budget.left, 1)
        first = self._choice.first(budget.peek(min(max(least_share, one_second), greatest_share)))
        candidate = annealed(self._empty_start(first), first)
        for _ in range(self._problem.periods):
            if self._run.done or (larger := self._choice.with_another_vehicle(candidate)) is None:
                break
            candidate = annealed(candidate, larger)
        if not candidate.feasible:
            annealed(candidate, self._choice.loosest)

    def _multistart(self, budget: Budget) -> list[Candidate]:
        """Which regions are served in which periods freezes early in a run, so many short, hot runs choose that."""
        starts = [self._empty_start(best.pattern) for best in self._best(1)]
        count = int(np.clip(self._runs(budget, _MULTISTART_ITERATIONS) * self._run.threads, 1, _MOST_ROUNDS))
        return self._team.anneal_each(starts * count, budget, _HOT)

    def _refine(self, restarts: list[Candidate], budget: Budget) -> None:
        """Successive halving: the best plans are reheated again and again, and each stage drops the worse half."""
        refinement = _REFINEMENT_WITH_SETUPS if self._choice.has_setups else _REFINEMENT_WITHOUT_SETUPS
        stages = self._stages(self._runs(budget, refinement.least_iterations) * self._run.threads)
        plans = restarts + self._best(_MOST_REFINED_PLANS)
        for stages_left in range(stages, 0, -1):
            distinct = {plan.cost: plan for plan in plans + self._best(1)}
            plans = sorted(distinct.values(), key=self._rank)[: 2 ** (stages_left - 1)]
            round_iterations = refinement.usual_iterations * math.ceil(len(plans) / self._run.threads)
            for part in self._rounds(budget.take(1 / stages_left), round_iterations):
                outcomes = self._team.anneal_each(plans, part, refinement.temperatures, choose_setups=True)
                plans = [min(pair, key=self._rank) for pair in zip(outcomes, plans, strict=True)]

    def _stages(self, runs: float) -> int:
        """The most stages of halving such that each plan of the first stage gets one of these runs."""
        stages = 1
        while self._choice.races_setups and 2**stages * (stages + 1) <= runs and 2**stages <= _MOST_REFINED_PLANS:
            stages += 1
        return stages

    def _race(self, budget: Budget) -> None:
        """Changed patterns get a short trial run each. The best outcomes then get longer runs, in stages."""
        racers = self._trials(budget.take(_TRIALS_SHARE))
        for count, share in _RACE_STAGES:
            distinct: dict[bytes, Candidate] = {}
            for racer in sorted(racers or self._best(count), key=lambda each: each.cost):
                distinct.setdefault(self._choice.signature(racer), racer)
            outcomes = self._team.anneal_each(list(distinct.values())[:count], budget.take(share), _WARM)
            racers = outcomes + self._best(1)

    def _trials(self, budget: Budget) -> list[Candidate]:
        outcomes: list[Candidate] = []
        changes = self._untried_changes()
        while budget.left > 0.5 * (effort := self._effort(_TRIAL_ITERATIONS)) and not self._run.done:
            starts = list(islice(changes, self._run.threads))
            if not starts:
                # Every change to the best plans has had its trial, and may have another.
                self._tried.clear()
                break
            share = min(1, effort / max(budget.left, 1e-9))
            outcomes += self._team.anneal_each(starts, budget.take(share), _WARM)
        return [outcome for outcome in outcomes if math.isfinite(outcome.cost)]

    def _untried_changes(self) -> Iterator[Candidate]:
        """The best plans of the moment, each under a changed pattern, in the order of the estimated costs."""
        waiting: dict[bytes, tuple[float, Candidate]] = {}
        expanded: set[bytes] = set()
        while True:
            for best in self._best(_EXPANDED_PLANS if waiting else _MOST_EXPANDED_PLANS):
                signature = self._choice.signature(best)
                if signature in expanded:
                    continue
                expanded.add(signature)
                for estimate, pattern in self._choice.neighbours(best):
                    if signature + pattern.key not in self._tried:
                        waiting[signature + pattern.key] = estimate, replace(best, pattern=pattern)
            if not waiting:
                return
            key = min(waiting, key=lambda each: waiting[each][0])
            self._tried.add(key)
            yield waiting.pop(key)[1]
