"""Puts removed customers back, each at its cheapest place, whole or split over several routes."""

import numpy as np

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.moves.opening import NO_PLACE, cheapest_new_route, may_open_below
from routebound.heuristics.search.routing.moves.placing import best_place, put, second_best_place
from routebound.heuristics.search.routing.moves.splitting import split_off
from routebound.heuristics.search.routing.moves.vehicle_types import savings_in_types, settle_types
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.records import State, objective
from routebound.jit import inline, jit
from routebound.jit.lanes import WIDTH, find, load, smallest, store

_BLINK_RATE = 0.01
_NEW_ROUTE_RATE = 0.02
_RANDOM_SPLIT_RATE = 0.03
_PATIENCE_RATE = 0.03
# A vehicle that shrinks early may find its former kind gone, unless there are enough of all.
_EARLY_SETTLING_RATE, _EARLY_SETTLING_RATE_IF_AMPLE = 0.15, 0.6
_ENDLESS = 1e15
_BONUS_RATE, _BONUS = 0.5, 2.0
# What each customer still out is expected to add at least, as a share of the spacing.
_LEAST_DETOUR = 0.03


@inline
def _place_alone(state: State, site: int) -> int:
    if not state.data.has_roster:
        return ~state.scope.home[site]
    vehicle_type = below(state.rng, len(state.plan.roster.idle)) if uniform(state.rng) < 0.5 else NONE
    return cheapest_new_route(state, site, np.inf, vehicle_type)[1]


@inline
def _insert(state: State, site: int, threshold: float, worth: float, alone: bool) -> bool:
    """Serve the customer wholly, or leave it out if it is optional and has no place for less than it is `worth`."""
    customer = site
    while True:
        limit = threshold - objective(state)
        if state.data.has_optional_customers and site == customer:
            limit = min(limit, worth)
        price, place = (0.0, _place_alone(state, site)) if alone else best_place(state, site, limit)
        if state.data.has_roster and state.trial.splits_at_random and not alone:
            price = limit
        part = split_off(state, site, price) if state.scope.splits and price > 0 else NO_PLACE
        if part != NO_PLACE:
            place = part
        elif place >= 0 and uniform(state.rng) < _BLINK_RATE and threshold < np.inf:
            place = second_best_place(state, site, place, limit)
        if place != NO_PLACE:
            put(state, site, place)
        elif state.data.has_optional_customers and site == customer and worth < np.inf:
            state.plan.cost += state.data.unserved_costs[customer]
            return True
        if part == NO_PLACE:
            return place != NO_PLACE
        site += 1


@inline
def _rank_customers(state: State) -> None:
    """At random; or the largest, farthest or nearest first; or by their windows."""
    trial, times = state.trial, state.trial.times
    draw = below(state.rng, 29 if state.data.has_times else 21)
    for row in range(trial.removed_count // WIDTH + 1):
        store(trial.ranks, row, np.inf)
    for position in range(trial.removed_count):
        customer = trial.removed[position]
        if draw < 7:
            rank = uniform(state.rng)
        elif draw < 12:
            rank = -state.data.largest_load[customer] * (1 + 1e-4 * uniform(state.rng))
        elif state.data.has_times and draw > 20:
            opens, closes = times.opens[customer], times.closes[customer]
            rank = (opens if draw < 23 else -closes if draw < 25 else closes - opens) * (1 + 1e-2 * uniform(state.rng))
        else:
            rank = state.scope.remoteness[customer] * (1 if draw == 20 else -1)
        trial.ranks[position // WIDTH, position % WIDTH] = rank


@inline
def _next_customer(state: State) -> int:
    row, least = 0, smallest(load(state.trial.ranks, 0))
    for other in range(1, state.trial.removed_count // WIDTH + 1):
        if smallest(load(state.trial.ranks, other)) < least:
            row, least = other, smallest(load(state.trial.ranks, other))
    ranks = load(state.trial.ranks, row)
    lane = find(ranks, least)
    state.trial.ranks[row, lane] = np.inf
    return state.trial.removed[row * WIDTH + lane]


@inline
def _hope_in_types(state: State) -> float:
    """Vehicles either shrink now and grow as they fill, or keep their room. Then they may still save this much."""
    if uniform(state.rng) >= (_EARLY_SETTLING_RATE_IF_AMPLE if state.data.fleet.is_ample else _EARLY_SETTLING_RATE):
        return savings_in_types(state)
    settle_types(state)
    return 0.0


@jit
def recreate(state: State, threshold: float) -> bool:
    """Gives up, and says so, as soon as the plan is not going to come in below the threshold.

    With an infinite one, it builds a first plan: it takes no chances, and serves whomever it can.
    """
    data, rng, count, ventures = state.data, state.rng, state.trial.removed_count, threshold < np.inf
    _rank_customers(state)
    # Greedy insertion never starts a route unless it must, although one more can be better.
    seeded = ventures and uniform(rng) < _NEW_ROUTE_RATE and (count > 1 or data.has_roster)
    seeded = seeded and may_open_below(state, 0, np.inf)
    hope = _hope_in_types(state) if data.has_several_types and ventures else 0.0
    least_detour, bonus = _LEAST_DETOUR * data.spacing, np.inf
    if data.has_optional_customers and ventures:
        # Customers who are not worth a detour alone may be worth one together.
        least_detour, bonus = (0.0, _BONUS * data.spacing * uniform(rng) * (uniform(rng) < _BONUS_RATE))
    if data.misses_roads and ventures and uniform(rng) < _PATIENCE_RATE:
        # A stop that needs a missing road now may get a real one from the next.
        hope = bonus = _ENDLESS * data.spacing
    splits_at_random = data.has_roster and state.scope.splits and ventures and uniform(rng) < _RANDOM_SPLIT_RATE
    for position in range(count):
        customer, to_come, worth = _next_customer(state), least_detour * (count - position - 1), np.inf
        if data.has_optional_customers:
            worth = data.unserved_costs[customer] + bonus * (1 - position / count)
        if data.has_roster:
            state.trial.splits_at_random = splits_at_random and uniform(rng) * count < 2
        if not _insert(state, customer, threshold + hope - to_come, worth, seeded and position == 0):
            return False
    if data.has_several_types:
        settle_types(state)
    return objective(state) < threshold
