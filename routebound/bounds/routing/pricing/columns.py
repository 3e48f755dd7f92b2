"""The columns that pricing finds: single trips, or the whole days of vehicles that reload."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array, Indices
from routebound.instances.tolerances import EXACT_MINUTES, EXACT_SLACK
from routebound.jit import Floats, Floats2, Ints, jit
from routebound.numeric.compiled_segments import merge_times, visit
from routebound.numeric.routing import RoutingProblem, Tour, days

# The visit between two trips.
RELOAD = -1
# A missing road takes this long, as segments need finite minutes.
_NEVER = 1e200


class Column(NamedTuple):
    """An ng-route, so it may come to a customer more than once."""

    depot: int
    visits: tuple[int, ...]
    vehicle_type: int = 0


class Times(NamedTuple):
    """By column, in minutes."""

    lateness: Array
    waiting: Array


@dataclass(frozen=True)
class ColumnTable:
    """Column c has the `trips` from first_trips[c] up to first_trips[c + 1]."""

    problem: RoutingProblem
    trips: RouteTable
    first_trips: Indices

    @staticmethod
    def of_days(problem: RoutingProblem, by_day: Sequence[Sequence[Tour]]) -> "ColumnTable":
        return ColumnTable(problem, RouteTable.of([*chain(*by_day)]), np.cumsum([0, *map(len, by_day)]))

    @staticmethod
    def of(problem: RoutingProblem, columns: Sequence[Column], visit_orders: Sequence[Sequence[int]]) -> "ColumnTable":
        def trips(column: Column) -> list[Tour]:
            parts = (visits for is_reload, visits in groupby(column.visits, RELOAD.__eq__) if not is_reload)
            by_trip = ([order for at in visits for order in visit_orders[at]] for visits in parts)
            return [Tour(column.depot, orders, column.vehicle_type) for orders in by_trip]

        return ColumnTable.of_days(problem, [trips(column) for column in columns])

    def __len__(self) -> int:
        return len(self.first_trips) - 1

    @cached_property
    def owners(self) -> Indices:
        """The column of each trip."""
        return np.repeat(np.arange(len(self)), np.diff(self.first_trips))

    @property
    def vehicle_types(self) -> Indices:
        return self.trips.vehicle_types[self.first_trips[:-1]]

    def followed_by(self, other: "ColumnTable") -> "ColumnTable":
        first_trips = np.append(self.first_trips, len(self.trips) + other.first_trips[1:])
        return ColumnTable(self.problem, RouteTable.joined([self.trips, other.trips]), first_trips)

    def subset(self, columns: Indices) -> "ColumnTable":
        """`columns` are in rising order."""
        trips = self.trips.subset(np.flatnonzero(np.isin(self.owners, columns)))
        return ColumnTable(self.problem, trips, np.append(0, np.diff(self.first_trips)[columns].cumsum()))

    def tours(self) -> list[Tour]:
        is_later = np.diff(self.owners, prepend=-1) == 0
        return [self.trips.tour(trip)._replace(reloaded=later) for trip, later in enumerate(is_later.tolist())]

    def days(self) -> list[list[Tour]]:
        return days(self.tours())

    def summed(self, by_trip: Array) -> Array:
        """By column, along the last axis."""
        if len(self.trips) == len(self):
            return by_trip
        return np.add.reduceat(by_trip, self.first_trips[:-1], axis=-1)

    def paths(self) -> tuple[Indices, Indices]:
        """The nodes that the columns drive to, each trip's depot last; and where each column starts among them."""
        trips, tails, heads = self.trips.arcs(self.problem)
        is_driven = tails != heads
        return heads[is_driven], np.searchsorted(trips[is_driven], self.first_trips)

    @cached_property
    def times(self) -> Times:
        """With the lateness that the checker forgives."""
        problem, timing = self.problem, self.problem.timing
        times = Times(np.zeros(len(self)), np.zeros(len(self)))
        if timing is None or not len(self):
            return times
        heads, starts = self.paths()
        tails = np.roll(heads, 1)
        tails[starts[:-1]] = self.trips.depots[self.first_trips[:-1]]
        vehicle_types = np.repeat(self.vehicle_types, np.diff(starts))
        shifts = np.array([vehicle.shift for vehicle in problem.fleet])[vehicle_types]
        reloads = np.array([vehicle.reload_minutes for vehicle in problem.fleet])[vehicle_types]
        stops = np.where(tails < problem.depots, reloads, timing.stop_minutes[tails])
        stops[starts[:-1]] = 0
        gaps = np.minimum(stops + timing.between(tails, heads), _NEVER)
        leaves = np.maximum(timing.windows[tails, 0], shifts[:, 0])
        first_arcs = np.flatnonzero(tails < problem.depots)
        leaves[first_arcs] = np.maximum(leaves[first_arcs], np.maximum.reduceat(timing.ready_times[heads], first_arcs))
        windows = timing.windows[heads]
        # A trip that leaves later reaches its first stop later, and that is all.
        reached = leaves[first_arcs] + np.minimum(timing.between(tails[first_arcs], heads[first_arcs]), _NEVER)
        windows[first_arcs, 0] = np.maximum(windows[first_arcs, 0], reached)
        windows[:, 1] = np.minimum(windows[:, 1], shifts[:, 1]) * EXACT_SLACK + EXACT_MINUTES
        _time_paths(starts, gaps, windows, *times)
        return times


@jit
def _time_paths(starts: Ints, gaps: Floats, windows: Floats2, lateness: Floats, waiting: Floats) -> None:
    for column in range(len(lateness)):
        day = visit(-np.inf, np.inf, 0.0, 0.0)
        busy = 0.0
        for at in range(starts[column], starts[column + 1]):
            opens = min(windows[at, 0], windows[at, 1])
            lateness[column] += windows[at, 0] - opens
            day = merge_times(day, gaps[at], visit(opens, windows[at, 1], 0.0, 0.0))
            busy += gaps[at]
        lateness[column] += day.time_warp
        waiting[column] = max(day.duration - busy, 0.0)


KERNELS = (_time_paths,)
