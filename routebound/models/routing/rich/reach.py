"""Where and when a vehicle can be. This removes arcs, and makes the coefficients of the others tight."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.models.routing.sites import Sites


class Ways(NamedTuple):
    """In distance or in time: each arc, and by site the least from a depot and back to it."""

    arc: Array
    out: Array
    home: Array

    @staticmethod
    def of(arcs: Array, depot: int) -> "Ways":
        roads = csgraph_from_dense(arcs, null_value=np.inf)
        return Ways(arcs, dijkstra(roads, indices=depot), dijkstra(roads.T, indices=depot))

    def least_day(self, between: Array) -> Array:
        """Site x site: a whole day, if it takes `between` to get from the one to the other."""
        return np.asarray(self.out[:, None] + between + self.home)

    def by_way_of(self, depot: int) -> Array:
        return np.asarray(self.arc[:, depot, None] + self.arc[depot])


def _relaxed(minutes: Array | float) -> Array:
    """A deadline, with room for all that the checker accepts."""
    return np.asarray(minutes * BOUND_SLACK + BOUND_MINUTES)


def site_minutes(sites: Sites) -> Array:
    """Site x site: the stop at the one, and the drive to the other. A customer's orders share their stop."""
    timing = sites.problem.timing
    node = sites.node
    if timing is None:
        return np.where(sites.costs < np.inf, 0, np.inf)
    minutes = timing.stop_minutes[node, None] + timing.between(node[:, None], node)
    return np.where(node[:, None] == node, 0, np.where(sites.costs < np.inf, minutes, np.inf))


class Reach:
    """Of one vehicle type from one depot. `earliest` and `latest` are by site, for the start of a stop.

    Only after `too_late` is the checker sure to refuse it.
    """

    def __init__(self, sites: Sites, vehicle_type: int, depot: int, travel: Ways, minutes: Ways) -> None:
        self.sites = sites
        self.depot = depot
        self.travel = travel
        self.minutes = minutes
        self.vehicle = sites.problem.fleet[vehicle_type]
        timing = sites.problem.timing
        self.reload_minutes = 0.0 if timing is None else self.vehicle.reload_minutes
        opens = np.zeros(len(sites))
        closes = np.full(len(sites), np.inf)
        ready = np.zeros(len(sites))
        if timing is not None:
            opens, closes = timing.windows[sites.node].T
            ready = timing.ready_times[sites.node]
        start = max(opens[depot], self.vehicle.shift[0])
        end = min(closes[depot], self.vehicle.shift[1])
        self.earliest = np.maximum(opens, np.maximum(start, ready) + minutes.out)
        home = np.where(minutes.home < np.inf, minutes.home, 0)
        self.latest = np.minimum(closes, end - home)
        self.too_late = np.minimum(_relaxed(closes), _relaxed(end) - home)

    def arcs(self) -> NDArray[np.bool_]:
        """Site x site: those that a trip could drive."""
        sites = self.sites
        problem = self.sites.problem
        usable = sites.roads() & self._in_reach(self.travel.arc, self.minutes.arc)
        usable &= self.travel.least_day(self.travel.arc) + problem.service_time <= problem.route_limit * BOUND_SLACK
        loads = sites.by_site(problem.order_demands)
        measures = sites.by_site(problem.order_measures)
        for i, onward in enumerate(usable):
            onward &= self.vehicle.may_fit(loads[i] + loads, measures[i] + measures, BOUND_SLACK)
        return np.asarray(usable)

    def reloads(self, arcs: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Site x site: whether a trip could end at the one, and the vehicle's next begin at the other."""
        usable = arcs[:, self.depot, None] & arcs[self.depot] & ~np.eye(len(arcs), dtype=bool)
        minutes = self.minutes.by_way_of(self.depot) + self.reload_minutes
        return np.asarray(usable & self._in_reach(self.travel.by_way_of(self.depot), minutes))

    def _in_reach(self, travel: Array, minutes: Array) -> NDArray[np.bool_]:
        allowed = ~self.vehicle.barred[self.sites.node] & (self.earliest <= self.too_late)
        allowed[[depot for depot in self.sites.depots if depot != self.depot]] = False
        day = self.minutes.least_day(minutes)
        return np.asarray(
            allowed[:, None]
            & allowed
            & (self.travel.least_day(travel) <= self.vehicle.max_travel * BOUND_SLACK)
            & (day < np.inf)
            & (day <= _relaxed(self.vehicle.max_minutes))
            & (self.earliest[:, None] + minutes <= self.too_late)
        )
