"""The loads that a vehicle can have on board, as the states of an automaton that reads visits.

Pallets, cages and drums are counted in small whole numbers, so there are few such loads. Two loads are one state if
just the same visits can still be added to both. A truck of 33 pallets with walls at every third has thousands of loads
of three products, but only some hundreds of states.
"""

import math
from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.pricing.loading import Loading, fitting_loads, whole_units
from routebound.common.arrays import Array
from routebound.jit import Flags, Ints, Ints2

_MOST_LOADS = 30_000
_MOST_LOADS_TIMES_DROPS = 3_000_000
_NO_STATE = -1


class LoadStates(NamedTuple):
    """State 0 is the empty vehicle, and every visit leads to a higher state.

    Visits that add the same load are one drop. `drop_of` is by visit, and `following` is state x drop, with -1 where
    the drop does not fit. `least_size` is by state: the least size of a route that gets there.
    """

    drop_of: Ints
    following: Ints2
    least_size: Array


def load_states(uses: Array, sizes: Array, is_barred: Flags, loading: Loading, most_states: int) -> LoadStates | None:
    """`uses` is visits x loads, as shares of the limits. None unless they are in whole units, and states are few.

    A route's size is the sum of its visits' `sizes`.
    """
    by_load = [whole_units(shares[~is_barred], most_states) for shares in uses.T]
    limits = np.array([units.limit for units in by_load if units is not None])
    if len(limits) < len(by_load) or is_barred.all() or math.prod(1 + int(limit) for limit in limits) >= 2**62:
        return None
    amounts = np.column_stack([units.amounts for units in by_load if units is not None])
    if not amounts.any(axis=1).all():
        return None
    # A load is a number with a digit for each compartment.
    place_values = np.cumprod(np.append(1, limits[:-1] + 1))
    drops, drop_of_open = np.unique(amounts, axis=0, return_inverse=True)
    unit_shares = np.array([units.share for units in by_load if units is not None])
    loads = _reachable_loads(drops, limits, place_values, unit_shares, loading)
    if loads is None:
        return None
    following = _following_loads(loads, drops, limits, place_values)
    state_of = _equivalent_states(following)
    states = int(state_of.max()) + 1
    if states > most_states:
        return None
    following_state = np.full((states, len(drops) + 1), _NO_STATE)
    following_state[state_of, :-1] = np.where(following >= 0, state_of[following], _NO_STATE)
    # Barred visits have the last drop, which never fits.
    drop_of = np.full(len(uses), len(drops))
    drop_of[~is_barred] = drop_of_open.ravel()
    drop_sizes = np.full(len(drops) + 1, np.inf)
    np.minimum.at(drop_sizes, drop_of, sizes)
    return LoadStates(drop_of, following_state, _least_sizes(following_state, drop_sizes))


def _least_sizes(following: Ints2, drop_sizes: Array) -> Array:
    # The entry after the last takes the drops that do not fit.
    least = np.full(len(following) + 1, np.inf)
    least[0] = 0
    for state, reached in enumerate(following):
        np.minimum.at(least, reached, least[state] + drop_sizes)
    return least[:-1]


def _reachable_loads(
    drops: Ints2, limits: Ints, place_values: Ints, unit_shares: Array, loading: Loading
) -> Ints2 | None:
    """Loads x compartments, in the order of their numbers. None if there are too many."""
    most = min(_MOST_LOADS, _MOST_LOADS_TIMES_DROPS // len(drops))
    known = newest = np.zeros(1, dtype=np.int64)
    while len(newest):
        grown = (_digits(newest, limits, place_values)[:, None] + drops).reshape(-1, len(limits))
        newest = np.setdiff1d(grown[(grown <= limits).all(axis=1)] @ place_values, known)
        if loading.products:
            newest = newest[fitting_loads(loading, _digits(newest, limits, place_values) * unit_shares)]
        known = np.union1d(known, newest)
        if len(known) > most:
            return None
    return _digits(known, limits, place_values)


def _digits(numbers: Ints, limits: Ints, place_values: Ints) -> Ints2:
    return np.asarray(numbers[:, None] // place_values % (limits + 1))


def _following_loads(loads: Ints2, drops: Ints2, limits: Ints, place_values: Ints) -> Ints2:
    """Loads x drops."""
    numbers = loads @ place_values
    following = np.empty((len(loads), len(drops)), dtype=np.int64)
    for at, drop in enumerate(drops):
        sums = numbers + drop @ place_values
        places = np.minimum(np.searchsorted(numbers, sums), len(numbers) - 1)
        fits = (numbers[places] == sums) & (loads + drop <= limits).all(axis=1)
        following[:, at] = np.where(fits, places, _NO_STATE)
    return following


def _equivalent_states(following: Ints2) -> Ints:
    """The state of each load in the least automaton (Revuz 1992). The fullest loads are merged first."""
    # The entry after the last stands for a drop that does not fit.
    rank_of = np.full(len(following) + 1, _NO_STATE)
    ranks: dict[bytes, int] = {}
    for load in range(len(following) - 1, 0, -1):
        rank_of[load] = ranks.setdefault(rank_of[following[load]].tobytes(), len(ranks))
    rank_of[0] = len(ranks)
    return np.asarray(len(ranks) - rank_of[:-1])
