"""`search` for the PRP. Patterns of setups and vehicles race; under each, annealing chooses visits and
routes, and HiGHS the exact quantities."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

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
_MOST_LEADERS = 5
_MOST_VISITS_TO_MODEL = 200
_MOST_ROUNDS, _MOST_REFINED = 40, 16
# The ranges of first temperatures.
_WARM, _HOT, _ANY_HEAT = (2.0, 2.0), (12.0, 12.0), (0.7, 8.0)
# For each possible visit.
_TRIAL_ITERATIONS, _SCOUT_ITERATIONS, _RACE_ITERATIONS = 25, 70, 750


def _possible_visits(problem: ProductionProblem) -> int:
    return (problem.nodes - 1) * problem.periods


def search_production(instance: PRP, run: Run) -> None:
    problem, budget = with_stand_ins(Leniency(instance).for_solvers()), Budget.of(run)
    size = _possible_visits(problem)
    if size < 16 and not budget.counted:
        # A tiny instance is done long before any time limit.
        budget = Budget(run, min(100 * size**2 * problem.products, 20_000 * budget.amount), counted=True)
    if run.ledger.plan is None and not problem.rules:
        solve_construct(instance, replace(run, groups={StartParameters: _QUICK_STARTS}))
    _Search(problem, run, budget).run(instance)


def _any_plan(instance: PRP, run: Run) -> Plan | None:
    """The first that the MIP finds. Where few plans keep all the rules, annealing may meet none."""
    from routebound.bounds.production.proof import production_mip

    apart = run.apart(instance)
    apart.ledger.target_gap = math.inf
    apart.ledger.raise_bound(0, "nothing")
    if not run.done:
        production_mip(instance, apart, "strong")
    return apart.ledger.plan


class _Search:
    def __init__(self, problem: ProductionProblem, run: Run, budget: Budget) -> None:
        self._problem, self._run, self._budget = problem, run, budget
        self._choice = PatternChoice(problem, run)
        self._team = ProductionTeam(problem, run, self._choice)
        self._tried: set[bytes] = set()

    def run(self, instance: PRP) -> None:
        budget = self._budget
        self._adopt(self._run.ledger.plan)
        self._start()
        share, scouts = 0.7 if self._choice.races_setups else 0.4, []
        if not self._choice.has_setups:
            share, scouts = 0.2, self._scout(budget.take(0.35))
        if self._run.ledger.plan is None and _possible_visits(self._problem) <= _MOST_VISITS_TO_MODEL:
            self._adopt(_any_plan(instance, self._run.share(0.3)))
        if share * budget.left > 10 * self._effort(10):
            for part in self._rounds(budget.take(share), _RACE_ITERATIONS):
                self._race(part)
        self._refine(scouts, budget)
        self._team.polisher.make_whole()

    def _effort(self, iterations_a_visit: float) -> float:
        """Of one run, with its LPs."""
        iterations = iterations_a_visit * _possible_visits(self._problem)
        return iterations / self._budget.rate + self._team.lp_effort(self._budget)

    def _runs(self, budget: Budget, iterations_a_visit: float) -> float:
        """How many fit in the budget, without giving their LPs much of it."""
        return budget.left / (self._effort(iterations_a_visit) + 10 * self._team.lp_effort(budget))

    def _rounds(self, budget: Budget, iterations_a_visit: float) -> Iterator[Budget]:
        for left in range(int(np.clip(self._runs(budget, iterations_a_visit), 1, _MOST_ROUNDS)), 0, -1):
            if not self._run.done:
                yield budget.take(1 / left)

    def _rank(self, candidate: Candidate) -> tuple[bool, float]:
        """At first, a plan that is only a little overloaded may lead."""
        return not candidate.feasible and self._budget.left < 0.5 * self._budget.amount, candidate.cost

    def _leaders(self, count: int) -> list[Candidate]:
        return heapq.nsmallest(count, self._team.found.values(), key=self._rank)

    def _afresh(self, pattern: Pattern) -> Candidate:
        """With every delivery just in time, and no routes yet."""
        problem = self._problem
        return Candidate(Schedule(np.zeros_like(problem.supply), problem.net_demands, [[]] * problem.periods), pattern)

    def _adopt(self, plan: Plan | None) -> None:
        if plan is not None:
            known = self._problem.to_schedule(plan)
            self._team.keep(Candidate(known, Pattern(known.made > 0, None), self._problem.cost(known), True))

    def _start(self) -> None:
        """From the pooled model's pattern, with vehicles added until that is feasible."""
        problem, budget = self._problem, self._budget

        def cooled(start: Candidate, pattern: Pattern) -> Candidate:
            starts = [replace(start, pattern=pattern)]
            return self._team.cool_each(starts, budget.take(0.03), _WARM, choose_setups=True)[0]

        # A poor first pattern takes long to mend, so its MIP gets a second even from a short run.
        first = self._choice.first(budget.peek(min(max(0.04, 1 / max(budget.left, 1)), 0.2)))
        lean = cooled(self._afresh(first), first)
        for _ in range(problem.periods):
            if self._run.done or (roomier := self._choice.with_another_vehicle(lean)) is None:
                break
            lean = cooled(lean, roomier)
        if not lean.feasible:
            cooled(lean, self._choice.loosest)

    def _scout(self, budget: Budget) -> list[Candidate]:
        """Which regions are served on which days freezes early in a run, so many short and hot runs choose that."""
        starts = [self._afresh(each.pattern) for each in self._leaders(1)]
        count = int(np.clip(self._runs(budget, _SCOUT_ITERATIONS) * self._run.threads, 1, _MOST_ROUNDS))
        return self._team.cool_each(starts * count, budget, _HOT)

    def _refine(self, scouts: list[Candidate], budget: Budget) -> None:
        """Reheats each of the best plans again and again, and now and then drops the worse half of them."""
        heats, least, most = (_WARM, 200, 750) if self._choice.has_setups else (_ANY_HEAT, 50, 200)
        stages, runs = 1, self._runs(budget, least) * self._run.threads
        while self._choice.races_setups and 2**stages * (stages + 1) <= runs and 2**stages <= _MOST_REFINED:
            stages += 1
        plans = scouts + self._leaders(_MOST_REFINED)
        for left in range(stages, 0, -1):
            distinct = {plan.cost: plan for plan in plans + self._leaders(1)}
            plans = sorted(distinct.values(), key=self._rank)[: 2 ** (left - 1)]
            for part in self._rounds(budget.take(1 / left), most * math.ceil(len(plans) / self._run.threads)):
                cooled = self._team.cool_each(plans, part, heats, choose_setups=True)
                plans = [min(pair, key=self._rank) for pair in zip(cooled, plans, strict=True)]

    def _race(self, budget: Budget) -> None:
        """Changes to the leaders get a short run. The best of them, and then the best of all, get longer ones."""
        racers = self._explore(budget.take(0.4))
        for width, share in ((4, 0.5), (2, 1)):
            distinct: dict[bytes, Candidate] = {}
            for racer in sorted(racers or self._leaders(width), key=lambda each: each.cost):
                distinct.setdefault(self._choice.signature(racer), racer)
            racers = self._team.cool_each(list(distinct.values())[:width], budget.take(share), _WARM) + self._leaders(1)

    def _explore(self, budget: Budget) -> list[Candidate]:
        outcomes: list[Candidate] = []
        changes = self._changes()
        while budget.left > 0.5 * (effort := self._effort(_TRIAL_ITERATIONS)) and not self._run.done:
            if not (starts := list(islice(changes, self._run.threads))):
                # Everything near the top has had its turn, and may have another.
                self._tried.clear()
                break
            outcomes += self._team.cool_each(starts, budget.take(min(1, effort / max(budget.left, 1e-9))), _WARM)
        return [each for each in outcomes if math.isfinite(each.cost)]

    def _changes(self) -> Iterator[Candidate]:
        """Untried patterns near those of whichever plans lead at the moment, the most promising first."""
        waiting: dict[bytes, tuple[float, Candidate]] = {}
        expanded: set[bytes] = set()
        while True:
            for leader in self._leaders(2 if waiting else _MOST_LEADERS):
                if (signature := self._choice.signature(leader)) not in expanded:
                    expanded.add(signature)
                    for guess, pattern in self._choice.around(leader):
                        if signature + pattern.key not in self._tried:
                            waiting[signature + pattern.key] = guess, replace(leader, pattern=pattern)
            if not waiting:
                return
            self._tried.add(key := min(waiting, key=lambda key: waiting[key][0]))
            yield waiting.pop(key)[1]
