"""Segments: the time and the load of any stretch of a route, in a few numbers that merge in constant time.

A merge is associative, so a route may be put together from any stretches (Vidal, Crainic, Gendreau and Prins 2013).

These functions are plain Python, so that importing them does not load numba. Kernels take the same functions from
`compiled_segments`. For that to work, none of them may call another.
"""

import math
from typing import NamedTuple


class TimeSegment(NamedTuple):
    """The least time that a stretch takes, and when it must start for that.

    A vehicle that is late at a stop is moved back to the stop's latest start, and the minutes moved are its
    `time_warp`. So the stretch keeps its windows exactly if that is zero. `duration` counts driving, service and
    waiting. A start before `earliest` only adds waiting, and one after `latest` only adds time warp.
    `release` is when the last of the stretch's goods is ready at the depot. It has no effect until `close_trip`.
    """

    duration: float
    time_warp: float
    earliest: float
    latest: float
    release: float


def visit(opens: float, closes: float, service: float, release: float) -> TimeSegment:
    """One stop, whose service must start between `opens` and `closes`. A limit that it lacks may be infinite."""
    return TimeSegment(service, 0.0, opens, closes, release)


def merge_times(first: TimeSegment, driving: float, second: TimeSegment) -> TimeSegment:
    """`first`, then `driving` minutes, which must be finite, and then `second`."""
    offset = first.duration - first.time_warp + driving
    # The second's window, as times at which the first starts.
    earliest = second.earliest - offset
    latest = second.latest - offset
    waiting = max(earliest - first.latest, 0.0)
    time_warp = max(first.earliest - latest, 0.0)
    return TimeSegment(
        first.duration + driving + second.duration + waiting,
        first.time_warp + second.time_warp + time_warp,
        min(max(earliest, first.earliest), first.latest),
        max(min(latest, first.latest), first.earliest),
        max(first.release, second.release),
    )


def close_trip(trip: TimeSegment) -> TimeSegment:
    """A stretch that begins at the depot, held back until its goods are ready. It can then be merged into a day."""
    return TimeSegment(
        trip.duration,
        trip.time_warp + max(trip.release - trip.latest, 0.0),
        max(trip.earliest, trip.release),
        max(trip.latest, trip.release),
        -math.inf,
    )


class LoadSegment(NamedTuple):
    """In one measure: what a stretch gets from the depot, what it takes back there, and the most of that on board."""

    delivery: float
    pickup: float
    highest: float


def stop_load(delivery: float, pickup: float) -> LoadSegment:
    """One stop, which is delivered to first."""
    return LoadSegment(delivery, pickup, max(delivery, pickup))


def merge_loads(first: LoadSegment, second: LoadSegment) -> LoadSegment:
    """The second's deliveries are on board all through the first, and the first's pickups all through the second."""
    return LoadSegment(
        first.delivery + second.delivery,
        first.pickup + second.pickup,
        max(first.highest + second.delivery, second.highest + first.pickup),
    )
