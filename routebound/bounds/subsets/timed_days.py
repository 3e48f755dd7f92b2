"""One vehicle's cheapest day for each set of orders, under the rules of time and with reloading.

Paths grow stop by stop into trips, and trips are chained into days. A state is complete before any of its labels is
extended, so a label that is dropped has no descendants.
"""

import numpy as np

from routebound.bounds.subsets.effort import Effort, spend
from routebound.bounds.subsets.labels import NONE, Fronts, Stretch, enter, new_fronts, stretch_of, then
from routebound.jit import Flags, Floats, Floats2, Ints, Record, inline, ints, jit

_STEPS_AN_EXTENSION = 8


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
def _drive(day: Workday, tail: int, head: int) -> Stretch:
    minutes = day.minutes[tail, head]
    return day.costs[tail, head], minutes, day.opens[head], day.closes[head] - minutes


@inline
def _is_within(day: Workday, stretch: Stretch, most_travel: float) -> bool:
    return stretch[0] < np.inf and stretch[0] <= most_travel and stretch[1] <= day.max_minutes


@jit
def _find_trips(day: Workday, fronts: Fronts) -> None:
    """The state of a path is its stops and its last node. A trip is a path that ends at the depot."""
    nodes = len(day.costs)
    depot = nodes - 1
    enter(fronts, 0, (0.0, 0.0, day.opens[depot], day.latest_trip), NONE, depot)
    for stops in range(len(day.most_travel)):
        for last in range(depot):
            label = fronts.first[stops * nodes + last]
            while label != NONE and fronts.effort.steps_left >= 0:
                path, tail = stretch_of(fronts, label), fronts.step[label]
                for head in range(nodes if stops else depot):
                    visited = stops | 1 << head if head < depot else stops
                    if (head == depot or visited != stops) and day.most_travel[visited] >= 0:
                        fronts.effort.steps_left -= _STEPS_AN_EXTENSION
                        longer = then(path, _drive(day, tail, head))
                        if _is_within(day, longer, day.most_travel[visited]):
                            enter(fronts, visited * nodes + head, longer, label, head)
                label = fronts.following[label]


@jit
def _add_trip(day: Workday, fronts: Fronts, label: int, served: int, orders: int) -> None:
    """Extends a day that has `served` some orders by each trip that brings these."""
    nodes, stops = len(day.costs), day.stops[orders]
    loaded = then(stretch_of(fronts, label), (0.0, day.reload_minutes if served else 0.0, day.ready[stops], np.inf))
    trip = fronts.first[stops * nodes + nodes - 1]
    while trip != NONE:
        fronts.effort.steps_left -= _STEPS_AN_EXTENSION
        longer = then(loaded, stretch_of(fronts, trip))
        if _is_within(day, longer, day.max_travel):
            enter(
                fronts, len(day.most_travel) * nodes + (served | orders), longer, label, trip * len(day.fits) + orders
            )
        trip = fronts.following[trip]


@jit
def find_days(day: Workday, fronts: Fronts, costs: Floats, best: Ints) -> None:
    """The states of days follow those of paths. A day's step is its last trip's label and orders."""
    _find_trips(day, fronts)
    first_day, everything = len(day.most_travel) * len(day.costs), len(day.fits) - 1
    enter(fronts, first_day, (0.0, 0.0, day.opens[-1], day.latest_day), NONE, NONE)
    for served in range(everything + 1):
        label = fronts.first[first_day + served]
        while label != NONE and fronts.effort.steps_left >= 0:
            cost = day.rate * fronts.stretches[label, 0] + day.minute_cost * fronts.stretches[label, 1]
            if cost < costs[served]:
                costs[served], best[served] = cost, label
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
        self.costs, self._best = np.full(sets, np.inf), ints(sets)
        find_days(day, fronts, self.costs, self._best)
        spend(effort, 100 * fronts.used)
        self._parent, self._step = fronts.parent[: fronts.used].copy(), fronts.step[: fronts.used].copy()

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
