"""`search` for the MC-VRP and the LRP: annealing runs that race, and set partitioning over their routes.

A share of a budget is always one of what is left of it. An effort is a number of iterations for each customer.
"""

from dataclasses import dataclass

import numpy as np

from routebound.heuristics.missing_roads import with_stand_ins
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import COLD, HOT
from routebound.heuristics.search.routing.bundles import bundle_count, bundled, choices_of_customers, keeps_choice
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.depots.estimates import DepotSets
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.heuristics.search.routing.state.seeds import LEAST_SWEPT
from routebound.hybrid.routing.depot_screening import promising_sets, race, screen, sets_to_screen
from routebound.hybrid.routing.reheating import refine
from routebound.hybrid.routing.runs import ample_effort, cool_afresh
from routebound.hybrid.routing.team import RoutingTeam
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.instances.routing import RoutingInstance
from routebound.instances.tolerances import TOLERANCE
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Run

_FEWEST_CUSTOMERS_TO_RECOMBINE, _MOST_CUSTOMERS_TO_RECOMBINE = 9, 650
_ARCHIVED_ROUTES = 200_000
# An instance with fewer orders is done long before any time limit. It gets this many iterations times the cube of its
# orders, but no more than so many for each second of the limit.
_TINY_ORDERS = 12
_TINY_ITERATIONS = 100
_TINY_ITERATIONS_PER_SECOND = 50_000
# For each choice of optional customers with many loads.
_CHOICE_SHARE = 0.1

# The probe is a short, cool run. It takes this share, but no more than these seconds or iterations.
_PROBE = AnnealingSchedule(0.3, 0.05)
_PROBE_SHARE = 0.02
_LONGEST_PROBE_SECONDS = 1.0
_LONGEST_PROBE_ITERATIONS = 400_000
# The time kept for checking the last plan, as a multiple of what checking the first took.
_CHECKING_RESERVE = 1.5
_SCREENING_SHARE = 0.25

# With less effort than this, runs start cooler, by the ratio to one of these powers.
_EFFORT_FOR_FULL_HEAT = 3000
_HEAT_EXPONENT = 0.3
_HEAT_EXPONENT_UNDER_RULES = 0.5
# Between these efforts, the share of runs on the whole plan falls from the one to the other.
_EFFORTS = (3000, 20_000)
_SHARES_OF_WHOLE_RUNS = (1, 0.55)
# If they take more than this, the rest goes to the last run. Splitting needs that much, as it may only begin there.
_MOST_SHARE_BEFORE_LAST_RUN = 0.9
# Without a feasible plan, runs are repeated with this share, until only so much of the whole budget is left.
_RETRY_SHARE = 0.5
_LEAST_LEFT_TO_RETRY = 0.05
# The shares of set partitioning and of reheating, which take turns.
_IMPROVEMENT_ROUNDS = ((0.15, 0.7), (0.6, 0.9))
_LAST_RUN_START = 0.2
_LAST_RUN_END = COLD / 2


@dataclass(frozen=True)
class SearchParameters:
    set_partitioning: bool = True


def search_routes(instance: Instance, run: Run) -> None:
    assert isinstance(instance, RoutingInstance)
    problem = with_stand_ins(RoutingProblem.of(instance, by_location=instance.to_visit.sum() >= LEAST_SWEPT))
    if not len(problem.required_demands):
        run.ledger.offer(problem.to_plan([]))
    if not problem.vehicles:
        return
    budget = Budget.of(run)
    problem = _first_workable([*choices_of_customers(problem)], run, budget)
    is_worth_recombining = _FEWEST_CUSTOMERS_TO_RECOMBINE <= bundle_count(problem) <= _MOST_CUSTOMERS_TO_RECOMBINE
    recombines = run.parameters(SearchParameters).set_partitioning and is_worth_recombining
    team = RoutingTeam(problem, run, _ARCHIVED_ROUTES if recombines else 0)
    if problem.orders < _TINY_ORDERS and not budget.counted:
        iterations = min(_TINY_ITERATIONS * problem.orders**3, _TINY_ITERATIONS_PER_SECOND * budget.amount)
        budget = Budget(run, iterations, counted=True)
    _Search(team, budget, recombines).run()
    if budget.counted:
        team.conclude()


def _first_workable(choices: list[RoutingProblem], run: Run, budget: Budget) -> RoutingProblem:
    """The first for which a short search finds a plan, or else the last; bundled."""
    for choice in choices[:-1]:
        team = RoutingTeam(bundled(choice), run, 0)
        _Search(team, budget.take(_CHOICE_SHARE), recombines=False).run()
        if budget.counted:
            team.conclude()
        if team.best is not None and team.best.feasible:
            return team.problem
    return bundled(choices[-1])


