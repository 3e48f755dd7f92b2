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

# The shares of iterations that begin with a route's move to another depot, a change of vehicle type, an exchange of
# tails, and a trip's move to another day.
_DEPOT_RATE = 0.03
_TYPE_RATE = 0.05
_TAIL_RATE = 0.08
_TRIP_RATE = 0.1
# Greedy insertion mostly rebuilds what was there, so this often the seed may not return to its route.
_TABU_RATE = 0.4
# Smaller changes than these shares of the cost and of the penalties are taken for rounding errors.
_COST_NOISE = 1e-10
_PENALTY_NOISE = 1e-3


@inline
def _rewire(annealing: Annealing, seed: int) -> int:
    """Now and then, a change that strings cannot make. The ruin that follows can repair its damage.

    Gives the number of routes that it has touched.
    """
    state, scratch = annealing.state, annealing.scratch
    data, tours, roster = state.data, state.plan.tours, state.plan.roster
    route = tours.route[seed]
    draw = uniform(state.rng)
    if data.has_optional_customers and route == tours.nowhere:
        return 0
    if draw > 1 - _TAIL_RATE:
        exchange_tails(state, seed, scratch)
    elif draw < _DEPOT_RATE and annealing.has_depot_choice:
        if not data.has_roster:
            move_depot(state, route, NONE, scratch)
        elif data.fleet.depot[type_of(roster, route)] == NONE:
            move_day(state, roster.vehicle[route], NONE, scratch)
    elif data.has_several_types and draw < _DEPOT_RATE + _TYPE_RATE:
        change_type(state, seed, scratch)
    elif data.has_reloads and draw > 1 - _TAIL_RATE - _TRIP_RATE:
        move_trip(state, route, scratch)
    for entry in range(tours.touched_count):
        lay_out(state.plan.edges, tours.touched[entry])
    return tours.touched_count


@inline
def _differs_at_equal_cost(state: State, former_penalty: float) -> bool:
    """Whether the trial splits a customer, moves a stop to another route, or lowers the penalties."""
    trial = state.trial
    differs = trial.placed_count + trial.taken_count > 2 * trial.removed_count
    for entry in range(trial.placed_count):
        site = trial.placed[entry]
        differs |= trial.placed_route[site] != state.plan.tours.route[site]
    return differs or (state.data.has_roster and state.penalties.total < (1 - _PENALTY_NOISE) * former_penalty)


@inline
def _iterate(annealing: Annealing, temperature: float) -> None:
    state = annealing.state
    former = save_totals(state)
    seed = next_seed(annealing.seeds, state)
    rewired = _rewire(annealing, seed)
    state.trial.tabu_site = seed if not rewired and uniform(state.rng) < _TABU_RATE else NONE
    ruin(state, seed, annealing.stops, annealing.scratch)
    # The Metropolis rule's random number is drawn first, so that a hopeless trial can end early.
    threshold = former.cost + former.penalty - temperature * math.log(1 - uniform(state.rng))
    passed = recreate(state, threshold)
    cost_changed = abs(state.plan.cost - former.cost) > _COST_NOISE * former.cost
    # A trial that has only rebuilt the plan is undone, as that is quicker.
    accepted = passed and (cost_changed or rewired > 0 or _differs_at_equal_cost(state, former.penalty))
    end_trial(annealing, accepted, cost_changed, rewired, former)


@jit
def anneal(annealing: Annealing, iterations: int, temperature: float, target: float, step: float) -> None:
    """The weights adapt by this step, towards this `target` share of the time that their limits are broken.

    While customers wait for a first plan, an iteration places one of them. A kernel of its own for that would
    compile all the moves a second time.
    """
    state = annealing.state
    for _ in range(iterations):
        if state.data.has_roster and annealing.waiting_count:
            place_next(annealing)
            continue
        _iterate(annealing, temperature)
        annealing.until_adapting -= 1
        if annealing.until_adapting <= 0:
            annealing.until_adapting = annealing.adapting_period
            adapt_weights(state, target, step)
            list_infeasible(annealing.seeds, state)
