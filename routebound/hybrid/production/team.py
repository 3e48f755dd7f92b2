"""One PRP annealer for each thread, each followed by HiGHS; and the best plans that they have found."""

import math
from collections.abc import Sequence
from dataclasses import replace

from numpy.random import default_rng

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.production.annealer import Annealer, Candidate
from routebound.heuristics.search.production.data import build_data
from routebound.heuristics.search.threads import for_all_threads, in_parallel
from routebound.hybrid.production.pattern_choice import PatternChoice
from routebound.hybrid.production.polishing import Polisher
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run

# Shares of a run's budget.
_SETUP_MIP_SHARE = 0.25
_LEAST_ANNEALING_SHARE = 0.3
_LPS_PER_RUN = 2.5


class ProductionTeam:
    """`found` has the best feasible and the best infeasible plan of each signature."""

    def __init__(self, problem: ProductionProblem, run: Run, choice: PatternChoice) -> None:
        self._problem = problem
        self._run = run
        self._choice = choice
        data = build_data(problem)
        self._annealers = [Annealer(problem, data) for _ in range(run.threads)]
        self._round = 0
        self.polisher = Polisher(problem, run, self._annealers[0].prohibitive)
        self.found: dict[tuple[bytes, bool], Candidate] = {}

    def lp_effort(self, budget: Budget) -> float:
        """What the LPs of one run take of a budget."""
        return 0 if budget.counted else _LPS_PER_RUN * self.polisher.seconds

    def record(self, candidate: Candidate) -> Candidate:
        """Offer it to the ledger and to `found`. A feasible plan comes back with the pattern that it really uses."""
        if candidate.feasible:
            candidate = replace(candidate, pattern=self._choice.used_by(candidate))
            if candidate.cost < self._run.ledger.cost:
                self._run.ledger.offer(self._problem.to_plan(candidate.schedule))
        key = self._choice.signature(candidate), candidate.feasible
        if candidate.cost <= self.found.setdefault(key, candidate).cost:
            self.found[key] = candidate
        return candidate

    def anneal_each(
        self,
        starts: Sequence[Candidate],
        budget: Budget,
        temperatures: tuple[float, float],
        *,
        choose_setups: bool = False,
    ) -> list[Candidate]:
        """The outcome of a run from each start. The budget is for all of them together.

        Each run's first temperature is drawn from the given range, uniformly in its logarithm.
        """
        run = self._run
        self._round += 1
        # Starts are repeated until every thread has one.
        jobs = for_all_threads(starts, run.threads)
        each = budget.peek(run.threads / len(jobs))
        solves_setup_mip = choose_setups and self._choice.needs_setup_mip
        setup_budget = each.of_amount(_SETUP_MIP_SHARE * each.amount if solves_setup_mip else 0.0)

        def run_job(thread: int, index: int) -> Candidate:
            annealer = self._annealers[thread]
            start = replace(jobs[index], cost=math.inf, feasible=False)
            if (run.done and self.found) or not annealer.load(jobs[index]):
                return start
            effort = max(each.amount - setup_budget.amount - self.lp_effort(each), _LEAST_ANNEALING_SHARE * each.amount)
            seed = (run.seed, self._round, index)
            lowest, highest = temperatures
            temperature = lowest * (highest / lowest) ** default_rng(seed).random()
            annealer.anneal(each.of_amount(effort), seed, temperature)
            best = self._polished_outcome(annealer, start)
            return self.polisher.polish(best, setup_budget) if setup_budget.amount else best

        outcomes = [self.record(outcome) for outcome in in_parallel(run.threads, len(jobs), run_job)]
        return [_cheapest(outcomes[index :: len(starts)]) for index in range(len(starts))]

    def _polished_outcome(self, annealer: Annealer, start: Candidate) -> Candidate:
        start = replace(start, pattern=replace(start.pattern, initial_fleet=None), load_weight=annealer.load_weight)
        outcomes = [replace(start, schedule=found, rule_penalty=penalty) for found, penalty in annealer.schedules()]
        return _cheapest([self.polisher.polish(outcome) for outcome in outcomes])


def _cheapest(candidates: Sequence[Candidate]) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.cost)
