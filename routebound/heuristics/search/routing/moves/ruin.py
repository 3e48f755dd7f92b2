"""Removes strings of stops from neighbouring routes (SISR; Christiaens and Vanden Berghe 2020).

The removal also decides which routes are in the trial, and only those can take the stops back.
"""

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
from routebound.heuristics.search.tours import arrival_node, touch
from routebound.jit import Ints, inline, jit, unsigned

# The mean number of stops removed is this share of all, within these limits: a small plan needs a smaller ruin.
_REMOVED_SHARE = 0.2
_FEWEST_REMOVED, _MOST_REMOVED = 4, 8.5
# Short strings from many routes do better than long ones from a few.
_LONGEST_STRING = 5
_FEWEST_STRINGS = 2
_LEAST_SPREAD_OF_STRINGS = 1.5
_WHOLE_ROUTE_RATE = 0.002
_LONGEST_WHOLE_ROUTE = 50
# Of the optional customers near the seed that are not served, up to this many are offered a place.
_MOST_UNSERVED = 8
# Under time rules, up to this many routes join the trial without losing a stop.
_MOST_EXTRA_ROUTES = 2
# How often a route that passes by is looked for, among how many, and within what detour in spacings.
_PASSING_RATE = 0.3
_PASSING_TRIES = 8
_PASSING_DETOUR = 0.7
# How often such a route gives up its first or its last stop.
_END_REMOVAL_RATE = 0.5


@inline
def list_for_insertion(state: State, customer: int) -> None:
    state.trial.removed[state.trial.removed_count] = customer
    state.trial.removed_count += 1


@inline
def _take_stop(state: State, site: int) -> None:
    trial = state.trial
    trial.taken_in[site] = state.plan.edges.trial
    trial.taken[trial.taken_count] = site
    trial.taken_count += 1


@inline
def _take_customer(state: State, customer: int) -> None:
    """With all its stops, so that reinsertion decides afresh whether to split."""
    if is_taken(state, customer):
        return
    list_for_insertion(state, customer)
    _take_stop(state, customer)
    if state.scope.splits:
        for site in range(customer + 1, customer + state.data.order_count[customer]):
            if state.plan.tours.route[site] != state.plan.tours.nowhere:
                _take_stop(state, site)


@inline
def _cut_out(state: State, site: int) -> None:
    """Take a stop out of the trial's edges and totals. The first stop of a string also bridges the gap."""
    tours, edges = state.plan.tours, state.plan.edges
    previous = tours.before[site]
    edges.cost[locate(edges, site)] = VACANT
    change = -tours.edge[site]
    if not is_taken(state, previous):
        following = tours.after[site]
        while is_taken(state, following):
            following = tours.after[following]
        head = arrival_node(tours, following)
        bridge = arc(tours.metric, tours.node[previous], head)
        change += bridge - tours.edge[previous]
        block, lane = locate(edges, previous)
        # An emptied route offers no edge. It can only be opened anew.
        set_head(edges, block, lane, head, bridge if following != previous else VACANT)
    touch(tours, tours.route[site])
    book_stop(state, tours.route[site], site, -1, change)


@inline
def _number_of_strings(state: State, stops: int, longest: float) -> int:
    """Uniform from the fewest on, such that the strings have the wanted number of stops on average."""
    removed = min(max(_REMOVED_SHARE * stops, _FEWEST_REMOVED), _MOST_REMOVED)
    spread = max(4 * removed / (1 + longest) + 1 - 2 * _FEWEST_STRINGS, _LEAST_SPREAD_OF_STRINGS)
    return _FEWEST_STRINGS + int(uniform(state.rng) * spread)


