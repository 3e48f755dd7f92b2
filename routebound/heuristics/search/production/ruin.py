"""The ruin step: removes all visits of some nearby customers within a window of consecutive periods."""

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.production.state import State, has_vehicle_choice, is_visited, remove_visit
from routebound.heuristics.search.production.vehicles import change_vehicle
from routebound.heuristics.search.production.window import LONGEST_WINDOW, Window
from routebound.heuristics.search.strings import choose_string
from routebound.jit import Ints, inline, jit

_MOST_REMOVED = 16
_LONGEST_STRING = 10
# A longer window has 2 periods plus a draw below this. Draws past the longest window make that the most frequent.
_WINDOW_LENGTH_DRAWS = 8
# How often to draw another period if the seed customer has no visit in the one drawn.
_PERIOD_REDRAWS = 4
_ONE_PERIOD_RATE = 0.25
_STRING_RATE = 0.7
_WHOLE_ROUTE_RATE = 0.06
_VEHICLE_CHANGE_RATE = 0.15


@inline
def _choose_window(window: Window) -> tuple[int, int]:
    """Place the window at random. Returns a seed customer, and a period of the window in which it is likely visited."""
    state = window.state
    rng = state.rng
    periods = state.data.periods
    length = 1 if uniform(rng) < _ONE_PERIOD_RATE else 2 + below(rng, _WINDOW_LENGTH_DRAWS)
    window.length = min(length, LONGEST_WINDOW, periods)
    seed = 1 + below(rng, len(state.data.neighbours) - 1)
    period = below(rng, periods)
    for _ in range(_PERIOD_REDRAWS):
        if not is_visited(state, seed * periods + period):
            period = below(rng, periods)
    window.first = min(max(period - below(rng, window.length), 0), periods - window.length)
    return seed, period


@inline
def _string_length(state: State, route: int, still_wanted: int, is_first_string: bool) -> int:
    size = state.tours.size[route]
    length = 1 + below(state.rng, min(size, still_wanted, _LONGEST_STRING))
    if is_first_string and size <= _MOST_REMOVED and uniform(state.rng) < _WHOLE_ROUTE_RATE:
        return int(size)
    return length


@inline
def _remove_customer(window: Window, customer: int) -> None:
    first = customer * window.state.data.periods + window.first
    for site in range(first, first + window.length):
        if is_visited(window.state, site):
            remove_visit(window.state, site)


@jit
def ruin(window: Window, most: int, removed: Ints, string: Ints) -> int:
    """Choose the window, and list the customers taken out of it in `removed`. Returns their number.

    They are strings from neighbouring routes of one period, or simply the customers nearest to a seed.
    `most` limits their number if the window has several periods. `string` is scratch space.
    """
    state = window.state
    tours = state.tours
    periods = state.data.periods
    neighbours = state.data.neighbours
    seed, period = _choose_window(window)
    if has_vehicle_choice(state) and uniform(state.rng) < _VEHICLE_CHANGE_RATE:
        if is_visited(state, seed * periods + period):
            change_vehicle(state, tours.route[seed * periods + period])
    wanted = 1 + below(state.rng, _MOST_REMOVED if window.length == 1 else most)
    by_strings = window.length == 1 or uniform(state.rng) < _STRING_RATE
    count = 0
    for rank in range(neighbours.shape[1]):
        site = neighbours[seed, rank] * periods + period
        string[0] = site
        length = 1
        if by_strings:
            route = tours.route[site]
            # Each route loses one string at most.
            if not is_visited(state, site) or (rank and tours.touched_in[route] == tours.change):
                continue
            length = _string_length(state, route, wanted - count, count == 0)
            choose_string(tours, state.rng, site, length, string)
        for position in range(length):
            customer = tours.node[string[position]]
            _remove_customer(window, customer)
            removed[count] = customer
            count += 1
        if count >= wanted:
            break
    return count
