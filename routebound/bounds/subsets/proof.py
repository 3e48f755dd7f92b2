"""The optimum of a tiny instance: days make up the work of a depot, and depots make up the plan.

A limit on vehicles that spans several types or depots multiplies the tables. So it is counted only once the best plan
without it has broken it.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from routebound.bounds.catalog import DYNAMIC_PROGRAMMING
from routebound.bounds.subsets.covers import Cover, both, either, up_to
from routebound.bounds.subsets.days import DayPlanner, members
from routebound.bounds.subsets.effort import Effort, OutOfReach
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.runtime.run import Run

_STEPS_A_SECOND = 4e8
_FEWEST_STEPS = 4e8
_MOST_STEPS = 4e9


class _VehicleLimit(NamedTuple):
    """On the vehicles of these types together."""

    vehicle_types: range
    vehicles: int

    def is_broken_by(self, tours: list[Tour]) -> bool:
        return sum(tour.kind in self.vehicle_types and not tour.reloaded for tour in tours) > self.vehicles


def prove_by_subsets(problem: RoutingProblem, run: Run) -> None:
    """Settles the run, unless the instance is out of reach. Then it leaves the best bound that it came to."""
    if not DYNAMIC_PROGRAMMING.covers(problem.rules):
        return
    effort = Effort(steps_left=int(np.clip(_STEPS_A_SECOND * run.deadline.remaining, _FEWEST_STEPS, _MOST_STEPS)))
    limits = [_VehicleLimit(range(len(problem.fleet)), problem.fleet_size)]
    limits += [_VehicleLimit(range(at, at + 1), vehicle.count) for at, vehicle in enumerate(problem.fleet)]
    counted: list[_VehicleLimit] = []
    try:
        solver = _Solver(problem, effort)
        while True:
            cost, tours = solver.optimum(counted)
            broken = [limit for limit in limits if limit.is_broken_by(tours)]
            if not broken and cost < math.inf:
                run.ledger.offer(problem.to_plan(tours))
            run.ledger.raise_bound(cost, DYNAMIC_PROGRAMMING.name)
            if not broken:
                return
            counted.append(broken[-1])
    except OutOfReach:
        return


class _Solver:
    def __init__(self, problem: RoutingProblem, effort: Effort) -> None:
        self._problem = problem
        self._effort = effort
        self._days = cache(DayPlanner(problem, effort).days)
        self._orders = members(problem.orders)
        self._shipped = self._orders @ problem.order_demands.sum(axis=1)

    def optimum(self, counted: list[_VehicleLimit]) -> tuple[float, list[Tour]]:
        limits = tuple(limit.vehicles for limit in counted)
        cover = self._without_driving(self._unserved_costs(), counted)
        for depot in range(self._problem.depots):
            cover = both(cover, self._from_depot(depot, counted), limits, self._effort)
        cost, usage = min((costs[-1], usage) for usage, costs in cover.costs.items())
        tours = cover.tours(usage, len(self._orders) - 1) if cost < math.inf else []
        return float(cost + self._problem.sunk_cost), tours

    def _unserved_costs(self) -> np.ndarray:
        """A customer is left out wholly or not at all."""
        problem = self._problem
        starts = problem.first_order[problem.depots : -1]
        some, whole = (test.reduceat(self._orders, starts, axis=1) for test in (np.logical_or, np.logical_and))
        prices = np.where(whole, problem.unserved_costs[problem.depots :], np.inf)
        return np.asarray(np.where(some, prices, 0).sum(axis=1))

    def _without_driving(self, costs: np.ndarray, counted: list[_VehicleLimit]) -> Cover:
        return Cover({(0,) * len(counted): costs}, lambda *_: [])

    def _from_depot(self, depot: int, counted: list[_VehicleLimit]) -> Cover:
        problem = self._problem
        limits = tuple(limit.vehicles for limit in counted)
        excess = np.where(self._shipped <= problem.depot_capacities[depot] * BOUND_SLACK, 0, np.inf)
        cover = idle = self._without_driving(np.where(self._orders.any(axis=1), np.inf, 0), counted)
        for vehicle_type, vehicle in enumerate(problem.fleet):
            if vehicle.count and vehicle.depot in (None, depot):
                one = self._one_vehicle(vehicle_type, depot, counted, excess)
                several = up_to(vehicle.count, one, limits, self._effort)
                cover = both(cover, either(idle, several), limits, self._effort)
        charges = excess + problem.opening_costs[depot]
        charges[0] = 0
        return cover._replace(costs={usage: costs + charges for usage, costs in cover.costs.items()})

    def _one_vehicle(self, vehicle_type: int, depot: int, counted: list[_VehicleLimit], excess: np.ndarray) -> Cover:
        days = self._days(vehicle_type, depot)
        usage = tuple(int(vehicle_type in limit.vehicle_types) for limit in counted)
        return Cover({usage: days.costs + excess}, lambda _, orders: days.tours(orders))
