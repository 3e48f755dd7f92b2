"""Labels for timed paths, trips and days, in Pareto fronts. A label is a stretch's travel and its time segment."""

import numpy as np

from routebound.bounds.subsets.effort import Effort
from routebound.jit import Floats2, Ints, Record, inline, ints, jit
from routebound.numeric.segments import TimeSegment

NONE = -1

_MOST_LABELS = 2_000_000
_STEPS_A_COMPARISON = 6
_TRAVEL, _DURATION, _EARLIEST, _LATEST = range(4)


class Fronts(Record):
    """Each state has a list of labels, from `first` through `following`. A label adds `step` to its `parent`."""

    first: Ints
    following: Ints
    parent: Ints
    step: Ints
    values: Floats2
    used: int
    effort: Effort


def new_fronts(states: int, effort: Effort) -> Fronts:
    following, parent, step = np.empty((3, _MOST_LABELS), dtype=np.int64)
    return Fronts(
        first=ints(states, fill=NONE),
        following=following,
        parent=parent,
        step=step,
        values=np.empty((_MOST_LABELS, 4)),
        used=0,
        effort=effort,
    )


@inline
def travel_of(fronts: Fronts, label: int) -> float:
    return float(fronts.values[label, _TRAVEL])


@inline
def times_of(fronts: Fronts, label: int) -> TimeSegment:
    """A label keeps its windows, and has waited for its goods."""
    values = fronts.values
    return TimeSegment(values[label, _DURATION], 0.0, values[label, _EARLIEST], values[label, _LATEST], 0.0)


@inline
def _dominates(travel: float, times: TimeSegment, other_travel: float, other: TimeSegment) -> bool:
    """It is no longer, can end as early, and can start as late."""
    is_no_longer = (travel <= other_travel) & (times.duration <= other.duration)
    ends_as_early = times.earliest + times.duration <= other.earliest + other.duration
    return is_no_longer & ends_as_early & (times.latest >= other.latest)


@jit
def enter(fronts: Fronts, state: int, travel: float, times: TimeSegment, parent: int, step: int) -> None:
    """Unless it is dominated. Labels that it dominates leave the front, and the last of them lends its place."""
    before = place = NONE
    label = fronts.first[state]
    while label != NONE:
        fronts.effort.steps_left -= _STEPS_A_COMPARISON
        other_travel = travel_of(fronts, label)
        other = times_of(fronts, label)
        if _dominates(other_travel, other, travel, times):
            return
        if _dominates(travel, times, other_travel, other):
            place = label
            if before == NONE:
                fronts.first[state] = fronts.following[label]
            else:
                fronts.following[before] = fronts.following[label]
        else:
            before = label
        label = fronts.following[label]
    if place == NONE:
        if fronts.used == len(fronts.parent):
            fronts.effort.steps_left = -1
            return
        place = fronts.used
        fronts.used += 1
    fronts.values[place, _TRAVEL] = travel
    fronts.values[place, _DURATION] = times.duration
    fronts.values[place, _EARLIEST] = times.earliest
    fronts.values[place, _LATEST] = times.latest
    fronts.parent[place] = parent
    fronts.step[place] = step
    fronts.following[place] = fronts.first[state]
    fronts.first[state] = place
