"""2-opt and 2-opt* within a period. They move long stretches of a route, which ruin and recreate cannot."""

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.production.state import State, is_visited, move_visit, period_of
from routebound.heuristics.search.tours import Tours
from routebound.jit import Ints, inline, jit

# A new edge joins a customer to one of its so many nearest neighbours.
_NEAREST = 20


@inline
def _collect(tours: Tours, site: int, forwards: bool, end: int, sites: Ints, count: int) -> int:
    """Append the sites from this one on to `sites[:count]`, stopping before `end` or the plant. Returns the count."""
    while site != end and site < tours.first_anchor:
        sites[count] = site
        count += 1
        site = tours.after[site] if forwards else tours.before[site]
    return count


@inline
def _move_in_order(state: State, sites: Ints, start: int, end: int, previous: int) -> None:
    for entry in range(start, end):
        move_visit(state, sites[entry], previous)
        previous = sites[entry]


@inline
def _added_travel(tours: Tours, one: int, other: int, reverses: bool) -> float:
    """By replacing the edges that leave the two sites. Reversed stretches are taken to cost the same."""
    first, second = (other, tours.after[other]) if reverses else (tours.after[other], other)
    node = tours.node
    added = arc(tours.metric, node[one], node[first]) + arc(tours.metric, node[tours.after[one]], node[second])
    return float(added - tours.edge[one] - tours.edge[other])


@inline
def _precedes(tours: Tours, one: int, other: int) -> bool:
    """Of two sites of one route. The anchor comes first."""
    site = one
    while site != other and (site == one or site < tours.first_anchor):
        site = tours.after[site]
    return site == other and other < tours.first_anchor


@inline
def _reverse_stretch(state: State, one: int, other: int, moved: Ints) -> int:
    """2-opt: reverse the stops after the earlier site, up to and including the later."""
    if not _precedes(state.tours, one, other):
        one, other = other, one
    count = _collect(state.tours, other, False, one, moved, 0)
    _move_in_order(state, moved, 0, count, one)
    return count


@inline
def _exchange_ends(state: State, one: int, other: int, reverses: bool, moved: Ints) -> int:
    """2-opt*: the tail after `one` is swapped for the tail after `other`; or, both reversed, for its head."""
    tours = state.tours
    other_anchor = tours.first_anchor + tours.route[other]
    taken = _collect(tours, other if reverses else tours.after[other], not reverses, one, moved, 0)
    count = _collect(tours, tours.after[one], True, one, moved, taken)
    _move_in_order(state, moved, 0, taken, one)
    if reverses:
        for entry in range(taken, count):
            move_visit(state, moved[entry], other_anchor)
    else:
        _move_in_order(state, moved, taken, count, other)
    return count


@jit
def try_two_opt(state: State, threshold: float, moved: Ints) -> int:
    """Make a random move if it adds less travel than the threshold. Returns the number of sites listed in `moved`."""
    tours = state.tours
    data = state.data
    one = data.periods + below(state.rng, tours.first_anchor - data.periods)
    neighbour = data.neighbours[tours.node[one], below(state.rng, min(_NEAREST, data.neighbours.shape[1]))]
    other = neighbour * data.periods + period_of(state, one)
    if one == other or not is_visited(state, one) or not is_visited(state, other):
        return 0
    is_same_route = tours.route[one] == tours.route[other]
    reverses = is_same_route or uniform(state.rng) < 0.5
    # From here on, the edges that leave `one` and `other` are cut. Either way, the two customers become adjacent.
    if not reverses:
        other = tours.before[other]
    elif uniform(state.rng) < 0.5:
        one, other = tours.before[one], tours.before[other]
    if _added_travel(tours, one, other, reverses) >= threshold:
        return 0
    if other == tours.after[one] or one == tours.after[other]:
        return 0
    if is_same_route:
        return _reverse_stretch(state, one, other, moved)
    return _exchange_ends(state, one, other, reverses, moved)
