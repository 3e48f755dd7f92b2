"""Removes strings of stops from neighbouring routes (SISR; Christiaens and Vanden Berghe 2020)."""

from routebound.heuristics.rng import Rng, below, uniform
from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.edges import VACANT, begin_trial, block_of, bring, in_trial, locate, set_head
from routebound.heuristics.search.routing.penalties import account, reprice
from routebound.heuristics.search.routing.state import State, gather_loads
from routebound.heuristics.search.tours import Tours, touch
from routebound.jit import Ints, inline, jit, unsigned

_MEAN_REMOVED = 11
_LONGEST_STRING = 10
_SPLIT_STRING_RATE = 0.5
_LONGEST_KEPT = 40
_WHOLE_ROUTE_RATE = 0.002
_LONGEST_WHOLE_ROUTE = 50


@jit
def choose_string(tours: Tours, rng: Rng, site: int, length: int, chosen: Ints) -> None:
    """Pick `length` sites in a row around this one, sometimes with a stretch between them that stays."""
    anchor, spare = tours.first_anchor + tours.route[site], min(tours.size[tours.route[site]] - length, _LONGEST_KEPT)
    kept = 1 + below(rng, spare) if length > 1 and spare and uniform(rng) < _SPLIT_STRING_RATE else 0
    first = last = unsigned(site)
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
def _is_taken(state: State, site: int) -> bool:
    return bool(state.taken_in[site] == state.edges.trial)


@inline
def _take(state: State, site: int) -> None:
    state.taken_in[site], state.taken[state.taken_count] = state.edges.trial, site
    state.taken_count += 1


@inline
def _take_customer(state: State, customer: int) -> None:
    """With all its stops, so that reinsertion decides afresh whether to split."""
    if not _is_taken(state, customer):
        state.removed[state.removed_count] = customer
        state.removed_count += 1
        _take(state, customer)
        for site in range(customer + 1, customer + state.data.order_count[customer] if state.splits else 0):
            if state.tours.route[site] != state.tours.nowhere:
                _take(state, site)


@inline
def _cut_out(state: State, site: int) -> None:
    """The first stop of a string also bridges the hole."""
    tours, edges, previous = state.tours, state.edges, state.tours.before[site]
    edges.cost[locate(edges, site)], change = VACANT, -tours.edge[site]
    if not _is_taken(state, previous):
        following = tours.after[site]
        while _is_taken(state, following):
            following = tours.after[following]
        bridge = arc(tours.metric, tours.node[previous], tours.node[following])
        change += bridge - tours.edge[previous]
        block, lane = locate(edges, previous)
        set_head(edges, block, lane, tours.node[following], bridge if following != previous else VACANT)
    touch(tours, tours.route[site])
    account(state, tours.route[site], site, -1, change)


@inline
def _take_strings(state: State, seed: int, stops: int, string: Ints) -> None:
    """One from each route near the seed; more from a long route, if it comes by more than once."""
    data, tours, edges, rng = state.data, state.tours, state.edges, state.rng
    longest = min(_LONGEST_STRING, stops / state.routes_used)
    strings = 1 + int(uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    whole_route = uniform(rng) < _WHOLE_ROUTE_RATE and tours.size[tours.route[seed]] <= _LONGEST_WHOLE_ROUTE
    for rank in range(-1, data.neighbours.shape[1]):
        site = unsigned(seed) if rank < 0 else data.neighbours[seed, rank]
        if in_trial(edges, block_of(edges, site)):
            continue
        bring(edges, block_of(edges, site))
        size = tours.size[tours.route[site]]
        length = size if whole_route and rank < 0 else 1 + int(uniform(rng) * min(size, longest))
        choose_string(tours, rng, site, length, string)
        for position in range(length):
            _take_customer(state, data.owner[string[position]])
        strings -= 1
        if strings <= 0:
            return


@jit
def ruin(state: State, seed: int, stops: int, string: Ints) -> None:
    """Starts a trial. The totals change at once, but the rings only if the trial is accepted."""
    begin_trial(state.edges)
    state.removed_count = state.taken_count = state.placed_count = 0
    _take_strings(state, seed, stops, string)
    for entry in range(state.taken_count):
        _cut_out(state, state.taken[entry])
    for entry in range(state.tours.touched_count):
        reprice(state, state.tours.touched[entry])
    for entry in range(state.removed_count if state.splits else 0):
        customer = state.removed[entry]
        for order in range(customer, customer + state.data.order_count[customer]):
            state.former_order_site[order], state.order_site[order] = state.order_site[order], customer
        gather_loads(state, customer)
