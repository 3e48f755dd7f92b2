"""A first plan under any rules: the customers are inserted one by one, each at its cheapest place nearby."""

import numpy as np

from routebound.heuristics.rng import below
from routebound.heuristics.search.routing.iteration import Annealing, conclude, save_totals
from routebound.heuristics.search.routing.recreate import insert
from routebound.heuristics.search.routing.ruin import begin, bring_hosts, bring_route, review, take_unplaced
from routebound.heuristics.search.routing.state import State
from routebound.jit import Ints, inline, jit

_NEAR_HOSTS, _RANDOM_HOSTS = 10, 3


@inline
def _bring_any_routes(state: State) -> None:
    """In case that no neighbour has been placed yet, and no vehicle is idle."""
    tours = state.plan.tours
    for _ in range(_RANDOM_HOSTS if state.plan.route_count else 0):
        route = below(state.rng, state.plan.route_count)
        if tours.size[route]:
            bring_route(state, tours.after[tours.first_anchor + route])


@jit
def construct(annealing: Annealing, customers: Ints) -> bool:
    """False if no vehicle can start at the depots allowed. An optional customer is left out if it breaks a rule."""
    state = annealing.state
    for customer in customers:
        may_split, is_optional = state.scope.splits, state.data.unserved_costs[customer] < np.inf
        for attempt in range(2):
            totals, broken = save_totals(state), state.penalties.broken
            begin(state)
            take_unplaced(state, customer)
            bring_hosts(state, customer, _NEAR_HOSTS)
            _bring_any_routes(state)
            review(state)
            # One part may take the last vehicle, and leave none for the rest.
            placed = insert(state, customer, np.inf, np.inf, False, may_split and attempt == 0)
            placed = placed and not (is_optional and state.penalties.broken > broken)
            conclude(annealing, placed, False, 0, totals)
            if placed:
                break
        if not placed and not is_optional:
            return False
    return True
