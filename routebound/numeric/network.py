"""Travel costs as solvers see them: between node numbers, with the cost per distance applied."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array, Indices
from routebound.instances.base import EARTH_RADIUS_KM, Instance

_BLOCK_CELLS = 2_000_000
# A rounded distance is floor(distance * scale + shift) / divisor. The 1e-9: 100 * 0.07 is a hair above 7 in floats.
GRIDS = {
    "nearest": (1.0, 0.5, 1.0),
    "ceil100": (100.0, 1 - 1e-9, 1.0),
    "ceil": (1.0, 1 - 1e-9, 1.0),
    "floor": (1.0, 1e-9, 1.0),
    "tenths": (10.0, 1e-9, 10.0),
    "thousandths": (1000.0, 0.5, 1000.0),
}


@dataclass(frozen=True, eq=False)
class Network:
    """Either `given` distances, or `points`: in the plane, or on a sphere of the Earth's size."""

    points: Array
    given: Array | None
    spherical: bool
    rounding: str
    rate: float

    @staticmethod
    def of(instance: Instance) -> "Network":
        points = np.zeros((len(instance.origins) + len(instance.customers), 3))
        if instance.coordinates is not None and instance.geographic:
            lat, lon = np.radians(instance.coordinates).T
            points[:] = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
            points *= EARTH_RADIUS_KM
        elif instance.coordinates is not None:
            points[:, :2] = instance.coordinates
        network = Network(points, instance.distances, instance.geographic, instance.rounding, instance.distance_cost)
        durations = instance.durations
        if durations is not None and np.isinf(durations).any():
            distances = replace(network, rounding="none", rate=1.0).matrix
            return replace(network, given=np.where(np.isinf(durations), np.inf, distances))
        return network

    def __len__(self) -> int:
        return len(self.points)

    def subset(self, nodes: Indices) -> "Network":
        given = None if self.given is None else self.given[np.ix_(nodes, nodes)]
        return replace(self, points=self.points[nodes], given=given)

    def between(self, tails: ArrayLike, heads: ArrayLike) -> Array:
        """Costs of the arcs from `tails` to `heads`, broadcast against each other."""
        tails, heads = np.asarray(tails, dtype=np.intp), np.asarray(heads, dtype=np.intp)
        if self.given is not None:
            distance = self.given[tails, heads]
        else:
            axes = self.points.T[: 3 if self.spherical else 2]
            distance = np.sqrt(sum((axis[tails] - axis[heads]) ** 2 for axis in axes))
            if self.spherical:
                distance = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(distance / (2 * EARTH_RADIUS_KM), 1))
        if self.rounding != "none":
            scale, shift, divisor = GRIDS[self.rounding]
            if self.rounding.startswith("ceil"):
                # Adding the shift would carry a large whole number over to the next.
                distance = np.abs(np.ceil(scale * distance - 1e-9))
            else:
                distance = np.floor(scale * distance + shift) / divisor
        return np.asarray(self.rate * distance)

    def blocks(self, nodes: Indices) -> list[Indices]:
        """`nodes` in pieces whose rows of the matrix take little memory."""
        return np.array_split(nodes, max(1, len(nodes) * len(self) // _BLOCK_CELLS))

    @cached_property
    def matrix(self) -> Array:
        everyone = np.arange(len(self))
        costs = np.empty((len(self), len(self)))
        for rows in self.blocks(everyone):
            costs[rows] = self.between(rows[:, None], everyone)
        return costs

    @cached_property
    def symmetric(self) -> bool:
        return self.given is None or np.array_equal(self.given, self.given.T)

    @cached_property
    def integral(self) -> bool:
        whole = self.rounding in GRIDS and GRIDS[self.rounding][2] == 1
        return (whole or (self.given is not None and is_whole(self.given))) and self.rate.is_integer()

    @property
    def metric(self) -> bool:
        """Whether the triangle inequality is sure to hold."""
        return self.given is None and self.rounding in ("none", "ceil", "ceil100")

    @cached_property
    def complete(self) -> bool:
        """Whether there is a road between every two nodes."""
        return self.given is None or bool(np.isfinite(self.given).all())

    def nearest(self, first: int, count: int) -> Indices:
        """For each node from `first` on, the `count` closest others among them, closest first."""
        nodes = np.arange(first, len(self))
        count = max(0, min(count, len(nodes) - 1))
        if self.given is None and len(nodes) > 1500:
            from scipy.spatial import KDTree

            found = KDTree(self.points[first:]).query(self.points[first:], count + 1)[1] + first
            # Among coinciding points a node need not come first in its own list.
            itself_last = np.argsort(found == nodes[:, None], axis=1, kind="stable")
            return np.take_along_axis(found, itself_last, axis=1)[:, :count]
        closest = np.empty((len(nodes), count), dtype=np.intp)
        for rows in self.blocks(nodes) if count else ():
            both_ways = self.between(rows[:, None], nodes)
            if not self.symmetric:
                both_ways += self.between(nodes, rows[:, None])
            # A node must not tie with those to which it has no road.
            both_ways[np.isinf(both_ways)] = np.finfo(float).max
            both_ways[np.arange(len(rows)), rows - first] = np.inf
            some = np.sort(np.argpartition(both_ways, count - 1, axis=1)[:, :count], axis=1)
            order = np.argsort(np.take_along_axis(both_ways, some, axis=1), axis=1, kind="stable")
            closest[rows - first] = np.take_along_axis(some, order, axis=1) + first
        return closest

    def shortest_paths(self, origin: int, *, homeward: bool = False, stop_cost: float | Array = 0) -> Array:
        """Cheapest cost from `origin` to each node (or back), paying `stop_cost` at each node on the way."""
        everyone = np.arange(len(self))
        best = np.where(everyone == origin, 0.0, np.inf)
        waiting = best.copy()
        stop_costs = np.broadcast_to(stop_cost, len(self))
        for _ in everyone:
            node = int(np.argmin(waiting))
            waiting[node] = np.inf
            arcs = self.between(everyone, node) if homeward else self.between(node, everyone)
            through = best[node] + arcs + (0 if node == origin else stop_costs[node])
            better = through < best
            best[better] = waiting[better] = through[better]
        return best


def is_whole(*values: Any) -> bool:
    return all(np.array_equal(value, np.floor(value)) for value in values)
