"""Travel costs inside kernels: from a table while that is small, and otherwise computed on the spot."""

import math

import numpy as np

from routebound.instances.base import EARTH_RADIUS_KM
from routebound.instances.network import Network
from routebound.jit import Floats2, Record, inline

# A larger table falls out of the processor's cache, and then a square root is faster.
_MOST_TABULATED = 450
_MOST_TABULATED_ON_SPHERE = 3000


class Metric(Record):
    table: Floats2
    points: Floats2
    tabulated: bool
    symmetric: bool
    spherical: bool
    to_nearest: bool
    to_hundredths: bool
    rate: float


def build_metric(network: Network) -> Metric:
    most = _MOST_TABULATED_ON_SPHERE if network.spherical else _MOST_TABULATED
    tabulated = network.given is not None or len(network) <= most
    return Metric(
        table=network.matrix if tabulated else np.zeros((0, 0)),
        points=network.points,
        tabulated=tabulated,
        symmetric=network.symmetric,
        spherical=network.spherical,
        to_nearest=network.rounding == "nearest",
        to_hundredths=network.rounding == "ceil100",
        rate=network.rate,
    )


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
    if metric.to_nearest:
        distance = np.floor(distance + 0.5)
    elif metric.to_hundredths:
        distance = np.ceil(100 * distance - 1e-9)
    return metric.rate * distance
