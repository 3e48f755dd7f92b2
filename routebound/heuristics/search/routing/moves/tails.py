"""Exchanges the ends of two routes (2-opt*), which strings cannot do. A cut is named by the site before it."""

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.moves.rewire import append_to_depot, rebuild
from routebound.heuristics.search.routing.rules.accounts import book_route
from routebound.heuristics.search.routing.state.fleet import type_of
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.routing.state.timetable import driving, edge_time_warp, trip_end
from routebound.heuristics.search.tours import arrival_node, touch
from routebound.jit import Ints, inline, jit

# The search for a neighbour on another route begins at one of this many.
_NEAREST_PARTNERS = 3
# Under time rules, the best of this many neighbours is taken, if it does less damage than the ruin that follows can
# hope to repair. That is in typical stops.
_PARTNERS_IN_TIME = 20
_MOST_DAMAGE = 3.0


@jit
def _reverse(sites: Ints, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        sites[start + offset], sites[end - 1 - offset] = sites[end - 1 - offset], sites[start + offset]


@jit
def _append_from_depot(state: State, sites: Ints, filled: int, last: int) -> int:
    """Append the sites from the depot up to `last` to the `filled` ones, and give the new number."""
    end = append_to_depot(state, sites, filled, last, False)
    _reverse(sites, filled, end)
    return end


@jit
def _repeats_a_customer(state: State, sites: Ints, start: int, end: int) -> bool:
    seen, owner = state.trial.seen, state.data.owner
    for position in range(start, end):
        seen[owner[sites[position]]] = False
    for position in range(start, end):
        if seen[owner[sites[position]]]:
            return True
        seen[owner[sites[position]]] = True
    return False


@inline
def _is_on_another_route(state: State, site: int, seed: int) -> bool:
    tours = state.plan.tours
    return bool(tours.route[site] != tours.nowhere and tours.route[site] != tours.route[seed])


@inline
def _random_cuts(state: State, seed: int) -> tuple[int, int]:
    """One beside the seed, and one beside a neighbour. They are the same if there is none."""
    tours, neighbours = state.plan.tours, state.data.neighbours
    for rank in range(below(state.rng, _NEAREST_PARTNERS), neighbours.shape[1]):
        near = neighbours[seed, rank]
        if _is_on_another_route(state, near, seed):
            one = seed if uniform(state.rng) < 0.5 else tours.before[seed]
            other = near if uniform(state.rng) < 0.5 else tours.before[near]
            return one, other
    return seed, seed


@jit
def _damage(state: State, last: int, cut: int) -> float:
    """The added travel and time warp, in typical stops, of driving from `last` to the stop after `cut`.

    It is an estimate, since the times are those of the last trial on these routes.
    """
    data, tours, times = state.data, state.plan.tours, state.trial.times
    following = tours.after[cut]
    tail, head = tours.node[last], arrival_node(tours, following)
    cost = arc(tours.metric, tail, head)
    minutes = driving(times, type_of(state.plan.roster, tours.route[last]), tail, head, cost)
    due = times.due[following if following < tours.first_anchor else trip_end(times, tours.route[cut])]
    time_warp = edge_time_warp(times.leave[last], minutes, due)
    return float((cost - tours.edge[cut]) * data.stops_per_length + time_warp * data.stops_per_minute)


@inline
def _cuts_in_time(state: State, seed: int) -> tuple[int, int]:
    """Most random cuts would make a route hours late, so this takes the best nearby, give or take some noise."""
    tours, neighbours = state.plan.tours, state.data.neighbours
    seed_comes_first = uniform(state.rng) < 0.5
    one = seed if seed_comes_first else tours.before[seed]
    least, best = _MOST_DAMAGE, one
    for rank in range(min(_PARTNERS_IN_TIME, neighbours.shape[1])):
        near = neighbours[seed, rank]
        if _is_on_another_route(state, near, seed):
            other = tours.before[near] if seed_comes_first else near
            damage = _damage(state, one, other) + _damage(state, other, one) + uniform(state.rng)
            if damage < least:
                least, best = damage, other
    return one, best


@jit
def exchange_tails(state: State, seed: int, sites: Ints) -> None:
    """Join the head of the seed's route to the tail of a neighbour's; or to its head, and the two tails likewise."""
    tours = state.plan.tours
    one, other = _cuts_in_time(state, seed) if state.data.has_times else _random_cuts(state, seed)
    if one == other:
        return
    joins_heads = tours.metric.symmetric and not state.data.has_times and uniform(state.rng) < 0.5
    # The two new routes are sites[:middle] and sites[middle:end].
    middle = _append_from_depot(state, sites, 0, one)
    if joins_heads:
        middle = append_to_depot(state, sites, middle, other, False)
        end = append_to_depot(state, sites, middle, tours.after[one], True)
        _reverse(sites, middle, end)
        end = append_to_depot(state, sites, end, tours.after[other], True)
    else:
        middle = append_to_depot(state, sites, middle, tours.after[other], True)
        end = _append_from_depot(state, sites, middle, other)
        end = append_to_depot(state, sites, end, tours.after[one], True)
    if state.scope.splits:
        if _repeats_a_customer(state, sites, 0, middle) or _repeats_a_customer(state, sites, middle, end):
            return
    route, other_route = tours.route[one], tours.route[other]
    touch(tours, route)
    touch(tours, other_route)
    book_route(state, route, -1)
    book_route(state, other_route, -1)
    rebuild(state, route, sites, 0, middle)
    rebuild(state, other_route, sites, middle, end)
