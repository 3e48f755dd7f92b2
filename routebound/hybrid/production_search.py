"""`search` for the PRP. Patterns of setups and vehicles race; under each, annealing chooses visits and
routes, and HiGHS the exact quantities."""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from routebound.heuristics.engine.budget import Budget
from routebound.heuristics.engine.team import in_parallel
from routebound.heuristics.periods.annealer import Annealer, Candidate
from routebound.heuristics.periods.patterns import Pattern, first_pattern, fleet_changes, setup_changes
from routebound.heuristics.plant import build_plant
from routebound.heuristics.prp.memetic import StartParameters, solve_construct
from routebound.hybrid.polishing import Polisher
from routebound.instances.plan import Plan
from routebound.instances.problems import PRP
from routebound.instances.production import ProductionProblem, Schedule
from routebound.run import Run

# With more products, single setups matter too little to race, and a MIP chooses them instead.
_MOST_PRODUCTS_TO_RACE = 2
_SETUP_MIP_SHARE = 0.25
_QUICK_STARTS = StartParameters(("CW", "BFD"), ("WW", "LpL"))
_HOT = 1.0


def _possible_visits(problem: ProductionProblem) -> int:
    return (problem.nodes - 1) * problem.periods


def search_production(instance: PRP, run: Run) -> None:
    problem, budget = ProductionProblem.of(instance), Budget.of(run)
    size = _possible_visits(problem)
    if size < 16 and not budget.counted:
        # A tiny instance is done long before any time limit.
        budget = Budget(run, min(20 * size**2 * problem.products, 20_000 * budget.amount), counted=True)
    if run.ledger.plan is None:
        solve_construct(instance, replace(run, groups={StartParameters: _QUICK_STARTS}))
    _Search(problem, run, budget).run()


