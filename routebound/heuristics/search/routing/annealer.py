"""Drives the engine from Python: loads a plan, cools it down, and reads the outcome."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from routebound.heuristics.rng import seeded
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import Cooling
from routebound.heuristics.search.routing.archive import empty_archive, remember
from routebound.heuristics.search.routing.data import Data
from routebound.heuristics.search.routing.edges import lay_out
from routebound.heuristics.search.routing.iteration import Annealing, anneal, keep_if_best
from routebound.heuristics.search.routing.rewire import rebuild
from routebound.heuristics.search.routing.state import State, empty_state, gather_loads, objective
from routebound.heuristics.search.tours import clear, commit, read_rings
from routebound.heuristics.search.weights import Adaptation
from routebound.instances.numeric.routing import RoutingProblem, Tour
from routebound.instances.validation import Array
from routebound.jit import Ints, flags, ints, jit, precompile

_ADAPTATION = Adaptation(first_target=0.2, strict_from=0.85, reach=60, steps=(0.005, 1), haste_when_strict=3)
# As multiples of the spacing of customers, for each typical stop too many.
_LEAST_ROUTE_WEIGHT, _LEAST_DEPOT_WEIGHT = 3.0, 0.9


class Weights(NamedTuple):
    """Those of a route are listed for each of its orders, and are zero for orders outside the plan."""

    load: Array
    length: Array
    depot: Array


@dataclass(frozen=True)
class Candidate:
    """A plan and the depots that it may use. If it is not `feasible`, its cost includes the excess's price."""

    tours: list[Tour]
    depots: tuple[int, ...]
    cost: float = math.inf
    feasible: bool = False
    weights: Weights | None = None

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.feasible, self.cost


class Allowance(NamedTuple):
    """What a part of a plan may use, and what the routes outside it cost."""

    vehicles: int
    depot_capacities: Array
    cost_outside: float = 0.0


@jit
def _load_routes(state: State, sites: Ints, starts: Ints) -> None:
    for customer in range(len(state.plan.order_site)):
        if state.data.owner[customer] == customer:
            gather_loads(state, customer)
    for route in range(len(starts) - 1):
        rebuild(state, route, sites, starts[route], starts[route + 1])
        commit(state.plan.tours)
        lay_out(state.plan.edges, route)


