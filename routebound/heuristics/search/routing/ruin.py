"""Removes strings of stops from neighbouring routes."""

from routebound.heuristics.rng import uniform
from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.accounts import account, reprice
from routebound.heuristics.search.routing.edges import VACANT, begin_trial, block_of, bring, in_trial, locate, set_head
from routebound.heuristics.search.routing.state import State, gather_loads
from routebound.heuristics.search.strings import choose_string
from routebound.heuristics.search.tours import touch
from routebound.jit import Ints, inline, jit, unsigned

_MEAN_REMOVED = 11
_LONGEST_STRING = 10
_WHOLE_ROUTE_RATE = 0.002
_LONGEST_WHOLE_ROUTE = 50


@inline
def _is_taken(state: State, site: int) -> bool:
    return bool(state.trial.taken_in[site] == state.plan.edges.trial)


@inline
def _take(state: State, site: int) -> None:
    state.trial.taken_in[site], state.trial.taken[state.trial.taken_count] = state.plan.edges.trial, site
    state.trial.taken_count += 1


@inline
def _take_customer(state: State, customer: int) -> None:
    """With all its stops, so that reinsertion decides afresh whether to split."""
    if not _is_taken(state, customer):
        state.trial.removed[state.trial.removed_count] = customer
        state.trial.removed_count += 1
        _take(state, customer)
        for site in range(customer + 1, customer + state.data.order_count[customer] if state.scope.splits else 0):
            if state.plan.tours.route[site] != state.plan.tours.nowhere:
                _take(state, site)


@inline
def _cut_out(state: State, site: int) -> None:
    """The first stop of a string also bridges the hole."""
    tours, edges, previous = state.plan.tours, state.plan.edges, state.plan.tours.before[site]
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
    data, tours, edges, rng = state.data, state.plan.tours, state.plan.edges, state.rng
    longest = min(_LONGEST_STRING, stops / state.plan.routes_used)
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
    begin_trial(state.plan.edges)
    state.trial.removed_count = state.trial.taken_count = state.trial.placed_count = 0
    _take_strings(state, seed, stops, string)
    for entry in range(state.trial.taken_count):
        _cut_out(state, state.trial.taken[entry])
    for entry in range(state.plan.tours.touched_count):
        reprice(state, state.plan.tours.touched[entry])
    for entry in range(state.trial.removed_count if state.scope.splits else 0):
        customer = state.trial.removed[entry]
        for order in range(customer, customer + state.data.order_count[customer]):
            state.trial.former_order_site[order], state.plan.order_site[order] = state.plan.order_site[order], customer
        gather_loads(state, customer)
