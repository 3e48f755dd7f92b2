"""What it costs one vehicle, of some type and from some depot, to bring each set of orders."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from routebound.bounds.subsets.effort import Effort, spend
from routebound.bounds.subsets.round_trips import driving_order, shortest_trips
from routebound.bounds.subsets.timed_days import TimedDays, Workday
from routebound.instances.tolerances import BOUND_SLACK, EXACT_MINUTES, EXACT_SLACK
from routebound.jit import Flags, Flags2, Floats, Floats2
from routebound.numeric.fleet import VehicleType
from routebound.numeric.routing import RoutingProblem, Tour

_STEPS_A_SET = 300
_STEPS_TO_FILL_TANKS = 50_000
_STEPS_TO_SETTLE_A_SET = 5

# Each trip's set of orders, and its customers in driving order.
Trips = list[tuple[int, list[int]]]


class Days(NamedTuple):
    """By set of orders: the cost, which is infinite if it cannot be done, and the trips."""

    costs: Floats
    tours: Callable[[int], list[Tour]]


def members(count: int) -> Flags2:
    """Set x element."""
    return (np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(bool)


class DayPlanner:
    """Here customers are numbered from 0, and the depot comes after them."""

    def __init__(self, problem: RoutingProblem, effort: Effort) -> None:
        self._problem = problem
        self._effort = effort
        self._orders = members(problem.orders)
        self._customers = members(problem.customers)
        self._owners = problem.order_nodes - problem.depots
        self._stops = np.bitwise_or.reduce(self._orders << self._owners, axis=1)
        self._fits = [self._fitting(vehicle) for vehicle in problem.fleet]
        self._most_travel = list(map(self._longest_trips, problem.fleet, self._fits))

    def days(self, vehicle_type: int, depot: int) -> Days:
        problem = self._problem
        vehicle = self._problem.fleet[vehicle_type]
        nodes = np.append(problem.depots + np.arange(problem.customers), depot)
        matrix = np.ascontiguousarray(problem.network.between(nodes[:, None], nodes))
        spend(self._effort, _STEPS_A_SET * len(self._stops))
        if problem.timing is not None or vehicle.reloads:
            timed = TimedDays(self._workday(vehicle_type, nodes, matrix), self._effort)
            costs = timed.costs
            trips = timed.trips
        else:
            by_stops, _ = shortest_trips(matrix, self._most_travel[vehicle_type])
            travel = np.where(self._fits[vehicle_type], by_stops[self._stops], np.inf)
            costs = np.multiply(travel, vehicle.rate, out=travel, where=travel < np.inf)
            trips = partial(self._single_trip, vehicle_type, matrix)
        costs = costs + vehicle.route_cost
        costs[0] = np.inf
        return Days(costs, lambda orders: self._tours(vehicle_type, depot, trips(orders)))

    def _fitting(self, vehicle: VehicleType) -> Flags:
        problem = self._problem
        loads = self._orders @ problem.order_demands
        fits = vehicle.may_fit(loads, self._orders @ problem.order_measures, BOUND_SLACK)
        fits &= ~(self._orders & vehicle.barred[problem.order_nodes]).any(axis=1)
        undecided = fits & (np.count_nonzero(loads, axis=1) > 1) & (len(vehicle.tanks) > 0)
        sets = np.arange(len(fits))
        # What fits settles all its subsets, and what does not settles all that contain it.
        while undecided.any():
            spend(self._effort, _STEPS_TO_FILL_TANKS + _STEPS_TO_SETTLE_A_SET * len(sets))
            tried = np.flatnonzero(undecided)[np.count_nonzero(undecided) // 2]
            holds = vehicle.fill_tanks(loads[tried], BOUND_SLACK) is not None
            settled = sets & tried == (sets if holds else tried)
            fits[settled] = holds
            undecided[settled] = False
        return fits

    def _longest_trips(self, vehicle: VehicleType, fits: Flags) -> Floats:
        """By set of stops, and negative where no load for them fits."""
        problem = self._problem
        possible = np.zeros(len(self._customers), dtype=bool)
        possible[self._stops[fits]] = True
        for_travel = problem.route_limit * EXACT_SLACK - problem.service_time * self._customers.sum(axis=1)
        return np.where(possible, np.minimum(for_travel, vehicle.max_travel * EXACT_SLACK), -1.0)

    def _workday(self, vehicle_type: int, nodes: np.ndarray, matrix: Floats2) -> Workday:
        timing = self._problem.timing
        vehicle = self._problem.fleet[vehicle_type]
        minutes = np.zeros_like(matrix)
        ready = np.zeros(len(self._customers))
        opens = np.zeros(len(nodes))
        closes = np.full(len(nodes), np.inf)
        if timing is not None:
            minutes = timing.stop_minutes[nodes, None] + timing.between(nodes[:, None], nodes)
            ready = (self._customers * timing.ready_times[nodes[:-1]]).max(axis=1)
            opens, closes = timing.windows[nodes].T
        start = max(opens[-1], vehicle.shift[0])
        end = min(closes[-1], vehicle.shift[1])
        # Where the length of the day is of no account, it may as well begin at once. That leaves far fewer labels.
        latest_day = np.inf if vehicle.minute_cost or vehicle.max_minutes < np.inf else start
        return Workday(
            costs=np.where(minutes < np.inf, matrix, np.inf),
            minutes=np.where(minutes < np.inf, minutes, 0),
            opens=np.maximum(opens, start),
            closes=np.minimum(closes, end) * EXACT_SLACK + EXACT_MINUTES,
            most_travel=self._most_travel[vehicle_type],
            ready=ready,
            stops=self._stops,
            fits=self._fits[vehicle_type],
            latest_day=latest_day,
            latest_trip=np.inf if vehicle.reloads or ready.max() > start else latest_day,
            max_minutes=vehicle.max_minutes * EXACT_SLACK + EXACT_MINUTES,
            max_travel=vehicle.max_travel * EXACT_SLACK,
            reload_minutes=0 if timing is None and vehicle.reloads else vehicle.reload_minutes,
            rate=vehicle.rate,
            minute_cost=vehicle.minute_cost,
        )

    def _single_trip(self, vehicle_type: int, matrix: Floats2, orders: int) -> Trips:
        _, paths = shortest_trips(matrix, self._most_travel[vehicle_type])
        return [(orders, driving_order(matrix, paths, int(self._stops[orders])))]

    def _tours(self, vehicle_type: int, depot: int, trips: Trips) -> list[Tour]:
        tours: list[Tour] = []
        for orders, stops in trips:
            dropped = [np.flatnonzero(self._orders[orders] & (self._owners == customer)) for customer in stops]
            tours.append(Tour(depot, np.concatenate(dropped).tolist(), vehicle_type, reloaded=bool(tours)))
        return tours