class Annealer:
    """One for each thread."""

    def __init__(self, problem: RoutingProblem, data: Data, archived_routes: int) -> None:
        precompile(anneal, keep_if_best, remember, _load_routes)
        self._problem, self._data = problem, data
        orders, routes = problem.orders, problem.vehicles
        self._state = state = empty_state(data, routes, seeded(0))
        self.archive = empty_archive(orders, archived_routes)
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
        )

    def cool(
        self,
        start: Candidate,
        cooling: Cooling,
        budget: Budget,
        seed: Sequence[int],
        on_best: Callable[[float, Callable[[], list[Tour]]], None] | None = None,
        archive_below: float = 0,
        allowance: Allowance | None = None,
    ) -> tuple[Candidate, Candidate]:
        """The best plan met, and the last. Routes of plans that cost under `archive_below` are archived."""
        annealing, state = self._annealing, self._state
        self._load(start, cooling.splits, allowance)
        state.rng.state, annealing.archive_below = seeded(*seed).state, archive_below
        annealing.adapting_period = annealing.until_adapting = max(20, annealing.stops // 4)
        (first, final), weights = cooling.span, None
        for iterations, share in budget.slices():
            progress = first + share * (final - first)
            adaptations = budget.amount * budget.rate / (final - first) / annealing.adapting_period
            if not (target := _ADAPTATION.target(progress)):
                # From here on weights only rise, which makes them no guide for a later run.
                weights = weights or self._read_weights()
            temperature = cooling.temperature(progress) * self._data.spacing
            anneal(annealing, iterations, temperature, target, _ADAPTATION.step(adaptations, target))
            if on_best is not None:
                on_best(annealing.best_cost + annealing.offset, self._best_tours)
        weights = weights or self._read_weights()
        tours = self._read(
            state.plan.tours.after, state.plan.tours.node[state.plan.tours.first_anchor :], state.plan.order_site
        )
        last = Candidate(tours, start.depots, self._problem.depot_cost(tours) + objective(state), False, weights)
        if math.isinf(annealing.best_cost):
            return last, last
        tours = self._best_tours()
        cost = self._problem.depot_cost(tours) + annealing.best_cost
        return Candidate(tours, start.depots, cost, True, weights), last

    def evaluate(self, plan: Candidate) -> Candidate:
        self._load(plan)
        cost = self._problem.depot_cost(plan.tours) + objective(self._state)
        return replace(plan, cost=cost, feasible=math.isfinite(self._annealing.best_cost))

    def archive_plan(self, plan: Candidate) -> None:
        self._load(plan)
        for route in range(len(plan.tours)):
            remember(self.archive, self._state, route, plan.cost)

    def _load(self, start: Candidate, splits: bool = False, allowance: Allowance | None = None) -> None:
        problem, data, state, annealing = self._problem, self._data, self._state, self._annealing
        tours, depots = state.plan.tours, np.array(start.depots)
        sites, starts = self._number_stops(start.tours)
        clear(tours)
        state.plan.edges.place[:] = 0
        tours.node[tours.first_anchor :][: len(start.tours)] = [tour.depot for tour in start.tours]
        state.plan.cost = state.penalties.total = state.plan.routes_used = state.penalties.broken = 0
        state.plan.depot_load[:] = 0
        state.scope.vehicles, room, cost_outside = allowance or Allowance(problem.vehicles, problem.depot_capacities)
        state.plan.route_count = len(start.tours)
        state.scope.splits = problem.splits and (splits or bool((state.plan.order_site != data.owner).any()))
        # An empty depot with no room must not count as overloaded by rounding errors.
        state.scope.depot_room[:] = room / problem.capacities[0] + 1e-11
        state.scope.depot_allowed[:] = np.isin(np.arange(problem.depots), depots)
        state.scope.home[:] = depots[problem.round_trips[:, depots].argmin(axis=1)]
        state.scope.remoteness[:] = problem.round_trips[np.arange(problem.orders), state.scope.home]
        self._set_weights(start)
        _load_routes(state, sites, starts)
        annealing.seeds = np.unique(data.owner[sites]).astype(int)
        annealing.stops, annealing.has_depot_choice = len(sites), len(depots) > 1
        annealing.offset = cost_outside + problem.sunk_cost + float(problem.opening_costs[depots].sum())
        annealing.stale[:], annealing.is_stale[:] = np.arange(tours.nowhere), True
        annealing.stale_count, annealing.best_cost = tours.nowhere, math.inf
        annealing.best_order_site[:] = state.plan.order_site
        keep_if_best(annealing)

    def _set_weights(self, start: Candidate) -> None:
        penalties, data = self._state.penalties, self._data
        for limit in (penalties.load, penalties.length):
            limit.violation[:], limit.least_weight = 0, _LEAST_ROUTE_WEIGHT * data.spacing
            limit.weight[:] = first = 2 * limit.least_weight
        penalties.depot.violation[:], penalties.depot.weight[:] = 0, first * data.stops_per_load
        penalties.depot.least_weight = _LEAST_DEPOT_WEIGHT * data.spacing * data.stops_per_load
        if start.weights is not None:
            middles = [tour.orders[len(tour.orders) // 2] for tour in start.tours]
            penalties.load.weight[: len(middles)] = start.weights.load[middles]
            penalties.length.weight[: len(middles)] = start.weights.length[middles]
            penalties.depot.weight[:] = start.weights.depot

    def _read_weights(self) -> Weights:
        penalties, routes = self._state.penalties, self._state.plan.tours.route[self._data.owner]
        load, length = (np.append(limit.weight, 0)[routes] for limit in (penalties.load, penalties.length))
        return Weights(load, length, penalties.depot.weight.copy())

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
        self._state.plan.order_site[:] = order_site
        return np.array(sites), np.array(starts)

    def _best_tours(self) -> list[Tour]:
        annealing = self._annealing
        return self._read(annealing.best_after, annealing.best_depot, annealing.best_order_site)

    def _read(self, after: Ints, depots: Ints, order_site: Ints) -> list[Tour]:
        first = self._state.plan.tours.first_anchor
        routes = np.flatnonzero(after[first:] < first)
        rings = read_rings(after, first + routes)
        if self._problem.splits:
            dropped: list[list[int]] = [[] for _ in range(first)]
            for order, site in enumerate(order_site.tolist()):
                dropped[site].append(order)
            rings = [[order for site in ring for order in dropped[site]] for ring in rings]
        return list(map(Tour, depots[routes].tolist(), rings))
