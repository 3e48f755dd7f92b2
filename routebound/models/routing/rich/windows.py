"""Time windows and shifts, as a flow of time along the legs, which needs no constant larger than a window.

`clock[i, j]` is when the stop at i starts, or the vehicle leaves depot i, if its day goes on to j. `wait[k, j]` is how
long type k waits before j. Both are in units of the span of all opening hours; `starts[j]` is in minutes.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.rich.vehicles import Leg, Vehicles
from routebound.models.routing.shares import COVERED, ceiling, floor, has_round_times
from routebound.numeric.routing import Tour

# In units of the span, a time by which everything has opened and every deadline has passed.
_PAST_ALL = 2.0


class Windows(ConstraintGroup):
    def __init__(self, model: Any, vehicles: Vehicles) -> None:
        assert vehicles.problem.timing is not None
        self.vehicles = vehicles
        self.sites = vehicles.sites
        self.timing = vehicles.problem.timing
        self._has_round_times = has_round_times(vehicles.problem)
        self._choose_scale()
        self.opens = self.scaled(self.timing.windows[self.sites.node, 0])
        self.last_ready = self.scaled(self.timing.ready_times.max())
        self.earliest = {base: self._earliest(base) for base in vehicles.bases}
        self.latest = {base: self._latest(base) for base in vehicles.reach}
        self.vehicle_types = sorted({vehicle_type for vehicle_type, _ in vehicles.bases})
        model.clock = pyo.Var(vehicles.days.arcs, bounds=(0, None))
        model.wait = pyo.Var(self.vehicle_types, self.sites.orders, bounds=(0, None))
        model.starts = pyo.Expression(
            self.sites.orders, rule=lambda m, j: self.origin * vehicles.served(m, j) + self.unit * self.start(m, j)
        )

    def _choose_scale(self) -> None:
        """Large numbers that stand for "any time" or "no road" must not drown the real ones.

        So a deadline that no day can reach is none, and a leg that outlasts the last deadline is cut short.
        """
        vehicles = self.vehicles
        opens, closes = self.timing.windows.T
        shifts = np.array([vehicle.shift for vehicle in vehicles.problem.fleet])
        self.origin = float(max(opens[: len(self.sites.depots)].min(), shifts[:, 0].min()))
        last_opening = float(max(opens.max(), shifts[:, 0].max(), self.timing.ready_times.max()))
        longest = np.array(
            [max((leg.minutes for leg in vehicles.legs_into(j)), default=0) for j in range(len(self.sites))]
        )
        deadlines = np.append(closes, shifts[:, 1])
        last = deadlines.max(where=deadlines <= last_opening + longest.sum(), initial=last_opening)
        self.unit = max(float(last) - self.origin, 1.0)
        self.horizon = float(self.scaled(last_opening) + np.minimum(longest / self.unit, _PAST_ALL).sum())

    def scaled(self, minutes: Any) -> Any:
        return (minutes - self.origin) / self.unit

    def _earliest(self, base: tuple[int, int]) -> list[float]:
        return list(np.minimum(self.scaled(self.vehicles.reach[base].earliest), _PAST_ALL).tolist())

    def _latest(self, base: tuple[int, int]) -> list[float]:
        """The checker's tolerance grows with the time of day. It is added only where it can matter."""
        reach = self.vehicles.reach[base]
        latest, too_late = (np.minimum(self.scaled(times), self.horizon) for times in (reach.latest, reach.too_late))
        return list(np.where((too_late > latest + COVERED) | (not self._has_round_times), too_late, latest).tolist())

    def takes(self, minutes: float) -> float:
        return min(minutes / self.unit, _PAST_ALL)

    def start(self, m: Any, j: int) -> Any:
        return total(m.clock[j, i] for i in self.vehicles.days.out_of[j])

    def families(self) -> Sequence[Family]:
        return self.clock_runs, self.within_windows, self.wait_only_for_an_opening

    def clock_runs(self, m: Any) -> Iterator[Any]:
        for j in self.sites.orders:
            left = total(m.clock[i, j] for i in self.vehicles.days.into[j])
            on_the_way = total(self.takes(leg.minutes) * leg.used for leg in self.vehicles.legs_into(j))
            yield left + on_the_way + total(m.wait[k, j] for k in self.vehicle_types) == self.start(m, j)

    def within_windows(self, m: Any) -> Iterator[Any]:
        """A depot's window is the shift, within its opening hours."""
        for (i, j), legs in self.vehicles.legs.items():
            yield m.clock[i, j] >= total(
                floor(self.earliest[leg.vehicle_type, leg.depot][i]) * leg.used for leg in legs
            )
            yield m.clock[i, j] <= total(self._last_start(leg) * leg.used for leg in legs)

    def _last_start(self, leg: Leg) -> float:
        latest = self.latest[leg.vehicle_type, leg.depot]
        return ceiling(min(latest[leg.tail], latest[leg.head] - self.takes(leg.minutes)))

    def wait_only_for_an_opening(self, m: Any) -> Iterator[Any]:
        for j in self.sites.orders:
            legs = list(self.vehicles.legs_into(j))
            for k in self.vehicle_types:
                yield m.wait[k, j] <= total(self._longest_wait(leg) * leg.used for leg in legs if leg.vehicle_type == k)

    def _longest_wait(self, leg: Leg) -> float:
        """A vehicle leaves home just in time. Waiting at the depot for goods counts as waiting at the next stop."""
        if leg.tail in self.sites.depots:
            return 0.0
        opens = self.opens[leg.head]
        base = (leg.vehicle_type, leg.depot)
        if leg.reloads:
            opens = max(opens, self.last_ready + self.first_drive(leg.depot, leg.head))
        return ceiling(max(0.0, float(opens) - self.earliest[base][leg.tail] - self.takes(leg.minutes)))

    def first_drive(self, depot: int, j: int) -> float:
        return self.takes(float(self.timing.between(depot, self.sites.node[j])))

    def record(self, day: Sequence[Tour], values: Values) -> None:
        problem = self.vehicles.problem
        depot, _, vehicle_type, _ = day[0]
        trips = [problem.stops(trip.orders) for trip in day]
        time = self.scaled(self.timing.schedule(problem.fleet[vehicle_type], depot, trips)[0].leaves)
        ready = iter([self.scaled(self.timing.ready_times[stops].max()) for stops in trips[1:]])
        for leg in self.vehicles.legs_of(day):
            values["clock"][leg.tail, leg.head] = time
            arrives = time + self.takes(leg.minutes)
            loaded = next(ready) + self.first_drive(depot, leg.head) if leg.reloads else 0
            time = max(arrives, self.opens[leg.head], loaded)
            values["wait"][vehicle_type, leg.head] = time - arrives
