"""How the effort for whole plans is spent: on short runs first, and then on one long run or several."""

from dataclasses import replace

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import COLD, Cooling
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.threads import for_all_threads
from routebound.hybrid.routing.team import RoutingTeam
from routebound.numeric.routing import RoutingProblem

# An effort is a number of iterations for each customer.
_MOST_RUNS = 16
_MOST_CUSTOMERS_TO_SPLIT_EARLY = 40
# The scouts' share of the effort, and the least for each. The mix of vehicles freezes early, so it needs more of them.
_SCOUTING, _SCOUTING_THE_MIX = (0.3, 1000), (0.5, 600)
_EARLY_SHARES, _LEAST_EARLY_EFFORT = (0.0035, 0.025, 0.17), 25
_LEAST_STOPS_TO_STIR, _LEAST_CUSTOMERS_TO_STIR = 35, 300
_AFTER_STIRRING = Cooling(0.37, COLD, stirring=0.6)


def _run_effort(problem: RoutingProblem) -> float:
    """Past this, one long run gains less than the best of several."""
    return 4 * problem.customers + 3000


def ample_effort(problem: RoutingProblem) -> float:
    """Past this, more runs gain less than reheating the best plan."""
    return 1.4 * _MOST_RUNS * _run_effort(problem)


def cool_afresh(team: RoutingTeam, start: Candidate, hot: float, budget: Budget) -> None:
    problem, budget, cooling = team.problem, budget.peek(1), _cooling(team, start, hot)

    def effort() -> float:
        return budget.left * budget.rate * team.run.threads / problem.customers

    is_mixed = len({(vehicle_type.route_cost, vehicle_type.rate) for vehicle_type in problem.fleet}) > 1
    share, least = _SCOUTING_THE_MIX if is_mixed else _SCOUTING
    if (scouts := int(min(share * effort() / least, _MOST_RUNS))) >= 2:
        cooled = team.cool_each(for_all_threads([start] * scouts, team.run.threads), cooling, budget.take(share))
        starts, cooling = sorted(cooled, key=lambda one: one.rank), _milder(cooling, 0.55)
    else:
        # A run has no good plan until it is nearly over, so shorter ones provide for an early stop.
        for share in _EARLY_SHARES:
            if share * effort() >= _LEAST_EARLY_EFFORT and not team.run.done:
                team.cool_together(start, _milder(cooling, (share / 0.3) ** 0.4), budget.take(share))
                start = team.best if team.best is not None and team.best.depots == start.depots else start
        starts = [start]
    if (runs := min(int(effort() / _run_effort(problem)), _MOST_RUNS)) >= 2:
        team.cool_each(for_all_threads((starts * runs)[:runs], team.run.threads), cooling, budget.take(1))
    else:
        team.cool_together(starts[0], cooling, budget.take(1))


def _cooling(team: RoutingTeam, start: Candidate, hot: float) -> Cooling:
    # Splitting slows the engine, so it waits for a good plan; unless nothing fits whole. Where products may
    # share their room, a small plan can rest on several splits, which only a hot run finds.
    size, has_rules = team.problem.customers, team.data.has_roster
    splits = (has_rules and size <= _MOST_CUSTOMERS_TO_SPLIT_EARLY) or not (team.best or start).feasible
    if not (splits or has_rules) and size >= max(_LEAST_STOPS_TO_STIR * len(start.tours), _LEAST_CUSTOMERS_TO_STIR):
        return _AFTER_STIRRING
    return Cooling(max(hot, 1.2 * COLD), COLD, splits=splits)


def _milder(cooling: Cooling, factor: float) -> Cooling:
    return cooling if cooling.stirring else replace(cooling, start=max(factor * cooling.start, 1.2 * COLD))
