"""Drives the PRP search from Python: loads a plan and a pattern, cools it down, and reads the outcome."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from routebound.heuristics.missing_roads import least_stand_in, mean_road
from routebound.heuristics.plant import Plant
from routebound.heuristics.rng import seeded
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import Cooling
from routebound.heuristics.search.production.iteration import WEIGHT_PERIOD, Annealing, anneal
from routebound.heuristics.search.production.patterns import Pattern, unit_prices
from routebound.heuristics.search.production.reinsertion import LONGEST_WINDOW, Window, empty_window, reinsert
from routebound.heuristics.search.production.state import (
    State,
    add_visit,
    deliver,
    empty_state,
    is_visited,
    remove_visit,
    settle,
)
from routebound.heuristics.search.tours import clear, read_rings
from routebound.heuristics.search.weights import Adaptation
from routebound.instances.numeric.production import ProductionProblem, Schedule
from routebound.instances.validation import Array
from routebound.jit import Floats2, Ints, ints, jit, precompile

_NEIGHBOURS = 60
_COOLING = Cooling(2.0, 0.04, quench=0)
_ADAPTATION = Adaptation(first_target=0.6, strict_from=0.9, reach=15, steps=(0.02, 0.5))
_PRESSED_SHARE = 0.4


@dataclass(frozen=True)
class Candidate:
    """If it is not `feasible`, its cost includes a price for its overloads."""

    schedule: Schedule
    pattern: Pattern
    cost: float = math.inf
    feasible: bool = False
    surcharge: Array | None = None
    load_weight: float | None = None

    @property
    def routes_used(self) -> Ints:
        return np.array([len(routes) for routes in self.schedule.routes])


@jit
def _load_stops(state: State, sites: Ints, routes: Ints, quantity: Floats2) -> None:
    for position in range(len(sites)):
        site, anchor = sites[position], state.tours.first_anchor + routes[position]
        add_visit(state, site, state.tours.before[anchor])
        for product in range(quantity.shape[1]):
            deliver(state, site // state.periods, site % state.periods, product, quantity[site, product])
        settle(state, True)


@jit
def _serve_strays(window: Window, strays: Ints) -> bool:
    """Sites without a route get one, in their own period if it has a vehicle and otherwise in one nearby."""
    state = window.state
    for site in strays:
        customer, period = divmod(site, state.periods)
        window.length = 1 if state.fleet[period] else min(LONGEST_WINDOW, state.periods)
        window.first = min(max(period - window.length // 2, 0), state.periods - window.length)
        for day in range(window.first, window.first + window.length):
            if is_visited(state, customer * state.periods + day):
                remove_visit(state, customer, day)
            for product in range(state.quantity.shape[1]):
                state.quantity[customer * state.periods + day, product] = 0.0
        if not reinsert(window, customer):
            return False
        settle(state, True)
    return True


class Annealer:
    """One for each thread."""

    def __init__(self, problem: ProductionProblem, plant: Plant) -> None:
        precompile(anneal, _load_stops, _serve_strays)
        self._problem, network, costs = problem, problem.network, problem.network.matrix
        nearest = np.column_stack([np.arange(1, problem.nodes), problem.network.nearest(1, _NEIGHBOURS)])
        hops = costs[nearest[:, :1], nearest[:, 1:6]]
        self.spacing = next(
            float(scale)
            for scale in (mean_road(network, hops), mean_road(network, costs), problem.route_cost, 1)
            if scale > 0
        )
        trips = problem.needed[:, -1].sum() / problem.capacity
        # Missing roads can call for more routes than the loads do.
        self.width = int(min(problem.vehicles, 2 * trips + 2 if np.isinf(least_stand_in(network)) else np.inf))
        self._state = state = empty_state(problem, plant, self.width, seeded(0))
        drop = max(float(problem.net_demands.sum()) / (problem.nodes - 1) / problem.periods, 1e-9)
        holding = float(problem.holding_costs.mean())
        self._first_weight = 2 * float(self.spacing / drop + holding + mean_road(network, costs[0]) / problem.capacity)
        self.prohibitive = 20 * (self._first_weight + problem.route_cost / drop) + problem.periods * float(
            problem.holding_costs.max()
        )
        self._annealing = Annealing(
            state=state,
            window=empty_window(state),
            neighbours=np.vstack([nearest[:1], nearest]),
            base_price=np.zeros_like(state.price),
            surcharge=np.zeros_like(state.price),
            made=np.zeros_like(state.price),
            removed=ints(problem.nodes),
            string=ints(problem.nodes),
            best_after=ints(len(state.tours.after)),
            best_quantity=np.zeros_like(state.quantity),
            price_noise=holding,
            lightest=0.03 * self._first_weight,
            heaviest=20 * self._first_weight,
        )

    def load(self, start: Candidate) -> bool:
        """False if the pattern leaves some customer without a vehicle in time."""
        problem, state, annealing, pattern = self._problem, self._state, self._annealing, start.pattern
        clear(state.tours)
        self._fleet = self.width if pattern.fleet is None else np.minimum(pattern.fleet, self.width)
        state.fleet[:] = self._fleet if pattern.pressed is None else np.minimum(pattern.pressed, self.width)
        state.route_cost = problem.route_cost * (pattern.fleet is None)
        state.setups[:], state.quantity[:], state.shipped[:] = pattern.setups, 0, 0
        state.cost = state.overload = state.penalty = state.logged = 0
        state.load_weight[:] = (not start.feasible and start.load_weight) or self._first_weight
        state.plant_weight = self.prohibitive
        state.price[:] = annealing.base_price[:] = unit_prices(problem, pattern.setups, self.prohibitive)
        annealing.surcharge[:] = 0 if start.surcharge is None else start.surcharge
        annealing.best_cost, annealing.steps = math.inf, 0
        # What is never consumed is the LP's business.
        arrived = np.minimum(start.schedule.delivered.cumsum(axis=1), problem.needed[:, -1:])
        quantity = np.diff(arrived, axis=1, prepend=0).reshape(state.quantity.shape)
        sites, routes = [], []
        for period, driven in enumerate(start.schedule.routes):
            fullest_first = sorted(driven, key=lambda nodes: -start.schedule.delivered[nodes, period].sum())
            for vehicle, nodes in enumerate(fullest_first[: state.fleet[period]]):
                sites += [node * problem.periods + period for node in nodes]
                routes += [period * self.width + vehicle] * len(nodes)
        _load_stops(state, np.array(sites, dtype=int), np.array(routes, dtype=int), quantity)
        strays = np.setdiff1d(np.flatnonzero(quantity.any(axis=1)), sites).astype(int)
        # Until its turn comes, a stray delivery counts as made.
        state.quantity[strays] = quantity[strays]
        return _serve_strays(annealing.window, strays[np.argsort(-quantity[strays].sum(axis=1), kind="stable")])

    def cool(self, budget: Budget, seed: Sequence[int]) -> None:
        self._state.rng.state = seeded(*seed).state
        for iterations, progress in budget.slices():
            if progress > _PRESSED_SHARE:
                self._state.fleet[:] = self._fleet
            target = _ADAPTATION.target(progress)
            step = _ADAPTATION.step(budget.amount * budget.rate / WEIGHT_PERIOD, target)
            anneal(self._annealing, iterations, self.spacing * _COOLING.temperature(progress), target, step)

    @property
    def load_weight(self) -> float:
        return float(self._state.load_weight.max())

    def schedules(self) -> list[Schedule]:
        """The present plan, and the best feasible one since `load` if there was any. Nothing is made yet."""
        annealing, state = self._annealing, self._state
        found = [self._read(state.tours.after, state.quantity)]
        if math.isfinite(annealing.best_cost):
            found.append(self._read(annealing.best_after, annealing.best_quantity))
        return found

    def _read(self, after: Ints, quantity: Floats2) -> Schedule:
        problem, first = self._problem, self._state.tours.first_anchor
        used = np.flatnonzero(after[first:] < first)
        routes: list[list[list[int]]] = [[] for _ in range(problem.periods)]
        for route, ring in zip(used.tolist(), read_rings(after, first + used), strict=True):
            routes[route // self.width].append([site // problem.periods for site in ring])
        return Schedule(np.zeros_like(self._state.price), quantity.reshape(problem.demands.shape).copy(), routes)
