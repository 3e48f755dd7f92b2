"""Reheats one region of the best plan after another, and keeps what improves.

Runs err in different places, so the best of many for each region beats the best of many for the whole.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import COLD
from routebound.heuristics.search.routing.annealer import Annealer
from routebound.heuristics.search.routing.candidate import Allowance, Candidate, depot_loads, vehicles_used
from routebound.heuristics.search.routing.regions import around, nearest_region
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.heuristics.search.routing.starts import within_fleet
from routebound.heuristics.search.threads import in_parallel
from routebound.hybrid.routing.team import ARCHIVE_MARGIN, RoutingTeam
from routebound.numeric.routing import RoutingProblem, Tour, days

# A region's customers are the fewer of two draws: a number in this range, and a share of all, from the largest share
# down to so much of that.
_CUSTOMERS = (50, 220)
_LARGEST_SHARE = 1.3
_RANGE_OF_SHARES = 0.12
# The iterations for each customer of a region grow with its size, up to a limit. Loading it is worth some more.
_EFFORT_PER_CUSTOMER = 8
_MOST_EFFORT = 700
_LOADING_ITERATIONS = 6000
_FIRST_TEMPERATURES = (0.3, 1.2)
# A tight region would rather open a route than find another way to fit. So this often its vehicles are capped: if they
# are paid for, and if not. It then starts hotter, and this often keeps all its vehicles rather than one fewer.
_CAPPING_RATE = 0.55
_CAPPING_RATE_IF_FREE = 0.1
_HEAT_IF_CAPPED = 2
_KEEPING_RATE = 0.4
# A region that is to save a vehicle is made large enough to have this many vehicles' worth of spare room.
_SPARE_ROUTES_TO_SAVE_ONE = 1.3
_MOST_CUSTOMERS_TO_SAVE = 600
# A smaller share of the plan's cost is a rounding error, and so is a smaller share of a vehicle.
_LEAST_GAIN = 1e-10
_LOAD_NOISE = 1e-9


class _Reheating(NamedTuple):
    customers: float
    schedule: AnnealingSchedule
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
        effort = min(_MOST_EFFORT, _EFFORT_PER_CUSTOMER * reheating.customers)
        amount = (effort * reheating.customers + _LOADING_ITERATIONS) / budget.rate
        _reheat(team, team.best, reheating, budget.take(min(1, amount / max(budget.left, 1e-9))), rng)


def _draw(problem: RoutingProblem, plan: Candidate, rng: np.random.Generator) -> _Reheating:
    customers = min(problem.customers * _LARGEST_SHARE * _RANGE_OF_SHARES ** rng.uniform(), rng.uniform(*_CUSTOMERS))
    temperature = float(np.exp(rng.uniform(*np.log(_FIRST_TEMPERATURES))))
    vehicles_cost = any(vehicle_type.route_cost for vehicle_type in problem.fleet)
    if rng.uniform() > (_CAPPING_RATE if vehicles_cost else _CAPPING_RATE_IF_FREE):
        return _Reheating(customers, AnnealingSchedule(temperature, COLD, splits=True), vehicles_saved=None)
    schedule = AnnealingSchedule(_HEAT_IF_CAPPED * temperature, COLD, splits=True)
    spare = _spare_routes(problem, plan.tours)
    if spare < 1 or rng.uniform() < _KEEPING_RATE:
        return _Reheating(customers, schedule, vehicles_saved=0)
    # Spare room is spread all over the plan.
    needed = min(_SPARE_ROUTES_TO_SAVE_ONE * problem.customers / spare, problem.customers, _MOST_CUSTOMERS_TO_SAVE)
    return _Reheating(max(customers, needed), schedule, vehicles_saved=1)


def _spare_routes(problem: RoutingProblem, tours: list[Tour]) -> float:
    """By load alone. Vehicles that reload have no such limit."""
    if any(vehicle_type.reloads for vehicle_type in problem.fleet):
        return len(tours)
    load = problem.order_demands[[order for tour in tours for order in tour.orders]].sum(axis=0)
    return len(tours) - float((load / problem.capacities).max()) + _LOAD_NOISE


def _reheat(
    team: RoutingTeam, plan: Candidate, reheating: _Reheating, budget: Budget, rng: np.random.Generator
) -> None:
    """A region for each thread."""
    threads = team.run.threads
    centres = rng.choice(team.problem.order_nodes, threads)
    seeds = rng.integers(2**31, size=threads).tolist()

    def cool(thread: int, index: int) -> _Outcome:
        region = around(team.problem, plan.tours, centres[index], reheating.customers)
        return _cool_region(team, team.annealers[thread], plan, region, reheating, budget, seeds[index])

    for gain, region, tours in sorted(in_parallel(threads, threads, cool), key=lambda each: -each.gain):
        # Threads may have worked on the same routes, or used the same spare vehicles, room or customers.
        current = (team.best or plan).tours
        kept = _without(current, region)
        is_intact = len(kept) + len(region) == len(current)
        if gain > _LEAST_GAIN * plan.cost and is_intact and _go_together(team.problem, kept, tours):
            team.consider(team.annealers[0].evaluate(replace(plan, tours=kept + tours)))


def _allowance_of(team: RoutingTeam, plan: Candidate, region: list[Tour]) -> Allowance:
    """The vehicles and the depots' room that the rest of the plan leaves, and the unserved customers nearby."""
    problem = team.problem
    others = _without(plan.tours, region)
    whole = Allowance.whole(problem, plan.tours)
    is_nearby = nearest_region(team.data.neighbours, [region, others], whole.on_offer) == 0
    room = np.maximum(whole.depot_capacities - depot_loads(problem, others), depot_loads(problem, region))
    return Allowance(whole.vehicles - vehicles_used(problem, others), room, whole.on_offer[is_nearby])


def _cool_region(
    team: RoutingTeam,
    annealer: Annealer,
    plan: Candidate,
    region: list[Tour],
    reheating: _Reheating,
    budget: Budget,
    seed: int,
) -> _Outcome:
    problem = team.problem
    allowance = _allowance_of(team, plan, region)
    start = replace(plan, tours=region)
    former_cost = annealer.evaluate(start, allowance).cost - problem.depot_cost(region)
    if reheating.vehicles_saved is not None and region:
        saved = reheating.vehicles_saved if _spare_routes(problem, region) >= 1 else 0
        vehicles = max(1, len(days(region)) - saved)
        allowance.vehicles[-1] = vehicles
        start = replace(plan, tours=within_fleet(problem, region, vehicles))
    found, _ = annealer.cool(
        start,
        reheating.schedule,
        budget,
        (seed,),
        archive_below=plan.cost + (ARCHIVE_MARGIN - 1) * former_cost,
        allowance=allowance._replace(cost_outside=plan.cost - problem.depot_cost(plan.tours) - former_cost),
    )
    gain = former_cost - found.cost + problem.depot_cost(found.tours)
    return _Outcome(gain if found.feasible else 0.0, region, found.tours)


def _go_together(problem: RoutingProblem, some: list[Tour], others: list[Tour]) -> bool:
    served = {order for tour in others for order in tour.orders}
    has_vehicles = bool((vehicles_used(problem, some + others) <= Allowance.whole(problem, some).vehicles).all())
    return has_vehicles and all(served.isdisjoint(tour.orders) for tour in some)


def _without(tours: list[Tour], region: list[Tour]) -> list[Tour]:
    replaced = set(map(id, region))
    return [tour for tour in tours if id(tour) not in replaced]
