"""Drives the PRP search from Python: loads a plan and a pattern, cools it down, and reads the outcome."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from routebound.common.arrays import Array
from routebound.heuristics.missing_roads import mean_road
from routebound.heuristics.rng import seeded
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import Cooling
from routebound.heuristics.search.production.balancing import empty_paths
from routebound.heuristics.search.production.costs import keep
from routebound.heuristics.search.production.data import Data
from routebound.heuristics.search.production.iteration import WEIGHT_PERIOD, Annealing, anneal
from routebound.heuristics.search.production.lots import build_lots
from routebound.heuristics.search.production.patterns import Pattern, has_true_prices, is_load_all, unit_prices
from routebound.heuristics.search.production.reinsertion import reinsert
from routebound.heuristics.search.production.state import (
    State,
    add_visit,
    book,
    clear_state,
    deliver,
    empty_state,
    is_visited,
    remove_visit,
)
from routebound.heuristics.search.production.window import LONGEST_WINDOW, Window, empty_window
from routebound.heuristics.search.tours import read_rings
from routebound.heuristics.search.weights import Adaptation
from routebound.jit import Floats2, Ints, ints, jit, precompile
from routebound.numeric.production import ProductionProblem, Schedule

# As multiples of the spacing of customers.
_COLD, _FIRST_RULE_WEIGHT, _BROKEN_RULE_WEIGHT = 0.15, 6.0, 100.0
_FORBIDDING = 1e4
_ADAPTATION = Adaptation(first_target=0.5, strict_from=0.9, reach=15, steps=(0.02, 0.5))
_PRESSED_SHARE = 0.4


@dataclass(frozen=True)
class Candidate:
    """If it is not `feasible`, its cost includes a price for its overloads, and the `rule_penalty`."""

    schedule: Schedule
    pattern: Pattern
    cost: float = math.inf
    feasible: bool = False
    surcharge: Array | None = None
    load_weight: float | None = None
    rule_penalty: float = 0.0
    is_plant_tight: bool = True

    @property
    def routes_used(self) -> Ints:
        return np.array([len(routes) for routes in self.schedule.routes])


@jit
def _load_stops(state: State, sites: Ints, routes: Ints, quantity: Floats2) -> None:
    for position in range(len(sites)):
        site, anchor = sites[position], state.tours.first_anchor + routes[position]
        add_visit(state, site, state.tours.before[anchor])
        for product in range(quantity.shape[1]):
            deliver(state, site, product, quantity[site, product])
        keep(state)


@jit
def _serve_strays(window: Window, strays: Ints) -> bool:
    """Sites without a route get one, in their own period if it has a vehicle and otherwise in one nearby."""
    state, periods = window.state, window.state.data.periods
    for stray in strays:
        customer, period = divmod(stray, periods)
        window.length = 1 if state.fleet[period] else min(LONGEST_WINDOW, periods)
        window.first = min(max(period - window.length // 2, 0), periods - window.length)
        for site in range(customer * periods + window.first, customer * periods + window.first + window.length):
            if is_visited(state, site):
                remove_visit(state, site)
            for product in range(state.quantity.shape[1]):
                book(state, site, product, -state.quantity[site, product])
        if not reinsert(window, customer):
            return False
        keep(state)
    return True


class Annealer:
    """One for each thread."""

    def __init__(self, problem: ProductionProblem, data: Data) -> None:
        self._problem, self._data, network = problem, data, problem.network
        trips = problem.needed[:, -1].sum() / problem.capacity + problem.supply.sum() / problem.capacity
        self._most_routes = int(min(problem.vehicles, 2 * trips + 2 if is_load_all(problem) else np.inf))
        self._state = state = empty_state(problem, data, self._most_routes)
        drop = float(problem.net_demands.sum() or problem.supply.sum()) / (problem.nodes - 1) / problem.periods
        drop, holding = drop or 1e10 * data.epsilon, float(problem.holding_costs_by_period.mean())
        haul = data.fleet.rate.max() * mean_road(network, network.matrix[0]) / problem.capacity
        self._first_weight = 2 * float(data.spacing / drop + holding + haul)
        dearest = problem.periods * problem.holding_costs_by_period.max()
        dearest += np.ptp(problem.unit_costs_by_period, axis=0).max()
        self.prohibitive = float(20 * (self._first_weight + data.fleet.route_cost.max() / drop) + dearest)
        self._annealing = annealing = Annealing(
            state=state,
            window=empty_window(state),
            paths=empty_paths(state),
            lots=build_lots(problem),
            base_price=np.zeros_like(state.price),
            surcharge=np.zeros_like(state.price),
            removed=ints(problem.nodes),
            string=ints(problem.nodes),
            best_after=ints(len(state.tours.after)),
            best_kind=ints(len(state.kind)),
            best_quantity=np.zeros_like(state.quantity),
            price_noise=holding,
            plant_weight=self.prohibitive,
            most_removed=8,
            lightest=0.03 * self._first_weight,
        )
        precompile(anneal, _load_stops, _serve_strays, like=(state, annealing, annealing.window))

    def load(self, start: Candidate) -> bool:
        """False if the pattern leaves some customer without a vehicle in time."""
        problem, state, annealing, pattern = self._problem, self._state, self._annealing, start.pattern
        clear_state(state)
        self._fleet = self._most_routes if pattern.fleet is None else np.minimum(pattern.fleet, self._most_routes)
        state.fleet[:] = self._fleet if pattern.pressed is None else np.minimum(pattern.pressed, self._most_routes)
        state.pays_for_vehicles, annealing.lots.setups[:] = pattern.fleet is None, pattern.setups
        state.load_weight[:] = (not start.feasible and start.load_weight) or self._first_weight
        state.rule_weight[:] = _FIRST_RULE_WEIGHT * self._data.spacing
        state.price[:] = annealing.base_price[:] = unit_prices(problem, pattern.setups, self.prohibitive)
        annealing.surcharge[:] = 0 if start.surcharge is None else start.surcharge
        annealing.paths.keeps_rents = has_true_prices(problem, start.is_plant_tight)
        if annealing.paths.keeps_rents and problem.periods <= LONGEST_WINDOW:
            annealing.most_removed = int(np.interp(problem.nodes, (40, 120), (9, 16)))
        annealing.best_cost, annealing.steps = math.inf, 0
        arrived = np.minimum(start.schedule.delivered.cumsum(axis=1), problem.room)
        quantity = np.diff(arrived, axis=1, prepend=0).reshape(state.quantity.shape)
        sites, routes = [], []
        for period in range(problem.periods):
            loads = start.schedule.delivered[:, period].sum(axis=1)
            fullest_first = sorted(start.schedule.driven(period), key=lambda route: -loads[route[0]].sum())
            for route, (nodes, kind) in enumerate(fullest_first[: state.fleet[period]], period * state.width):
                sites += [node * problem.periods + period for node in nodes]
                routes += [route] * len(nodes)
                state.kind[route] = kind
        _load_stops(state, np.array(sites, dtype=int), np.array(routes, dtype=int), quantity)
        strays = np.setdiff1d(np.flatnonzero(quantity.any(axis=1)), sites).astype(int)
        # Until its turn comes, a stray delivery counts as made.
        state.quantity[:], state.received[:] = quantity, arrived.reshape(quantity.shape)
        # Under rules no other method has made a plan yet, so the first should break none if it can.
        strictness = _FORBIDDING if problem.rules and not sites else 1
        for weights in (state.load_weight, state.rule_weight):
            weights *= strictness
        is_served = _serve_strays(annealing.window, strays[np.argsort(-quantity[strays].sum(axis=1), kind="stable")])
        for weights in (state.load_weight, state.rule_weight):
            weights /= strictness
        return is_served

    def cool(self, budget: Budget, seed: Sequence[int], heat: float) -> None:
        """`heat` is the first temperature, as a multiple of the spacing of customers."""
        annealing, cooling = self._annealing, Cooling(heat, _COLD, quench=0.1)
        self._state.rng.state = seeded(*seed).state
        for iterations, progress in budget.slices():
            if progress > _PRESSED_SHARE:
                self._state.fleet[:] = self._fleet
            annealing.heaviest = self._first_weight * (20 if progress < 0.5 or annealing.best_cost < math.inf else 1e9)
            target = _ADAPTATION.target(progress)
            step = _ADAPTATION.step(budget.amount * budget.rate / WEIGHT_PERIOD, target)
            anneal(annealing, iterations, self._data.spacing * cooling.temperature(progress), target, step)

    @property
    def load_weight(self) -> float:
        return float(min(self._state.load_weight.max(), 20 * self._first_weight))

    def schedules(self) -> list[tuple[Schedule, float]]:
        """The best feasible plan since `load`, and the present one unless that is feasible and so no better.

        Nothing is made yet. Each comes with a penalty for the rules of routes that it breaks, other than load.
        """
        annealing, state, found = self._annealing, self._state, []
        if math.isfinite(annealing.best_cost):
            found.append((self._read(annealing.best_after, annealing.best_kind, annealing.best_quantity), 0.0))
        if not found or state.broken or not annealing.paths.keeps_rents:
            violation = state.kept_violation.sum()
            penalty = _BROKEN_RULE_WEIGHT * self._data.spacing * (violation + (violation > 0))
            found.append((self._read(state.tours.after, state.kind, state.quantity), float(penalty)))
        return found

    def _read(self, after: Ints, kind: Ints, quantity: Floats2) -> Schedule:
        problem, state, first = self._problem, self._state, self._state.tours.first_anchor
        used = np.flatnonzero(after[first:] < first)
        routes: list[list[list[int]]] = [[] for _ in range(problem.periods)]
        kinds: list[list[int]] = [[] for _ in range(problem.periods)]
        for route, ring in zip(used.tolist(), read_rings(after, first + used), strict=True):
            routes[route // state.width].append([site // problem.periods for site in ring])
            kinds[route // state.width].append(int(kind[route]))
        return Schedule(np.zeros_like(state.price), quantity.reshape(problem.demands.shape).copy(), routes, kinds)