class _Search:
    def __init__(self, team: RoutingTeam, budget: Budget, recombines: bool) -> None:
        self._team = team
        self._problem = team.problem
        self._budget = budget
        self._recombines = recombines

    def run(self) -> None:
        problem, team, budget = self._problem, self._team, self._budget
        has_choice = problem.depots > 1 and problem.opening_costs.any()
        start = self._choose_depots() if has_choice else self._probe(tuple(range(problem.depots)))
        if start is None or (not budget.left and self._best(start).feasible):
            return
        # With little time for its size, a plan gains most from one run, and not from too hot a start.
        effort = team.effort(budget)
        exponent = _HEAT_EXPONENT_UNDER_RULES if problem.rules else _HEAT_EXPONENT
        hot = HOT * min(1, (effort / _EFFORT_FOR_FULL_HEAT) ** exponent)
        share = min(float(np.interp(effort, _EFFORTS, _SHARES_OF_WHOLE_RUNS)), ample_effort(problem) / max(effort, 1))
        self._anneal_until_feasible(start, hot, min(share, _MOST_SHARE_BEFORE_LAST_RUN) if problem.splits else share)
        if share < _MOST_SHARE_BEFORE_LAST_RUN:
            for recombination_share, reheating_share in _IMPROVEMENT_ROUNDS:
                self._take_up_better_plan()
                self._recombine(recombination_share)
                refine(team, budget.take(reheating_share))
        if budget.left > 0:
            self._take_up_better_plan()
            last_run = AnnealingSchedule(min(hot, _LAST_RUN_START), _LAST_RUN_END, splits=True)
            team.cool_together(self._best(start), last_run, budget.take(1))

    def _best(self, otherwise: Candidate) -> Candidate:
        return self._team.best or otherwise

    def _anneal_until_feasible(self, start: Candidate, hot: float, share: float) -> None:
        team, budget = self._team, self._budget
        cool_afresh(team, start, hot, budget.take(share))
        while not (self._best(start).feasible or team.run.done) and budget.left > _LEAST_LEFT_TO_RETRY * budget.amount:
            cool_afresh(team, self._best(start), hot, budget.take(_RETRY_SHARE))

    def _probe(self, depots: tuple[int, ...]) -> Candidate | None:
        """A first plan, soon, and a measure of the engine's speed. None if the run ends before there is one."""
        team, problem, budget = self._team, self._problem, self._budget
        initial = team.run.ledger.plan
        start = team.start(depots) or team.start(tuple(range(problem.depots)))
        if start is None:
            return None
        team.consider(team.annealers[0].evaluate(start))
        self._take_up(initial, depots)
        # A large plan takes a while to check, and is lost if that ends long after the deadline.
        budget.set_aside(_CHECKING_RESERVE * team.reporter.seconds)
        longest = _LONGEST_PROBE_ITERATIONS if budget.counted else _LONGEST_PROBE_SECONDS
        if budget.left:
            team.cool_each([start], _PROBE, budget.take(min(_PROBE_SHARE, longest / max(budget.amount, 1))))
        return self._best(start)

    def _take_up(self, plan: Plan | None, depots: tuple[int, ...]) -> None:
        """With these depots, if it uses none."""
        problem = self._problem
        if plan is not None and keeps_choice(problem, plan):
            tours = problem.to_tours(plan)
            usable = {tour.depot for tour in tours}.union(np.flatnonzero(problem.opening_costs == 0).tolist())
            self._team.consider(self._team.annealers[0].evaluate(Candidate(tours, tuple(sorted(usable)) or depots)))

    def _take_up_better_plan(self) -> None:
        """One that the bounds have found. Under an iteration limit, the search must not depend on their timing."""
        best = self._team.best
        ledger = self._team.run.ledger
        if best is None or self._budget.counted:
            return
        if ledger.cost < best.cost * (1 - TOLERANCE) or not best.feasible:
            self._take_up(ledger.plan, best.depots)

    def _choose_depots(self) -> Candidate | None:
        """The best plan after sets of depots have been estimated, screened and raced."""
        team, budget = self._team, self._budget
        sets = DepotSets(self._problem, team.data.spacing)
        promising = promising_sets(team, sets, budget)
        probed = self._probe(promising[0])
        if probed is None:
            return None
        count = sets_to_screen(team, _SCREENING_SHARE * team.effort(budget))
        screened = screen(team, sets, promising, count, budget.take(_SCREENING_SHARE))
        return self._best(race(team, [*screened, self._best(probed)], count, budget))

    def _recombine(self, share: float) -> None:
        if self._recombines and not self._team.run.done:
            # HiGHS is loaded only if it is needed.
            from routebound.hybrid.routing.recombination import recombine

            recombine(self._team, self._budget.peek(share))
