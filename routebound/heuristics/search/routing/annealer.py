"""Drives the engine from Python: loads a plan, cools it down, and reads the outcome."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from routebound.heuristics.rng import seeded
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import Cooling
from routebound.heuristics.search.routing.acceptance import Annealing, keep_if_best
from routebound.heuristics.search.routing.archive import archive_day, empty_archive
from routebound.heuristics.search.routing.candidate import Allowance, Candidate, Weights
from routebound.heuristics.search.routing.iteration import anneal
from routebound.heuristics.search.routing.metropolis import stir_at
from routebound.heuristics.search.routing.state.data import Data
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.records import empty_state
from routebound.heuristics.search.routing.state.seeds import LEAST_SWEPT, Seeds
from routebound.heuristics.search.routing.transfer import load_routes, load_tours, present_tours, read_tours
from routebound.heuristics.search.routing.weighting import Weighting
from routebound.heuristics.search.weights import Adaptation
from routebound.jit import flags, ints, precompile
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.runtime.run import Run

_ADAPTATION = Adaptation(first_target=0.15, strict_from=0.78, reach=60, steps=(0.005, 1.0), haste_when_strict=3)
# Lateness and long days are harder to repair late in a run than an overload is.
_ADAPTATION_IN_TIME = Adaptation(first_target=0.1, strict_from=0.7, reach=600, steps=(0.03, 1.0), haste_when_strict=3)
_ADAPTATION_IF_STIRRED = replace(_ADAPTATION, first_target=0.05)
# A route must get its turn before its weight has soared.
_LARGEST_STEP_IF_SWEPT = 0.25
# With fewer iterations for each stop, a large plan that is let break rules is not mended in time.
_MANY_CUSTOMERS, _LEAST_EFFORT_TO_REPAIR = 2000, 150

OnBest = Callable[[float, Callable[[], list[Tour]]], None]


def _warmth(data: Data) -> float:
    """Time rules make a plan stiffer. But in the heat, routes of optional customers melt away for good."""
    return 0.7 if data.has_optional_customers else 1.9 if data.has_durations else 1.4 if data.has_times else 1.0


class Annealer:
    """One for each thread."""

    def __init__(self, problem: RoutingProblem, data: Data, archived_routes: int) -> None:
        self._problem, self._data = problem, data
        orders, routes = problem.orders, problem.vehicles
        self._state = state = empty_state(problem, data, seeded(0))
        self._weighting = Weighting(state)
        self.archive = empty_archive(orders, archived_routes)
        self._annealing = Annealing(
            state=state,
            archive=self.archive,
            seeds=Seeds(customers=ints(1), mend=ints(routes)),
            waiting=ints(0),
            scratch=ints(2 * orders + 16),
            best_after=ints(orders + routes),
            best_depot=ints(routes),
            best_order_site=ints(orders),
            best_type=ints(routes),
            best_next_trip=ints(routes),
            is_stale=flags(routes),
            stale=ints(routes),
        )
        precompile(anneal, keep_if_best, archive_day, load_routes, like=(state, self._annealing))

    def cool(
        self,
        start: Candidate,
        cooling: Cooling,
        budget: Budget,
        seed: Sequence[int],
        on_best: OnBest | None = None,
        archive_below: float = 0,
        allowance: Allowance | None = None,
    ) -> tuple[Candidate, Candidate]:
        """The best plan met, and the last. Routes of plans that cost under `archive_below` are archived."""
        annealing, state = self._annealing, self._state
        if cooling.span[0] < cooling.stirring:
            start = replace(start, weights=None)
        self._load(start, cooling.splits, allowance, cooling.stirring > 0)
        state.rng.state, annealing.archive_below = seeded(*seed).state, archive_below
        annealing.adapting_period = annealing.until_adapting = max(20, annealing.stops // 4)
        weights = self._follow(cooling, budget, on_best)
        tours = present_tours(state)
        last = Candidate(tours, start.depots, self._problem.depot_cost(tours) + self._objective, False, weights)
        if math.isinf(annealing.best_cost):
            return last, last
        tours = self._best_tours()
        cost = self._problem.depot_cost(tours) + annealing.best_cost
        return Candidate(tours, start.depots, cost, True, weights), last

    def _follow(self, cooling: Cooling, budget: Budget, on_best: OnBest | None) -> Weights:
        """Runs through the schedule. Gives the weights for a later run."""
        annealing, state, data = self._annealing, self._state, self._data
        (first, final), weights, is_mended = cooling.span, None, False
        adaptation = (
            _ADAPTATION_IN_TIME if data.has_times else _ADAPTATION_IF_STIRRED if cooling.stirring else _ADAPTATION
        )
        whole = budget.amount / (final - first)
        effort = whole * budget.rate / max(annealing.stops, 1)
        if data.has_roster and self._problem.customers > _MANY_CUSTOMERS and effort < _LEAST_EFFORT_TO_REPAIR:
            adaptation, weights = replace(adaptation, first_target=0), self._weighting.read()
            self._weighting.forbid_violations()
        for iterations, share in budget.slices():
            progress = first + share * (final - first)
            if progress < cooling.stirring and not state.scope.splits:
                stir_at(annealing, iterations, progress / cooling.stirring)
                continue
            progress = max(progress - cooling.stirring, 0) / (1 - cooling.stirring)
            if not (target := adaptation.target(progress)):
                # From here on weights only rise, which makes them no guide for a later run.
                weights, is_mended = weights or self._weighting.read(), is_mended or not state.penalties.broken
            urgency = 1 if is_mended else adaptation.urgency(progress)
            self._weighting.press(urgency)
            annealing.seeds.mends = urgency > 1.1
            temperature = cooling.temperature(progress) * data.spacing * _warmth(data)
            step = adaptation.step(whole * (1 - cooling.stirring) * budget.rate / annealing.adapting_period, target)
            if annealing.stops >= LEAST_SWEPT:
                step = min(step, _LARGEST_STEP_IF_SWEPT)
            anneal(annealing, iterations, temperature, target, step)
            if on_best is not None:
                on_best(annealing.best_cost + annealing.offset, self._best_tours)
        return weights or self._weighting.read()

    def construct(self, depots: tuple[int, ...], run: Run) -> list[Tour] | None:
        """By insertion, the farthest customers first. None if the run ends, or no vehicle can start at the depots."""
        state, data, annealing = self._state, self._data, self._annealing
        self._load(Candidate([], depots), splits=True)
        self._weighting.forbid_violations()
        state.rng.state, annealing.best_cost, annealing.is_stuck = seeded(run.seed).state, -np.inf, False
        customers = np.unique(data.owner)
        # Those who must be served get the first pick of the fleet.
        last_first = np.lexsort((state.scope.remoteness[customers], np.isinf(data.unserved_costs[customers])))
        annealing.waiting, annealing.waiting_count = customers[last_first], len(customers)
        while annealing.waiting_count and not annealing.is_stuck:
            anneal(annealing, min(annealing.waiting_count, 1000), 0.0, 0.0, 0.0)
            if run.done:
                break
        is_complete, annealing.waiting_count = not annealing.waiting_count and not annealing.is_stuck, 0
        return present_tours(state) if is_complete else None

    def evaluate(self, plan: Candidate, allowance: Allowance | None = None) -> Candidate:
        self._load(plan, allowance=allowance)
        cost = self._problem.depot_cost(plan.tours) + self._objective
        return replace(plan, cost=cost, feasible=math.isfinite(self._annealing.best_cost))

    def archive_plan(self, plan: Candidate) -> None:
        self._load(plan)
        for route in range(len(plan.tours)):
            archive_day(self.archive, self._state, route, plan.cost)

    @property
    def _objective(self) -> float:
        return self._state.plan.cost + self._state.penalties.total

    def _load(
        self, start: Candidate, splits: bool = False, allowance: Allowance | None = None, is_stirred: bool = False
    ) -> None:
        problem, data, state, annealing = self._problem, self._data, self._state, self._annealing
        depots, allowance = np.array(start.depots), allowance or Allowance.whole(problem, start.tours)
        self._set_scope(depots, allowance)
        self._weighting.reset(start, is_stirred)
        sites = load_tours(state, start.tours)
        state.plan.cost += float(data.unserved_costs[allowance.on_offer].sum())
        state.scope.splits = problem.splits and (splits or bool((state.plan.order_site != data.owner).any()))
        state.scope.on_offer[:] = False
        state.scope.on_offer[data.owner[sites]] = state.scope.on_offer[allowance.on_offer] = True
        annealing.seeds.customers = np.flatnonzero(state.scope.on_offer)
        annealing.seeds.position = annealing.seeds.mend_count = 0
        state.trial.tabu_site = NONE
        annealing.stops, annealing.has_depot_choice = len(sites) + len(allowance.on_offer), len(depots) > 1
        annealing.offset = allowance.cost_outside + problem.sunk_cost + float(problem.opening_costs[depots].sum())
        annealing.stale[:], annealing.is_stale[:] = np.arange(problem.vehicles), True
        annealing.stale_count, annealing.best_cost = problem.vehicles, math.inf
        annealing.best_order_site[:] = state.plan.order_site
        keep_if_best(annealing)

    def _set_scope(self, depots: np.ndarray, allowance: Allowance) -> None:
        problem, scope = self._problem, self._state.scope
        self._state.plan.roster.idle[:], scope.vehicles = allowance.vehicles[:-1], int(allowance.vehicles[-1])
        # An empty depot with no room must not count as overloaded by rounding errors.
        scope.depot_room[:] = allowance.depot_capacities / self._data.load_unit + 1e-11
        scope.depot_allowed[:] = np.isin(np.arange(problem.depots), depots)
        scope.home[:] = depots[problem.round_trips[:, depots].argmin(axis=1)]
        scope.remoteness[:] = problem.round_trips[np.arange(problem.orders), scope.home]

    def _best_tours(self) -> list[Tour]:
        best = self._annealing
        return read_tours(
            self._state, best.best_after, best.best_order_site, best.best_depot, best.best_type, best.best_next_trip
        )
