"""The length of a vehicle's day, waiting included: its limit and its cost.

Where there are no deadlines there are no `Windows`, and no waiting either, since a day can start late enough.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family
from routebound.models.routing.rich.allowance import Allowance, Shares
from routebound.models.routing.rich.vehicles import Leg, Vehicles
from routebound.models.routing.rich.windows import Windows
from routebound.models.routing.shares import COVERED, has_round_times


def _waiting(windows: Windows | None, j: int, variables: Any) -> list[tuple[int, Any]]:
    """The minutes that each type waits before site j."""
    if windows is None:
        return []
    wait = variables("wait")
    return [(k, windows.unit * wait[k, j]) for k in windows.vehicle_types if (k, j) in wait]


def _longest_day(minutes: float, is_round: bool) -> float:
    """The checker's tolerance is added only where it can matter."""
    return minutes if is_round and minutes * COVERED >= BOUND_MINUTES else minutes * BOUND_SLACK + BOUND_MINUTES


class LongestDays(Allowance):
    variable = "worked"

    def __init__(self, model: Any, vehicles: Vehicles, windows: Windows | None) -> None:
        super().__init__(model, vehicles)
        self.windows = windows
        is_round = has_round_times(vehicles.problem)
        self.limits = [_longest_day(vehicle.max_minutes, is_round) for vehicle in vehicles.problem.fleet]

    def shares(self, leg: Leg) -> Shares:
        minutes = self.vehicles.reach[leg.vehicle_type, leg.depot].minutes
        parts = minutes.out[leg.tail], leg.minutes, minutes.home[leg.head]
        return Shares(*(float(part) / self.limits[leg.vehicle_type] for part in parts))

    def used_at(self, j: int, variables: Any) -> Any:
        return sum(minutes * (1 / self.limits[k]) for k, minutes in _waiting(self.windows, j, variables))

    def families(self) -> Sequence[Family]:
        return (self.within_longest_day,)

    def within_longest_day(self, m: Any) -> Iterator[Any]:
        return self.adds_up_within_limit(m)


class HourlyCosts(ConstraintGroup):
    def __init__(self, vehicles: Vehicles, windows: Windows | None) -> None:
        self.vehicles = vehicles
        self.windows = windows

    def families(self) -> Sequence[Family]:
        return ()

    def cost(self, m: Any) -> Any:
        price = [vehicle.minute_cost for vehicle in self.vehicles.problem.fleet]
        working = total(price[leg.vehicle_type] * leg.minutes * leg.used for leg in self.vehicles.all_legs())
        waits = (wait for j in self.vehicles.sites.orders for wait in _waiting(self.windows, j, m.component))
        return working + total(price[k] * minutes for k, minutes in waits)
