"""Drives the engine from Python: loads a plan, takes it through the stages of a run, and reads the outcome."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from routebound.common.arrays import Indices
from routebound.heuristics.rng import seeded
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.acceptance import empty_annealing, keep_if_best
from routebound.heuristics.search.routing.archive import archive_day, empty_archive
from routebound.heuristics.search.routing.candidate import Allowance, Candidate, Weights
from routebound.heuristics.search.routing.iteration import anneal
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.heuristics.search.routing.stages import MetropolisStage, RuinAndRecreateStage
from routebound.heuristics.search.routing.state.data import Data
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.loads import RESIDUE
from routebound.heuristics.search.routing.state.records import empty_state
from routebound.heuristics.search.routing.transfer import load_routes, load_tours, present_tours, read_tours
from routebound.heuristics.search.routing.weighting import Weighting
from routebound.jit import precompile
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.runtime.run import Run

# A first plan looks at the clock after this many customers.
_INSERTIONS_AT_ONCE = 1000

# It is told the cost of the best plan so far, and how to get its tours.
OnBest = Callable[[float, Callable[[], list[Tour]]], None]


class Annealer:
    """One for each thread."""

    def __init__(self, problem: RoutingProblem, data: Data, archived_routes: int) -> None:
        self._problem = problem
        self._data = data
        self._state = empty_state(problem, data, seeded(0))
        self._weighting = Weighting(self._state)
        self.archive = empty_archive(problem.orders, archived_routes)
        self._annealing = empty_annealing(self._state, self.archive)
        precompile(anneal, keep_if_best, archive_day, load_routes, like=(self._state, self._annealing))

    def cool(
        self,
        start: Candidate,
        schedule: AnnealingSchedule,
        budget: Budget,
        seed: Sequence[int],
        on_best: OnBest | None = None,
        archive_below: float = 0,
        allowance: Allowance | None = None,
    ) -> tuple[Candidate, Candidate]:
        """One run. Gives the best feasible plan met, or else the last; and the last.

        The days of plans that cost less than `archive_below` are archived.
        """
        problem, annealing = self._problem, self._annealing
        self._load(start if schedule.inherits_weights else replace(start, weights=None), schedule.splits, allowance)
        self._state.rng.state = seeded(*seed).state
        annealing.archive_below = archive_below
        weights = self._run_stages(schedule, budget, on_best)
        tours = present_tours(self._state)
        last = Candidate(tours, start.depots, problem.depot_cost(tours) + self._objective, False, weights)
        if math.isinf(annealing.best_cost):
            return last, last
        tours = self._best_tours()
        return Candidate(tours, start.depots, problem.depot_cost(tours) + annealing.best_cost, True, weights), last

    def _run_stages(self, schedule: AnnealingSchedule, budget: Budget, on_best: OnBest | None) -> Weights:
        """Goes through the schedule's span. Gives the weights for a later run."""
        annealing = self._annealing
        first, final = schedule.span
        border = schedule.metropolis_share
        metropolis = MetropolisStage(annealing)
        amount = budget.amount / (final - first) * (1 - border)
        ruin_and_recreate = RuinAndRecreateStage(annealing, self._weighting, schedule, budget, amount)
        ruin_and_recreate.stay_feasible_if_short(self._problem.customers)
        for iterations, share in budget.slices():
            progress = first + share * (final - first)
            if progress < border and metropolis.applies:
                metropolis.advance(iterations, progress / border)
            else:
                ruin_and_recreate.advance(iterations, max(progress - border, 0) / (1 - border))
                if on_best is not None:
                    on_best(annealing.best_cost + annealing.offset, self._best_tours)
        return ruin_and_recreate.weights()

    def construct(self, depots: tuple[int, ...], run: Run) -> list[Tour] | None:
        """By insertion, the farthest customers first. None if the run ends, or no vehicle can start at the depots."""
        state, data, annealing = self._state, self._data, self._annealing
        self._load(Candidate([], depots), splits=True)
        self._weighting.forbid_violations()
        state.rng.state = seeded(run.seed).state
        # A plan that still lacks customers must not be kept as the best.
        annealing.best_cost = -np.inf
        annealing.is_stuck = False
        customers = np.unique(data.owner)
        # Those who must be served get the first pick of the fleet.
        last_first = np.lexsort((state.scope.round_trip[customers], np.isinf(data.unserved_costs[customers])))
        annealing.waiting = customers[last_first]
        annealing.waiting_count = len(customers)
        while annealing.waiting_count and not annealing.is_stuck:
            anneal(annealing, min(annealing.waiting_count, _INSERTIONS_AT_ONCE), 0.0, 0.0, 0.0)
            if run.done:
                break
        is_complete = not annealing.waiting_count and not annealing.is_stuck
        annealing.waiting_count = 0
        return present_tours(state) if is_complete else None

    def evaluate(self, plan: Candidate, allowance: Allowance | None = None) -> Candidate:
        """The same plan, with its cost and whether it is feasible."""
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

    def _load(self, start: Candidate, splits: bool = False, allowance: Allowance | None = None) -> None:
        problem, data, state, annealing = self._problem, self._data, self._state, self._annealing
        depots = np.array(start.depots)
        allowance = allowance or Allowance.whole(problem, start.tours)
        self._set_scope(depots, allowance)
        self._weighting.reset(start)
        sites = load_tours(state, start.tours)
        state.plan.cost += float(data.unserved_costs[allowance.on_offer].sum())
        state.trial.tabu_site = NONE

        is_split = bool((state.plan.order_site != data.owner).any())
        state.scope.splits = problem.splits and (splits or is_split)
        state.scope.on_offer[:] = False
        state.scope.on_offer[data.owner[sites]] = True
        state.scope.on_offer[allowance.on_offer] = True

        annealing.seeds.customers = np.flatnonzero(state.scope.on_offer)
        annealing.seeds.position = annealing.seeds.infeasible_count = 0
        annealing.stops = len(sites) + len(allowance.on_offer)
        annealing.has_depot_choice = len(depots) > 1
        annealing.offset = allowance.cost_outside + problem.sunk_cost + float(problem.opening_costs[depots].sum())
        self._restart_best_plan()

    def _set_scope(self, depots: Indices, allowance: Allowance) -> None:
        problem, scope = self._problem, self._state.scope
        self._state.plan.roster.idle[:] = allowance.vehicles[:-1]
        scope.vehicles = int(allowance.vehicles[-1])
        # An empty depot with no room must not count as overloaded by rounding errors.
        scope.depot_room[:] = allowance.depot_capacities / self._data.load_unit + RESIDUE
        scope.depot_allowed[:] = np.isin(np.arange(problem.depots), depots)
        scope.home[:] = depots[problem.round_trips[:, depots].argmin(axis=1)]
        scope.round_trip[:] = problem.round_trips[np.arange(problem.orders), scope.home]

    def _restart_best_plan(self) -> None:
        """The present plan becomes the best, if it is feasible."""
        annealing = self._annealing
        annealing.stale[:] = np.arange(self._problem.vehicles)
        annealing.is_stale[:] = True
        annealing.stale_count = self._problem.vehicles
        annealing.best_cost = math.inf
        annealing.best_order_site[:] = self._state.plan.order_site
        keep_if_best(annealing)

    def _best_tours(self) -> list[Tour]:
        best = self._annealing
        return read_tours(
            self._state, best.best_after, best.best_order_site, best.best_depot, best.best_type, best.best_next_trip
        )
