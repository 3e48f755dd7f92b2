"""The elementary moves of the Metropolis stage: relocation, swap, 2-opt and 2-opt*.

They are made at once, with no trial and no journal, and know only loads and the route limit. Each puts the seed next
to a neighbour, `near`. Two flags, which are true for forwards along the ring, say on which side each of them is cut:

    near | beyond       `onward` leads from near to beyond, whose place beside near the seed takes
    prior | seed rest   `along` leads from the seed to rest, which stays with it when routes exchange their ends

A move is made if it raises the objective by less than `limit`.
"""

from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.rules.length import length_price, reprice_length
from routebound.heuristics.search.routing.state.records import State, clear_scratch_site, scratch_site
from routebound.heuristics.search.tours import Tours, depot_of
from routebound.jit import inline, jit, unsigned

# A string's first site and its last.
String = tuple[int, int]


@inline
def next_to(tours: Tours, site: int, forwards: bool) -> int:
    # Both are loaded, so that the choice needs no branch.
    after, before = tours.after[site], tours.before[site]
    return after if forwards else before


@inline
def edge_beside(tours: Tours, site: int, forwards: bool) -> float:
    """The cost of the edge after the site, or before it."""
    before = tours.before[site]
    return tours.edge[unsigned(site) if forwards else before]


@inline
def _hop(tours: Tours, site: int, other: int, forwards: bool) -> float:
    """The cost of driving from the site to the other, or the other way."""
    one, two = tours.node[site], tours.node[other]
    as_given = tours.metric.symmetric or forwards
    return arc(tours.metric, one if as_given else two, two if as_given else one)


@inline
def saving_without(tours: Tours, site: int) -> float:
    before = tours.before[site]
    return tours.edge[before] + tours.edge[site] - _hop(tours, before, tours.after[site], True)


@inline
def _set_edge(tours: Tours, site: int, other: int, forwards: bool, cost: float) -> None:
    tail, head = (site, other) if forwards else (other, site)
    tours.after[tail] = head
    tours.before[head] = tail
    tours.edge[tail] = cost


@inline
def _join(tours: Tours, site: int, other: int, forwards: bool) -> None:
    _set_edge(tours, site, other, forwards, _hop(tours, site, other, forwards))


@jit
def _insert_string(
    tours: Tours, previous: int, string: String, string_forwards: bool, following: int, forwards: bool
) -> None:
    """Between two sites. `string_forwards` is its direction in its old ring, and `forwards` that in the new."""
    site, last = string
    cost = _hop(tours, previous, site, forwards)
    while True:
        successor = next_to(tours, site, string_forwards)
        cost_to_successor = edge_beside(tours, site, string_forwards)
        _set_edge(tours, previous, site, forwards, cost)
        tours.route[site] = tours.route[previous]
        if site == last:
            _join(tours, site, following, forwards)
            return
        previous, site = site, successor
        cost = cost_to_successor


@inline
def _add_to_transfer(state: State, first: int, last: int, forwards: bool, sign: int) -> tuple[int, int, float]:
    """Add a string's loads to the transfer: the loads that pass between two routes, kept at the scratch site.

    The string ends at `last` or before the depot. Gives its last site, its stops and its travel.
    """
    tours, loads = state.plan.tours, state.plan.site_loads
    transfer = scratch_site(state)
    site = first
    stops = 1
    travel = first_load = 0.0
    while True:
        first_load += loads[site, 0]
        for column in range(1, loads.shape[1]):
            loads[transfer, column] += sign * loads[site, column]
        if site == last or next_to(tours, site, forwards) >= tours.first_anchor:
            loads[transfer, 0] += sign * first_load
            return site, stops, travel
        stops += 1
        travel += edge_beside(tours, site, forwards)
        site = next_to(tours, site, forwards)


@inline
def _load_price(state: State, route: int, sign: int) -> float:
    """Of adding the transfer to the route, or of taking it out, by an augmented Lagrangian.

    The square sets in a margin below the capacity, so unused room has a price too. Load then passes between full
    routes at little cost, and yet they stay full on average.
    """
    loads, penalties, scale = state.plan.tours.load, state.penalties, state.data.stops_per_load
    margin = penalties.load_multiplier / (2 * penalties.square_weight)
    growth = 0.0
    for column in range(loads.shape[1]):
        excess = (loads[route, column] - 1) * scale + margin
        before = max(excess, 0.0)
        after = max(excess + sign * scale * state.plan.site_loads[scratch_site(state), column], 0.0)
        growth += after * after - before * before
    return penalties.square_weight * growth


@inline
def _book(state: State, route: int, sign: int, stops: int, travel: float) -> None:
    """The route gains these stops, this travel, and `sign` times the transfer."""
    tours = state.plan.tours
    tours.size[route] += stops
    tours.travel[route] += travel
    state.plan.cost += travel
    if sign:
        for column in range(tours.load.shape[1]):
            tours.load[route, column] += sign * state.plan.site_loads[scratch_site(state), column]
    reprice_length(state, route)


@jit
def _accept_transfer(
    state: State, giver: int, taker: int, stops: int, travel: float, change: float, limit: float
) -> bool:
    """Books the transfer between two routes, if it costs less than the limit.

    The taker gains these stops and this travel, and both together drive `change` more.
    """
    tours = state.plan.tours
    if stops >= tours.size[giver] or depot_of(tours, giver) != depot_of(tours, taker):
        return False
    for_taker = _load_price(state, taker, 1) + length_price(state, taker, stops, travel)
    price = change + for_taker + _load_price(state, giver, -1) + length_price(state, giver, -stops, change - travel)
    if price >= limit:
        return False
    _book(state, giver, -1, -stops, change - travel)
    _book(state, taker, 1, stops, travel)
    return True


