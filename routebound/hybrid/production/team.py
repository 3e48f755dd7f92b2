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

_SETUP_MIP_SHARE = 0.25
_LPS_A_RUN = 2.5


class ProductionTeam:
    def __init__(self, problem: ProductionProblem, run: Run, choice: PatternChoice) -> None:
        self._problem, self._run, self._choice, data = problem, run, choice, build_data(problem)
        self._annealers = [Annealer(problem, data) for _ in range(run.threads)]
        self.polisher = Polisher(problem, run, self._annealers[0].prohibitive)
        self.found: dict[tuple[bytes, bool], Candidate] = {}
        self._round = 0

    def lp_effort(self, budget: Budget) -> float:
        """What the LPs of one run take of a budget."""
        return 0 if budget.counted else _LPS_A_RUN * self.polisher.seconds

    def keep(self, candidate: Candidate) -> Candidate:
        """If it is the best of its signature. A feasible plan comes back with the pattern that it really uses."""
        if candidate.feasible:
            candidate = replace(candidate, pattern=self._choice.of(candidate))
            if candidate.cost < self._run.ledger.cost:
                self._run.ledger.offer(self._problem.to_plan(candidate.schedule))
        key = self._choice.signature(candidate), candidate.feasible
        if candidate.cost <= self.found.setdefault(key, candidate).cost:
            self.found[key] = candidate
        return candidate

    def cool_each(
        self, starts: Sequence[Candidate], budget: Budget, heats: tuple[float, float], *, choose_setups: bool = False
    ) -> list[Candidate]:
        """The outcome of each, from a random heat in this range. The budget is for all of them together."""
        run, count, self._round = self._run, len(starts), self._round + 1
        starts = for_all_threads(starts, run.threads)
        each = budget.peek(run.threads / len(starts))
        setup_mip = each.of_amount(_SETUP_MIP_SHARE * each.amount * (choose_setups and self._choice.needs_setup_mip))

        def cool(thread: int, index: int) -> Candidate:
            annealer, start = self._annealers[thread], replace(starts[index], cost=math.inf, feasible=False)
            if (run.done and self.found) or not annealer.load(starts[index]):
                return start
            cooling = max(each.amount - setup_mip.amount - self.lp_effort(each), 0.3 * each.amount)
            seed = (run.seed, self._round, index)
            annealer.cool(each.of_amount(cooling), seed, heats[0] * (heats[1] / heats[0]) ** default_rng(seed).random())
            start = replace(start, pattern=replace(start.pattern, pressed=None), load_weight=annealer.load_weight)
            polished = [
                self.polisher.polish(replace(start, schedule=schedule, rule_penalty=penalty))
                for schedule, penalty in annealer.schedules()
            ]
            best = min(polished, key=lambda candidate: candidate.cost)
            return self.polisher.polish(best, setup_mip) if setup_mip.amount else best

        outcomes = list(map(self.keep, in_parallel(run.threads, len(starts), cool)))
        return [min(outcomes[index::count], key=lambda candidate: candidate.cost) for index in range(count)]
