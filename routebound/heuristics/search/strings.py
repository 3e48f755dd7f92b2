"""Strings of stops, which both engines remove (SISR; Christiaens and Vanden Berghe 2020)."""

from routebound.heuristics.rng import Rng, below, uniform
from routebound.heuristics.search.tours import Tours
from routebound.jit import Ints, jit, unsigned

# How often a stretch in the middle of a string stays on its route, and the most stops of such a stretch.
_SPLIT_STRING_RATE = 0.5
_LONGEST_KEPT = 40


@jit
def choose_string(tours: Tours, rng: Rng, site: int, length: int, chosen: Ints) -> None:
    """Pick `length` sites in a row around this one, sometimes with a stretch between them that stays."""
    route = tours.route[site]
    anchor = tours.first_anchor + route
    most_kept = min(tours.size[route] - length, _LONGEST_KEPT)
    kept = 1 + below(rng, most_kept) if length > 1 and most_kept and uniform(rng) < _SPLIT_STRING_RATE else 0
    # Reach back by a random number of stops, and then forwards, as far as the depot allows.
    first = last = unsigned(site)
    span = 1
    for _ in range(below(rng, length + kept)):
        if tours.before[first] != anchor:
            first = tours.before[first]
            span += 1
    while span < length + kept:
        if tours.after[last] != anchor:
            last = tours.after[last]
        else:
            first = tours.before[first]
        span += 1
    kept_from = 1 + below(rng, length - 1)
    current = first
    for position in range(length):
        if position == kept_from:
            for _ in range(kept):
                current = tours.after[current]
        chosen[position] = current
        current = tours.after[current]
