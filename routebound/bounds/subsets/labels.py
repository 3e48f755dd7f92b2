"""Labels for timed paths, trips and days, in Pareto fronts.

A label is a stretch of work. Begun at time s, which may not be after `latest`, it ends at max(s + duration, ends).
So `duration` is the least that it can take, waiting included.
"""

import numpy as np

from routebound.bounds.subsets.effort import Effort
from routebound.jit import Floats2, Ints, Record, inline, ints, jit

# travel, duration, ends, latest
Stretch = tuple[float, float, float, float]
NONE = -1

_MOST_LABELS = 2_000_000
_STEPS_A_COMPARISON = 6


class Fronts(Record):
    """Each state has a list of labels, from `first` through `following`. A label adds `step` to its `parent`."""

    first: Ints
    following: Ints
    parent: Ints
    step: Ints
    stretches: Floats2
    used: int
    effort: Effort


def new_fronts(states: int, effort: Effort) -> Fronts:
    following, parent, step = np.empty((3, _MOST_LABELS), dtype=np.int64)
    return Fronts(
        first=ints(states, fill=NONE),
        following=following,
        parent=parent,
        step=step,
        stretches=np.empty((_MOST_LABELS, 4)),
        used=0,
        effort=effort,
    )


@inline
def stretch_of(fronts: Fronts, label: int) -> Stretch:
    values = fronts.stretches
    return values[label, 0], values[label, 1], values[label, 2], values[label, 3]


@inline
def then(first: Stretch, second: Stretch) -> Stretch:
    """One after the other. The travel is infinite if the second cannot begin in time."""
    ends, latest = max(first[2] + second[1], second[2]), min(first[3], second[3] - first[1])
    travel = first[0] + second[0] if first[2] <= second[3] else np.inf
    return travel, max(first[1] + second[1], ends - latest), ends, latest


@inline
def _dominates(one: Stretch, other: Stretch) -> bool:
    return (one[0] <= other[0]) & (one[1] <= other[1]) & (one[2] <= other[2]) & (one[3] >= other[3])


@jit
def enter(fronts: Fronts, state: int, stretch: Stretch, parent: int, step: int) -> None:
    """Unless it is dominated. Labels that it dominates leave the front, and the last of them lends its place."""
    before, label, place = NONE, fronts.first[state], NONE
    while label != NONE:
        fronts.effort.steps_left -= _STEPS_A_COMPARISON
        other = stretch_of(fronts, label)
        if _dominates(other, stretch):
            return
        if not _dominates(stretch, other):
            before = label
        elif before == NONE:
            fronts.first[state], place = fronts.following[label], label
        else:
            fronts.following[before], place = fronts.following[label], label
        label = fronts.following[label]
    if place == NONE:
        if fronts.used == len(fronts.parent):
            fronts.effort.steps_left = -1
            return
        place = fronts.used
        fronts.used += 1
    values = fronts.stretches
    values[place, 0], values[place, 1], values[place, 2], values[place, 3] = stretch
    fronts.parent[place], fronts.step[place] = parent, step
    fronts.following[place], fronts.first[state] = fronts.first[state], place
