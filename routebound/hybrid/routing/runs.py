"""How the effort for whole plans is spent: on short runs first, and then on one long run or several.

An effort is a number of iterations for each customer.
"""

from dataclasses import replace
from typing import NamedTuple

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import COLD
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.heuristics.search.threads import for_all_threads
from routebound.hybrid.routing.team import RoutingTeam
from routebound.numeric.routing import RoutingProblem


class _Multistart(NamedTuple):
    """Short independent runs, the best of which are continued: their share of the effort, and the least for each."""

    share: float
    least_effort: float


_MOST_RUNS = 16
# Past this effort, and so much more for each customer, one long run gains less than the best of several.
_RUN_EFFORT = 3000
_RUN_EFFORT_PER_CUSTOMER = 4
# The effort of the most runs, times this, leaves room for the multistart before them.
_MULTISTART_MARGIN = 1.4
_MULTISTART = _Multistart(share=0.3, least_effort=1000)
# The mix of vehicle types freezes early in a run, so it needs more starts.
_MULTISTART_FOR_MIXED_FLEETS = _Multistart(share=0.5, least_effort=600)
_HEAT_AFTER_MULTISTART = 0.55
# With no time for a multistart: the shares of the effort for early runs, and the least effort for one.
_EARLY_SHARES = (0.0035, 0.025, 0.17)
_LEAST_EARLY_EFFORT = 25
# An early run is cooler than a full one, by its share over this one to this power.
_SHARE_AT_FULL_HEAT = 0.3
_EARLY_HEAT_EXPONENT = 0.4
_MOST_CUSTOMERS_TO_SPLIT_EARLY = 40
# Plans of at least this many stops a route, and of so many customers, begin with the Metropolis stage.
_LONG_ROUTE = 35
_LEAST_CUSTOMERS_FOR_METROPOLIS = 300
# That stage melts any start, so the temperature at which ruin and recreate takes over is always the same.
_AFTER_METROPOLIS = 0.37
_METROPOLIS_FIRST = AnnealingSchedule(_AFTER_METROPOLIS, COLD, metropolis_share=0.6, least_start=_AFTER_METROPOLIS)


def _run_effort(problem: RoutingProblem) -> float:
    return _RUN_EFFORT + _RUN_EFFORT_PER_CUSTOMER * problem.customers


def ample_effort(problem: RoutingProblem) -> float:
    """Past this, more runs gain less than reheating the best plan."""
    return _MULTISTART_MARGIN * _MOST_RUNS * _run_effort(problem)


def cool_afresh(team: RoutingTeam, start: Candidate, hot: float, budget: Budget) -> None:
    """Runs on the whole plan, from the temperature `hot`."""
    problem, threads = team.problem, team.run.threads
    budget = budget.peek(1)
    schedule = _choose_schedule(team, start, hot)
    is_mixed = len({(vehicle_type.route_cost, vehicle_type.rate) for vehicle_type in problem.fleet}) > 1
    share, least_effort = _MULTISTART_FOR_MIXED_FLEETS if is_mixed else _MULTISTART
    short_runs = int(min(share * team.effort(budget) / least_effort, _MOST_RUNS))
    if short_runs >= 2:
        cooled = team.cool_each(for_all_threads([start] * short_runs, threads), schedule, budget.take(share))
        starts = sorted(cooled, key=lambda candidate: candidate.rank)
        schedule = schedule.milder(_HEAT_AFTER_MULTISTART)
    else:
        starts = [_after_early_runs(team, start, schedule, budget)]
    long_runs = min(int(team.effort(budget) / _run_effort(problem)), _MOST_RUNS)
    if long_runs >= 2:
        team.cool_each(for_all_threads((starts * long_runs)[:long_runs], threads), schedule, budget.take(1))
    else:
        team.cool_together(starts[0], schedule, budget.take(1))


def _after_early_runs(team: RoutingTeam, start: Candidate, schedule: AnnealingSchedule, budget: Budget) -> Candidate:
    """A run has no good plan until it is nearly over, so shorter ones provide for an early stop."""
    for share in _EARLY_SHARES:
        if share * team.effort(budget) >= _LEAST_EARLY_EFFORT and not team.run.done:
            heat = (share / _SHARE_AT_FULL_HEAT) ** _EARLY_HEAT_EXPONENT
            team.cool_together(start, schedule.milder(heat), budget.take(share))
            if team.best is not None and team.best.depots == start.depots:
                start = team.best
    return start


def _choose_schedule(team: RoutingTeam, start: Candidate, hot: float) -> AnnealingSchedule:
    customers = team.problem.customers
    has_rules = team.data.has_roster
    # Splitting slows the engine, so it waits for a good plan; unless nothing fits whole. Where products may
    # share their room, a small plan can rest on several splits, which only a hot run finds.
    splits = (has_rules and customers <= _MOST_CUSTOMERS_TO_SPLIT_EARLY) or not (team.best or start).feasible
    has_long_routes = customers >= max(_LONG_ROUTE * len(start.tours), _LEAST_CUSTOMERS_FOR_METROPOLIS)
    if has_long_routes and not (splits or has_rules):
        return _METROPOLIS_FIRST
    schedule = AnnealingSchedule(hot, COLD, splits=splits)
    return replace(schedule, start=max(hot, schedule.least_start))
