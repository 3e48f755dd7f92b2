"""Chooses depots by successive halving: many sets get a little routing time, then ever fewer get ever more."""

import heapq
import math
from dataclasses import replace

import numpy as np

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import COLD, HOT
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.depots.estimates import DepotSet, DepotSets
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.heuristics.search.threads import for_all_threads
from routebound.hybrid.routing.team import RoutingTeam
from routebound.numeric.routing import RoutingProblem

# The search by estimates: its share of the budget, the most sets that it expands and returns, and the iterations for
# each customer that one expansion is worth.
_ESTIMATING_SHARE = 0.04
_MOST_ESTIMATED_SETS = 400
_EFFORT_PER_EXPANSION = 20

_SCREENING = AnnealingSchedule(1.0, 0.1, splits=True)
# In iterations for each customer.
_EFFORT_PER_SCREENED_SET = 100
_MOST_SCREENED_SETS = 200
# The estimate knows nothing of time or vehicle types, so with those it is trusted less.
_FEWEST_SETS_UNDER_RULES = 8
# This share of the sets is screened first. The others follow in rounds, among the neighbours of the leading ones.
_FIRST_ROUND_SHARE = 0.25
_MOST_ROUNDS = 6
_FEWEST_SETS_PER_ROUND = 4
_LEADERS = 4
# Margins are shares of the leader's routing cost. A set that is expected to be dearer by more is dropped.
_SCREENING_MARGIN = 0.08
_RACING_MARGIN = 0.06

_RACING = AnnealingSchedule(HOT, COLD, splits=True)
# This share of the screened sets enters the race, and each round of it takes so much of the budget that is left.
_RACER_SHARE = 0.25
_MOST_RACERS = 16
_RACING_ROUND_SHARE = 0.14


def promising_sets(team: RoutingTeam, sets: DepotSets, budget: Budget) -> list[DepotSet]:
    """By their estimates, the best first. It takes its share out of the budget."""
    worth = _EFFORT_PER_EXPANSION * team.problem.customers
    steps = budget.take(_ESTIMATING_SHARE).steps(worth, most=_MOST_ESTIMATED_SETS)
    return sets.promising(_MOST_ESTIMATED_SETS, steps, np.random.default_rng(team.run.seed))


def sets_to_screen(team: RoutingTeam, effort: float) -> int:
    fewest = _FEWEST_SETS_UNDER_RULES if team.problem.rules else 1
    return int(np.clip(effort / _EFFORT_PER_SCREENED_SET, fewest, _MOST_SCREENED_SETS))


def screen(team: RoutingTeam, sets: DepotSets, first: list[DepotSet], count: int, budget: Budget) -> list[Candidate]:
    """Routes up to `count` sets briefly: the best by estimate, then also neighbours of those that did best."""
    budget = budget.peek(1)
    tried: dict[DepotSet, Candidate] = {}
    waiting = first[: max(1, int(_FIRST_ROUND_SHARE * count))]
    later_rounds = min(_MOST_ROUNDS, math.ceil(count / _FEWEST_SETS_PER_ROUND))
    for rounds_left in range(later_rounds, -1, -1):
        if not waiting or team.run.done:
            break
        starts = [start for start in map(team.start, waiting) if start is not None]
        # A set that has no start stays at an infinite cost.
        tried |= {depots: Candidate([], depots) for depots in waiting}
        untried = max(count - len(tried), 0)
        if starts:
            for cooled in team.cool_each(starts, _SCREENING, budget.take(len(waiting) / (len(waiting) + untried))):
                tried[cooled.depots] = cooled
        waiting = _next_sets(team.problem, sets, first, tried, math.ceil(untried / max(rounds_left, 1)))
    return _distinct(team.problem, [candidate for candidate in tried.values() if candidate.cost < math.inf])


def _next_sets(
    problem: RoutingProblem, sets: DepotSets, first: list[DepotSet], tried: dict[DepotSet, Candidate], count: int
) -> list[DepotSet]:
    """The estimate errs alike for similar sets, so a leader's own error corrects its neighbours'."""
    leaders = heapq.nsmallest(_LEADERS, tried, key=lambda depots: tried[depots].cost)
    errors = [np.nan_to_num(tried[leader].cost - sets.estimate(leader), posinf=0) for leader in leaders]
    expected = {depots: sets.estimate(depots) + max(errors) for depots in first}
    for leader, error in zip(leaders, errors, strict=True):
        for depots in sets.neighbours(leader):
            expected[depots] = min(sets.estimate(depots) + error, expected.get(depots, math.inf))
    # Under rules, the estimate only ranks.
    dearest = math.inf if problem.rules else _cost_with_margin(problem, tried[leaders[0]], _SCREENING_MARGIN)
    hopeful = (
        depots for depots, value in expected.items() if depots not in tried and value <= dearest and value < math.inf
    )
    return heapq.nsmallest(count, hopeful, key=expected.__getitem__)


def race(team: RoutingTeam, racers: list[Candidate], screened: int, budget: Budget) -> Candidate:
    """The winner. Each round halves the field and the margin, and takes its share out of the budget."""
    width = min(_MOST_RACERS, max(2, int(_RACER_SHARE * screened)))
    margin = _RACING_MARGIN
    while True:
        ranked = _distinct(team.problem, racers)
        dearest = _cost_with_margin(team.problem, ranked[0], margin)
        racers = [racer for racer in ranked[:width] if racer.cost <= dearest]
        if len(racers) <= 1 or team.run.done:
            return racers[0]
        racers = team.cool_each(for_all_threads(racers, team.run.threads), _RACING, budget.take(_RACING_ROUND_SHARE))
        width //= 2
        margin /= 2


def _cost_with_margin(problem: RoutingProblem, leader: Candidate, margin: float) -> float:
    """The cost of a plan whose routes are dearer than the leader's by this share."""
    return leader.cost + margin * (leader.cost - problem.depot_cost(leader.tours))


def _distinct(problem: RoutingProblem, candidates: list[Candidate]) -> list[Candidate]:
    """The cheapest for each set of depots that is really used or costs nothing, cheapest first."""
    best: dict[DepotSet, Candidate] = {}
    for candidate in sorted(candidates, key=lambda each: each.cost):
        used = {tour.depot for tour in candidate.tours}
        kept = [depot for depot in candidate.depots if depot in used or not problem.opening_costs[depot]]
        depots = tuple(kept) if candidate.feasible and kept else candidate.depots
        best.setdefault(depots, replace(candidate, depots=depots))
    return list(best.values())
