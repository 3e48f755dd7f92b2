"""Reloading: `reload[k, d, i, j]` says that a trip ends at i, and that the same vehicle's next trip begins at j.

`begin` and `end` mark the first and the last site of its day.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import pyomo.environ as pyo

from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.rich.allowance import Allowance, Shares
from routebound.models.routing.rich.vehicles import Leg, Vehicles
from routebound.models.routing.sites import arcs_where
from routebound.numeric.routing import Tour


class Reloads(ConstraintGroup):
    """It adds legs, so it comes before the rules that follow a vehicle through its day."""

    def __init__(self, model: Any, vehicles: Vehicles) -> None:
        self.vehicles = vehicles
        fleet = vehicles.problem.fleet
        arcs = [(k, d, i, j) for k, d, i, j in model.drive_by if fleet[k].reloads]
        reloads = {
            base: vehicles.reach[base].reloads(usable)
            for base, usable in vehicles.usable.items()
            if fleet[base[0]].reloads
        }
        model.begin = pyo.Var([(k, d, j) for k, d, i, j in arcs if i == d], within=pyo.Binary)
        model.end = pyo.Var([(k, d, i) for k, d, i, j in arcs if j == d], within=pyo.Binary)
        model.reload = pyo.Var([base + arc for base in reloads for arc in arcs_where(reloads[base])], within=pyo.Binary)
        for (k, d, j), used in model.begin.items():
            vehicles.add_leg(k, d, d, j, used)
        for (k, d, i), used in model.end.items():
            vehicles.add_leg(k, d, i, d, used)
        for (k, d, i, j), used in model.reload.items():
            vehicles.add_leg(k, d, i, j, used, reloads=True)

    def families(self) -> Sequence[Family]:
        return (self.trips_follow_each_other,)

    def trips_follow_each_other(self, m: Any) -> Iterator[Any]:
        before = defaultdict(list)
        after = defaultdict(list)
        for (k, d, i, j), used in m.reload.items():
            before[k, d, j].append(used)
            after[k, d, i].append(used)
        for k, d, j in m.begin:
            yield m.drive_by[k, d, d, j] == m.begin[k, d, j] + total(before[k, d, j])
        for k, d, i in m.end:
            yield m.drive_by[k, d, i, d] == m.end[k, d, i] + total(after[k, d, i])

    def record(self, day: Sequence[Tour], values: Values) -> None:
        d, _, k, _ = day[0]
        legs = self.vehicles.legs_of(day)
        values["begin"][k, d, legs[0].head] = values["end"][k, d, legs[-1].tail] = 1
        values["reload"] |= {(k, d, leg.tail, leg.head): 1 for leg in legs if leg.reloads}


class DaysBegin(Allowance):
    """Trips cannot follow each other in a circle, which would need no vehicle: a day counts its sites."""

    variable = "visited"

    def shares(self, leg: Leg) -> Shares:
        counts = self.vehicles.problem.fleet[leg.vehicle_type].reloads
        return Shares(0, counts / (len(self.orders) + 1), 0)

    def families(self) -> Sequence[Family]:
        return (self.every_day_begins,)

    def every_day_begins(self, m: Any) -> Iterator[Any]:
        return self.adds_up_within_limit(m)
