"""Vehicle types, their counts and homes, and the arcs that they drive. The other rules build on this one.

A base (k, d) is vehicle type k working from depot d. An arc that a base cannot drive, as to a barred customer, has no
variable. A vehicle's day is a chain of legs: arcs, and reloads that lead from one trip's end to the next one's start.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.rich.reach import Reach, Ways, site_minutes
from routebound.models.routing.sites import Arc, Graph, Sites, arcs_where
from routebound.numeric.routing import RoutingProblem, Tour

Base = tuple[int, int]


class Leg(NamedTuple):
    """`used` is its variable. `minutes` run from the start of the stop at its tail to the arrival at its head."""

    vehicle_type: int
    depot: int
    tail: int
    head: int
    reloads: bool
    travel: float
    minutes: float
    used: Any


def bases_of(problem: RoutingProblem) -> list[Base]:
    return [
        (vehicle_type, depot)
        for vehicle_type, vehicle in enumerate(problem.fleet)
        for depot in range(problem.depots)
        if vehicle.count and vehicle.depot in (None, depot)
    ]


class Vehicles(ConstraintGroup):
    """`graph` has the arcs of trips and `drivers` the bases on each. `days` has the pairs of sites that `legs` join."""

    def __init__(self, model: Any, sites: Sites) -> None:
        self.sites = sites
        self.problem = sites.problem
        self.bases = bases_of(sites.problem)
        matrices = sites.costs, site_minutes(sites)
        ways = [[Ways.of(matrix, depot) for matrix in matrices] for depot in sites.depots]
        self.reach = {(k, d): Reach(sites, k, d, *ways[d]) for k, d in self.bases}
        self.usable = {base: reach.arcs() for base, reach in self.reach.items()}
        self.drivers: defaultdict[Arc, list[Base]] = defaultdict(list)
        for base in self.bases:
            for arc in arcs_where(self.usable[base]):
                self.drivers[arc].append(base)
        self.graph = Graph(sorted(self.drivers))
        model.drive = pyo.Var(self.graph.arcs, within=pyo.Binary)
        model.drive_by = pyo.Var(
            [base + arc for arc in self.graph.arcs for base in self.drivers[arc]], within=pyo.Binary
        )
        model.visit = pyo.Var(self.bases, sites.orders, within=pyo.Binary)
        model.vehicles = pyo.Var(self.bases, within=pyo.NonNegativeIntegers)
        self.legs: dict[Arc, list[Leg]] = {}
        for (k, d, i, j), used in model.drive_by.items():
            if not (self.problem.fleet[k].reloads and d in (i, j)):
                self.add_leg(k, d, i, j, used)

    def add_leg(self, k: int, d: int, i: int, j: int, used: Any, *, reloads: bool = False) -> None:
        reach = self.reach[k, d]
        arcs = [(i, d), (d, j)] if reloads else [(i, j)]
        travel, minutes = (sum(float(ways.arc[arc]) for arc in arcs) for ways in (reach.travel, reach.minutes))
        minutes += reach.reload_minutes if reloads else 0
        self.legs.setdefault((i, j), []).append(Leg(k, d, i, j, reloads, travel, minutes, used))

    @cached_property
    def days(self) -> Graph:
        return Graph(self.legs)

    def all_legs(self) -> Iterator[Leg]:
        return (leg for legs in self.legs.values() for leg in legs)

    def legs_into(self, j: int) -> Iterator[Leg]:
        return (leg for i in self.days.into[j] for leg in self.legs[i, j])

    def legs_of(self, day: Sequence[Tour]) -> list[Leg]:
        depot, _, vehicle_type, _ = day[0]
        trips = [self.sites.visited_by(trip) for trip in day]
        reloaded = {visited[0] for visited in trips[1:]}
        return [
            next(leg for leg in self.legs[i, j] if leg[:2] == (vehicle_type, depot) and leg.reloads == (j in reloaded))
            for i, j in pairwise([depot, *(site for visited in trips for site in visited), depot])
        ]

    def first_stop(self, m: Any, k: int, j: int) -> Any:
        """Whether a trip of type k begins at j."""
        return total(m.drive_by[k, d, d, j] for d in self.sites.depots if (k, d, d, j) in m.drive_by)

    def served(self, m: Any, j: int) -> Any:
        return total(m.visit[base, j] for base in self.bases)

    def cost(self, m: Any) -> Any:
        fleet = self.problem.fleet
        cost = self.sites.costs.tolist()
        driving = total(fleet[k].rate * cost[i][j] * used for (k, _, i, j), used in m.drive_by.items())
        return driving + total(fleet[k].route_cost * m.vehicles[k, d] for k, d in self.bases)

    def families(self) -> Sequence[Family]:
        return self.someone_drives, self.enter_and_leave_once, self.no_two_cycles, self.count_vehicles, self.fleet

    def someone_drives(self, m: Any) -> Iterator[Any]:
        for arc in self.graph.arcs:
            yield m.drive[arc] == total(m.drive_by[base, arc] for base in self.drivers[arc])

    def enter_and_leave_once(self, m: Any) -> Iterator[Any]:
        for base, usable in self.usable.items():
            for j in self.sites.orders:
                tails, heads = np.flatnonzero(usable[:, j]).tolist(), np.flatnonzero(usable[j]).tolist()
                yield total(m.drive_by[base, i, j] for i in tails) == m.visit[base, j]
                yield total(m.drive_by[base, j, i] for i in heads) == m.visit[base, j]

    def no_two_cycles(self, m: Any) -> Iterator[Any]:
        for i, j in self.graph.arcs:
            if i in self.sites.orders and i < j and (j, i) in m.drive:
                optional = [site for site in (i, j) if self.problem.unserved_costs[self.sites.node[site]] < np.inf]
                for room in [self.served(m, site) for site in optional] or [1]:
                    yield m.drive[i, j] + m.drive[j, i] <= room

    def count_vehicles(self, m: Any) -> Iterator[Any]:
        for k, d in self.bases:
            first_legs = (leg for j in self.days.out_of[d] for leg in self.legs[d, j] if leg.vehicle_type == k)
            yield m.vehicles[k, d] == total(leg.used for leg in first_legs)
            yield from (m.visit[k, d, j] <= m.vehicles[k, d] for j in self.sites.orders)

    def fleet(self, m: Any) -> Iterator[Any]:
        for vehicle_type, vehicle in enumerate(self.problem.fleet):
            yield total(m.vehicles[k, d] for k, d in self.bases if k == vehicle_type) <= vehicle.count
        yield total(m.vehicles.values()) <= self.problem.fleet_size
        yield (
            total(m.drive[d, j] for d in self.sites.depots for j in self.graph.out_of[d]) >= self.problem.fewest_routes
        )

    def record(self, day: Sequence[Tour], values: Values) -> None:
        base = day[0].kind, day[0].depot
        values["vehicles"][base] = values["vehicles"].get(base, 0) + 1
        for i, j in (arc for trip in day for arc in self.sites.arcs_of(trip)):
            values["drive"][i, j] = values["drive_by"][*base, i, j] = values["visit"][*base, j] = 1
