"""Strings of stops, which both engines remove (SISR; Christiaens and Vanden Berghe 2020)."""

from routebound.heuristics.rng import Rng, below, uniform
from routebound.heuristics.search.tours import Tours
from routebound.jit import Ints, jit, unsigned

_SPLIT_STRING_RATE = 0.5
_LONGEST_KEPT = 40


@jit
def choose_string(tours: Tours, rng: Rng, site: int, length: int, chosen: Ints) -> None:
    """Pick `length` sites in a row around this one, sometimes with a stretch between them that stays."""
    anchor, spare = tours.first_anchor + tours.route[site], min(tours.size[tours.route[site]] - length, _LONGEST_KEPT)
    kept = 1 + below(rng, spare) if length > 1 and spare and uniform(rng) < _SPLIT_STRING_RATE else 0
    first = last = unsigned(site)
    span = 1
    for _ in range(below(rng, length + kept)):
        if tours.before[first] != anchor:
            first, span = tours.before[first], span + 1
    while span < length + kept:
        if tours.after[last] != anchor:
            last = tours.after[last]
        else:
            first = tours.before[first]
        span += 1
    skip_at = 1 + below(rng, length - 1)
    for position in range(length):
        for _ in range(kept if position == skip_at else 0):
            first = tours.after[first]
        chosen[position], first = first, tours.after[first]
