"""The checker's own distances, which share no code with the solvers'."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from routebound.instances.base import EARTH_RADIUS_KM, Instance


def measurer(instance: Instance) -> Callable[[Sequence[int]], tuple[float, ...]]:
    """The function that gives the distance of each leg of a path."""
    matrix, durations = instance.distances, instance.durations
    points = instance.coordinates.tolist() if matrix is None and instance.coordinates is not None else []
    measure = _haversine if instance.geographic else _straight_line
    rounded = _ROUNDED.get(instance.rounding)

    def distances(nodes: Sequence[int]) -> tuple[float, ...]:
        if matrix is None:
            path = [points[node] for node in nodes]
            legs = list(map(measure, path, path[1:]))
        else:
            legs = list(map(matrix.item, nodes, nodes[1:]))
        if rounded is not None:
            legs = [leg if leg == math.inf else float(rounded(leg)) for leg in legs]
        if durations is not None:
            legs = [
                math.inf if durations[arc] == math.inf else leg for arc, leg in zip(pairwise(nodes), legs, strict=True)
            ]
        return tuple(legs)

    return distances


# In floats, 100 * 0.07 is slightly above 7, and must not be rounded up to 8.
_NOISE = 1e-9
_ROUNDED: dict[str, Callable[[float], float]] = {
    "nearest": lambda raw: math.floor(raw + 0.5),
    "ceil100": lambda raw: math.ceil(100 * raw - _NOISE),
    "ceil": lambda raw: math.ceil(raw - _NOISE),
    "floor": lambda raw: math.floor(raw + _NOISE),
    "tenths": lambda raw: math.floor(10 * raw + _NOISE) / 10,
    "thousandths": lambda raw: math.floor(1000 * raw + 0.5) / 1000,
}


def _straight_line(start: Sequence[float], end: Sequence[float]) -> float:
    east, north = start[0] - end[0], start[1] - end[1]
    return math.sqrt(east * east + north * north)


def _haversine(start: Sequence[float], end: Sequence[float]) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*start, *end))
    term = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(term)))
