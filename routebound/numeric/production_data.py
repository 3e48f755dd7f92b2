"""The PRP in numbers, and what follows from them.

Node 0 is the plant. Arrays run node x period x product, and the plant's row of `demands` is zero.
Quantities are counted in a `unit` that keeps them near the size that HiGHS's tolerances assume.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.prp import PRP
from routebound.instances.tolerances import ROUNDING_NOISE
from routebound.numeric.fleet import VehicleType
from routebound.numeric.network import Network
from routebound.numeric.rules import Rule
from routebound.numeric.timing import Timing


class Schedule(NamedTuple):
    """`made` is period x product, `delivered` node x period x product; `routes` lists nodes by period.

    `kinds` has each route's vehicle type, as an index in the fleet. None means the first type for all.
    """

    made: Array
    delivered: Array
    routes: list[list[list[int]]]
    kinds: list[list[int]] | None = None

    def driven(self, period: int) -> Iterator[tuple[list[int], int]]:
        """The nodes and the vehicle type of each route that stops at all."""
        routes = self.routes[period]
        vehicle_types = [0] * len(routes) if self.kinds is None else self.kinds[period]
        return ((nodes, vehicle_type) for nodes, vehicle_type in zip(routes, vehicle_types, strict=True) if len(nodes))


class ScheduleNames(NamedTuple):
    """What only a plan needs. `vehicles` is empty without a fleet, and `clock` is set even where no time binds."""

    nodes: tuple[str, ...]
    products: tuple[str, ...]
    vehicles: tuple[str, ...]
    clock: Timing | None


@dataclass(frozen=True, eq=False)
class ProductionData:
    """`vehicles` is per period, and never more than there are customers.

    The fields before `supply` describe the paper's PRP. `rules` lists what the instance has beyond that, and
    `route_rules` those of the rules that concern routes. Under rules, the paper's fields are a relaxation: `capacity`
    is the largest, and each cost is the least. A stock ends each period between `least_stocks`, which never fall,
    and `most_stocks`.

    The last three fields are for bounds, which must allow for the checker's tolerance. They take `rebate` off every
    cost. In a problem that was `widened_from` an instance, the stock limits are higher by `widening`.
    """

    network: Network
    unit: float
    time_unit: float
    demands: Array
    capacity: float
    production_capacity: Array
    production_times: Array
    unit_costs: Array
    setup_costs: Array
    holding_costs: Array
    stock_limits: Array
    initial_stocks: Array
    route_cost: float
    vehicles: int
    supply: Array
    setup_times: Array
    least_stocks: Array
    most_stocks: Array
    unit_costs_by_period: Array
    setup_costs_by_period: Array
    holding_costs_by_period: Array
    fleet: tuple[VehicleType, ...]
    timing: Timing | None
    rules: tuple[Rule, ...]
    route_rules: tuple[Rule, ...]
    names: ScheduleNames = field(repr=False)
    rebate: float = 0.0
    widening: Array | None = None
    widened_from: PRP | None = field(default=None, repr=False)

    @property
    def nodes(self) -> int:
        return int(self.demands.shape[0])

    @property
    def periods(self) -> int:
        return int(self.demands.shape[1])

    @property
    def products(self) -> int:
        return int(self.demands.shape[2])

    @cached_property
    def free_stock(self) -> Array:
        """By product, what the plant has without making it."""
        return np.asarray(self.initial_stocks[0] + self.supply.sum(axis=0))

    @cached_property
    def shortfall(self) -> Array:
        """Cumulative demand, less the initial stock and the supply. A stock is what has come in so far, less this."""
        shortfall = difference(self.demands.cumsum(axis=1), self.initial_stocks[:, None])
        shortfall[0] -= self.supply.cumsum(axis=0)
        return shortfall

    @cached_property
    def needed(self) -> Array:
        """The least that a customer must have received by the end of each period."""
        needed = np.maximum(
            difference(self.demands.cumsum(axis=1) + self.least_stocks, self.initial_stocks[:, None]), 0
        )
        needed[0] = 0
        return needed

    @cached_property
    def net_demands(self) -> Array:
        """What `needed` grows by: the demand and the least stock that the initial stocks do not cover."""
        return np.minimum(self.demands + np.diff(self.least_stocks, axis=1, prepend=0), self.needed)

    @cached_property
    def room(self) -> Array:
        """The most that some optimal plan has brought a customer by the end of each period.

        Only the plant's `free_stock` is ever worth delivering beyond the need, to store it elsewhere.
        """
        useful = self.needed[:, -1:] + self.free_stock
        room = np.maximum(np.minimum(self.shortfall + self.most_stocks, useful), self.needed)
        room[0] = 0
        return room

    @cached_property
    def largest_lots(self) -> Array:
        """Period x product: the most that some optimal plan makes."""
        still_needed = self.net_demands.sum(axis=0)[::-1].cumsum(axis=0)[::-1] + self.least_stocks[0, -1]
        time = np.maximum(self.production_capacity[:, None] - self.setup_times, 0)
        return np.minimum(still_needed, time / self.production_times)

    @cached_property
    def largest_drops(self) -> Array:
        """The most that some optimal plan delivers at one stop."""
        # This is `room` less what was needed before, but a difference of sums would lose a small demand.
        fits = self.net_demands + np.minimum(self.shortfall, -self.least_stocks) + self.most_stocks
        useful = self.net_demands[:, ::-1].cumsum(axis=1)[:, ::-1] + self.free_stock
        carried = np.max([np.outer(~vehicle.barred, vehicle.capacities) for vehicle in self.fleet], axis=0)
        drops = np.minimum(np.maximum(np.minimum(fits, useful), self.net_demands), carried[:, None])
        drops[0] = 0
        return drops

    def without_surplus(self, schedule: Schedule) -> Schedule:
        """The same plan, less whatever it makes and never uses. It then keeps to `room` and `largest_lots`."""
        made, delivered = schedule.made.copy(), schedule.delivered.copy()
        spare = np.maximum(self.stocks(schedule) - self.least_stocks, 0)
        # Follow each lot, the newest first, through the plant's stock to wherever it is left over.
        for source in np.flatnonzero(made.any(axis=1))[::-1] if spare[:, -1].any() else ():
            left = made[source].copy()
            for period in range(source, self.periods):
                unused = np.minimum(delivered[1:, period], spare[1:, period:].min(axis=1)).clip(0)
                total = unused.sum(axis=0)
                cut = np.minimum(left, total)
                unused *= np.divide(cut, total, out=np.zeros_like(cut), where=total > 0)
                delivered[1:, period] -= unused
                spare[1:, period:] -= unused[:, None]
                spare[0, source:period] -= cut
                made[source] -= cut
                left = np.minimum(left - cut, spare[0, period]).clip(0)
                if not left.any():
                    break
            made[source] -= left
            spare[0, source:] -= left
        return schedule._replace(made=np.where(made > 1e-9, made, 0), delivered=delivered)

    def stocks(self, schedule: Schedule) -> Array:
        stocks = schedule.delivered.cumsum(axis=1) - self.shortfall
        stocks[0] += (schedule.made - schedule.delivered.sum(axis=0)).cumsum(axis=0)
        return stocks

    def travel_cost(self, schedule: Schedule) -> float:
        """At the network's costs, whatever the vehicles."""
        path = [node for routes in schedule.routes for route in routes for node in (0, *route)] + [0]
        return float(self.network.between(path[:-1], path[1:]).sum())

    def route_price(self, nodes: Sequence[int], kind: int = 0) -> float:
        """What one route costs with its vehicle, whose type is `kind`, and its hours."""
        vehicle = self.fleet[kind]
        travel = float(self.network.between([0, *nodes], [*nodes, 0]).sum())
        if travel == np.inf:
            return travel
        price = vehicle.route_cost + vehicle.rate * travel
        if vehicle.minute_cost and self.timing is not None:
            price += vehicle.minute_cost * self.timing.day(vehicle, 0, [nodes]).duration
        return price

    def cost(self, schedule: Schedule) -> float:
        if self.route_rules:
            transport = sum(self.route_price(*route) for at in range(self.periods) for route in schedule.driven(at))
        else:
            transport = self.travel_cost(schedule) + self.route_cost * sum(map(len, schedule.routes))
        lots = schedule.made * self.unit_costs_by_period + (schedule.made > 0) * self.setup_costs_by_period
        return float(lots.sum() + (self.stocks(schedule) * self.holding_costs_by_period).sum() + transport)


def difference(first: Array, second: Array) -> Array:
    """The difference of two sums, or zero if only rounding tells them apart: a stock of 0.3 does cover 0.1 and 0.2."""
    return np.where(np.abs(first - second) <= ROUNDING_NOISE * first, 0, first - second)
