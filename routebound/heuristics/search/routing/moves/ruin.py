"""Removes strings of stops from neighbouring routes."""

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.rules.accounts import book_stop, reprice, reprice_day
from routebound.heuristics.search.routing.rules.load import driven_by, load_violation
from routebound.heuristics.search.routing.rules.times import schedule_day
from routebound.heuristics.search.routing.state.edges import (
    VACANT,
    begin_trial,
    block_of,
    copy_to_trial,
    in_trial,
    locate,
    set_head,
)
from routebound.heuristics.search.routing.state.fleet import NONE, drop_trip, set_type, touch_day
from routebound.heuristics.search.routing.state.records import State, gather_loads, is_taken
from routebound.heuristics.search.strings import choose_string
from routebound.heuristics.search.tours import touch
from routebound.jit import Ints, inline, jit, unsigned

# Short strings from many routes do better than long ones from a few. A small plan needs a smaller ruin.
_MEAN_REMOVED, _MOST_REMOVED_SHARE = (4, 8.5), 0.2
_LONGEST_STRING, _FEWEST_STRINGS = 5, 2
_WHOLE_ROUTE_RATE = 0.002
_LONGEST_WHOLE_ROUTE = 50
_MOST_UNSERVED = 8
_HOSTS = 2
# How often a route that passes by is looked for, among how many, and within what detour in spacings.
_PASSER_RATE, _PASSER_TRIES, _PASSER_DETOUR = 0.3, 8, 0.7


@inline
def _take(state: State, site: int) -> None:
    state.trial.taken_in[site], state.trial.taken[state.trial.taken_count] = state.plan.edges.trial, site
    state.trial.taken_count += 1


@inline
def _take_customer(state: State, customer: int) -> None:
    """With all its stops, so that reinsertion decides afresh whether to split."""
    if not is_taken(state, customer):
        state.trial.removed[state.trial.removed_count] = customer
        state.trial.removed_count += 1
        _take(state, customer)
        for site in range(customer + 1, customer + state.data.order_count[customer] if state.scope.splits else 0):
            if state.plan.tours.route[site] != state.plan.tours.nowhere:
                _take(state, site)


@inline
def take_unplaced(state: State, customer: int) -> None:
    state.trial.removed[state.trial.removed_count] = customer
    state.trial.removed_count += 1


@inline
def _cut_out(state: State, site: int) -> None:
    """The first stop of a string also bridges the hole."""
    tours, edges, previous = state.plan.tours, state.plan.edges, state.plan.tours.before[site]
    edges.cost[locate(edges, site)], change = VACANT, -tours.edge[site]
    if not is_taken(state, previous):
        following = tours.after[site]
        while is_taken(state, following):
            following = tours.after[following]
        bridge = arc(tours.metric, tours.node[previous], tours.node[following])
        change += bridge - tours.edge[previous]
        block, lane = locate(edges, previous)
        set_head(edges, block, lane, tours.node[following], bridge if following != previous else VACANT)
    touch(tours, tours.route[site])
    book_stop(state, tours.route[site], site, -1, change)


@inline
def _take_strings(state: State, seed: int, stops: int, string: Ints) -> None:
    """One from each route near the seed; more from a long route, if it comes by more than once."""
    data, tours, edges, rng = state.data, state.plan.tours, state.plan.edges, state.rng
    longest = min(_LONGEST_STRING, stops / max(state.plan.routes_used, 1))
    removed = min(max(_MOST_REMOVED_SHARE * stops, _MEAN_REMOVED[0]), _MEAN_REMOVED[1])
    strings = _FEWEST_STRINGS + int(uniform(rng) * max(4 * removed / (1 + longest) + 1 - 2 * _FEWEST_STRINGS, 1.5))
    whole_route = uniform(rng) < _WHOLE_ROUTE_RATE and tours.size[tours.route[seed]] <= _LONGEST_WHOLE_ROUTE
    unserved = 1 + below(rng, _MOST_UNSERVED) if data.has_optional_customers else 0
    for rank in range(-1, data.neighbours.shape[1]):
        site = unsigned(seed) if rank < 0 else data.neighbours[seed, rank]
        if (
            data.has_optional_customers
            and unserved
            and tours.route[site] == tours.nowhere
            and state.scope.on_offer[site]
        ):
            take_unplaced(state, site)
            state.plan.cost -= data.unserved_costs[site]
            unserved -= 1
        if in_trial(edges, block_of(edges, site)):
            continue
        copy_to_trial(edges, block_of(edges, site))
        size = tours.size[tours.route[site]]
        length = size if whole_route and rank < 0 else 1 + int(uniform(rng) * min(size, longest))
        choose_string(tours, rng, site, length, string)
        for position in range(length):
            _take_customer(state, data.owner[string[position]])
        strings -= 1
        if strings <= 0:
            return


