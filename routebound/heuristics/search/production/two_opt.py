"""Two edges of a period exchange their ends, which reinsertion cannot do for long stretches of a route."""

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.production.state import State, is_visited, move_visit, period_of
from routebound.jit import Ints, inline, jit

_NEAREST = 20


@inline
def _collect(state: State, site: int, forwards: bool, last: int, sites: Ints, count: int) -> int:
    """Appends the sites from this one on, until `last` or the plant."""
    tours = state.tours
    while site != last and site < tours.first_anchor:
        sites[count], count = site, count + 1
        site = tours.after[site] if forwards else tours.before[site]
    return count


@jit
def rewire(state: State, limit: float, moved: Ints) -> int:
    """2-opt or 2-opt* between neighbours, if it adds less travel than the limit. Gives the number of sites `moved`."""
    tours, data, rng, node = state.tours, state.data, state.rng, state.tours.node
    one = data.periods + below(rng, tours.first_anchor - data.periods)
    near = data.neighbours[node[one], below(rng, min(_NEAREST, data.neighbours.shape[1]))]
    other = near * data.periods + period_of(state, one)
    if one == other or not is_visited(state, one) or not is_visited(state, other):
        return 0
    is_apart = tours.route[one] != tours.route[other]
    reverses = not is_apart or uniform(rng) < 0.5
    if not reverses:
        other = tours.before[other]
    elif uniform(rng) < 0.5:
        one, other = tours.before[one], tours.before[other]
    first, second = (other, tours.after[other]) if reverses else (tours.after[other], other)
    added = arc(tours.metric, node[one], node[first]) + arc(tours.metric, node[tours.after[one]], node[second])
    if added - tours.edge[one] - tours.edge[other] >= limit or other == tours.after[one] or one == tours.after[other]:
        return 0
    if not is_apart:
        site = one
        while site != other and (site == one or site < tours.first_anchor):
            site = tours.after[site]
        if site != other or other >= tours.first_anchor:
            one, other, first = other, one, one
    taken = _collect(state, first, not reverses, one, moved, 0)
    count = _collect(state, tours.after[one], True, one, moved, taken) if is_apart else taken
    start = tours.first_anchor + tours.route[other]
    for entry in range(count):
        previous = one if entry == 0 else moved[entry - 1]
        if entry >= taken:
            previous = start if reverses else other if entry == taken else previous
        move_visit(state, moved[entry], previous)
    return count