@inline
def _take_strings(state: State, seed: int, stops: int, string: Ints) -> None:
    """One from each route near the seed; more from a long route, if it comes by more than once."""
    data, tours, edges, rng = state.data, state.plan.tours, state.plan.edges, state.rng
    longest = min(_LONGEST_STRING, stops / max(state.plan.routes_used, 1))
    strings = _number_of_strings(state, stops, longest)
    takes_whole_route = uniform(rng) < _WHOLE_ROUTE_RATE and tours.size[tours.route[seed]] <= _LONGEST_WHOLE_ROUTE
    offers = 1 + below(rng, _MOST_UNSERVED) if data.has_optional_customers else 0
    for rank in range(-1, data.neighbours.shape[1]):
        is_seed = rank < 0
        site = unsigned(seed) if is_seed else data.neighbours[seed, rank]
        if data.has_optional_customers and offers and tours.route[site] == tours.nowhere and state.scope.on_offer[site]:
            list_for_insertion(state, site)
            state.plan.cost -= data.unserved_costs[site]
            offers -= 1
        if in_trial(edges, block_of(edges, site)):
            continue
        copy_to_trial(edges, block_of(edges, site))
        size = tours.size[tours.route[site]]
        length = size if takes_whole_route and is_seed else 1 + int(uniform(rng) * min(size, longest))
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
    """The nearest `count` routes that are not in the trial yet, and whose vehicle type could carry the seed."""
    data, tours, edges = state.data, state.plan.tours, state.plan.edges
    for rank in range(data.neighbours.shape[1]):
        if not count:
            return
        site = data.neighbours[seed, rank]
        if in_trial(edges, block_of(edges, site)):
            continue
        vehicle_type = driven_by(state, tours.route[site])
        if not data.has_several_types or load_violation(state, vehicle_type, tours.nowhere, seed) == 0:
            add_route_to_trial(state, site)
            count -= 1


@inline
def _add_passing_route(state: State, seed: int) -> None:
    """A route whose way to or from its depot passes the seed, though its stops may be far."""
    tours, edges, rng = state.plan.tours, state.plan.edges, state.rng
    node = tours.node[seed]
    for _ in range(_PASSING_TRIES):
        anchor = unsigned(tours.first_anchor + below(rng, state.plan.route_count))
        tail = anchor if uniform(rng) < 0.5 else unsigned(tours.before[anchor])
        if tours.after[anchor] == anchor or in_trial(edges, block_of(edges, tail)):
            continue
        inward = arc(tours.metric, tours.node[tail], node)
        onward = arc(tours.metric, node, arrival_node(tours, tours.after[tail]))
        if inward + onward - tours.edge[tail] < _PASSING_DETOUR * state.data.spacing:
            add_route_to_trial(state, tail)
            if uniform(rng) < _END_REMOVAL_RATE:
                end = tours.after[anchor] if uniform(rng) < 0.5 else tours.before[anchor]
                _take_customer(state, state.data.owner[end])
            return


@jit
def _update_days(state: State) -> None:
    """Emptied trips leave their days, vehicles with no trip become idle, and the others get a timetable."""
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
def _reunite_orders(state: State, customer: int) -> None:
    """All go back to the customer's first site."""
    order_site = state.plan.order_site
    was_split = False
    for order in range(customer, customer + state.data.order_count[customer]):
        was_split |= order_site[order] != customer
        state.trial.former_order_site[order] = order_site[order]
        order_site[order] = customer
    if was_split:
        gather_loads(state, customer)


@inline
def begin_removal(state: State) -> None:
    begin_trial(state.plan.edges)
    state.trial.removed_count = state.trial.taken_count = state.trial.placed_count = 0


@inline
def finish_removal(state: State) -> None:
    """Bring all that the trial has touched up to date, for stops to be put back."""
    tours = state.plan.tours
    if state.data.has_roster:
        _update_days(state)
    for entry in range(tours.touched_count):
        reprice(state, tours.touched[entry])
    if state.scope.splits:
        for entry in range(state.trial.removed_count):
            _reunite_orders(state, state.trial.removed[entry])


@jit
def ruin(state: State, seed: int, stops: int, string: Ints) -> None:
    """Starts a trial on a plan with this many stops. The totals change at once, the rings only if it is accepted."""
    tours = state.plan.tours
    begin_removal(state)
    _take_strings(state, seed, stops, string)
    if not state.data.has_roster and uniform(state.rng) < _PASSING_RATE:
        _add_passing_route(state, seed)
    for entry in range(state.trial.taken_count):
        _cut_out(state, state.trial.taken[entry])
    if state.data.has_times:
        add_nearby_routes(state, seed, below(state.rng, _MOST_EXTRA_ROUTES + 1))
    if state.data.has_reloads:
        # Any vehicle may have time for one more trip, wherever its others go.
        route = below(state.rng, state.plan.route_count)
        if tours.size[route]:
            touch(tours, route)
    finish_removal(state)
