"""The resources that limit a vehicle type's routes, of which pricing may hold only some.

With fewer resources there are fewer labels, and more routes. So any choice gives a valid bound, and resources are
added where the LP's routes break them, as in decremental state-space relaxation (Righini and Salani 2008).
"""

from enum import IntEnum, auto

import numpy as np

from routebound.bounds.routing.pricing.columns import ColumnTable
from routebound.bounds.routing.pricing.loading import NEGLIGIBLE, fitting_loads, load_shares, loading_of, summed_share
from routebound.bounds.routing.pricing.time_windows import Span, day_of, length_of
from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import Flags
from routebound.numeric.routing import RoutingProblem

# Windows are narrow if they are on average below this share of the day.
_NARROW = 0.7
# Whole days are limited by the clock first if windows are narrower than this; and by what each trip uses this much of.
_NARROW_FOR_DAYS = 0.3
_LEAST_TRIP = 0.01
# Time alone limits a route only if each stop takes this share of it.
_LEAST_STOP_TIME = 1e-3
# A route breaks a limit on time only if it is over by this share, which is far above the rounding errors.
_ROUNDING = 1e-6
# The summed load has as many units as keep a table of loads times nodes this small, within these limits.
_CELLS_FOR_SUMMED_LOAD = 100_000
_UNITS_OF_SUMMED_LOAD = (200, 600)


class Resource(IntEnum):
    # One load in whole units that stands for all.
    SUMMED_LOAD = auto()
    # Each compartment and measure.
    LOADS = auto()
    # That the products fit in whole tanks, or between walls.
    LAYOUT = auto()
    WINDOWS = auto()
    # The route limit, the range or the longest day.
    LENGTH = auto()
    # What waiting costs, and what it uses of the longest day.
    WAITING = auto()
    # That trips fit into the days of vehicles that reload. A column is then a whole day.
    DAYS = auto()


Held = frozenset[Resource]


