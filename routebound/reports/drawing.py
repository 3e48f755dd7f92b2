"""What the plots and the report's map agree on: where places lie, and the colours of routes."""

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.base import Instance

# Dark enough to carry a white number.
COLOURS = (
    *("#1f6fb2", "#d9670b", "#27894a", "#8654b8", "#c23b75", "#0d8a94"),
    *("#8a5a33", "#7c8410", "#3949ab", "#b3362b", "#55707f", "#a87b00"),
)

# Nearer to a pole, a map would be stretched beyond use.
_GREATEST_LATITUDE = 80
_SUBSPACE_SIZE = 8
_SUBSPACE_ITERATIONS = 20


def colour(number: int) -> str:
    """Of a route or a product, counted from 1."""
    return COLOURS[(number - 1) % len(COLOURS)]


def positions(instance: Instance) -> Array:
    """East and north of each place. Without coordinates, they are laid out from the distances."""
    if instance.coordinates is None:
        assert instance.distances is not None
        return _scaled(instance.distances)
    if not instance.geographic:
        return instance.coordinates
    north, east = instance.coordinates.T
    # Places on both sides of the date line belong together.
    return np.column_stack([east % 360 if np.ptp(east % 360) < np.ptp(east) - 1e-6 else east, north])


def east_shrinkage(instance: Instance) -> float:
    """The length of a step east, as a share of the same step north."""
    if instance.coordinates is None or not instance.geographic:
        return 1.0
    return float(np.cos(np.radians(min(abs(instance.coordinates[:, 0].mean()), _GREATEST_LATITUDE))))


def _scaled(distances: Array) -> Array:
    """Classical multidimensional scaling, with the two leading eigenvectors found by subspace iteration."""
    shorter = np.minimum(distances, distances.T)
    roads = shorter[(shorter > 0) & np.isfinite(shorter)]
    # Missing roads, and huge entries that mean the same, would squash everything else.
    squares = np.minimum(shorter, min(4 * np.median(roads), 2 * roads.max()) if len(roads) else 0) ** 2
    centred = squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares
    basis = np.random.default_rng(0).normal(size=(len(centred), min(_SUBSPACE_SIZE, len(centred))))
    for _ in range(_SUBSPACE_ITERATIONS):
        basis = np.linalg.qr(centred @ basis)[0]
    values, vectors = np.linalg.eigh(basis.T @ centred @ basis)
    return np.asarray((basis @ vectors * np.sqrt(np.abs(values) / 2))[:, :-3:-1])