@inline
def _accept_reordering(state: State, route: int, change: float, limit: float) -> bool:
    """Books a change within one route, if it costs less than the limit."""
    if change + length_price(state, route, 0, change) >= limit:
        return False
    _book(state, route, 0, 0, change)
    return True


@jit
def _relocate(state: State, seed: int, near: int, onward: bool, detour: float, change: float, limit: float) -> bool:
    tours = state.plan.tours
    if tours.route[seed] == tours.route[near]:
        accepted = _accept_reordering(state, tours.route[seed], change, limit)
    else:
        clear_scratch_site(state)
        _add_to_transfer(state, seed, seed, True, 1)
        accepted = _accept_transfer(state, tours.route[seed], tours.route[near], 1, detour, change, limit)
    if accepted:
        _join(tours, tours.before[seed], tours.after[seed], True)
        _insert_string(tours, near, (seed, seed), True, next_to(tours, near, onward), onward)
    return accepted


@jit
def _swap(state: State, seed: int, other: int, detour: float, change: float, limit: float) -> bool:
    tours = state.plan.tours
    clear_scratch_site(state)
    _add_to_transfer(state, seed, seed, True, 1)
    _add_to_transfer(state, other, other, True, -1)
    if not _accept_transfer(state, tours.route[seed], tours.route[other], 0, detour, change, limit):
        return False
    before, after = tours.before[seed], tours.after[seed]
    _insert_string(tours, tours.before[other], (seed, seed), True, tours.after[other], True)
    _insert_string(tours, before, (other, other), True, after, True)
    return True


@jit
def _two_opt_star(state: State, seed: int, along: bool, near: int, onward: bool, change: float, limit: float) -> bool:
    """The seed's end of its route and the end from `beyond` on change places."""
    tours = state.plan.tours
    giver, taker = tours.route[seed], tours.route[near]
    prior = next_to(tours, seed, not along)
    beyond = next_to(tours, near, onward)
    clear_scratch_site(state)
    last, stops, travel = _add_to_transfer(state, seed, tours.first_anchor, along, 1)
    travel += _hop(tours, near, seed, onward) + edge_beside(tours, last, along) - edge_beside(tours, near, onward)
    other_last = beyond
    if beyond < tours.first_anchor:
        other_last, other_stops, other_travel = _add_to_transfer(state, beyond, tours.first_anchor, onward, -1)
        stops -= other_stops
        travel = travel - other_travel - edge_beside(tours, other_last, onward)
    if not _accept_transfer(state, giver, taker, stops, travel, change, limit):
        return False
    giver_anchor, taker_anchor = unsigned(tours.first_anchor + giver), unsigned(tours.first_anchor + taker)
    _insert_string(tours, near, (seed, last), along, taker_anchor, onward)
    if beyond < tours.first_anchor:
        _insert_string(tours, prior, (beyond, other_last), onward, giver_anchor, along)
    else:
        _join(tours, prior, giver_anchor, along)
    return True


@jit
def _two_opt(tours: Tours, seed: int, near: int, onward: bool) -> None:
    """Of the two parts of the ring between the cuts, the shorter is turned round."""
    prior, beyond = next_to(tours, seed, onward), next_to(tours, near, onward)
    one, other = beyond, prior
    while one != seed and other != near:
        one, other = next_to(tours, one, onward), next_to(tours, other, onward)
    if one == seed:
        _insert_string(tours, near, (seed, beyond), not onward, prior, onward)
    else:
        _insert_string(tours, seed, (near, prior), not onward, beyond, onward)


@inline
def try_exchanges(state: State, seed: int, along: bool, near: int, onward: bool, limit: float) -> bool:
    """Makes the first move, if any, that raises the objective by less than the limit."""
    tours = state.plan.tours
    on_two_routes = tours.route[seed] != tours.route[near]
    prior, rest = next_to(tours, seed, not along), next_to(tours, seed, along)
    beyond = next_to(tours, near, onward)
    if near == prior or near == rest:
        return False
    # Every move replaces the edge from near to beyond by one to the seed.
    at_near = _hop(tours, near, seed, onward) - edge_beside(tours, near, onward)

    detour = at_near + _hop(tours, seed, beyond, onward)
    change = detour - saving_without(tours, seed)
    if change < limit and _relocate(state, seed, near, onward, detour, change, limit):
        return True

    # The others also replace the edge from prior to the seed by one to beyond.
    at_prior = _hop(tours, prior, beyond, along) - edge_beside(tours, seed, not along)
    change = at_near + at_prior
    if change < limit:
        if on_two_routes and _two_opt_star(state, seed, along, near, onward, change, limit):
            return True
        if not on_two_routes and along != onward and _accept_reordering(state, tours.route[seed], change, limit):
            _two_opt(tours, seed, near, onward)
            return True

    if not on_two_routes or beyond >= tours.first_anchor:
        return False
    detour = at_near + _hop(tours, seed, next_to(tours, beyond, onward), onward) - edge_beside(tours, beyond, onward)
    change = detour + at_prior + _hop(tours, beyond, rest, along) - edge_beside(tours, seed, along)
    return change < limit and _swap(state, seed, beyond, detour, change, limit)
