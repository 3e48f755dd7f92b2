"""One vehicle's cheapest day for each set of orders, under the rules of time and with reloading.

Paths grow stop by stop into trips, and trips are chained into days. A state is complete before any of its labels is
extended, so a label that is dropped has no descendants.
"""

import numpy as np

from routebound.bounds.subsets.effort import Effort, spend
from routebound.bounds.subsets.labels import NONE, Fronts, enter, new_fronts, times_of, travel_of
from routebound.jit import Flags, Floats, Floats2, Ints, Record, inline, ints, jit
from routebound.numeric.compiled_segments import merge_times, visit
from routebound.numeric.segments import TimeSegment

_STEPS_AN_EXTENSION = 8
_STEPS_TO_KEEP_A_LABEL = 100


class Workday(Record):
    """The depot is the last node. `minutes` include the stop before the drive.

    `most_travel` and `ready` are by set of stops, and `stops` and `fits` by set of orders. The day, and each trip on
    its own, need not be considered from later than `latest_day` and `latest_trip`.
    """

    costs: Floats2
    minutes: Floats2
    opens: Floats
    closes: Floats
    most_travel: Floats
    ready: Floats
    stops: Ints
    fits: Flags
    latest_day: float
    latest_trip: float
    max_minutes: float
    max_travel: float
    reload_minutes: float
    rate: float
    minute_cost: float


@inline
def _is_within(day: Workday, travel: float, times: TimeSegment, most_travel: float) -> bool:
    return travel < np.inf and travel <= most_travel and times.time_warp == 0 and times.duration <= day.max_minutes


@inline
def _extend_path(day: Workday, fronts: Fronts, label: int, stops: int) -> None:
    """To each customer that is not among its `stops` yet, and home."""
    nodes = len(day.costs)
    depot = nodes - 1
    tail = fronts.step[label]
    for head in range(nodes if stops else depot):
        visited = stops | 1 << head if head < depot else stops
        if (head == depot or visited != stops) and day.most_travel[visited] >= 0:
            fronts.effort.steps_left -= _STEPS_AN_EXTENSION
            travel = travel_of(fronts, label) + day.costs[tail, head]
            stop = visit(day.opens[head], day.closes[head], 0.0, 0.0)
            times = merge_times(times_of(fronts, label), day.minutes[tail, head], stop)
            if _is_within(day, travel, times, day.most_travel[visited]):
                enter(fronts, visited * nodes + head, travel, times, label, head)


@jit
def _find_trips(day: Workday, fronts: Fronts) -> None:
    """The state of a path is its stops and its last node. A trip is a path that ends at the depot."""
    nodes = len(day.costs)
    depot = nodes - 1
    enter(fronts, 0, 0.0, visit(day.opens[depot], day.latest_trip, 0.0, 0.0), NONE, depot)
    for stops in range(len(day.most_travel)):
        for last in range(depot):
            label = fronts.first[stops * nodes + last]
            while label != NONE and fronts.effort.steps_left >= 0:
                _extend_path(day, fronts, label, stops)
                label = fronts.following[label]


@jit
def _add_trip(day: Workday, fronts: Fronts, label: int, served: int, orders: int) -> None:
    """Extends a day that has `served` some orders by each trip that brings these."""
    nodes = len(day.costs)
    stops = day.stops[orders]
    state = len(day.most_travel) * nodes + (served | orders)
    goods_ready = visit(day.ready[stops], np.inf, 0.0, 0.0)
    loaded = merge_times(times_of(fronts, label), day.reload_minutes if served else 0.0, goods_ready)
    trip = fronts.first[stops * nodes + nodes - 1]
    while trip != NONE:
        fronts.effort.steps_left -= _STEPS_AN_EXTENSION
        travel = travel_of(fronts, label) + travel_of(fronts, trip)
        times = merge_times(loaded, 0.0, times_of(fronts, trip))
        if _is_within(day, travel, times, day.max_travel):
            enter(fronts, state, travel, times, label, trip * len(day.fits) + orders)
        trip = fronts.following[trip]


@jit
def find_days(day: Workday, fronts: Fronts, costs: Floats, best: Ints) -> None:
    """The states of days follow those of paths. A day's step is its last trip's label and orders."""
    _find_trips(day, fronts)
    first_day = len(day.most_travel) * len(day.costs)
    everything = len(day.fits) - 1
    enter(fronts, first_day, 0.0, visit(day.opens[-1], day.latest_day, 0.0, 0.0), NONE, NONE)
    for served in range(everything + 1):
        label = fronts.first[first_day + served]
        while label != NONE and fronts.effort.steps_left >= 0:
            cost = day.rate * travel_of(fronts, label) + day.minute_cost * times_of(fronts, label).duration
            if cost < costs[served]:
                costs[served] = cost
                best[served] = label
            orders = everything ^ served if day.reload_minutes < np.inf or not served else 0
            while orders:
                fronts.effort.steps_left -= 1
                if day.fits[orders]:
                    _add_trip(day, fronts, label, served, orders)
                orders = (orders - 1) & ~served & everything
            label = fronts.following[label]


class TimedDays:
    """`costs` is by set of orders, for travel and time."""

    def __init__(self, day: Workday, effort: Effort) -> None:
        sets = len(day.fits)
        fronts = new_fronts(len(day.most_travel) * len(day.costs) + sets, effort)
        self.costs = np.full(sets, np.inf)
        self._best = ints(sets)
        find_days(day, fronts, self.costs, self._best)
        spend(effort, _STEPS_TO_KEEP_A_LABEL * fronts.used)
        self._parent = fronts.parent[: fronts.used].copy()
        self._step = fronts.step[: fronts.used].copy()

    def trips(self, orders: int) -> list[tuple[int, list[int]]]:
        """Each with its set of orders, and its stops in driving order."""
        steps = (divmod(step, len(self.costs)) for step in self._steps(self._best[orders]))
        return [(brought, self._steps(trip)[:-1]) for trip, brought in steps]

    def _steps(self, label: int) -> list[int]:
        backwards = []
        while self._parent[label] != NONE:
            backwards.append(int(self._step[label]))
            label = self._parent[label]
        return backwards[::-1]