class _Search:
    def __init__(self, problem: ProductionProblem, run: Run, budget: Budget) -> None:
        self._problem, self._run, self._budget, self._plant = problem, run, budget, build_plant(problem)
        self._annealers = [Annealer(problem, self._plant) for _ in range(run.threads)]
        self._tried: dict[bytes, Candidate] = {}
        self._unavoidable_cost = problem.net_demands.sum(axis=(0, 1)) @ problem.unit_costs
        self._polisher, self._round = Polisher(problem, run, self._annealers[0].prohibitive), 0

    def run(self) -> None:
        budget, threads = self._budget, self._run.threads
        self._start(self._run.ledger.plan)
        self._explore(budget.take(0.3))
        for width, share in ((6, 0.2), (3, 0.25)):
            if len(leaders := self._leaders(width, within=0.01 * width)) > 1:
                self._cool_each(leaders, _HOT, 0.05, budget.take(share))
        cycles = int(np.clip(budget.rate * budget.left / (1500 * _possible_visits(self._problem)), 1, 12))
        for left in range(cycles, 0, -1):
            self._cool_each(self._leaders(1) * threads, _HOT, 0.03, budget.take(1 / left), choose_setups=True)
        self._polisher.make_whole()

    def _polishing_effort(self) -> float:
        return 0 if self._budget.counted else self._polisher.seconds

    def _leaders(self, count: int, within: float | None = None) -> list[Candidate]:
        """`within` is a share of the cost that the search can influence."""
        ranked = sorted(self._tried.values(), key=lambda candidate: candidate.cost)
        if not ranked[0].feasible and self._budget.left < 0.5 * self._budget.amount:
            ranked.sort(key=lambda candidate: candidate.rank)
        # Patterns that differ only in setups that they never use are one contender.
        distinct: dict[bytes, Candidate] = {}
        for each in ranked:
            distinct.setdefault(replace(each.pattern, setups=each.schedule.made > 0).key, each)
        dearest = math.inf if within is None else ranked[0].cost + within * (ranked[0].cost - self._unavoidable_cost)
        return [ranked[0], *(each for each in list(distinct.values())[1:count] if each.cost <= dearest)]

    def _start(self, given: Plan | None) -> None:
        """From the plan in hand; and from delivering just in time, with vehicles added until that is feasible."""
        problem, budget = self._problem, self._budget
        pattern = first_pattern(problem, self._plant)
        schedule = Schedule(np.zeros(pattern.setups.shape), problem.net_demands, [[] for _ in range(problem.periods)])
        if given is not None:
            known = problem.to_schedule(given)
            fleet = None if pattern.fleet is None else np.array([len(routes) for routes in known.routes])
            candidate = Candidate(known, Pattern(known.made > 0, fleet), problem.cost(known), True)
            self._tried[candidate.pattern.key] = candidate
        (lean,) = self._cool_each([Candidate(schedule, pattern)], 0.5 * _HOT, 0.05, budget.take(0.03))
        for _ in range(problem.periods):
            if self._run.done or not (roomier := self._with_another_vehicle(lean)):
                break
            (lean,) = self._cool_each([replace(lean, pattern=roomier[0])], 0.5 * _HOT, 0.05, budget.take(0.03))
        if not lean.feasible:
            anything = Pattern(np.ones_like(pattern.setups), None)
            self._cool_each([replace(lean, pattern=anything)], 0.5 * _HOT, 0.05, budget.take(0.03), choose_setups=True)

    def _explore(self, budget: Budget) -> None:
        """Try patterns next to the leaders', briefly."""
        problem, rng, threads = self._problem, Random(self._run.seed), self._run.threads
        effort = 20 * _possible_visits(problem) / budget.rate + 2 * self._polishing_effort()
        while budget.left > 0.5 * effort and not self._run.done:
            starts: dict[bytes, Candidate] = {}
            for leader in self._leaders(4):
                changes = [*fleet_changes(problem, leader.pattern)]
                changes += setup_changes(problem, leader.pattern) if problem.products <= _MOST_PRODUCTS_TO_RACE else ()
                rng.shuffle(changes)
                for pattern in [*self._with_another_vehicle(leader), *changes]:
                    if pattern.key not in self._tried and len(starts) < threads:
                        starts[pattern.key] = replace(leader, pattern=pattern)
            if not starts:
                return
            share = min(1, effort / max(budget.left, 1e-9))
            self._cool_each(list(starts.values()), 0.5 * _HOT, 0.05, budget.take(share))

    def _with_another_vehicle(self, candidate: Candidate) -> list[Pattern]:
        """For an overloaded plan: in the period of the most overload that can have one."""
        problem, (_, delivered, routes), fleet = self._problem, candidate.schedule, candidate.pattern.fleet
        if candidate.feasible or fleet is None:
            return []
        excess = [
            sum(max(0, delivered[nodes, at].sum() - problem.capacity) for nodes in listed)
            for at, listed in enumerate(routes)
        ]
        open_periods = np.flatnonzero(fleet[: np.argmax(excess) + 1] < problem.vehicles)
        return [replace(candidate.pattern, fleet=fleet + (np.arange(len(fleet)) == at)) for at in open_periods[-1:]]

    def _cool_each(
        self, starts: Sequence[Candidate], hot: float, cold: float, budget: Budget, *, choose_setups: bool = False
    ) -> list[Candidate]:
        """The budget is for all of them together."""
        run, self._round = self._run, self._round + 1
        each = budget.peek(1 / math.ceil(len(starts) / run.threads))
        chooses = choose_setups and self._problem.products > _MOST_PRODUCTS_TO_RACE

        def cool(thread: int, index: int) -> Candidate:
            annealer, start = self._annealers[thread], starts[index]
            if (run.done and self._tried) or not annealer.load(start):
                return replace(start, cost=math.inf, feasible=False)
            cooling = each.amount * (1 - _SETUP_MIP_SHARE * chooses) - 2.5 * self._polishing_effort()
            annealer.cool(hot, cold, each.of_amount(max(cooling, 0.3 * each.amount)), (run.seed, self._round, index))
            start = replace(start, load_weight=annealer.load_weight, cost=math.inf, feasible=False)
            polished = [self._polisher.polish(replace(start, schedule=schedule)) for schedule in annealer.schedules()]
            best = min(polished, key=lambda candidate: candidate.cost)
            return self._polisher.polish(best, each.of_amount(_SETUP_MIP_SHARE * each.amount)) if chooses else best

        cooled = in_parallel(run.threads, len(starts), cool)
        for candidate in cooled:
            known = self._tried.setdefault(candidate.pattern.key, candidate)
            self._tried[candidate.pattern.key] = min(known, candidate, key=lambda either: either.cost)
            if candidate.feasible and candidate.cost < run.ledger.cost:
                run.ledger.offer(self._problem.to_plan(candidate.schedule))
        return cooled
