"""Time as solvers see it: minutes from midnight, by node."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array, Indices
from routebound.instances.base import Instance
from routebound.numeric.fleet import VehicleType
from routebound.numeric.network import Network


class TripTimes(NamedTuple):
    leaves: float
    starts: list[float]
    returns: float


@dataclass(frozen=True, eq=False)
class Timing:
    """Driving takes the `given` minutes, or else `minutes_per_cost` for each unit of the network's costs."""

    network: Network
    windows: Array
    stop_minutes: Array
    ready_times: Array
    given: Array | None
    minutes_per_cost: float

    @staticmethod
    def of(instance: Instance, places: Indices, network: Network) -> "Timing":
        """`places` are the instance's places that are the nodes of `network`."""

        def by_node(by_customer: Array | None) -> Array:
            if by_customer is None:
                return np.zeros(len(places))
            return np.pad(by_customer, (len(instance.origins), 0))[places]

        always = np.tile([0.0, np.inf], (len(places), 1))
        return Timing(
            network=network,
            windows=always if instance.windows is None else instance.windows[places],
            stop_minutes=by_node(instance.stop_minutes),
            ready_times=by_node(getattr(instance, "ready_times", None)),
            given=None if instance.durations is None else instance.durations[np.ix_(places, places)],
            minutes_per_cost=60 / (instance.speed or 60) / network.rate,
        )

    def between(self, tails: ArrayLike, heads: ArrayLike) -> Array:
        """Driving minutes from `tails` to `heads`, broadcast against each other."""
        if self.given is None:
            return self.network.between(tails, heads) * self.minutes_per_cost
        return np.asarray(self.given[np.asarray(tails, dtype=np.intp), np.asarray(heads, dtype=np.intp)])

    def schedule(self, vehicle: VehicleType, depot: int, trips: Sequence[Sequence[int]]) -> list[TripTimes]:
        """The shortest day on which these trips, as lists of nodes, can be driven; and of those the earliest.

        It never ends if a road is missing.
        """
        nodes = [node for stops in trips for node in (depot, *stops, depot)]
        ends = np.cumsum([len(stops) + 2 for stops in trips])
        firsts = np.append(0, ends[:-1])
        gaps = self.stop_minutes[nodes[:-1]] + self.between(nodes[:-1], nodes[1:])
        gaps[ends[:-1] - 1] = vehicle.reload_minutes
        if np.isinf(gaps).any():
            return [TripTimes(0, [np.inf] * len(stops), np.inf) for stops in trips]
        opens, closes = self.windows[nodes].T
        opens[firsts] = np.maximum(opens[firsts], np.maximum.reduceat(self.ready_times[nodes], firsts))
        opens[0], closes[-1] = max(opens[0], vehicle.shift[0]), min(closes[-1], vehicle.shift[1])
        # Without waiting, each event comes this long after the start.
        offsets = np.append(0, np.cumsum(gaps))
        unhurried = np.maximum.accumulate(opens - offsets)
        start = max(opens[0], min(unhurried[-1], (closes - offsets).min()))
        times = np.maximum(unhurried, start) + offsets
        # A driver waits at the depot rather than at the first stop.
        times[firsts[1:]] = times[firsts[1:] + 1] - gaps[firsts[1:]]
        return [TripTimes(part[0], part[1:-1], part[-1]) for part in map(np.ndarray.tolist, np.split(times, ends[:-1]))]
