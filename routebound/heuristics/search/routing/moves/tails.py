"""Exchanges the ends of two routes (2-opt*), which strings cannot do."""

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.moves.rewire import append_to_depot, rebuild
from routebound.heuristics.search.routing.rules.accounts import book_route
from routebound.heuristics.search.routing.state.fleet import type_of
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.routing.state.timetable import driving, trip_end
from routebound.heuristics.search.tours import touch
from routebound.jit import Ints, inline, jit

_NEAREST_PARTNERS = 3
_PARTNERS_IN_TIME = 20
# In spacings: the ruin that follows seldom repairs more.
_MOST_DAMAGE = 3.0


@jit
def _reverse(sites: Ints, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        sites[start + offset], sites[end - 1 - offset] = sites[end - 1 - offset], sites[start + offset]


@jit
def _append_from_depot(state: State, sites: Ints, filled: int, last: int) -> int:
    """Append the sites from the depot up to `last`."""
    end = append_to_depot(state, sites, filled, last, False)
    _reverse(sites, filled, end)
    return end


@jit
def _repeats_a_customer(state: State, sites: Ints, start: int, end: int) -> bool:
    for position in range(start, end):
        state.trial.seen[state.data.owner[sites[position]]] = False
    for position in range(start, end):
        if state.trial.seen[state.data.owner[sites[position]]]:
            return True
        state.trial.seen[state.data.owner[sites[position]]] = True
    return False


@inline
def _random_cuts(state: State, seed: int) -> tuple[int, int]:
    tours, neighbours, near = state.plan.tours, state.data.neighbours, seed
    for rank in range(below(state.rng, _NEAREST_PARTNERS), neighbours.shape[1]):
        near = neighbours[seed, rank]
        if tours.nowhere != tours.route[near] != tours.route[seed]:
            one = seed if uniform(state.rng) < 0.5 else tours.before[seed]
            return one, near if uniform(state.rng) < 0.5 else tours.before[near]
    return seed, seed


@jit
def _damage(state: State, last: int, cut: int) -> float:
    """In spacings, of driving from `last` to the stop after `cut`. The times are those of the last trial there."""
    tours, times, head = state.plan.tours, state.trial.times, state.plan.tours.after[cut]
    cost = arc(tours.metric, tours.node[last], tours.node[head])
    due = times.due[head if head < tours.first_anchor else trip_end(times, tours.route[cut])]
    late = (
        times.leave[last]
        + driving(times, type_of(state.plan.roster, tours.route[last]), tours.node[last], tours.node[head], cost)
        - due
    )
    return float((cost - tours.edge[cut]) * state.data.stops_per_length + max(late, 0.0) * state.data.stops_per_minute)


@inline
def _cuts_in_time(state: State, seed: int) -> tuple[int, int]:
    """Most random cuts would make a route hours late, so this takes the best nearby, give or take some noise."""
    tours, neighbours, leads = state.plan.tours, state.data.neighbours, uniform(state.rng) < 0.5
    one = seed if leads else tours.before[seed]
    least, best = _MOST_DAMAGE, one
    for rank in range(min(_PARTNERS_IN_TIME, neighbours.shape[1])):
        near = neighbours[seed, rank]
        if tours.nowhere != tours.route[near] != tours.route[seed]:
            other = tours.before[near] if leads else near
            damage = _damage(state, one, other) + _damage(state, other, one) + uniform(state.rng)
            least, best = (damage, other) if damage < least else (least, best)
    return one, best


@jit
def exchange_tails(state: State, seed: int, sites: Ints) -> None:
    """Join the head of the seed's route to the tail of a neighbour's, or to its head."""
    tours = state.plan.tours
    one, other = _cuts_in_time(state, seed) if state.data.has_times else _random_cuts(state, seed)
    if one == other:
        return
    a, b = tours.route[one], tours.route[other]
    crossed = tours.metric.symmetric and not state.data.has_times and uniform(state.rng) < 0.5
    middle = _append_from_depot(state, sites, 0, one)
    if crossed:
        middle = append_to_depot(state, sites, middle, other, False)
        end = append_to_depot(state, sites, middle, tours.after[one], True)
        _reverse(sites, middle, end)
        end = append_to_depot(state, sites, end, tours.after[other], True)
    else:
        middle = append_to_depot(state, sites, middle, tours.after[other], True)
        end = append_to_depot(state, sites, _append_from_depot(state, sites, middle, other), tours.after[one], True)
    if state.scope.splits and (
        _repeats_a_customer(state, sites, 0, middle) or _repeats_a_customer(state, sites, middle, end)
    ):
        return
    touch(tours, a)
    touch(tours, b)
    book_route(state, a, -1)
    book_route(state, b, -1)
    rebuild(state, a, sites, 0, middle)
    rebuild(state, b, sites, middle, end)
