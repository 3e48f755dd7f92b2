"""Drives the engine from Python: loads a plan, cools it down, and reads the outcome."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from routebound.heuristics.engine.annealing import Annealing, anneal, keep_if_best
from routebound.heuristics.engine.archive import empty_archive, remember
from routebound.heuristics.engine.budget import Budget
from routebound.heuristics.engine.rewire import rebuild
from routebound.heuristics.engine.state import NO_EXCESS, Data, State, empty_state, gather_loads, objective
from routebound.heuristics.engine.tours import clear, commit, read_rings
from routebound.heuristics.rng import seeded
from routebound.instances.routing import RoutingProblem, Tour
from routebound.instances.validation import Array
from routebound.jit import Ints, flags, ints, jit, precompile


@dataclass(frozen=True)
class Candidate:
    """A plan and the depots that it may use. If it is not `feasible`, its cost includes the excess's price."""

    tours: list[Tour]
    depots: tuple[int, ...]
    cost: float = math.inf
    feasible: bool = False
    weights: Array | None = None

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.feasible, self.cost


@dataclass(frozen=True)
class Cooling:
    """Temperatures are multiples of the mean distance to the nearest customers.

    `vehicles` and `depot_capacities` stand in for the problem's when the plan is only a part. From the
    share `insist_from` of the budget on, the price of any excess rises steeply, so that the run ends feasible.
    """

    start: float
    end: float
    splits: bool = False
    vehicles: int | None = None
    depot_capacities: Array | None = None
    quench: float = 0.07
    insist_from: float = 0.85

    def temperature(self, progress: float) -> float:
        """Little changes below the end, so the last share, `quench`, passes through that range quickly."""
        if progress <= 1 - self.quench:
            return float(self.start * (self.end / self.start) ** (progress / (1 - self.quench)))
        return float(self.end * 0.15 ** ((progress - 1) / self.quench + 1)) if self.quench else self.end


@jit
def _load_routes(state: State, sites: Ints, starts: Ints) -> None:
    for customer in range(len(state.order_site)):
        if state.data.owner[customer] == customer:
            gather_loads(state, customer)
    for route in range(len(starts) - 1):
        rebuild(state, route, sites, starts[route], starts[route + 1])
        commit(state.tours)


