"""Puts removed customers back, each at its cheapest place, whole or split over several routes."""

import numpy as np

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.placing import NO_PLACE, best_place, put, second_best_place
from routebound.heuristics.search.routing.splitting import split_off
from routebound.heuristics.search.routing.state import State, objective
from routebound.jit import inline, jit
from routebound.jit.lanes import WIDTH, find, load, smallest, store

_BLINK_RATE = 0.01
_NEW_ROUTE_RATE = 0.02
# What each customer still out is expected to add at least, as a share of the spacing.
_LEAST_DETOUR = 0.1


@inline
def _insert(state: State, site: int, threshold: float, alone: bool) -> bool:
    while True:
        limit = threshold - objective(state)
        price, place = (0.0, ~state.scope.home[site]) if alone else best_place(state, site, limit)
        part = split_off(state, site, price) if state.scope.splits and price > 0 else NO_PLACE
        if part != NO_PLACE:
            place = part
        elif place >= 0 and uniform(state.rng) < _BLINK_RATE:
            place = second_best_place(state, site, place, limit)
        if place != NO_PLACE:
            put(state, site, place)
        if part == NO_PLACE:
            return place != NO_PLACE
        site += 1


@inline
def _rank_customers(state: State) -> None:
    """At random, or the largest, farthest or nearest first."""
    draw = below(state.rng, 11)
    for row in range(state.trial.removed_count // WIDTH + 1):
        store(state.trial.ranks, row, np.inf)
    for position in range(state.trial.removed_count):
        customer = state.trial.removed[position]
        if draw < 4:
            rank = uniform(state.rng)
        elif draw < 8:
            rank = -state.data.largest_load[customer] * (1 + 1e-4 * uniform(state.rng))
        else:
            rank = state.scope.remoteness[customer] * (1 if draw == 10 else -1)
        state.trial.ranks[position // WIDTH, position % WIDTH] = rank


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


@jit
def recreate(state: State, threshold: float) -> bool:
    """Gives up, and says so, as soon as the plan is not going to come in below the threshold."""
    rng = state.rng
    _rank_customers(state)
    # Greedy insertion never starts a route unless it must, although one more can be better.
    seeded = (
        uniform(rng) < _NEW_ROUTE_RATE
        and state.plan.routes_used < state.scope.vehicles
        and state.trial.removed_count > 1
    )
    for position in range(state.trial.removed_count):
        to_come = _LEAST_DETOUR * state.data.spacing * (state.trial.removed_count - position - 1)
        if not _insert(state, _next_customer(state), threshold - to_come, seeded and position == 0):
            return False
    return objective(state) < threshold
