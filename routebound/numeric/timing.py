"""Time as solvers see it: minutes from midnight, by node."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array, Indices
from routebound.instances.base import Instance
from routebound.numeric.fleet import VehicleType
from routebound.numeric.network import Network
from routebound.numeric.segments import TimeSegment, close_trip, merge_times, visit
from routebound.numeric.tours import trip_path


class TripTimes(NamedTuple):
    leaves: float
    starts: list[float]
    returns: float


class _Trip(NamedTuple):
    """The departure, the stops and the return; and the minutes from each to the next."""

    visits: list[TimeSegment]
    driving: list[float]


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

    def driving(self, vehicle: VehicleType, path: Sequence[int]) -> Array:
        """The type's minutes on each arc of a path. All types drive at the instance's speed."""
        return self.between(path[:-1], path[1:])

    def visits(self, nodes: Sequence[int]) -> list[TimeSegment]:
        at = np.asarray(nodes, dtype=np.intp)
        opens, closes = self.windows[at].T.tolist()
        return list(map(visit, opens, closes, self.stop_minutes[at].tolist(), self.ready_times[at].tolist()))

    def day(self, vehicle: VehicleType, depot: int, trips: Sequence[Sequence[int]]) -> TimeSegment:
        """These trips, as lists of nodes, from the first departure to the last return. All their roads must exist."""
        return _merged_day(vehicle, [self._trip(vehicle, depot, stops) for stops in trips])

    def schedule(self, vehicle: VehicleType, depot: int, trips: Sequence[Sequence[int]]) -> list[TripTimes]:
        """The shortest day on which these trips, as lists of nodes, can be driven; and of those the earliest.

        Where a window cannot be kept, the times show how late the vehicle is. The day never ends if a road is missing.
        """
        day = [self._trip(vehicle, depot, stops) for stops in trips]
        if any(math.inf in trip.driving for trip in day) or (len(day) > 1 and not vehicle.reloads):
            return [TripTimes(0, [math.inf] * len(stops), math.inf) for stops in trips]
        schedule = [_drive(day[0], _merged_day(vehicle, day).earliest)]
        for trip in day[1:]:
            times = _drive(trip, schedule[-1].returns + vehicle.reload_minutes)
            # A driver waits at the depot rather than at the first stop.
            first_start = times.starts[0] if times.starts else times.returns
            schedule.append(times._replace(leaves=first_start - trip.driving[0]))
        return schedule

    def _trip(self, vehicle: VehicleType, depot: int, stops: Sequence[int]) -> _Trip:
        path = trip_path(depot, stops)
        visits = self.visits(path)
        starts, ends = vehicle.shift
        visits[0] = visits[0]._replace(earliest=max(visits[0].earliest, starts), latest=math.inf)
        visits[-1] = visits[-1]._replace(earliest=-math.inf, latest=min(visits[-1].latest, ends))
        return _Trip(visits, self.driving(vehicle, path).tolist())


def _merged_day(vehicle: VehicleType, trips: Sequence[_Trip]) -> TimeSegment:
    day = _merged_trip(trips[0])
    for trip in trips[1:]:
        day = merge_times(day, vehicle.reload_minutes, _merged_trip(trip))
    return day


def _merged_trip(trip: _Trip) -> TimeSegment:
    segment = trip.visits[0]
    for minutes, following in zip(trip.driving, trip.visits[1:], strict=True):
        segment = merge_times(segment, minutes, following)
    return close_trip(segment)


def _drive(trip: _Trip, available: float) -> TripTimes:
    """The times of a trip on which the vehicle, from the time that it is `available`, does everything when it can."""
    times = [max(available, trip.visits[0].earliest, *(stop.release for stop in trip.visits))]
    for (stop, following), minutes in zip(pairwise(trip.visits), trip.driving, strict=True):
        times.append(max(times[-1] + stop.duration + minutes, following.earliest))
    return TripTimes(times[0], times[1:-1], times[-1])