class Annealer:
    """One for each thread."""

    def __init__(self, problem: RoutingProblem, data: Data, archived_routes: int) -> None:
        precompile(anneal, keep_if_best, remember, _load_routes)
        self._problem, self._data = problem, data
        orders, routes = problem.orders, problem.vehicles
        self._state = state = empty_state(data, routes, seeded(0))
        self.archive = empty_archive(orders, archived_routes)
        # To start with, overloading by a typical customer costs about as much as driving to it.
        trip = float(problem.round_trips.min(axis=1).mean()) + problem.route_cost + data.spacing
        per_load = 4 * data.spacing / max(float(data.bulk.mean()), 1e-3) + trip
        self._first_weights = np.array([per_load, min(3 * problem.route_limit, 1e3 * trip), per_load])
        self._annealing = Annealing(
            state=state,
            archive=self.archive,
            seeds=ints(1),
            scratch=ints(2 * orders + 2),
            best_after=ints(orders + routes),
            best_depot=ints(routes),
            best_order_site=ints(orders),
            is_stale=flags(routes),
            stale=ints(routes),
            feasible_steps=ints(3),
            broken_for=ints(3),
            lightest=self._first_weights * 1e-3,
            heaviest=self._first_weights * 1e5,
        )

    def cool(
        self,
        start: Candidate,
        cooling: Cooling,
        budget: Budget,
        seed: Sequence[int],
        on_best: Callable[[float, Callable[[], list[Tour]]], None] | None = None,
        archive_below: float = 0,
    ) -> tuple[Candidate, Candidate]:
        """The best plan met, and the last. Routes of plans that cost under `archive_below` are archived."""
        annealing, state = self._annealing, self._state
        self._load(start, cooling)
        state.rng.state, annealing.archive_below, annealing.steps = seeded(*seed).state, archive_below, 0
        adapted = state.weights.copy()
        for iterations, progress in budget.slices():
            if progress < cooling.insist_from:
                adapted = state.weights.copy()
            else:
                state.weights[state.excess >= NO_EXCESS] *= 1.5
            temperature = cooling.temperature(progress)
            anneal(annealing, iterations, temperature * self._data.spacing)
            if on_best is not None:
                on_best(annealing.best_cost + annealing.offset, self._best_tours)
        state.weights[:] = adapted
        tours = self._read(state.tours.after, state.tours.node[state.tours.first_anchor :], state.order_site)
        last = Candidate(tours, start.depots, self._problem.depot_cost(tours) + objective(state), False, adapted)
        if math.isinf(annealing.best_cost):
            return last, last
        tours = self._best_tours()
        return Candidate(
            tours, start.depots, self._problem.depot_cost(tours) + annealing.best_cost, True, adapted
        ), last

    def evaluate(self, plan: Candidate) -> Candidate:
        self._load(plan, Cooling(1, 1))
        cost = self._problem.depot_cost(plan.tours) + objective(self._state)
        return replace(plan, cost=cost, feasible=math.isfinite(self._annealing.best_cost))

    def archive_plan(self, plan: Candidate) -> None:
        self._load(plan, Cooling(1, 1))
        for route in range(len(plan.tours)):
            remember(self.archive, self._state, route, plan.cost)

    def _load(self, start: Candidate, cooling: Cooling) -> None:
        problem, data, state, annealing = self._problem, self._data, self._state, self._annealing
        tours, depots = state.tours, np.array(start.depots)
        sites, starts = self._number_stops(start.tours)
        clear(tours)
        tours.node[tours.first_anchor :][: len(start.tours)] = [tour.depot for tour in start.tours]
        state.cost, state.routes_used, state.excess[:], state.depot_load[:] = 0.0, 0, 0, 0
        state.vehicles = cooling.vehicles or problem.vehicles
        state.splits = problem.splits and (cooling.splits or bool((state.order_site != data.owner).any()))
        room = problem.depot_capacities if cooling.depot_capacities is None else cooling.depot_capacities
        state.depot_room[:] = room / problem.capacities[0]
        state.depot_allowed[:] = np.isin(np.arange(problem.depots), depots)
        state.home[:] = depots[problem.round_trips[:, depots].argmin(axis=1)]
        state.remoteness[:] = problem.round_trips[np.arange(problem.orders), state.home]
        state.weights[:] = self._first_weights if start.weights is None else start.weights
        _load_routes(state, sites, starts)
        annealing.seeds = np.unique(data.owner[sites]).astype(int)
        annealing.stops, annealing.has_depot_choice = len(sites), len(depots) > 1
        annealing.offset = problem.sunk_cost + float(problem.opening_costs[depots].sum())
        annealing.stale[:], annealing.is_stale[:], annealing.stale_count = (
            np.arange(tours.nowhere),
            True,
            tours.nowhere,
        )
        annealing.best_cost, annealing.best_order_site[:], annealing.feasible_steps[:] = (math.inf, state.order_site, 0)
        annealing.broken_for[:] = 0
        keep_if_best(annealing)

    def _number_stops(self, tours: list[Tour]) -> tuple[Ints, Ints]:
        """The sites of all routes in a row, and where each route starts. Sets `order_site` to match."""
        owner, order_site = self._data.owner.tolist(), self._data.owner.tolist()
        stops_made, sites, starts = [0] * len(owner), list[int](), [0]
        for tour in tours:
            customer = -1
            for order in tour.orders:
                if owner[order] != customer:
                    customer = owner[order]
                    sites.append(customer + stops_made[customer])
                    stops_made[customer] += 1
                order_site[order] = sites[-1]
            starts.append(len(sites))
        self._state.order_site[:] = order_site
        return np.array(sites), np.array(starts)

    def _best_tours(self) -> list[Tour]:
        annealing = self._annealing
        return self._read(annealing.best_after, annealing.best_depot, annealing.best_order_site)

    def _read(self, after: Ints, depots: Ints, order_site: Ints) -> list[Tour]:
        first = self._state.tours.first_anchor
        routes = np.flatnonzero(after[first:] < first)
        rings = read_rings(after, first + routes)
        if self._problem.splits:
            dropped: list[list[int]] = [[] for _ in range(first)]
            for order, site in enumerate(order_site.tolist()):
                dropped[site].append(order)
            rings = [[order for site in ring for order in dropped[site]] for ring in rings]
        return list(map(Tour, depots[routes].tolist(), rings))
