"""What a trip costs and carries with each vehicle type, for the bounds that know nothing of the clock.

A vehicle costs F for its day, and m for each minute of it. Without the waiting, a trip's own cost is linear in its
length, its driving minutes and its stop minutes. A vehicle that makes one trip adds F to that.

One that makes n trips, with reloads of R minutes, adds F + (n - 1) m R. With r = min(F, m R), that is at least
n r + (F - r). So each trip pays r, and a share of F - r. The shares of a day's trips add up to one at most: a share is
either the trip's minutes and one reload over the longest day and one reload, or its length over the range.

Where less than one vehicle is needed, shares would lose most of its cost. Then an amount P, no more than any type's
F - r, is paid once, and each vehicle pays P less. That holds since at least one vehicle drives.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routebound.bounds.routing.relaxation import limits_on_loads, loads_of, with_costs
from routebound.bounds.routing.vehicle_costs import trip_cost, vehicle_use
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.network import Network
from routebound.numeric.routing import RoutingProblem


class TripCosts(NamedTuple):
    """Lengths are the network's costs. If driving minutes are proportional to them, `per_length` pays for both."""

    per_length: float
    per_driving_minute: float
    per_stop_minute: float
    per_trip: float

    @staticmethod
    def of(problem: RoutingProblem, per_length: float, per_minute: float, per_trip: float) -> "TripCosts":
        timing = problem.timing
        if timing is None:
            return TripCosts(per_length, 0.0, 0.0, per_trip)
        if timing.given is None:
            return TripCosts(per_length + per_minute * timing.minutes_per_cost, 0.0, per_minute, per_trip)
        return TripCosts(per_length, per_minute, per_minute, per_trip)

    def plus(self, factor: float, other: "TripCosts") -> "TripCosts":
        return TripCosts(*(own + factor * added for own, added in zip(self, other, strict=True)))

    def of_driving(self, lengths: Array, minutes: Array | None) -> Array:
        """Infinite where there is no road. `minutes` are needed only where they are given."""
        is_missing = np.isinf(lengths)
        costs = self.per_length * np.where(is_missing, 0, lengths)
        if self.per_driving_minute and minutes is not None:
            costs += self.per_driving_minute * minutes
        return np.where(is_missing, np.inf, costs)

    def network(self, problem: RoutingProblem) -> Network:
        """With the cost of driving each arc. It has a matrix only if the problem has one."""
        network = problem.network
        if self.per_driving_minute or not (self.per_length or network.complete):
            return with_costs(network, self.of_driving(network.matrix, given_minutes(problem)))
        return network if self.per_length == 1 else replace(network, rate=network.rate * self.per_length)

    def of_stops(self, problem: RoutingProblem) -> Array:
        """By node."""
        if problem.timing is None:
            return np.zeros(len(problem.network))
        return self.per_stop_minute * problem.timing.stop_minutes


class RelaxedVehicle(NamedTuple):
    """Every trip of its type costs at least `costs`, and has `shares` that add up to one at most in each column.

    `shares` is orders x loads. It is zero for the orders that the type cannot carry. `depots` marks where it may start.
    """

    costs: TripCosts
    shares: Array
    can_carry: NDArray[np.bool_]
    depots: NDArray[np.bool_]
    most_trips: float


class RelaxedFleet(NamedTuple):
    """A plan costs at least `paid_once`, its trips, its depots and the customers that it leaves out."""

    vehicles: list[RelaxedVehicle]
    paid_once: float


def given_minutes(problem: RoutingProblem) -> Array | None:
    return None if problem.timing is None else problem.timing.given


def order_fractions(problem: RoutingProblem) -> Array:
    """For each order, its equal part of its customer."""
    return np.asarray(1 / np.diff(problem.first_order)[problem.order_nodes])


def relaxed_fleet(problem: RoutingProblem) -> RelaxedFleet:
    """One vehicle for each of the problem's types."""
    vehicle_types = range(len(problem.fleet))
    vehicles = [_without_day_cost(problem, vehicle_type) for vehicle_type in vehicle_types]
    uses = [_vehicle_use(problem, vehicle_type, vehicles[vehicle_type]) for vehicle_type in vehicle_types]
    day_costs = [real.route_cost - each.costs.per_trip for real, each in zip(problem.fleet, vehicles, strict=True)]
    is_one_enough = any(
        real.reloads and _estimate(problem, vehicle, use) < 1
        for real, vehicle, use in zip(problem.fleet, vehicles, uses, strict=True)
    )
    paid_once = min(day_costs) if is_one_enough and len(problem.required_demands) else 0.0
    vehicles = [
        vehicle._replace(costs=vehicle.costs.plus(day_cost - paid_once, use))
        for vehicle, day_cost, use in zip(vehicles, day_costs, uses, strict=True)
    ]
    return RelaxedFleet(vehicles, paid_once)


