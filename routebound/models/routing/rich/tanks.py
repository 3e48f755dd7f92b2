"""Tanks that take any one product.

A trip is known by its first site j. `fill[k, j, s, p]` is how many tanks of type k's size number s hold product p on
it; the sizes are the different ones, in ascending order.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import pyomo.environ as pyo

from routebound.instances.tolerances import BOUND_SLACK
from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.rich.loads import Loads
from routebound.numeric.routing import Tour


class Tanks(ConstraintGroup):
    def __init__(self, model: Any, loads: Loads) -> None:
        self.loads = loads
        self.vehicles = loads.vehicles
        self.orders = loads.sites.orders
        fleet = self.vehicles.problem.fleet
        self.tanks = {
            k: Counter(sorted(vehicle.tanks.tolist())) for k, vehicle in enumerate(fleet) if len(vehicle.tanks)
        }
        sizes = [(k, j, s) for k, tanks in self.tanks.items() for j in self.orders for s in range(len(tanks))]
        model.fill = pyo.Var(sizes, loads.products, within=pyo.NonNegativeIntegers)

    def families(self) -> Sequence[Family]:
        return self.one_product_a_tank, self.tanks_hold_the_load

    def one_product_a_tank(self, m: Any) -> Iterator[Any]:
        for k, tanks in self.tanks.items():
            for j in self.orders:
                trip = self.vehicles.first_stop(m, k, j)
                for s, count in enumerate(tanks.values()):
                    yield total(m.fill[k, j, s, p] for p in self.loads.products) <= count * trip

    def tanks_hold_the_load(self, m: Any) -> Iterator[Any]:
        loads = self.loads
        for p in loads.products:
            holds = {
                (k, s): min(size * loads.slack / loads.unit[p], loads.room[k][p])
                for k, tanks in self.tanks.items()
                for s, size in enumerate(tanks)
            }
            for j in self.orders:
                yield loads.loaded(m, j, p, list(self.tanks)) <= total(
                    holds[k, s] * m.fill[k, j, s, p] for k, s in holds
                )

    def record(self, day: Sequence[Tour], values: Values) -> None:
        problem = self.vehicles.problem
        k = day[0].kind
        for trip in day if k in self.tanks else ():
            contents = problem.fleet[k].fill_tanks(problem.order_demands[list(trip.orders)].sum(axis=0), BOUND_SLACK)
            j = self.loads.sites.visited_by(trip)[0]
            sizes = list(self.tanks[k])
            tanks = zip(problem.fleet[k].tanks, contents or (), strict=True)
            values["fill"] |= Counter((k, j, sizes.index(size), p) for size, p in tanks)
