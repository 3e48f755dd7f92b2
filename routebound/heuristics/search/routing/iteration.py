"""The engine's main loop: ruin, recreate, and accept or undo."""

import math

from routebound.heuristics.rng import uniform
from routebound.heuristics.search.routing.acceptance import Annealing, end_trial, save_totals
from routebound.heuristics.search.routing.construction import place_next
from routebound.heuristics.search.routing.moves.reassign import change_type, move_day, move_trip
from routebound.heuristics.search.routing.moves.recreate import recreate
from routebound.heuristics.search.routing.moves.rewire import move_depot
from routebound.heuristics.search.routing.moves.ruin import ruin
from routebound.heuristics.search.routing.moves.tails import exchange_tails
from routebound.heuristics.search.routing.rules.accounts import adapt_weights
from routebound.heuristics.search.routing.state.edges import lay_out
from routebound.heuristics.search.routing.state.fleet import NONE, type_of
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.routing.state.seeds import list_infeasible, next_seed
from routebound.jit import inline, jit

_DEPOT_RATE = 0.03
_TAIL_RATE = 0.08
# Under time rules most attempts end at once, for want of a fitting cut.
_TIMED_TAIL_RATE = 0.15
_TYPE_RATE = 0.05
_TRIP_RATE = 0.1
# Greedy repair mostly rebuilds what was there, so the seed is often kept out of its route.
_TABU_RATE = 0.4


@inline
def _moves_a_stop(state: State, penalty: float) -> bool:
    moved = state.trial.placed_count + state.trial.taken_count > 2 * state.trial.removed_count
    for entry in range(state.trial.placed_count):
        moved |= (
            state.trial.placed_route[state.trial.placed[entry]] != state.plan.tours.route[state.trial.placed[entry]]
        )
    return moved or (state.data.has_roster and state.penalties.total < 0.999 * penalty)


@inline
def _rewire(annealing: Annealing, seed: int) -> None:
    """Now and then, a change that strings cannot make. The ruin that follows can repair its damage."""
    state, data, scratch = annealing.state, annealing.state.data, annealing.scratch
    route, draw = state.plan.tours.route[seed], uniform(state.rng)
    if data.has_optional_customers and route == state.plan.tours.nowhere:
        return
    tail_rate = _TIMED_TAIL_RATE if data.has_times else _TAIL_RATE
    if draw > 1 - tail_rate:
        exchange_tails(state, seed, scratch)
    elif draw < _DEPOT_RATE and annealing.has_depot_choice:
        if not data.has_roster:
            move_depot(state, route, NONE, scratch)
        elif data.fleet.depot[type_of(state.plan.roster, route)] == NONE:
            move_day(state, state.plan.roster.vehicle[route], NONE, scratch)
    elif data.has_several_types and draw < _DEPOT_RATE + _TYPE_RATE:
        change_type(state, seed, scratch)
    elif data.has_reloads and draw > 1 - tail_rate - _TRIP_RATE:
        move_trip(state, route, scratch)


@jit
def anneal(annealing: Annealing, iterations: int, temperature: float, target: float, step: float) -> None:
    """While customers wait for a first plan, an iteration places one: a kernel for that would compile all twice."""
    state, tours, rng = annealing.state, annealing.state.plan.tours, annealing.state.rng
    for _ in range(iterations):
        if state.data.has_roster and annealing.waiting_count:
            place_next(annealing)
            continue
        cost, penalty, _ = former = save_totals(state)
        seed = next_seed(annealing.seeds, state)
        _rewire(annealing, seed)
        rewired = tours.touched_count
        for entry in range(rewired):
            lay_out(state.plan.edges, tours.touched[entry])
        state.trial.tabu_site = seed if not rewired and uniform(rng) < _TABU_RATE else NONE
        ruin(state, seed, annealing.stops, annealing.scratch)
        passed = recreate(state, cost + penalty - temperature * math.log(1 - uniform(rng)))
        changed = abs(state.plan.cost - cost) > 1e-10 * cost
        end_trial(
            annealing, passed and (changed or rewired > 0 or _moves_a_stop(state, penalty)), changed, rewired, former
        )
        annealing.until_adapting -= 1
        if annealing.until_adapting <= 0:
            annealing.until_adapting = annealing.adapting_period
            adapt_weights(state, target, step)
            list_infeasible(annealing.seeds, state)
