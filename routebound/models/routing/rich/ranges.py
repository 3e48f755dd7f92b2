"""A vehicle's longest distance in a day."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from routebound.instances.tolerances import BOUND_SLACK
from routebound.models.routing.arc_model import Family
from routebound.models.routing.rich.allowance import Allowance, Shares
from routebound.models.routing.rich.vehicles import Leg
from routebound.models.routing.shares import are_round


class Ranges(Allowance):
    variable = "driven"

    @cached_property
    def _slack(self) -> float:
        problem = self.vehicles.problem
        is_round = are_round([vehicle.max_travel for vehicle in problem.fleet], problem.network.matrix)
        return 1.0 if is_round else BOUND_SLACK

    def shares(self, leg: Leg) -> Shares:
        reach = self.vehicles.reach[leg.vehicle_type, leg.depot]
        parts = reach.travel.out[leg.tail], leg.travel, reach.travel.home[leg.head]
        return Shares(*(float(part) / (reach.vehicle.max_travel * self._slack) for part in parts))

    def families(self) -> Sequence[Family]:
        return (self.within_range,)

    def within_range(self, m: Any) -> Iterator[Any]:
        return self.adds_up_within_limit(m)
