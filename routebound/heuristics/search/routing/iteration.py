"""The engine's main loop: ruin, recreate, and accept or undo."""

import math

import numpy as np

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.accounts import adapt_weights, reprice
from routebound.heuristics.search.routing.archive import Archive, remember
from routebound.heuristics.search.routing.edges import lay_out
from routebound.heuristics.search.routing.recreate import recreate
from routebound.heuristics.search.routing.rewire import exchange_tails, move_depot
from routebound.heuristics.search.routing.ruin import ruin
from routebound.heuristics.search.routing.rules.depots import load_depot
from routebound.heuristics.search.routing.state import State, gather_loads, objective
from routebound.heuristics.search.tours import commit, depot_of, rollback, splice_in, splice_out
from routebound.jit import Flags, Ints, Links, Record, inline, jit

_DEPOT_RATE = 0.03
_TAIL_RATE = 0.05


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
    has_depot_choice: bool = False
    stops: int = 0
    stale_count: int = 0
    best_cost: float = np.inf
    archive_below: float = 0.0
    offset: float = 0.0
    adapting_period: int = 1
    until_adapting: int = 0


@jit
def keep_if_best(annealing: Annealing) -> None:
    state, tours = annealing.state, annealing.state.plan.tours
    if state.plan.cost >= annealing.best_cost * (1 - 1e-12) or state.penalties.broken:
        return
    for entry in range(annealing.stale_count):
        route = annealing.stale[entry]
        annealing.is_stale[route], annealing.best_depot[route] = False, depot_of(tours, route)
        site = tours.first_anchor + route
        for _ in range(tours.size[route] + 1):
            annealing.best_after[site], site = tours.after[site], tours.after[site]
            if state.scope.splits and site < tours.first_anchor:
                customer = state.data.owner[site]
                for order in range(customer, customer + state.data.order_count[customer]):
                    annealing.best_order_site[order] = state.plan.order_site[order]
    annealing.best_cost, annealing.stale_count = state.plan.cost, 0


@inline
def _moves_a_stop(state: State) -> bool:
    moved = state.trial.placed_count + state.trial.taken_count > 2 * state.trial.removed_count
    for entry in range(state.trial.placed_count):
        moved |= (
            state.trial.placed_route[state.trial.placed[entry]] != state.plan.tours.route[state.trial.placed[entry]]
        )
    return moved


@jit
def _accept(annealing: Annealing, changed: bool) -> None:
    state, tours = annealing.state, annealing.state.plan.tours
    for entry in range(state.trial.taken_count):
        splice_out(tours, state.trial.taken[entry])
    for entry in range(state.trial.placed_count):
        splice_in(tours, state.trial.placed[entry], state.trial.placed_after[state.trial.placed[entry]])
    merit = objective(state) + annealing.offset
    for entry in range(tours.touched_count):
        route = tours.touched[entry]
        lay_out(state.plan.edges, route)
        if not annealing.is_stale[route]:
            annealing.is_stale[route], annealing.stale[annealing.stale_count] = True, route
            annealing.stale_count += 1
        if changed and merit < annealing.archive_below:
            remember(annealing.archive, state, route, merit)
    commit(tours)
    keep_if_best(annealing)


@jit
def _undo(state: State, rewired: int) -> None:
    """The first `rewired` of the touched routes had their rings changed before the trial."""
    data, tours = state.data, state.plan.tours
    for entry in range(tours.touched_count if data.depots > 1 else 0):
        route = tours.touched[entry]
        load_depot(state, depot_of(tours, route), -tours.load[route, 0])
        load_depot(state, tours.former_depot[route], tours.former_load[route, 0])
    for position in range(state.trial.removed_count if state.scope.splits else 0):
        customer = state.trial.removed[position]
        for order in range(customer, customer + data.order_count[customer]):
            state.plan.order_site[order] = state.trial.former_order_site[order]
        gather_loads(state, customer)
    touched = tours.touched_count
    rollback(tours)
    for entry in range(touched):
        reprice(state, tours.touched[entry])
    for entry in range(rewired):
        lay_out(state.plan.edges, tours.touched[entry])


@jit
def anneal(annealing: Annealing, iterations: int, temperature: float, target: float, step: float) -> None:
    state, tours, rng = annealing.state, annealing.state.plan.tours, annealing.state.rng
    for _ in range(iterations):
        cost, penalty, routes_used = state.plan.cost, state.penalties.total, state.plan.routes_used
        seed, draw = annealing.seeds[below(rng, len(annealing.seeds))], uniform(rng)
        if draw < _DEPOT_RATE and annealing.has_depot_choice:
            move_depot(state, tours.route[seed], annealing.scratch)
        elif draw > 1 - _TAIL_RATE:
            exchange_tails(state, seed, annealing.scratch)
        rewired = tours.touched_count
        for entry in range(rewired):
            lay_out(state.plan.edges, tours.touched[entry])
        ruin(state, seed, annealing.stops, annealing.scratch)
        passed = recreate(state, cost + penalty - temperature * math.log(1 - uniform(rng)))
        changed = abs(state.plan.cost - cost) > 1e-10 * cost
        if passed and (changed or rewired or _moves_a_stop(state)):
            _accept(annealing, changed)
        else:
            _undo(state, rewired)
            state.plan.cost, state.penalties.total, state.plan.routes_used = cost, penalty, routes_used
        annealing.until_adapting -= 1
        if annealing.until_adapting <= 0:
            annealing.until_adapting = annealing.adapting_period
            adapt_weights(state, target, step)
