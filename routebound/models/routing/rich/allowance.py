"""Something of which a vehicle has only so much in a day, as a flow along its legs."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Values
from routebound.models.routing.rich.vehicles import Leg, Vehicles
from routebound.models.routing.shares import ceiling, floor
from routebound.numeric.routing import Tour


class Shares(NamedTuple):
    """Of the vehicle's own allowance: the least that is used before a leg, what it uses, and the least after it."""

    before: float
    during: float
    after: float


class Allowance(ConstraintGroup):
    """`variable[i, j]` is the share that is used up at site i, if the day goes on to site j."""

    variable: str

    def __init__(self, model: Any, vehicles: Vehicles) -> None:
        self.vehicles = vehicles
        self.orders = vehicles.sites.orders
        model.add_component(
            self.variable, pyo.Var([arc for arc in vehicles.legs if arc[0] in self.orders], bounds=(0, 2))
        )

    def shares(self, leg: Leg) -> Shares:
        raise NotImplementedError

    def used_at(self, j: int, variables: Any) -> Any:
        """The share that goes at the site itself. `variables` gives each variable by its name."""
        return 0

    def adds_up_within_limit(self, m: Any) -> Iterator[Any]:
        vehicles = self.vehicles
        gone = m.component(self.variable)
        for j in self.orders:
            arriving = total(gone[i, j] for i in vehicles.days.into[j] if i in self.orders)
            on_the_way = total(self.shares(leg).during * leg.used for leg in vehicles.legs_into(j))
            yield arriving + on_the_way + self.used_at(j, m.component) == total(
                gone[j, i] for i in vehicles.days.out_of[j]
            )
        for arc in gone:
            legs = [(self.shares(leg), leg.used) for leg in vehicles.legs[arc]]
            yield gone[arc] <= total(ceiling(1 - shares.during - shares.after) * used for shares, used in legs)
            if any(floor(shares.before) for shares, _ in legs):
                yield gone[arc] >= total(floor(shares.before) * used for shares, used in legs)

    def record(self, day: Sequence[Tour], values: Values) -> None:
        gone = 0.0
        for leg in self.vehicles.legs_of(day):
            values[self.variable][leg.tail, leg.head] = gone
            gone += self.shares(leg).during + self.used_at(leg.head, values.__getitem__)
