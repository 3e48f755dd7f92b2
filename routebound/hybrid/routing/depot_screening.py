"""Chooses depots: many sets get a little routing time, then ever fewer get ever more."""

import heapq
import math
from dataclasses import replace

import numpy as np

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import Cooling
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.depots.estimates import DepotSet, DepotSets
from routebound.hybrid.routing.team import RoutingTeam
from routebound.numeric.routing import RoutingProblem

_LEADERS = 4
_SCREENING_MARGIN = 0.08


def within(problem: RoutingProblem, leader: Candidate, margin: float) -> float:
    """The cost of a plan whose routes are dearer than the leader's by this share."""
    return leader.cost + margin * (leader.cost - problem.depot_cost(leader.tours))


def screen(team: RoutingTeam, sets: DepotSets, first: list[DepotSet], count: int, budget: Budget) -> list[Candidate]:
    """Routes up to `count` sets briefly: the best by estimate, then also neighbours of those that did best."""
    tried: dict[DepotSet, Candidate] = {}
    rounds, budget, waiting = min(6, math.ceil(count / 4)), budget.peek(1), first[: max(1, count // 4)]
    for left in range(rounds + 1, 0, -1):
        if not waiting or team.run.done:
            break
        starts = [start for start in map(team.start, waiting) if start is not None]
        tried |= {depots: Candidate([], depots) for depots in waiting}
        share = len(waiting) / max(count - len(tried) + len(waiting), len(waiting))
        for cooled in team.cool_each(starts, Cooling(1.0, 0.1, splits=True), budget.take(share)) if starts else ():
            tried[cooled.depots] = cooled
        size = math.ceil((count - len(tried)) / max(left - 1, 1))
        waiting = _next_sets(team.problem, sets, first, tried, size)
    return distinct(team.problem, [each for each in tried.values() if each.cost < math.inf])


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
    # The estimate knows nothing of time or vehicle types, so with those it only ranks.
    dearest = math.inf if problem.rules else within(problem, tried[leaders[0]], _SCREENING_MARGIN)
    hopeful = (
        depots for depots, value in expected.items() if depots not in tried and value <= dearest and value < math.inf
    )
    return heapq.nsmallest(count, hopeful, key=expected.__getitem__)


def distinct(problem: RoutingProblem, candidates: list[Candidate]) -> list[Candidate]:
    """The cheapest for each set of depots that is really used or costs nothing, cheapest first."""
    best: dict[DepotSet, Candidate] = {}
    for candidate in sorted(candidates, key=lambda each: each.cost):
        used = {tour.depot for tour in candidate.tours}
        kept = [depot for depot in candidate.depots if depot in used or not problem.opening_costs[depot]]
        depots = tuple(kept) if candidate.feasible and kept else candidate.depots
        best.setdefault(depots, replace(candidate, depots=depots))
    return list(best.values())
