"""Distances and driving times by road, from the user's own OSRM server."""

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from routebound.common.arrays import Array
from routebound.common.parameters import checked_number
from routebound.errors import InputError, located, warning
from routebound.instances.base import Instance
from routebound.io.roads.osrm import Block, Server, TooBig
from routebound.plausibility import instance_warnings, some

AnyInstance = TypeVar("AnyInstance", bound=Instance)

MOST_PLACES = 5_000
# What osrm-routed allows unless it is told otherwise.
_BLOCK_SIDE = 100
_FAR_METRES = 500


def with_roads(
    instance: AnyInstance, url: str, *, timeout: float = 30, on_progress: Callable[[int, int], None] | None = None
) -> AnyInstance:
    """A copy of the instance with kilometres and minutes by road, from the OSRM server at `url`.

    `timeout` is in seconds, for each request. `on_progress` gets the pairs of places fetched so far, and their total.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, as from routebound.read, but got {instance!r:.60}")
    if instance.coordinates is None or not instance.geographic:
        raise InputError("roads can only be fetched for places with a latitude and a longitude")
    if len(instance.coordinates) > MOST_PLACES:
        raise InputError(
            f"roads for {len(instance.coordinates):,} places are more than the limit of {MOST_PLACES:,}; "
            "divide the problem into regions"
        )
    with located("timeout"):
        seconds = checked_number(timeout, 1e-3, 86_400)
    server = Server(url, seconds)
    points, point_of = np.unique(instance.coordinates, axis=0, return_inverse=True)
    with located(f"roads from {server.address}"):
        found = _fetch(server, points, on_progress or (lambda *_: None))
    pairs = np.ix_(point_of.ravel(), point_of.ravel())
    missing = (np.isnan(found.metres) | np.isnan(found.seconds))[pairs]
    changes: dict[str, Any] = {"distances": np.where(missing, np.inf, (found.metres[pairs] / 1000).round(4))}
    changes |= {"durations": np.where(missing, np.inf, (found.seconds[pairs] / 60).round(4)), "speed": None}
    outdated = instance_warnings(instance)
    notes = [note for note in instance.notes if note not in outdated]
    notes += _remarks(instance, int(missing.sum()), found.snapped_metres[point_of.ravel()])
    by_road = instance.replace(**changes)
    return by_road.replace(notes=(*notes, *instance_warnings(by_road)))


def _fetch(server: Server, points: Array, on_progress: Callable[[int, int], None]) -> Block:
    count = len(points)
    side = _BLOCK_SIDE
    done = 0
    whole = Block(np.empty((count, count)), np.empty((count, count)), np.empty(count))
    waiting = [(np.arange(count), np.arange(count))]
    on_progress(0, count**2)
    while waiting:
        rows, columns = waiting.pop()
        if max(len(rows), len(columns)) > side:
            across, down = (np.array_split(part, math.ceil(len(part) / side)) for part in (columns, rows))
            waiting += [(some_rows, some_columns) for some_rows in down for some_columns in across]
            continue
        try:
            block = server.table(points[rows], points[columns])
        except TooBig:
            side = max(len(rows), len(columns)) // 2
            if not side:
                raise InputError("the server refuses even one pair of places as too many") from None
            waiting.append((rows, columns))
            continue
        whole.metres[np.ix_(rows, columns)] = block.metres
        whole.seconds[np.ix_(rows, columns)] = block.seconds
        whole.snapped_metres[rows] = block.snapped_metres
        done += block.metres.size
        on_progress(done, count**2)
    for matrix in (whole.metres, whole.seconds):
        np.fill_diagonal(matrix, 0)
    return whole


def _remarks(instance: Instance, missing: int, snapped_metres: Array) -> Iterator[str]:
    names = [*instance.origins, *instance.customers]
    far = [at for at in np.argsort(-snapped_metres) if snapped_metres[at] > _FAR_METRES]
    if far:
        listed = some([f"{names[at]!r} ({snapped_metres[at] / 1000:,.1f} km)" for at in far], 10)
        yield warning(
            f"the nearest road on the server's map is far from {listed}. The plan drives to that road instead, so "
            "its distances and times are wrong there. Check the coordinates, and that the map covers them."
        )
    if np.isnan(snapped_metres).any():
        yield "The server did not say how far the places are from its roads, so that was not checked."
    instead = ", instead of the given matrix" if instance.distances is not None else ""
    yield f"Distances and driving times are by road, from an OSRM server{instead}."
    if missing:
        yield f"For {missing:,} of the drives from one place to another there is no road; no plan uses them."
