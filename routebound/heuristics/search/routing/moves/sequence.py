"""The sequence in which removed customers are put back. Each trial draws a criterion to sort them by."""

import numpy as np

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.state.records import State
from routebound.jit import inline
from routebound.jit.lanes import WIDTH, find, load, smallest, store

# A criterion is chosen by a draw below its number, and from the one before it on. The last three need time rules.
_AT_RANDOM = 7
_LARGEST_FIRST = _AT_RANDOM + 5
_FARTHEST_FIRST = _LARGEST_FIRST + 8
_NEAREST_FIRST = _FARTHEST_FIRST + 1
_EARLIEST_OPENING_FIRST = _NEAREST_FIRST + 2
_LATEST_CLOSING_FIRST = _EARLIEST_OPENING_FIRST + 2
_NARROWEST_WINDOW_FIRST = _LATEST_CLOSING_FIRST + 4
# Random factors break ties.
_LOAD_NOISE = 1e-4
_WINDOW_NOISE = 1e-2


@inline
def _rank(state: State, customer: int, draw: int) -> float:
    if draw < _AT_RANDOM:
        return uniform(state.rng)
    if draw < _LARGEST_FIRST:
        return float(-state.data.largest_load[customer] * (1 + _LOAD_NOISE * uniform(state.rng)))
    if draw < _FARTHEST_FIRST:
        return float(-state.scope.round_trip[customer])
    if draw < _NEAREST_FIRST or not state.data.has_times:
        return float(state.scope.round_trip[customer])
    opens, closes = state.trial.times.opens[customer], state.trial.times.closes[customer]
    noise = 1 + _WINDOW_NOISE * uniform(state.rng)
    if draw < _EARLIEST_OPENING_FIRST:
        return float(opens * noise)
    if draw < _LATEST_CLOSING_FIRST:
        return float(-closes * noise)
    return float((closes - opens) * noise)


@inline
def rank_customers(state: State) -> None:
    trial = state.trial
    draw = below(state.rng, _NARROWEST_WINDOW_FIRST if state.data.has_times else _NEAREST_FIRST)
    for row in range(trial.removed_count // WIDTH + 1):
        store(trial.ranks, row, np.inf)
    for position in range(trial.removed_count):
        trial.ranks[position // WIDTH, position % WIDTH] = _rank(state, trial.removed[position], draw)


@inline
def next_customer(state: State) -> int:
    """The one with the least rank that has not had its turn. Most trials give up early, so they are never sorted."""
    ranks = state.trial.ranks
    row, least = 0, smallest(load(ranks, 0))
    for other in range(1, state.trial.removed_count // WIDTH + 1):
        if smallest(load(ranks, other)) < least:
            row, least = other, smallest(load(ranks, other))
    lane = find(load(ranks, row), least)
    ranks[row, lane] = np.inf
    return state.trial.removed[row * WIDTH + lane]
