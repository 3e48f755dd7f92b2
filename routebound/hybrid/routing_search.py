"""`search` for the MC-VRP and the LRP: annealing runs that race, and set partitioning over their routes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from routebound.heuristics.engine.annealer import Candidate, Cooling
from routebound.heuristics.engine.budget import Budget
from routebound.heuristics.engine.depot_sets import DepotSets
from routebound.heuristics.engine.location import distinct, screen
from routebound.heuristics.engine.starts import savings_start
from routebound.heuristics.engine.team import Team
from routebound.instances.base import Instance
from routebound.instances.routing import RoutingProblem
from routebound.run import Run

_MOST_CUSTOMERS_TO_RECOMBINE = 300
_ARCHIVED_ROUTES = 200_000
_MOST_REPLICAS = 16
_SCREENING_SHARE = 0.25
# Temperatures, as multiples of the spacing of customers.
_HOT, _WARM, _COLD = 1.5, 0.4, 0.08


@dataclass(frozen=True)
class SearchParameters:
    set_partitioning: bool = True


def search_routes(instance: Instance, run: Run) -> None:
    problem = RoutingProblem.of(instance)
    recombines = (
        run.parameters(SearchParameters).set_partitioning and 8 < problem.customers <= _MOST_CUSTOMERS_TO_RECOMBINE
    )
    team, budget = Team(problem, run, _ARCHIVED_ROUTES * recombines), Budget.of(run)
    if problem.orders < 12 and not budget.counted:
        # A tiny instance is done long before any time limit.
        budget = Budget(run, min(100 * problem.orders**3, 50_000 * budget.amount), counted=True)
    _Search(team, budget, recombines).run()
    team.conclude()


class _Search:
    def __init__(self, team: Team, budget: Budget, recombines: bool) -> None:
        self._team, self._budget, self._recombines = team, budget, recombines
        self._problem = team.problem

    def run(self) -> None:
        team, budget, size = self._team, self._budget, self._problem.customers
        leader = self._choose_depots() if self._problem.depots > 1 else self._probe((0,))
        # Past some length, one long run gains less than several short ones and their recombination.
        replicas = min(_MOST_REPLICAS, int(0.6 * self._iterations_left() / (30 * size**2 + 2000 * size)))
        if replicas >= 2:
            replicas = math.ceil(replicas / team.run.threads) * team.run.threads
            team.cool_each([leader] * replicas, self._cooling(_HOT, splits=False), budget.take(0.6))
            for share in (0.5, 0.85):
                self._recombine(0.25)
                team.cool_together(self._best(leader), self._cooling(_WARM), budget.take(share))
        else:
            hot = _HOT * min(1, (self._iterations_left() / size / 3000) ** 0.5)
            splitting = 0.15 * self._problem.splits
            team.cool_together(
                leader, self._cooling(hot, splits=False), budget.take((0.9 if self._recombines else 1) - splitting)
            )
            if splitting:
                team.cool_together(self._best(leader), self._cooling(min(hot, _WARM)), budget.take(0.8))
        self._recombine(0.8)
        if budget.left > 0:
            team.cool_together(self._best(leader), replace(self._cooling(0.06), end=0.02), budget.take(1))

    def _best(self, leader: Candidate) -> Candidate:
        return self._team.best or leader

    def _cooling(self, start: float, splits: bool = True) -> Cooling:
        # When nothing fits whole, only splitting may find a plan.
        return Cooling(max(start, 1.2 * _COLD), _COLD, splits or not (self._team.best and self._team.best.feasible))

    def _iterations_left(self) -> float:
        return self._budget.rate * self._budget.left * self._team.run.threads

    def _probe(self, depots: tuple[int, ...]) -> Candidate:
        """A first plan, soon, and a measure of the engine's speed."""
        team, problem, initial = self._team, self._problem, self._team.run.ledger.plan
        start = Candidate(savings_start(problem, depots), depots)
        team.consider(team.annealers[0].evaluate(start))
        if initial is not None:
            tours = problem.to_tours(initial)
            team.consider(team.annealers[0].evaluate(Candidate(tours, tuple(sorted({tour.depot for tour in tours})))))
        team.cool_each([start], Cooling(0.3, 0.05, splits=False), self._budget.take(0.01))
        return self._best(start)

    def _choose_depots(self) -> Candidate:
        team, budget, size = self._team, self._budget, self._problem.customers
        sets, rng = DepotSets(self._problem, team.data.spacing), np.random.default_rng(team.run.seed)
        first = sets.promising(400, budget.take(0.04).steps(worth=20 * size, most=400), rng)
        probed = self._probe(first[0])
        count = int(np.clip(_SCREENING_SHARE * self._iterations_left() / (100 * size), 1, 200))
        racers = [*screen(team, sets, first, count, budget.take(_SCREENING_SHARE)), self._best(probed)]
        width = min(16, max(2, count // 4))
        while len(racers := self._contenders(racers, width)) > 1 and width > 1 and not team.run.done:
            racers = team.cool_each(racers, Cooling(_HOT, _COLD), budget.take(0.14))
            width //= 2
        return self._best(racers[0])

    def _contenders(self, racers: list[Candidate], width: int) -> list[Candidate]:
        ranked = distinct(racers)
        return [racer for racer in ranked[:width] if racer.cost <= 1.03 * ranked[0].cost or racer is self._team.best]

    def _recombine(self, share: float) -> None:
        if self._recombines and not self._team.run.done:
            from routebound.hybrid.recombination import recombine

            recombine(self._team, self._budget.peek(share))
