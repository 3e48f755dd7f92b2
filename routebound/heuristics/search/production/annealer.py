"""Drives the PRP search from Python: loads a plan and a pattern, anneals, and reads the outcome."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from routebound.common.arrays import Array
from routebound.heuristics.missing_roads import mean_road
from routebound.heuristics.rng import seeded
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import Cooling
from routebound.heuristics.search.production.balancing import empty_flow
from routebound.heuristics.search.production.costs import keep
from routebound.heuristics.search.production.data import Data
from routebound.heuristics.search.production.iteration import WEIGHT_INTERVAL, Annealing, anneal
from routebound.heuristics.search.production.lots import build_lots
from routebound.heuristics.search.production.patterns import (
    Pattern,
    has_exact_prices,
    loads_determine_fleet,
    plant_prices,
)
from routebound.heuristics.search.production.reinsertion import reinsert
from routebound.heuristics.search.production.state import (
    State,
    add_to_stock,
    add_visit,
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

# In hop costs. The last is what a unit of violation adds to the cost of a `Candidate`.
_END_TEMPERATURE = 0.15
_FIRST_RULE_WEIGHT = 6.0
_CANDIDATE_RULE_WEIGHT = 100.0
# As multiples of the first load weight. The last applies in the second half of a run with no feasible plan yet.
_LEAST_LOAD_WEIGHT = 0.03
_GREATEST_LOAD_WEIGHT = 20
_GREATEST_LOAD_WEIGHT_WITHOUT_PLAN = 1e9
# The prohibitive price of a unit is this many times what delivering it typically costs.
_PROHIBITIVE_FACTOR = 20
# All weights are this many times as high while a first plan is built under rules.
_CONSTRUCTION_WEIGHT_FACTOR = 1e4
_ADAPTATION = Adaptation(first_target=0.5, strict_from=0.9, reach=15, steps=(0.02, 0.5))
# Shares of a run: that for which a pattern's `initial_fleet` holds, and the final quench.
_INITIAL_FLEET_SHARE = 0.4
_QUENCH_SHARE = 0.1
# The most customers removed from a window of several periods. With capacity duals and a horizon that fits in one
# window, it rises with the number of nodes instead.
_MOST_REMOVED = 8
_MOST_REMOVED_BY_NODES = {40: 9, 120: 16}


@dataclass(frozen=True)
class Candidate:
    """A plan with its pattern, and what a run that starts from it should know.

    If it is not `feasible`, its cost includes a penalty for its overloads, and the `rule_penalty`.
    `price_correction` is what the duals of its LP add to the plant's prices.
    """

    schedule: Schedule
    pattern: Pattern
    cost: float = math.inf
    feasible: bool = False
    price_correction: Array | None = None
    load_weight: float | None = None
    rule_penalty: float = 0.0
    is_plant_tight: bool = True

    @property
    def routes_used(self) -> Ints:
        return np.array([len(routes) for routes in self.schedule.routes])


@jit
def _append_visits(state: State, sites: Ints, routes: Ints, quantity: Floats2) -> None:
    for position in range(len(sites)):
        site = sites[position]
        anchor = state.tours.first_anchor + routes[position]
        add_visit(state, site, state.tours.before[anchor])
        for product in range(quantity.shape[1]):
            deliver(state, site, product, quantity[site, product])
        keep(state)


@jit
def _insert_unrouted(window: Window, unrouted: Ints) -> bool:
    """Give each of these deliveries a route: in its own period if that has a vehicle, and otherwise in one nearby."""
    state = window.state
    periods = state.data.periods
    for delivery in unrouted:
        customer, period = divmod(delivery, periods)
        window.length = 1 if state.fleet_size[period] else min(LONGEST_WINDOW, periods)
        window.first = min(max(period - window.length // 2, 0), periods - window.length)
        first = customer * periods + window.first
        for site in range(first, first + window.length):
            if is_visited(state, site):
                remove_visit(state, site)
            for product in range(state.quantity.shape[1]):
                add_to_stock(state, site, product, -state.quantity[site, product])
        if not reinsert(window, customer):
            return False
        keep(state)
    return True


def _most_routes(problem: ProductionProblem) -> int:
    """In one period: enough to carry the goods of the whole horizon in half-empty vehicles."""
    if not loads_determine_fleet(problem):
        return problem.vehicles
    full_loads = problem.needed[:, -1].sum() / problem.capacity + problem.supply.sum() / problem.capacity
    return int(min(problem.vehicles, 2 * full_loads + 2))


def _typical_delivery(problem: ProductionProblem, data: Data) -> float:
    goods = float(problem.net_demands.sum() or problem.supply.sum())
    # The negligible quantity is a ten-billionth of a typical one.
    return goods / (problem.nodes - 1) / problem.periods or 1e10 * data.epsilon


class Annealer:
    """One for each thread. `prohibitive` is a price for a unit of goods that no plan would pay if it had a choice."""

    def __init__(self, problem: ProductionProblem, data: Data) -> None:
        self._problem = problem
        self._data = data
        self._most_routes = _most_routes(problem)
        self._state = state = empty_state(problem, data, self._most_routes)
        delivery = _typical_delivery(problem, data)
        holding = float(problem.holding_costs_by_period.mean())
        haul = data.fleet.rate.max() * mean_road(problem.network, problem.network.matrix[0]) / problem.capacity
        # Twice what it typically costs to deliver a unit in some other way.
        self._first_load_weight = 2 * float(data.hop_cost / delivery + holding + haul)
        delivery_cost = self._first_load_weight + data.fleet.route_cost.max() / delivery
        timing_cost = problem.periods * problem.holding_costs_by_period.max()
        timing_cost += np.ptp(problem.unit_costs_by_period, axis=0).max()
        self.prohibitive = float(_PROHIBITIVE_FACTOR * delivery_cost + timing_cost)
        self._annealing = annealing = Annealing(
            state=state,
            window=empty_window(state),
            flow=empty_flow(state),
            lots=build_lots(problem),
            base_price=np.zeros_like(state.plant_price),
            price_correction=np.zeros_like(state.plant_price),
            price_noise=holding,
            removed=ints(problem.nodes),
            string=ints(problem.nodes),
            most_removed=_MOST_REMOVED,
            best_after=ints(len(state.tours.after)),
            best_vehicle_type=ints(len(state.vehicle_type)),
            best_quantity=np.zeros_like(state.quantity),
            plant_weight=self.prohibitive,
            least_load_weight=_LEAST_LOAD_WEIGHT * self._first_load_weight,
        )
        precompile(anneal, _append_visits, _insert_unrouted, like=(state, annealing, annealing.window))

    def load(self, start: Candidate) -> bool:
        """Returns False if the pattern leaves some customer without a vehicle in time."""
        problem, state = self._problem, self._state
        clear_state(state)
        self._apply_pattern(start.pattern)
        self._reset_search(start)
        received = np.minimum(start.schedule.delivered.cumsum(axis=1), problem.room)
        quantity = np.diff(received, axis=1, prepend=0).reshape(state.quantity.shape)
        routed = self._load_routes(start.schedule, quantity)
        unrouted = np.setdiff1d(np.flatnonzero(quantity.any(axis=1)), routed).astype(int)
        largest_first = unrouted[np.argsort(-quantity[unrouted].sum(axis=1), kind="stable")]
        # Until its turn comes, an unrouted delivery counts as made.
        state.quantity[:] = quantity
        state.received[:] = received.reshape(quantity.shape)
        # Under rules no other method has made a plan yet, so the first should break none if it can.
        factor = _CONSTRUCTION_WEIGHT_FACTOR if problem.rules and not routed else 1
        for weights in (state.load_weight, state.rule_weight):
            weights *= factor
        is_served = _insert_unrouted(self._annealing.window, largest_first)
        for weights in (state.load_weight, state.rule_weight):
            weights /= factor
        return is_served

    def _apply_pattern(self, pattern: Pattern) -> None:
        state, annealing = self._state, self._annealing
        most = self._most_routes
        self._fleet_size = most if pattern.fleet is None else np.minimum(pattern.fleet, most)
        initial_fleet = pattern.initial_fleet
        state.fleet_size[:] = self._fleet_size if initial_fleet is None else np.minimum(initial_fleet, most)
        state.pays_for_vehicles = pattern.fleet is None
        annealing.lots.setups[:] = pattern.setups
        state.plant_price[:] = annealing.base_price[:] = plant_prices(self._problem, pattern.setups, self.prohibitive)

    def _reset_search(self, start: Candidate) -> None:
        problem, state, annealing = self._problem, self._state, self._annealing
        inherited_weight = None if start.feasible else start.load_weight
        state.load_weight[:] = inherited_weight or self._first_load_weight
        state.rule_weight[:] = _FIRST_RULE_WEIGHT * self._data.hop_cost
        annealing.price_correction[:] = 0 if start.price_correction is None else start.price_correction
        annealing.flow.maintains_duals = has_exact_prices(problem, start.is_plant_tight)
        if annealing.flow.maintains_duals and problem.periods <= LONGEST_WINDOW:
            nodes, removed = zip(*_MOST_REMOVED_BY_NODES.items(), strict=True)
            annealing.most_removed = int(np.interp(problem.nodes, nodes, removed))
        annealing.best_cost = math.inf
        annealing.iteration = 0

    def _load_routes(self, schedule: Schedule, quantity: Floats2) -> list[int]:
        """The fullest routes of each period, as many as it has vehicles. Returns their sites."""
        state, periods = self._state, self._problem.periods
        sites: list[int] = []
        routes: list[int] = []
        for period in range(periods):
            loads = schedule.delivered[:, period].sum(axis=1)
            fullest_first = sorted(schedule.driven(period), key=lambda route: -loads[route[0]].sum())
            kept = fullest_first[: state.fleet_size[period]]
            for route, (nodes, vehicle_type) in enumerate(kept, start=period * state.routes_per_period):
                sites += [node * periods + period for node in nodes]
                routes += [route] * len(nodes)
                state.vehicle_type[route] = vehicle_type
        _append_visits(state, np.array(sites, dtype=int), np.array(routes, dtype=int), quantity)
        return sites

    def anneal(self, budget: Budget, seed: Sequence[int], start_temperature: float) -> None:
        """One run from the loaded plan. The temperature is in hop costs."""
        annealing = self._annealing
        cooling = Cooling(start_temperature, _END_TEMPERATURE, quench=_QUENCH_SHARE)
        self._state.rng.state = seeded(*seed).state
        for iterations, progress in budget.slices():
            if progress > _INITIAL_FLEET_SHARE:
                self._state.fleet_size[:] = self._fleet_size
            lacks_plan = progress >= 0.5 and annealing.best_cost == math.inf
            greatest = _GREATEST_LOAD_WEIGHT_WITHOUT_PLAN if lacks_plan else _GREATEST_LOAD_WEIGHT
            annealing.greatest_load_weight = self._first_load_weight * greatest
            target = _ADAPTATION.target(progress)
            step = _ADAPTATION.step(budget.amount * budget.rate / WEIGHT_INTERVAL, target)
            anneal(annealing, iterations, self._data.hop_cost * cooling.temperature(progress), target, step)

    @property
    def load_weight(self) -> float:
        return float(min(self._state.load_weight.max(), _GREATEST_LOAD_WEIGHT * self._first_load_weight))

    def schedules(self) -> list[tuple[Schedule, float]]:
        """The best feasible plan since `load`, and the present one if exact quantities might make it better.

        They have no production yet. Each comes with a penalty for the rules of routes that it breaks, other than load.
        """
        annealing, state = self._annealing, self._state
        found = []
        if math.isfinite(annealing.best_cost):
            best = self._read(annealing.best_after, annealing.best_vehicle_type, annealing.best_quantity)
            found.append((best, 0.0))
        if not found or state.infeasible_routes or not annealing.flow.maintains_duals:
            violation = state.kept_violation.sum()
            # Any violation at all counts as one more unit.
            penalty = _CANDIDATE_RULE_WEIGHT * self._data.hop_cost * (violation + (violation > 0))
            found.append((self._read(state.tours.after, state.vehicle_type, state.quantity), float(penalty)))
        return found

    def _read(self, after: Ints, vehicle_type: Ints, quantity: Floats2) -> Schedule:
        problem, state = self._problem, self._state
        first_anchor = state.tours.first_anchor
        used = np.flatnonzero(after[first_anchor:] < first_anchor)
        routes: list[list[list[int]]] = [[] for _ in range(problem.periods)]
        vehicle_types: list[list[int]] = [[] for _ in range(problem.periods)]
        for route, sites in zip(used.tolist(), read_rings(after, first_anchor + used), strict=True):
            period = route // state.routes_per_period
            routes[period].append([site // problem.periods for site in sites])
            vehicle_types[period].append(int(vehicle_type[route]))
        delivered = quantity.reshape(problem.demands.shape).copy()
        return Schedule(np.zeros_like(state.plant_price), delivered, routes, vehicle_types)
