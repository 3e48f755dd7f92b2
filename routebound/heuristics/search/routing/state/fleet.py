"""The vehicle types as kernels read them, and the roster: which vehicle of which type drives which trips."""

from collections.abc import Sequence

import numpy as np

from routebound.common.arrays import Array
from routebound.heuristics.missing_roads import least_stand_in
from routebound.heuristics.search.tours import Tours, touch
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.jit import Floats, Floats2, Ints, Record, inline, ints, jit
from routebound.numeric.fleet import VehicleType
from routebound.numeric.network import Network

# The type of an idle vehicle, the trip after the last, and the depot of a type that may start anywhere.
NONE = -1
# In the cheapest stand-ins for missing roads: more than a dear road costs, and less than a missing one.
_RANGE_IF_FREE = 3


class Fleet(Record):
    """By vehicle type. Types of one `timetable_group` can take over each other's days with no change in times."""

    capacity: Floats2
    depot: Ints
    timetable_group: Ints
    route_cost: Floats
    rate: Floats
    minute_cost: Floats
    max_minutes: Floats
    max_travel: Floats
    reload_minutes: Floats
    least_route_cost: float
    least_rate: float
    # Whether every type has so many vehicles that it will hardly run out.
    is_ample: bool


def build_fleet(vehicle_types: Sequence[VehicleType], network: Network, customers: int, capacity: Array) -> Fleet:
    def each(name: str) -> Array:
        return np.array([getattr(vehicle_type, name) for vehicle_type in vehicle_types], dtype=float)

    hours = np.column_stack([each("shift"), each("reload_minutes")])
    # No cost keeps a vehicle that drives for nothing off a missing road, so its range must.
    range_if_free = np.where(each("rate") > 0, np.inf, _RANGE_IF_FREE * least_stand_in(network))
    return Fleet(
        capacity=capacity,
        depot=np.nan_to_num(each("depot"), nan=NONE),
        timetable_group=np.unique(hours, axis=0, return_inverse=True)[1].ravel(),
        route_cost=each("route_cost"),
        rate=each("rate"),
        minute_cost=each("minute_cost"),
        max_minutes=each("max_minutes") * SOLVER_SLACK,
        max_travel=np.minimum(each("max_travel") * SOLVER_SLACK, range_if_free),
        reload_minutes=each("reload_minutes"),
        least_route_cost=float(each("route_cost").min()),
        least_rate=float(each("rate").min()),
        is_ample=bool((each("count") > customers / 2).all()),
    )


@inline
def route_end(vehicle_type: int, depot: int) -> int:
    """The node at which a new route of this type from this depot ends. Every type returns to its depot."""
    return depot


@inline
def reloads(fleet: Fleet, vehicle_type: int) -> bool:
    return bool(fleet.reload_minutes[vehicle_type] < np.inf)


class Roster(Record):
    """A vehicle's day is a chain of routes, its trips. An empty route is on no chain."""

    # By vehicle type: how many are not in use.
    idle: Ints
    # By vehicle. `time_warp` and `minutes` come from its timetable, and `cost` is its part of the plan's cost.
    vehicle_type: Ints
    first_trip: Ints
    time_warp: Floats
    minutes: Floats
    travel: Floats
    cost: Floats
    # By route.
    vehicle: Ints
    next_trip: Ints
    # The journal: the former state of the `touched` vehicles.
    touched: Ints
    touched_in: Ints
    former_type: Ints
    former_first_trip: Ints
    former_next_trip: Ints
    former_time_warp: Floats
    former_minutes: Floats
    touched_count: int = 0
    in_use: int = 0


def empty_roster(vehicle_types: int, routes: int) -> Roster:
    return Roster(
        idle=ints(vehicle_types),
        vehicle_type=ints(routes, fill=NONE),
        first_trip=ints(routes, fill=NONE),
        time_warp=np.zeros(routes),
        minutes=np.zeros(routes),
        travel=np.zeros(routes),
        cost=np.zeros(routes),
        vehicle=ints(routes),
        next_trip=ints(routes),
        touched=ints(routes),
        touched_in=ints(routes),
        former_type=ints(routes),
        former_first_trip=ints(routes),
        former_next_trip=ints(routes),
        former_time_warp=np.zeros(routes),
        former_minutes=np.zeros(routes),
    )


@inline
def type_of(roster: Roster, route: int) -> int:
    return roster.vehicle_type[roster.vehicle[route]]


@jit
def touch_day(roster: Roster, tours: Tours, vehicle: int) -> None:
    """Call before any change to a vehicle or its chain. It touches all its trips."""
    if roster.touched_in[vehicle] == tours.change:
        return
    roster.touched_in[vehicle] = tours.change
    roster.touched[roster.touched_count] = vehicle
    roster.touched_count += 1
    roster.former_type[vehicle] = roster.vehicle_type[vehicle]
    roster.former_first_trip[vehicle] = roster.first_trip[vehicle]
    roster.former_time_warp[vehicle] = roster.time_warp[vehicle]
    roster.former_minutes[vehicle] = roster.minutes[vehicle]
    route = roster.first_trip[vehicle]
    while route != NONE:
        touch(tours, route)
        roster.former_next_trip[route] = roster.next_trip[route]
        route = roster.next_trip[route]


@inline
def set_type(roster: Roster, vehicle: int, vehicle_type: int) -> None:
    if roster.vehicle_type[vehicle] != NONE:
        roster.idle[roster.vehicle_type[vehicle]] += 1
        roster.in_use -= 1
    if vehicle_type != NONE:
        roster.idle[vehicle_type] -= 1
        roster.in_use += 1
    roster.vehicle_type[vehicle] = vehicle_type


@jit
def add_trip(roster: Roster, vehicle: int, route: int, previous: int) -> None:
    """After the trip `previous`, or first if that is NONE."""
    roster.vehicle[route] = vehicle
    if previous == NONE:
        roster.next_trip[route] = roster.first_trip[vehicle]
        roster.first_trip[vehicle] = route
    else:
        roster.next_trip[route] = roster.next_trip[previous]
        roster.next_trip[previous] = route


@jit
def drop_trip(roster: Roster, route: int) -> int:
    """Gives the trip that it followed."""
    vehicle = roster.vehicle[route]
    previous, trip = NONE, roster.first_trip[vehicle]
    while trip != route:
        previous, trip = trip, roster.next_trip[trip]
    if previous == NONE:
        roster.first_trip[vehicle] = roster.next_trip[route]
    else:
        roster.next_trip[previous] = roster.next_trip[route]
    return previous


@jit
def restore_days(roster: Roster) -> None:
    """Undo the changes to the touched vehicles."""
    for entry in range(roster.touched_count):
        vehicle = roster.touched[entry]
        set_type(roster, vehicle, roster.former_type[vehicle])
        roster.time_warp[vehicle] = roster.former_time_warp[vehicle]
        roster.minutes[vehicle] = roster.former_minutes[vehicle]
        route = roster.first_trip[vehicle] = roster.former_first_trip[vehicle]
        while route != NONE:
            roster.vehicle[route] = vehicle
            roster.next_trip[route] = roster.former_next_trip[route]
            route = roster.next_trip[route]