def as_one_vehicle(problem: RoutingProblem, fleet: RelaxedFleet, fewest_routes: int) -> RelaxedFleet:
    """A vehicle that holds as much as any, costs as little as any, and may go wherever any may.

    It would get a van's price for a truck's trip. So where that comes to more, trips are paid by their load instead,
    at the least price for which any type carries a unit.
    """
    vehicles = fleet.vehicles
    costs = TripCosts(*np.min([vehicle.costs for vehicle in vehicles], axis=0).tolist())
    can_carry = np.any([vehicle.can_carry for vehicle in vehicles], axis=0)
    shares = np.where(can_carry[:, None], _least_by_order(vehicles, [vehicle.shares for vehicle in vehicles]), 0)
    depots = np.any([vehicle.depots for vehicle in vehicles], axis=0)
    is_required = np.isinf(problem.unserved_costs[problem.order_nodes]) & can_carry
    trip_costs = _least_by_order(vehicles, [vehicle.costs.per_trip * vehicle.shares for vehicle in vehicles])
    by_load = float(trip_costs[is_required].sum(axis=0).max())
    paid_once = fleet.paid_once
    if by_load > costs.per_trip * fewest_routes:
        costs = costs._replace(per_trip=0.0)
        paid_once += by_load
    return RelaxedFleet([RelaxedVehicle(costs, shares, can_carry, depots, np.inf)], paid_once)


def _least_by_order(vehicles: Sequence[RelaxedVehicle], tables: Sequence[Array]) -> Array:
    """Each table is orders x loads. An order takes the least among the vehicles that can carry it."""
    least = np.full(tables[0].shape, np.inf)
    for vehicle, table in zip(vehicles, tables, strict=True):
        np.minimum(least, table, out=least, where=vehicle.can_carry[:, None])
    return least


def _without_day_cost(problem: RoutingProblem, vehicle_type: int) -> RelaxedVehicle:
    """Its trips pay r, which is nothing if it does not reload."""
    real = problem.fleet[vehicle_type]
    loads = loads_of(problem)
    limits = limits_on_loads(problem)[vehicle_type] * BOUND_SLACK
    can_carry = (loads <= limits).all(axis=1) & ~real.barred[problem.order_nodes]
    shares = np.divide(loads, limits, out=np.zeros_like(loads), where=can_carry[:, None] & (loads > 0))
    reload_cost = trip_cost(problem, vehicle_type) if real.reloads else 0.0
    return RelaxedVehicle(
        costs=TripCosts.of(problem, real.rate, real.minute_cost, reload_cost),
        shares=shares,
        can_carry=can_carry,
        depots=np.array([real.depot in (None, depot) for depot in range(problem.depots)]),
        most_trips=np.inf if real.reloads else real.count,
    )


def _vehicle_use(problem: RoutingProblem, vehicle_type: int, vehicle: RelaxedVehicle) -> TripCosts:
    """The share of a vehicle that a trip takes up: by its minutes or by its length, whichever seems the scarcer."""
    real = problem.fleet[vehicle_type]
    per_trip, per_minute = vehicle_use(problem, vehicle_type)
    by_minutes = TripCosts.of(problem, 0.0, per_minute, per_trip)
    if not real.reloads:
        return by_minutes
    by_length = TripCosts.of(problem, 1 / (real.max_travel * BOUND_SLACK), 0.0, 0.0)
    return max(by_minutes, by_length, key=lambda use: _estimate(problem, vehicle, use))


def _estimate(problem: RoutingProblem, vehicle: RelaxedVehicle, costs: TripCosts) -> float:
    """About what all trips come to if this vehicle drives them, full, straight there and back. No bound rests on it."""
    nodes = problem.order_nodes
    depots = problem.round_trips.argmin(axis=1)
    minutes = given_minutes(problem)
    round_minutes = None if minutes is None else minutes[depots, nodes] + minutes[nodes, depots]
    trips = costs.of_driving(problem.round_trips.min(axis=1), round_minutes) + costs.per_trip
    stops = costs.of_stops(problem)[nodes] @ order_fractions(problem)
    return float((np.where(np.isinf(trips), 0, trips) @ vehicle.shares).max() + stops)
