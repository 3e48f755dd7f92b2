"""Travel costs inside kernels: from a table while that is small, and otherwise computed on the spot."""

import math

import numpy as np

from routebound.instances.base import EARTH_RADIUS_KM
from routebound.jit import Floats2, Record, inline
from routebound.jit.lanes import Lanes, Singles2
from routebound.numeric.network import GRIDS, Network

# A larger table falls out of the processor's cache, and then a square root is faster.
_MOST_TABULATED = 450
_MOST_TABULATED_ON_SPHERE = 3000
# Single precision is used for points that spread over more than this, and over fewer spacings than this.
_LEAST_FLAT_EXTENT = 1e-9
_MOST_FLAT_SPACINGS = 1e4
# A whole number must not be rounded up for its rounding error.
_ROUNDING_ERROR = 1e-9


class Metric(Record):
    table: Floats2
    points: Floats2
    # If `flat`, single precision tells these points apart well enough.
    flat_points: Singles2
    flat: bool
    tabulated: bool
    symmetric: bool
    spherical: bool
    to_nearest: bool
    # The other roundings, as in GRIDS.
    upwards: bool
    downwards: bool
    scale: float
    shift: float
    grain: float
    rate: float


def build_metric(network: Network, spacing: float = 0) -> Metric:
    """`spacing` is the cost of a typical hop between neighbours."""
    most = _MOST_TABULATED_ON_SPHERE if network.spherical else _MOST_TABULATED
    tabulated = network.given is not None or len(network) <= most
    scale, shift, divisor = GRIDS.get(network.rounding, (1.0, 0.0, 1.0))
    centred = np.zeros((len(network), 2))
    flat = network.given is None and not network.spherical
    if flat:
        centred = network.points - np.median(network.points, axis=0)
        extent = float(np.abs(centred).max())
        cost_of_extent = extent * network.rate * scale / divisor
        flat = extent > _LEAST_FLAT_EXTENT and cost_of_extent < _MOST_FLAT_SPACINGS * spacing
    return Metric(
        table=network.matrix if tabulated else np.zeros((0, 0)),
        points=network.points,
        flat_points=centred.astype(np.float32),
        flat=flat,
        tabulated=tabulated,
        symmetric=network.symmetric,
        spherical=network.spherical,
        to_nearest=network.rounding == "nearest",
        upwards=network.rounding.startswith("ceil"),
        downwards=network.rounding != "none",
        scale=scale,
        shift=shift,
        grain=1 / divisor,
        rate=network.rate,
    )


@inline
def rounded(metric: Metric, distance: Lanes) -> Lanes:
    """The cost of a distance, or of lanes of them."""
    if metric.to_nearest:
        distance = np.floor(distance + 0.5)
    elif metric.upwards:
        distance = np.ceil(metric.scale * distance - _ROUNDING_ERROR)
    elif metric.downwards:
        distance = np.floor(metric.scale * distance + metric.shift) * metric.grain
    return metric.rate * distance


@inline
def flat_arcs(metric: Metric, x: Lanes, y: Lanes, node: int) -> Lanes:
    """The costs between the node and lanes of `flat_points`."""
    x, y = x - metric.flat_points[node, 0], y - metric.flat_points[node, 1]
    return rounded(metric, np.sqrt(x * x + y * y))


@inline
def arc(metric: Metric, tail: int, head: int) -> float:
    if metric.tabulated:
        return metric.table[tail, head]
    points = metric.points
    x, y = points[tail, 0] - points[head, 0], points[tail, 1] - points[head, 1]
    if metric.spherical:
        z = points[tail, 2] - points[head, 2]
        distance = 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(x * x + y * y + z * z) / (2 * EARTH_RADIUS_KM)))
    else:
        distance = math.sqrt(x * x + y * y)
    return float(rounded(metric, distance))
