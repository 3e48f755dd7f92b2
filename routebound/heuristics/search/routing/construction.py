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
    take_unplaced,
)
from routebound.heuristics.search.routing.state.records import State
from routebound.jit import inline, jit

_NEAR_HOSTS, _RANDOM_HOSTS = 10, 3


@inline
def _bring_any_routes(state: State) -> None:
    """In case that no neighbour has been placed yet, and no vehicle is idle."""
    tours = state.plan.tours
    for _ in range(_RANDOM_HOSTS if state.plan.route_count else 0):
        route = below(state.rng, state.plan.route_count)
        if tours.size[route]:
            add_route_to_trial(state, tours.after[tours.first_anchor + route])


@jit
def place_next(annealing: Annealing) -> None:
    """An optional customer is left out if it breaks a rule. With no vehicle at the depots allowed, it gets stuck."""
    state, scope, may_split = annealing.state, annealing.state.scope, annealing.state.scope.splits
    annealing.waiting_count -= 1
    customer = annealing.waiting[annealing.waiting_count]
    is_optional, placed = state.data.unserved_costs[customer] < np.inf, False
    # Whole, if that breaks no rule; or else split; or else whole after all, as a part may take the last vehicle.
    for attempt in range(0 if may_split else 2, 3):
        scope.splits = attempt == 1
        totals, penalty = save_totals(state), state.penalties.total * (1 + 1e-9) + 1e-9 * state.data.spacing
        begin_removal(state)
        take_unplaced(state, customer)
        add_nearby_routes(state, customer, _NEAR_HOSTS)
        _bring_any_routes(state)
        finish_removal(state)
        placed = recreate(state, np.inf) and not ((is_optional or attempt == 0) and state.penalties.total > penalty)
        end_trial(annealing, placed, False, 0, totals)
        if placed:
            break
    scope.splits = may_split
    annealing.is_stuck |= not placed and not is_optional