def _most_units(problem: RoutingProblem) -> int:
    """Of the summed load."""
    return int(np.clip(_CELLS_FOR_SUMMED_LOAD // len(problem.network), *_UNITS_OF_SUMMED_LOAD))


class Resources:
    """All of one vehicle type's.

    `shares` is orders x loads, as shares of their limits, and `summed` is one load that stands for them all.
    `is_out` marks the orders that the type cannot take.
    """

    def __init__(self, problem: RoutingProblem, vehicle_type: int) -> None:
        vehicle = problem.fleet[vehicle_type]
        self.problem = problem
        self.vehicle_type = vehicle_type
        self.loading = loading_of(vehicle)
        self.shares = load_shares(problem, vehicle, self.loading)
        self.is_out = vehicle.barred[problem.order_nodes] | (self.shares > BOUND_SLACK).any(axis=1)
        self.shares[self.is_out] = 0
        self.summed = np.zeros(problem.orders)
        if not self.is_out.all():
            self.summed[~self.is_out] = summed_share(self.shares[~self.is_out], _most_units(problem))
        self.day = day_of(problem, vehicle_type)
        self.has_narrow_windows = self.day is not None and self.day.mean_window(problem.order_nodes) < _NARROW
        self._trip_length = length_of(problem, vehicle_type, self.day, of_whole_day=False)
        self._day_length = length_of(problem, vehicle_type, self.day, of_whole_day=True) if vehicle.reloads else None
        self._limit_on_trips = self._resource_for_days() if vehicle.reloads else None
        self._pays_for_waiting = vehicle.minute_cost > 0
        has_longest_day = any(span.waiting for span in (self._trip_length, self._day_length) if span is not None)
        is_present = {
            Resource.SUMMED_LOAD: True,
            Resource.LOADS: True,
            Resource.LAYOUT: self.loading.products > 0,
            Resource.WINDOWS: self.day is not None,
            Resource.LENGTH: self._trip_length is not None,
            Resource.WAITING: self.day is not None and (self._pays_for_waiting or has_longest_day),
            Resource.DAYS: vehicle.reloads and self._limit_on_trips is not None,
        }
        self.all: Held = frozenset(resource for resource in Resource if is_present[resource])

    def _resource_for_days(self) -> Resource | None:
        """One of which every trip uses a fair share, or a day could go on for ever."""
        depots = self.problem.depots
        spans = {Resource.LENGTH: self._day_length, Resource.WINDOWS: self.day and self.day.span}
        is_narrow = self.day is not None and self.day.mean_window(self.problem.order_nodes) < _NARROW_FOR_DAYS
        for resource in reversed(spans) if is_narrow else spans:
            if (span := spans[resource]) is not None:
                legs = span.arcs[:depots, depots:].min() + span.arcs[depots:, :depots].min()
                if legs + span.stops[depots:].min() + span.reload >= _LEAST_TRIP:
                    return resource
        return None

    def length(self, held: Held) -> Span | None:
        return self._day_length if Resource.DAYS in held else self._trip_length

    def first_choice(self) -> Held:
        """The one resource that most limits a route."""
        problem = self.problem
        # With one load and one visit to a customer, labelling is quick enough to need no rounding.
        load = Resource.LOADS if self.shares.shape[1] == 1 and not problem.splits else Resource.SUMMED_LOAD
        routes_needed = {load: float(self.shares.sum(axis=0).max(initial=0))}
        if self.day is not None and self._takes_time_at_each_stop(self.day.span):
            # Narrow windows limit a route more than the length of its day does.
            open_share = max(self.day.mean_window(problem.order_nodes), NEGLIGIBLE)
            routes_needed[Resource.WINDOWS] = self.day.span.routes_needed(problem) / open_share**0.5
        if self._trip_length is not None and self._takes_time_at_each_stop(self._trip_length):
            routes_needed[Resource.LENGTH] = self._trip_length.routes_needed(problem)
        return self.completed(frozenset([max(routes_needed, key=routes_needed.__getitem__)]))

    def _takes_time_at_each_stop(self, span: Span) -> bool:
        return bool(span.stops[self.problem.depots :].min() > _LEAST_STOP_TIME)

    def completed(self, held: Held) -> Held:
        """With the resources from which these are worked out."""
        if Resource.DAYS in held:
            held |= {Resource.SUMMED_LOAD, self._limit_on_trips or Resource.SUMMED_LOAD}
        if Resource.WAITING in held:
            held |= {Resource.WINDOWS} if self._pays_for_waiting else {Resource.WINDOWS, Resource.LENGTH}
        if Resource.LAYOUT in held:
            held |= {Resource.LOADS}
        if Resource.LOADS in held:
            held |= {Resource.SUMMED_LOAD}
        return held & self.all

    def broken_by(self, columns: ColumnTable, resource: Resource, held: Held) -> Flags:
        """Which of these columns of this vehicle type break the resource, beside the `held` ones."""
        if resource <= Resource.LAYOUT:
            return columns.summed(self._overloads(columns.trips, resource).astype(float)) > 0
        if resource == Resource.LENGTH:
            return self._lengths(columns, held) > 1 + _ROUNDING
        if resource == Resource.DAYS:
            # Nothing says that trips which were priced alone fit together.
            return np.ones(len(columns), dtype=bool)
        if resource == Resource.WAITING and not self._pays_for_waiting:
            return self._lengths(columns, held | {resource}) > 1 + _ROUNDING
        assert self.day is not None
        minutes = columns.times.lateness if resource == Resource.WINDOWS else columns.times.waiting
        return minutes > _ROUNDING * self.day.minutes

    def _overloads(self, trips: RouteTable, resource: Resource) -> Flags:
        served = trips.incidence(self.problem.orders).T
        if resource == Resource.SUMMED_LOAD:
            return np.asarray(served @ self.summed > BOUND_SLACK)
        if resource == Resource.LOADS:
            return np.asarray((served @ self.shares > BOUND_SLACK).any(axis=1))
        return ~fitting_loads(self.loading, served @ self.shares)

    def _lengths(self, columns: ColumnTable, held: Held) -> Array:
        if (length := self.length(held)) is None:
            return np.zeros(len(columns))
        trips, tails, heads = columns.trips.arcs(self.problem)
        stops = length.stops[heads] * (heads >= self.problem.depots)
        by_arc = (length.arcs[tails, heads] + stops) * (tails != heads)
        lengths = columns.summed(np.bincount(trips, by_arc).astype(float))
        lengths += length.reload * (np.diff(columns.first_trips) - 1)
        if Resource.WAITING in held and self.day is not None:
            lengths += length.waiting * columns.times.waiting / self.day.minutes
        return lengths
