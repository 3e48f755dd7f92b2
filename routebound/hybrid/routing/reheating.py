"""Reheats one region of the best plan after another, and keeps what improves.

Runs err in different places, so the best of many for each region beats the best of many for the whole.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import COLD, Cooling
from routebound.heuristics.search.routing.annealer import Annealer
from routebound.heuristics.search.routing.candidate import Allowance, Candidate, depot_loads, vehicles_used
from routebound.heuristics.search.routing.regions import around, nearest_region
from routebound.heuristics.search.routing.starts import within_fleet
from routebound.heuristics.search.threads import in_parallel
from routebound.hybrid.routing.team import ARCHIVE_MARGIN, RoutingTeam
from routebound.numeric.routing import RoutingProblem, Tour, days

_CUSTOMERS = (50, 220)
# For each of those, at most: a small region needs fewer.
_ITERATIONS = 700
_HEAT = (0.3, 1.2)
# A tight region would rather open a route than find another way to fit. So this often it must do with the vehicles that
# it has, or with one fewer: if they are paid for, and if not.
_CAPPING_RATE, _CAPPING_RATE_IF_FREE = 0.55, 0.1
_MOST_CUSTOMERS_TO_SAVE = 600


class _Reheating(NamedTuple):
    customers: float
    cooling: Cooling
    # None if the region may also take more.
    vehicles_saved: int | None


class _Outcome(NamedTuple):
    gain: float
    region: list[Tour]
    tours: list[Tour]


def refine(team: RoutingTeam, budget: Budget) -> None:
    budget = budget.peek(1)
    while budget.left >= 1 / budget.rate and team.best is not None and team.best.feasible and not team.run.done:
        rng = team.next_round()
        reheating = _draw(team.problem, team.best, rng)
        effort = (min(_ITERATIONS, 8 * reheating.customers) * reheating.customers + 6000) / budget.rate
        _reheat(team, team.best, reheating, budget.take(min(1, effort / max(budget.left, 1e-9))), rng)


def _draw(problem: RoutingProblem, plan: Candidate, rng: np.random.Generator) -> _Reheating:
    customers = min(problem.customers * 1.3 * 0.12 ** rng.uniform(), rng.uniform(*_CUSTOMERS))
    cooling = Cooling(float(np.exp(rng.uniform(*np.log(_HEAT)))), COLD, splits=True)
    if rng.uniform() > (
        _CAPPING_RATE if any(vehicle_type.route_cost for vehicle_type in problem.fleet) else _CAPPING_RATE_IF_FREE
    ):
        return _Reheating(customers, cooling, None)
    cooling = replace(cooling, start=2 * cooling.start)
    if (spare := _spare_routes(problem, plan.tours)) < 1 or rng.uniform() < 0.4:
        return _Reheating(customers, cooling, 0)
    # Spare room is spread all over the plan, so it takes this many customers to find a route's worth.
    needed = min(1.3 * problem.customers / spare, problem.customers, _MOST_CUSTOMERS_TO_SAVE)
    return _Reheating(max(customers, needed), cooling, 1)


def _spare_routes(problem: RoutingProblem, tours: list[Tour]) -> float:
    """By load alone. Vehicles that reload have no such limit."""
    if any(vehicle_type.reloads for vehicle_type in problem.fleet):
        return len(tours)
    load = problem.order_demands[[order for tour in tours for order in tour.orders]].sum(axis=0)
    return len(tours) - float((load / problem.capacities).max()) + 1e-9


def _reheat(
    team: RoutingTeam, plan: Candidate, reheating: _Reheating, budget: Budget, rng: np.random.Generator
) -> None:
    """A region for each thread."""
    threads = team.run.threads
    centres, seeds = rng.choice(team.problem.order_nodes, threads), rng.integers(2**31, size=threads).tolist()

    def cool(thread: int, index: int) -> _Outcome:
        region = around(team.problem, plan.tours, centres[index], reheating.customers)
        return _cool_region(team, team.annealers[thread], plan, region, reheating, budget, seeds[index])

    for gain, region, tours in sorted(in_parallel(threads, threads, cool), key=lambda each: -each.gain):
        # Threads may have worked on the same routes, or used the same spare vehicles, room or customers.
        current = (team.best or plan).tours
        kept = _without(current, region)
        is_intact = len(kept) + len(region) == len(current)
        if gain > 1e-10 * plan.cost and is_intact and _go_together(team.problem, kept, tours):
            team.consider(team.annealers[0].evaluate(replace(plan, tours=kept + tours)))


def _cool_region(
    team: RoutingTeam,
    annealer: Annealer,
    plan: Candidate,
    region: list[Tour],
    how: _Reheating,
    budget: Budget,
    seed: int,
) -> _Outcome:
    problem, others = team.problem, _without(plan.tours, region)
    whole = Allowance.whole(problem, plan.tours)
    nearby = nearest_region(team.data.neighbours, [region, others], whole.on_offer) == 0
    room = np.maximum(whole.depot_capacities - depot_loads(problem, others), depot_loads(problem, region))
    allowance = Allowance(whole.vehicles - vehicles_used(problem, others), room, whole.on_offer[nearby])
    start = replace(plan, tours=region)
    former = annealer.evaluate(start, allowance).cost - problem.depot_cost(region)
    if how.vehicles_saved is not None and region:
        vehicles = max(1, len(days(region)) - how.vehicles_saved * (_spare_routes(problem, region) >= 1))
        start, allowance.vehicles[-1] = replace(plan, tours=within_fleet(problem, region, vehicles)), vehicles
    found, _ = annealer.cool(
        start,
        how.cooling,
        budget,
        (seed,),
        archive_below=plan.cost + (ARCHIVE_MARGIN - 1) * former,
        allowance=allowance._replace(cost_outside=plan.cost - problem.depot_cost(plan.tours) - former),
    )
    gain = former - found.cost + problem.depot_cost(found.tours)
    return _Outcome(gain if found.feasible else 0.0, region, found.tours)


def _go_together(problem: RoutingProblem, some: list[Tour], others: list[Tour]) -> bool:
    served = {order for tour in others for order in tour.orders}
    has_vehicles = bool((vehicles_used(problem, some + others) <= Allowance.whole(problem, some).vehicles).all())
    return has_vehicles and all(served.isdisjoint(tour.orders) for tour in some)


def _without(tours: list[Tour], region: list[Tour]) -> list[Tour]:
    replaced = set(map(id, region))
    return [tour for tour in tours if id(tour) not in replaced]
