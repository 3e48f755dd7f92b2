"""`search` for the MC-VRP and the LRP: annealing runs that race, and set partitioning over their routes."""

from dataclasses import dataclass

import numpy as np

from routebound.heuristics.missing_roads import with_stand_ins
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import COLD, HOT, Cooling
from routebound.heuristics.search.routing.bundles import bundle_count, bundled, choices_of_customers, keeps_choice
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.depots.estimates import DepotSets
from routebound.heuristics.search.routing.state.seeds import LEAST_SWEPT
from routebound.heuristics.search.threads import for_all_threads
from routebound.hybrid.routing.depot_screening import distinct, screen, within
from routebound.hybrid.routing.reheating import refine
from routebound.hybrid.routing.runs import ample_effort, cool_afresh
from routebound.hybrid.routing.team import RoutingTeam
from routebound.instances.base import Instance
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Run

_MOST_CUSTOMERS_TO_RECOMBINE = 650
_ARCHIVED_ROUTES = 200_000
_TINY_ORDERS = 12
_SCREENING_SHARE = 0.25
_TRIAL_SHARE = 0.1
_FEWEST_SETS_UNDER_RULES = 8
_RACING_MARGIN = 0.06
# In seconds, and in iterations.
_LONGEST_PROBE = (1.0, 400_000)


@dataclass(frozen=True)
class SearchParameters:
    set_partitioning: bool = True


def search_routes(instance: Instance, run: Run) -> None:
    problem = with_stand_ins(RoutingProblem.of(instance, by_location=len(instance.customers) >= LEAST_SWEPT))
    if not len(problem.required_demands):
        run.ledger.offer(problem.to_plan([]))
    if not problem.vehicles:
        return
    budget = Budget.of(run)
    problem = _first_workable([*choices_of_customers(problem)], run, budget)
    is_worth_recombining = 8 < bundle_count(problem) <= _MOST_CUSTOMERS_TO_RECOMBINE
    recombines = run.parameters(SearchParameters).set_partitioning and is_worth_recombining
    team = RoutingTeam(problem, run, _ARCHIVED_ROUTES * recombines)
    if problem.orders < _TINY_ORDERS and not budget.counted:
        # A tiny instance is done long before any time limit.
        budget = Budget(run, min(100 * problem.orders**3, 50_000 * budget.amount), counted=True)
    _Search(team, budget, recombines).run()
    if budget.counted:
        team.conclude()


def _first_workable(choices: list[RoutingProblem], run: Run, budget: Budget) -> RoutingProblem:
    """The first for which a short search finds a plan, or else the last; bundled."""
    for choice in choices[:-1]:
        team = RoutingTeam(bundled(choice), run, 0)
        _Search(team, budget.take(_TRIAL_SHARE), recombines=False).run()
        if budget.counted:
            team.conclude()
        if team.best is not None and team.best.feasible:
            return team.problem
    return bundled(choices[-1])


class _Search:
    def __init__(self, team: RoutingTeam, budget: Budget, recombines: bool) -> None:
        self._team, self._budget, self._recombines = team, budget, recombines
        self._problem = team.problem

    def run(self) -> None:
        team, budget = self._team, self._budget
        has_choice = self._problem.depots > 1 and self._problem.opening_costs.any()
        leader = self._choose_depots() if has_choice else self._probe(tuple(range(self._problem.depots)))
        if leader is None or (not budget.left and self._best(leader).feasible):
            return
        # With little time for its size, a plan gains most from one run, and not from too hot a start.
        effort = self._iterations_left() / self._problem.customers
        share = min(float(np.interp(effort, (3000, 20_000), (1, 0.55))), ample_effort(self._problem) / max(effort, 1))
        hot = HOT * min(1, (effort / 3000) ** (0.5 if self._problem.rules else 0.3))
        cool_afresh(team, leader, hot, budget.take(min(share, 0.9) if self._problem.splits else share))
        while not self._best(leader).feasible and budget.left > 0.05 * budget.amount and not team.run.done:
            cool_afresh(team, self._best(leader), hot, budget.take(0.5))
        if share < 0.9:
            self._recombine(0.15)
            refine(team, budget.take(0.7))
            self._recombine(0.6)
            refine(team, budget.take(0.9))
        if budget.left > 0:
            team.cool_together(self._best(leader), Cooling(min(hot, 0.2), COLD / 2, splits=True), budget.take(1))

    def _best(self, leader: Candidate) -> Candidate:
        return self._team.best or leader

    def _iterations_left(self) -> float:
        return self._budget.rate * self._budget.left * self._team.run.threads

    def _probe(self, depots: tuple[int, ...]) -> Candidate | None:
        """A first plan, soon, and a measure of the engine's speed. None if the run ends before there is one."""
        team, problem, initial = self._team, self._problem, self._team.run.ledger.plan
        start = team.start(depots) or team.start(tuple(range(problem.depots)))
        if start is None:
            return None
        team.consider(team.annealers[0].evaluate(start))
        if initial is not None and keeps_choice(problem, initial):
            tours = problem.to_tours(initial)
            usable = {tour.depot for tour in tours}.union(np.flatnonzero(problem.opening_costs == 0).tolist())
            team.consider(team.annealers[0].evaluate(Candidate(tours, tuple(sorted(usable)) or depots)))
        # A large plan takes a while to check, and is lost if that ends long after the deadline.
        self._budget.set_aside(1.5 * team.reporter.seconds)
        share = min(0.02, _LONGEST_PROBE[self._budget.counted] / max(self._budget.amount, 1))
        if self._budget.left:
            team.cool_each([start], Cooling(0.3, 0.05), self._budget.take(share))
        return self._best(start)

    def _choose_depots(self) -> Candidate | None:
        team, budget, size = self._team, self._budget, self._problem.customers
        sets, rng = DepotSets(self._problem, team.data.spacing), np.random.default_rng(team.run.seed)
        first = sets.promising(400, budget.take(0.04).steps(worth=20 * size, most=400), rng)
        if (probed := self._probe(first[0])) is None:
            return None
        fewest = _FEWEST_SETS_UNDER_RULES if self._problem.rules else 1
        count = int(np.clip(_SCREENING_SHARE * self._iterations_left() / (100 * size), fewest, 200))
        racers = [*screen(team, sets, first, count, budget.take(_SCREENING_SHARE)), self._best(probed)]
        width, margin = min(16, max(2, count // 4)), _RACING_MARGIN
        while len(racers := self._contenders(racers, width, margin)) > 1 and width > 1 and not team.run.done:
            racers = team.cool_each(
                for_all_threads(racers, team.run.threads), Cooling(HOT, COLD, splits=True), budget.take(0.14)
            )
            width, margin = width // 2, margin / 2
        return self._best(racers[0])

    def _contenders(self, racers: list[Candidate], width: int, margin: float) -> list[Candidate]:
        ranked = distinct(self._problem, racers)
        dearest = within(self._problem, ranked[0], margin)
        return [racer for racer in ranked[:width] if racer.cost <= dearest or racer is self._team.best]

    def _recombine(self, share: float) -> None:
        if self._recombines and not self._team.run.done:
            from routebound.hybrid.routing.recombination import recombine

            recombine(self._team, self._budget.peek(share))
