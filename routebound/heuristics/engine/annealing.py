"""The engine's main loop: ruin, recreate, and accept or undo."""

import math

import numpy as np

from routebound.heuristics.engine.archive import Archive, remember
from routebound.heuristics.engine.recreate import recreate
from routebound.heuristics.engine.rewire import exchange_tails, move_depot
from routebound.heuristics.engine.ruin import ruin
from routebound.heuristics.engine.state import DEPOT, LOAD, NO_EXCESS, TIME, State, gather_loads, is_feasible, objective
from routebound.heuristics.engine.tours import commit, depot_of, rollback
from routebound.heuristics.rng import below, uniform
from routebound.jit import Flags, Floats, Ints, Links, Record, jit

_DEPOT_RATE = 0.03
_TAIL_RATE = 0.05
_FEASIBLE_SHARE = 0.9
_WEIGHT_PERIOD = 100
_WEIGHT_STEP = 0.01


class Annealing(Record):
    """The best feasible plan is kept as rings too, and only its `stale` routes are copied again."""

    state: State
    archive: Archive
    seeds: Links
    scratch: Ints
    best_after: Links
    best_depot: Links
    best_order_site: Links
    is_stale: Flags
    stale: Links
    feasible_steps: Ints
    broken_for: Ints
    lightest: Floats
    heaviest: Floats
    has_depot_choice: bool = False
    stops: int = 0
    stale_count: int = 0
    best_cost: float = np.inf
    archive_below: float = 0.0
    offset: float = 0.0
    steps: int = 0


@jit
def keep_if_best(annealing: Annealing) -> None:
    state, tours = annealing.state, annealing.state.tours
    if state.cost >= annealing.best_cost * (1 - 1e-12) or not is_feasible(state):
        return
    for entry in range(annealing.stale_count):
        route = annealing.stale[entry]
        annealing.is_stale[route], annealing.best_depot[route] = False, depot_of(tours, route)
        site = tours.first_anchor + route
        for _ in range(tours.size[route] + 1):
            annealing.best_after[site], site = tours.after[site], tours.after[site]
            if state.splits and site < tours.first_anchor:
                customer = state.data.owner[site]
                for order in range(customer, customer + state.data.order_count[customer]):
                    annealing.best_order_site[order] = state.order_site[order]
    annealing.best_cost, annealing.stale_count = state.cost, 0


@jit
def _accept(annealing: Annealing, changed: bool) -> None:
    state, tours = annealing.state, annealing.state.tours
    merit = objective(state) + annealing.offset
    for entry in range(tours.touched_count):
        route = tours.touched[entry]
        if not annealing.is_stale[route]:
            annealing.is_stale[route], annealing.stale[annealing.stale_count] = True, route
            annealing.stale_count += 1
        if changed and merit < annealing.archive_below:
            remember(annealing.archive, state, route, merit)
    commit(tours)
    keep_if_best(annealing)


@jit
def _undo(state: State) -> None:
    data, tours = state.data, state.tours
    for entry in range(tours.touched_count if data.depots > 1 else 0):
        route = tours.touched[entry]
        state.depot_load[depot_of(tours, route)] -= tours.load[route, 0]
        state.depot_load[tours.former_depot[route]] += tours.former_load[route, 0]
    for position in range(state.removed_count if state.splits else 0):
        customer = state.removed[position]
        for order in range(customer, customer + data.order_count[customer]):
            state.order_site[order] = state.former_order_site[order]
        gather_loads(state, customer)
    rollback(tours)


@jit
def _adapt_weights(annealing: Annealing) -> None:
    """Each price moves so that its rule holds for a given share of the time."""
    state = annealing.state
    for rule in range(len(state.weights)):
        shortfall = _FEASIBLE_SHARE - annealing.feasible_steps[rule] / _WEIGHT_PERIOD
        # A rule that stays broken gets dear faster and faster.
        annealing.broken_for[rule] = 0 if annealing.feasible_steps[rule] else annealing.broken_for[rule] + 1
        weight = state.weights[rule] * (1 + _WEIGHT_STEP * shortfall * min(1 + annealing.broken_for[rule] / 4, 10))
        state.weights[rule] = min(max(weight, annealing.lightest[rule]), annealing.heaviest[rule])
        annealing.feasible_steps[rule] = 0
        # Rounding errors must not add up to an excess.
        state.excess[rule] *= state.excess[rule] >= NO_EXCESS


@jit
def anneal(annealing: Annealing, iterations: int, temperature: float) -> None:
    state, tours, rng = annealing.state, annealing.state.tours, annealing.state.rng
    for _ in range(iterations):
        current, cost, routes_used = objective(state), state.cost, state.routes_used
        overload, overtime, depot_overload = state.excess[LOAD], state.excess[TIME], state.excess[DEPOT]
        seed, draw = annealing.seeds[below(rng, len(annealing.seeds))], uniform(rng)
        if draw < _DEPOT_RATE and annealing.has_depot_choice:
            move_depot(state, tours.route[seed], annealing.scratch)
        ruin(state, seed, annealing.stops, annealing.scratch)
        if draw > 1 - _TAIL_RATE:
            exchange_tails(state, annealing.scratch)
        if recreate(state, current - temperature * math.log(1 - uniform(rng))):
            _accept(annealing, abs(state.cost - cost) > 1e-10 * cost)
        else:
            _undo(state)
            state.cost, state.routes_used = cost, routes_used
            state.excess[LOAD], state.excess[TIME], state.excess[DEPOT] = overload, overtime, depot_overload
        for rule in range(len(state.excess)):
            annealing.feasible_steps[rule] += state.excess[rule] < NO_EXCESS
        annealing.steps += 1
        if annealing.steps % _WEIGHT_PERIOD == 0:
            _adapt_weights(annealing)
