"""Movable walls: their steps, and the most compartments. `Loads` has the capacity that the products share.

A trip is known by its first site j. On it, type k gives product p `steps[k, j, p]` steps, or `compartment[k, j, p]`.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pyomo.environ as pyo

from routebound.instances.tolerances import BOUND_SLACK
from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.rich.loads import Loads
from routebound.numeric.routing import Tour

# A finer step is below HiGHS's tolerance. Leaving it out keeps the bound valid, and the checker still sees it.
_MOST_STEPS = 1e6


class Walls(ConstraintGroup):
    def __init__(self, model: Any, loads: Loads) -> None:
        self.loads = loads
        self.vehicles = loads.vehicles
        self.orders = loads.sites.orders
        self.fleet = fleet = self.vehicles.problem.fleet
        self.stepped = [k for k, vehicle in enumerate(fleet) if vehicle.step * _MOST_STEPS > vehicle.shared_capacity]
        self.limited = [k for k, vehicle in enumerate(fleet) if vehicle.compartments < len(loads.products)]
        model.steps = pyo.Var(self.stepped, self.orders, loads.products, within=pyo.NonNegativeIntegers)
        model.compartment = pyo.Var(self.limited, self.orders, loads.products, within=pyo.Binary)

    def families(self) -> Sequence[Family]:
        return self.walls_stand_on_steps, self.so_many_compartments

    def walls_stand_on_steps(self, m: Any) -> Iterator[Any]:
        loads = self.loads
        for j in self.orders if self.stepped else ():
            for k in self.stepped:
                most = math.floor(self.fleet[k].shared_capacity * BOUND_SLACK / self.fleet[k].step)
                yield total(m.steps[k, j, p] for p in loads.products) <= most * self.vehicles.first_stop(m, k, j)
            for p in loads.products:
                holds = {
                    k: min(self.fleet[k].step * loads.slack / loads.unit[p], loads.room[k][p]) for k in self.stepped
                }
                yield loads.loaded(m, j, p, self.stepped) <= total(holds[k] * m.steps[k, j, p] for k in holds)

    def so_many_compartments(self, m: Any) -> Iterator[Any]:
        loads = self.loads
        for j in self.orders if self.limited else ():
            for k in self.limited:
                trip = self.vehicles.first_stop(m, k, j)
                yield total(m.compartment[k, j, p] for p in loads.products) <= self.fleet[k].compartments * trip
                yield from (m.compartment[k, j, p] == trip for p in loads.products if loads.share[j][p])
            for p in loads.products:
                room = total(loads.room[k][p] * m.compartment[k, j, p] for k in self.limited)
                yield loads.loaded(m, j, p, self.limited) <= room

    def record(self, day: Sequence[Tour], values: Values) -> None:
        k = day[0].kind
        for trip in day:
            j = self.loads.sites.visited_by(trip)[0]
            for p, load in enumerate(self.vehicles.problem.order_demands[list(trip.orders)].sum(axis=0).tolist()):
                values["compartment"][k, j, p] = load > 0
                if k in self.stepped:
                    values["steps"][k, j, p] = math.ceil(load / (self.fleet[k].step * BOUND_SLACK))
