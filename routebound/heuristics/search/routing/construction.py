"""A first plan under any rules: the customers are inserted one by one, each at its cheapest place nearby."""

import numpy as np

from routebound.heuristics.rng import below
from routebound.heuristics.search.routing.acceptance import Annealing, end_trial, save_totals
from routebound.heuristics.search.routing.moves.recreate import recreate
from routebound.heuristics.search.routing.moves.ruin import (
    add_nearby_routes,
    add_route_to_trial,
    begin_removal,
    finish_removal,
    list_for_insertion,
)
from routebound.heuristics.search.routing.state.records import State
from routebound.jit import inline, jit

# The routes that a customer is tried in.
_NEARBY_ROUTES = 10
_RANDOM_ROUTES = 3
# Penalties that grow by less than this share of themselves and of the spacing have not grown.
_PENALTY_NOISE = 1e-9


@inline
def _add_random_routes(state: State) -> None:
    """In case that no neighbour has been placed yet, and no vehicle is idle."""
    tours = state.plan.tours
    if not state.plan.route_count:
        return
    for _ in range(_RANDOM_ROUTES):
        route = below(state.rng, state.plan.route_count)
        if tours.size[route]:
            add_route_to_trial(state, tours.after[tours.first_anchor + route])


@jit
def _try_to_place(annealing: Annealing, customer: int, may_split: bool, may_break_rules: bool) -> bool:
    state = annealing.state
    state.scope.splits = may_split
    former = save_totals(state)
    begin_removal(state)
    list_for_insertion(state, customer)
    add_nearby_routes(state, customer, _NEARBY_ROUTES)
    _add_random_routes(state)
    finish_removal(state)
    found_a_place = recreate(state, np.inf)
    breaks_a_rule = state.penalties.total > former.penalty * (1 + _PENALTY_NOISE) + _PENALTY_NOISE * state.data.spacing
    placed = found_a_place and (may_break_rules or not breaks_a_rule)
    end_trial(annealing, placed, False, 0, former)
    return placed


@jit
def place_next(annealing: Annealing) -> None:
    """An optional customer is left out if it breaks a rule. With no vehicle at the depots allowed, it gets stuck."""
    state = annealing.state
    annealing.waiting_count -= 1
    customer = annealing.waiting[annealing.waiting_count]
    is_required = state.data.unserved_costs[customer] == np.inf
    may_split = state.scope.splits
    placed = False
    if may_split:
        # Whole, if that breaks no rule; or else split.
        placed = _try_to_place(annealing, customer, False, False) or _try_to_place(
            annealing, customer, True, is_required
        )
    # A split fails if its first part takes the last vehicle.
    if not placed:
        placed = _try_to_place(annealing, customer, False, is_required)
    state.scope.splits = may_split
    annealing.is_stuck |= is_required and not placed
