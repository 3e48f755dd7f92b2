"""Removes strings of stops from neighbouring routes (SISR; Christiaens and Vanden Berghe 2020)."""

from routebound.heuristics.engine.state import State, gather_loads, remove_stop
from routebound.heuristics.engine.tours import Tours
from routebound.heuristics.rng import Rng, below, uniform
from routebound.jit import Ints, inline, jit

_MEAN_REMOVED = 11
_LONGEST_STRING = 10
_SPLIT_STRING_RATE = 0.5
_WHOLE_ROUTE_RATE = 0.002
_LONGEST_WHOLE_ROUTE = 50


@jit
def choose_string(tours: Tours, rng: Rng, site: int, length: int, chosen: Ints) -> None:
    """Pick `length` sites in a row around this one, sometimes with a stretch between them that stays."""
    anchor, spare = tours.first_anchor + tours.route[site], tours.size[tours.route[site]] - length
    kept = 1 + below(rng, spare) if length > 1 and spare and uniform(rng) < _SPLIT_STRING_RATE else 0
    first = last = site
    span = 1
    for _ in range(below(rng, length + kept)):
        if tours.before[first] != anchor:
            first, span = tours.before[first], span + 1
    while span < length + kept:
        if tours.after[last] != anchor:
            last = tours.after[last]
        else:
            first = tours.before[first]
        span += 1
    skip_at = 1 + below(rng, length - 1)
    for position in range(length):
        for _ in range(kept if position == skip_at else 0):
            first = tours.after[first]
        chosen[position], first = first, tours.after[first]


@inline
def _remove_customer(state: State, customer: int) -> None:
    """With all its stops, so that reinsertion decides afresh whether to split."""
    tours = state.tours
    state.removed[state.removed_count] = customer
    state.removed_count += 1
    remove_stop(state, customer)
    if state.splits:
        for site in range(customer, customer + state.data.order_count[customer]):
            state.former_order_site[site], state.order_site[site] = state.order_site[site], customer
            if tours.route[site] != tours.nowhere:
                remove_stop(state, site)
        gather_loads(state, customer)


@jit
def ruin(state: State, seed: int, stops: int, string: Ints) -> None:
    data, tours, rng = state.data, state.tours, state.rng
    state.removed_count = state.hole_count = 0
    state.seen += 1
    longest = min(_LONGEST_STRING, stops / state.routes_used)
    strings = 1 + int(uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    whole_route = uniform(rng) < _WHOLE_ROUTE_RATE and tours.size[tours.route[seed]] <= _LONGEST_WHOLE_ROUTE
    for rank in range(-1, data.neighbours.shape[1]):
        site = seed if rank < 0 else data.neighbours[seed, rank]
        route = tours.route[site]
        if route == tours.nowhere or state.seen_in[route] == state.seen:
            continue
        state.seen_in[route], size = state.seen, tours.size[route]
        length = size if whole_route and rank < 0 else 1 + int(uniform(rng) * min(size, longest))
        choose_string(tours, rng, site, length, string)
        state.holes[state.hole_count] = tours.before[string[0]]
        state.hole_count += 1
        for position in range(length):
            _remove_customer(state, data.owner[string[position]])
        if state.hole_count == strings:
            return
