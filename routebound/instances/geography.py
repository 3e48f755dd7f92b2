"""The little that we know of the Earth."""

import numpy as np
from numpy.typing import NDArray

from routebound.common.arrays import Array
from routebound.instances.base import EARTH_RADIUS_KM, Instance

# South, north, west and east of open sea and ice: where most inhabited places land if their degrees are swapped.
_UNINHABITED = (
    (-90, -56, -180, 180),
    (72, 90, -180, 180),
    (-56, -17, -36, 10),
    (18, 36, -60, -19),
    (-10, -2, 41.5, 55),
    (-3.5, 1, 45, 72),
    (1, 4, 48, 72),
    (4, 7, 49.7, 72),
    (7, 9, 50.8, 72),
    (9, 12, 51.5, 71),
    (12.9, 14.5, 49.5, 55),
    (12, 16, 55, 71),
    (16, 20, 58.5, 70),
    (20, 24.9, 60, 66),
)


def at_sea(degrees: Array) -> NDArray[np.bool_]:
    """Which of these points surely have no roads near them. Most of the sea is not known to us."""
    lat, lon = degrees.T
    boxes = [
        (south <= lat) & (lat <= north) & (west <= lon) & (lon <= east) for south, north, west, east in _UNINHABITED
    ]
    return np.asarray(np.any(boxes, axis=0))


def on_sphere(degrees: Array) -> Array:
    """Points in space, in kilometres from the centre of the Earth."""
    lat, lon = np.radians(degrees).T
    return EARTH_RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def straight_lines(instance: Instance, tails: NDArray[np.intp], heads: NDArray[np.intp]) -> Array:
    """Unrounded distances between the coordinates, whatever the matrix says."""
    assert instance.coordinates is not None
    points = on_sphere(instance.coordinates) if instance.geographic else instance.coordinates
    chords = np.sqrt(sum((axis[tails, None] - axis[heads]) ** 2 for axis in points.T))
    if not instance.geographic:
        return np.asarray(chords)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / (2 * EARTH_RADIUS_KM), 1)))
