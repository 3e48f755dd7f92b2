"""A vehicle's longest distance in a day."""

from collections.abc import Iterator, Sequence
from typing import Any

from routebound.models.routing.arc_model import Family
from routebound.models.routing.rich.allowance import Allowance, Shares
from routebound.models.routing.rich.vehicles import Leg


class Ranges(Allowance):
    variable = "driven"

    def shares(self, leg: Leg) -> Shares:
        reach = self.vehicles.reach[leg.vehicle_type, leg.depot]
        parts = reach.travel.out[leg.tail], leg.travel, reach.travel.home[leg.head]
        return Shares(*(float(part) / reach.vehicle.max_travel for part in parts))

    def families(self) -> Sequence[Family]:
        return (self.within_range,)

    def within_range(self, m: Any) -> Iterator[Any]:
        return self.adds_up_within_limit(m)