@jit
def add_route_to_trial(state: State, site: int) -> None:
    """Let the trial put stops around this one."""
    copy_to_trial(state.plan.edges, block_of(state.plan.edges, site))
    touch(state.plan.tours, state.plan.tours.route[site])


@jit
def add_nearby_routes(state: State, seed: int, count: int) -> None:
    """The nearest routes that are not in the trial yet; of several kinds, those that could carry the seed."""
    data, tours = state.data, state.plan.tours
    for rank in range(data.neighbours.shape[1] if count else 0):
        site = data.neighbours[seed, rank]
        if in_trial(state.plan.edges, block_of(state.plan.edges, site)):
            continue
        if (
            not data.has_several_types
            or load_violation(state, driven_by(state, tours.route[site]), tours.nowhere, seed) == 0
        ):
            add_route_to_trial(state, site)
            count -= 1
            if not count:
                return


@inline
def _bring_a_passer(state: State, seed: int) -> None:
    """A route whose way to or from its depot passes the seed, though its stops may be far. It may give up an end."""
    tours, edges, rng, node = state.plan.tours, state.plan.edges, state.rng, state.plan.tours.node[seed]
    for _ in range(_PASSER_TRIES):
        anchor = unsigned(tours.first_anchor + below(rng, state.plan.route_count))
        tail = anchor if uniform(rng) < 0.5 else unsigned(tours.before[anchor])
        if tours.after[anchor] == anchor or in_trial(edges, block_of(edges, tail)):
            continue
        inward, onward = (
            arc(tours.metric, tours.node[tail], node),
            arc(tours.metric, node, tours.node[tours.after[tail]]),
        )
        if inward + onward - tours.edge[tail] < _PASSER_DETOUR * state.data.spacing:
            add_route_to_trial(state, tail)
            if uniform(rng) < 0.5:
                end = tours.after[anchor] if uniform(rng) < 0.5 else tours.before[anchor]
                _take_customer(state, state.data.owner[end])
            return


@jit
def _review_days(state: State) -> None:
    roster, tours = state.plan.roster, state.plan.tours
    for entry in range(tours.touched_count):
        route = tours.touched[entry]
        touch_day(roster, tours, roster.vehicle[route])
        if not tours.size[route]:
            drop_trip(roster, route)
    for entry in range(roster.touched_count):
        vehicle = roster.touched[entry]
        if roster.first_trip[vehicle] == NONE:
            set_type(roster, vehicle, NONE)
        elif state.data.has_times:
            schedule_day(state, vehicle)
        reprice_day(state, vehicle)


@inline
def begin_removal(state: State) -> None:
    begin_trial(state.plan.edges)
    state.trial.removed_count = state.trial.taken_count = state.trial.placed_count = 0


@inline
def finish_removal(state: State) -> None:
    """Bring all that the trial has touched up to date, for stops to be put back."""
    plan, trial = state.plan, state.trial
    if state.data.has_roster:
        _review_days(state)
    for entry in range(plan.tours.touched_count):
        reprice(state, plan.tours.touched[entry])
    for entry in range(trial.removed_count if state.scope.splits else 0):
        customer, was_split = trial.removed[entry], False
        for order in range(customer, customer + state.data.order_count[customer]):
            was_split |= plan.order_site[order] != customer
            trial.former_order_site[order], plan.order_site[order] = plan.order_site[order], customer
        if was_split:
            gather_loads(state, customer)


@jit
def ruin(state: State, seed: int, stops: int, string: Ints) -> None:
    """Starts a trial. The totals change at once, but the rings only if the trial is accepted."""
    tours = state.plan.tours
    begin_removal(state)
    _take_strings(state, seed, stops, string)
    if not state.data.has_roster and uniform(state.rng) < _PASSER_RATE:
        _bring_a_passer(state, seed)
    for entry in range(state.trial.taken_count):
        _cut_out(state, state.trial.taken[entry])
    if state.data.has_times:
        add_nearby_routes(state, seed, below(state.rng, _HOSTS + 1))
    if state.data.has_reloads:
        # Any vehicle may have time for one more trip, wherever its others go.
        route = below(state.rng, state.plan.route_count)
        if tours.size[route]:
            touch(tours, route)
    finish_removal(state)
