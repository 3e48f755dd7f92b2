"""Compartments and limits on the whole load, as flows.

`carry[i, j, p]` is the load on an arc: of each product, and then of each measure. It is a share of the most that any
vehicle could carry.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.rich.vehicles import Vehicles
from routebound.models.routing.shares import FAR_TOO_MUCH, ceiling, floor, slack_for, with_a_count
from routebound.numeric.routing import Tour


class Loads(ConstraintGroup):
    """`share` is by site and load, `room` by vehicle type and load, and `unit` by load."""

    def __init__(self, model: Any, vehicles: Vehicles) -> None:
        self.vehicles = vehicles
        self.sites = vehicles.sites
        self.graph = vehicles.graph
        problem = vehicles.problem
        amounts = np.hstack([problem.order_demands, problem.order_measures])
        limits = [np.append(vehicle.capacities, vehicle.limits) for vehicle in problem.fleet]
        rooms = np.minimum(limits, amounts.sum(axis=0))
        unit = np.where(rooms.any(axis=0), rooms.max(axis=0), 1)
        shares = with_a_count(np.minimum(amounts / unit, FAR_TOO_MUCH))
        self.unit = unit.tolist()
        self.share = self.sites.by_site(shares).tolist()
        bodies = [(vehicle.shared_capacity, vehicle.step, *vehicle.tanks) for vehicle in problem.fleet]
        self.slack = slack_for(shares, amounts, rooms, *bodies)
        self.room = np.pad(rooms / unit * self.slack, ((0, 0), (0, 1)), constant_values=1).tolist()
        self.products = range(len(problem.capacities))
        self.loads = range(shares.shape[1])
        model.carry = pyo.Var(
            [arc for arc in self.graph.arcs if arc[1] in self.sites.orders], self.loads, bounds=(0, None)
        )

    def loaded(self, m: Any, j: int, p: int, vehicle_types: Sequence[int]) -> Any:
        """What a trip of one of these types takes from the depot, if it begins at j; for others, at most 0."""
        others = (k for k in range(len(self.room)) if k not in vehicle_types)
        excused = total(self.room[k][p] * self.vehicles.first_stop(m, k, j) for k in others)
        return total(m.carry[d, j, p] for d in self.sites.depots if (d, j) in m.drive) - excused

    def families(self) -> Sequence[Family]:
        return self.unload_at_each_stop, self.load_within_capacity, self.enough_trips, self.products_share_the_space

    def unload_at_each_stop(self, m: Any) -> Iterator[Any]:
        """This also rules out subtours, since every order has a positive share of some load."""
        for j in self.sites.orders:
            for p in self.loads:
                arriving = total(m.carry[i, j, p] for i in self.graph.into[j])
                onward = total(m.carry[j, i, p] for i in self.graph.out_of[j] if i in self.sites.orders)
                yield arriving - onward == self.share[j][p] * self.vehicles.served(m, j)

    def load_within_capacity(self, m: Any) -> Iterator[Any]:
        for i, j, p in m.carry:
            drivers = self.vehicles.drivers[i, j]
            yield m.carry[i, j, p] <= total(
                ceiling(self.room[k][p] - self.share[i][p]) * m.drive_by[k, d, i, j] for k, d in drivers
            )
            if floor(self.share[j][p]):
                yield m.carry[i, j, p] >= self.share[j][p] * m.drive[i, j]

    def enough_trips(self, m: Any) -> Iterator[Any]:
        """Implied, but it keeps the LP from moving loads between vehicle types."""
        for k, d in self.vehicles.bases if len(self.vehicles.bases) > 1 else ():
            trips = total(m.drive_by[k, d, d, j] for j in self.sites.orders if (k, d, d, j) in m.drive_by)
            for p in self.loads:
                yield total(self.share[j][p] * m.visit[k, d, j] for j in self.sites.orders) <= self.room[k][p] * trips

    def products_share_the_space(self, m: Any) -> Iterator[Any]:
        """Of tanks, or between movable walls."""
        fleet = self.vehicles.problem.fleet
        apart = [sum(room[p] * self.unit[p] for p in self.products) for room in self.room]
        shared = [float(vehicle.tanks.sum() or vehicle.shared_capacity) * self.slack for vehicle in fleet]
        if not (np.array(shared) < apart).any():
            return
        space = np.minimum(shared, apart)
        weights = [self.unit[p] / float(space.max()) for p in self.products]
        space = (space / space.max()).tolist()
        for i, j in (arc for arc in self.graph.arcs if arc[1] in self.sites.orders):
            dropped = sum(weights[p] * self.share[i][p] for p in self.products)
            left = total(ceiling(space[k] - dropped) * m.drive_by[k, d, i, j] for k, d in self.vehicles.drivers[i, j])
            yield total(weights[p] * m.carry[i, j, p] for p in self.products) <= left

    def record(self, day: Sequence[Tour], values: Values) -> None:
        for trip in day:
            visited = self.sites.visited_by(trip)
            for position, (i, j) in enumerate(self.sites.arcs_of(trip)):
                for p in self.loads:
                    values["carry"][i, j, p] = sum(self.share[site][p] for site in visited[position:])
