"""The PRP in numbers, which is all that its solvers see.

Node 0 is the plant. Arrays run node x period x product, and the plant's row of `demands` is zero.
Quantities are counted in a `unit` that keeps them near the size that HiGHS's tolerances assume.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routebound.instances.base import Instance
from routebound.instances.numeric.network import Network
from routebound.instances.plan import Period, Plan, Route, Stop
from routebound.instances.prp import PRP
from routebound.instances.validation import Array


class Schedule(NamedTuple):
    """`made` is period x product, `delivered` node x period x product; `routes` lists nodes by period."""

    made: Array
    delivered: Array
    routes: list[list[list[int]]]


class _Names(NamedTuple):
    nodes: tuple[str, ...]
    products: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class ProductionProblem:
    """`vehicles` is per period, and never more than there are customers."""

    network: Network
    unit: float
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
    names: _Names = field(repr=False)

    @staticmethod
    def of(instance: Instance, *, rescale: bool = True) -> "ProductionProblem":
        assert isinstance(instance, PRP)
        typical = float(np.median(instance.demands[instance.demands > 0])) if instance.demands.any() else 1
        # Powers of two, because they scale floats exactly.
        unit = 2.0 ** round(math.log2(typical / 32)) if rescale and not 0.5 <= typical <= 1e4 else 1.0
        time_unit = 2.0 ** round(math.log2(instance.production_times.max())) if rescale else 1.0
        demands = np.pad(instance.demands.transpose(0, 2, 1), ((1, 0), (0, 0), (0, 0))) / unit
        count = len(instance.customers)
        return ProductionProblem(
            network=Network.of(instance),
            unit=unit,
            demands=np.ascontiguousarray(demands),
            # No vehicle can be asked to carry more than all there is.
            capacity=min(instance.capacity / unit, float(demands.sum() + instance.initial_stocks.sum() / unit + 1)),
            production_capacity=instance.production_capacity / unit / time_unit,
            production_times=instance.production_times / time_unit,
            unit_costs=instance.unit_costs * unit,
            setup_costs=instance.setup_costs.copy(),
            holding_costs=instance.holding_costs * unit,
            stock_limits=instance.stock_limits / unit,
            initial_stocks=instance.initial_stocks / unit,
            route_cost=instance.route_cost,
            vehicles=min(instance.vehicles or count, count),
            names=_Names((instance.plant, *instance.customers), instance.products),
        )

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
    def shortfall(self) -> Array:
        """Demand so far less the first stock: the stock is what has been delivered so far, less this."""
        return difference(self.demands.cumsum(axis=1), self.initial_stocks[:, None])

    @cached_property
    def needed(self) -> Array:
        """The least that a customer must have received by the end of each period."""
        return np.maximum(self.shortfall, 0)

    @cached_property
    def net_demands(self) -> Array:
        """The demand that the first stocks do not cover."""
        return np.minimum(self.demands, self.needed)

    @cached_property
    def room(self) -> Array:
        """The most that some optimal plan has brought a customer by the end of each period.

        Only the plant's first stock is ever worth delivering beyond the demand, to store it elsewhere.
        """
        useful = self.needed[:, -1:] + self.initial_stocks[0]
        room = np.maximum(np.minimum(self.shortfall + self.stock_limits[:, None], useful), self.needed)
        room[0] = 0
        return room

    @cached_property
    def largest_lots(self) -> Array:
        """Period x product: the most that some optimal plan makes."""
        still_needed = self.net_demands.sum(axis=0)[::-1].cumsum(axis=0)[::-1]
        return np.minimum(still_needed, self.production_capacity[:, None] / self.production_times)

    @cached_property
    def largest_drops(self) -> Array:
        """The most that some optimal plan delivers at one stop."""
        # This is `room` less what was needed before, but a difference of sums would lose a small demand.
        fits = self.net_demands + np.minimum(self.shortfall, 0) + self.stock_limits[:, None]
        useful = self.net_demands[:, ::-1].cumsum(axis=1)[:, ::-1] + self.initial_stocks[0]
        drops = np.minimum(np.maximum(np.minimum(fits, useful), self.net_demands), self.capacity)
        drops[0] = 0
        return drops

    def without_surplus(self, schedule: Schedule) -> Schedule:
        """The same plan, less whatever it makes and never uses. It then keeps to `room` and `largest_lots`."""
        made, delivered, stocks = schedule.made.copy(), schedule.delivered.copy(), self.stocks(schedule)
        # Trace the last stocks back, taking the newest units first, as far as they come from production.
        unused, at_plant = np.maximum(stocks[1:, -1] + np.minimum(self.shortfall[1:, -1], 0), 0), stocks[0, -1].copy()
        for period in reversed(range(self.periods)):
            taken = np.minimum(unused, delivered[1:, period])
            wanted = taken.sum(axis=0)
            removable = np.clip(made[: period + 1].sum(axis=0) - at_plant, 0, wanted)
            taken *= np.divide(removable, wanted, out=np.zeros_like(wanted), where=wanted > 0)
            delivered[1:, period] -= taken
            unused -= taken
            at_plant += removable
            cut = np.minimum(at_plant, made[period])
            made[period] -= cut
            at_plant -= cut
        return Schedule(np.where(made > 1e-9, made, 0), delivered, schedule.routes)

    def stocks(self, schedule: Schedule) -> Array:
        stocks = schedule.delivered.cumsum(axis=1) - self.shortfall
        stocks[0] += (schedule.made - schedule.delivered.sum(axis=0)).cumsum(axis=0)
        return stocks

    def travel_cost(self, schedule: Schedule) -> float:
        path = [node for routes in schedule.routes for route in routes for node in (0, *route)] + [0]
        return float(self.network.between(path[:-1], path[1:]).sum())

    def cost(self, schedule: Schedule) -> float:
        return float(
            (schedule.made @ self.unit_costs + (schedule.made > 0) @ self.setup_costs).sum()
            + (self.stocks(schedule).sum(axis=1) * self.holding_costs).sum()
            + self.travel_cost(schedule)
            + self.route_cost * sum(map(len, schedule.routes))
        )

    def to_plan(self, schedule: Schedule) -> Plan:
        node_names, products = self.names
        made, delivered = (_without_noise(amounts, self.unit).tolist() for amounts in schedule[:2])

        def route(nodes: list[int], period: int) -> Route:
            drops = (dict(zip(products, delivered[node][period], strict=True)) for node in nodes)
            return Route(tuple(Stop(node_names[at], None, drop) for at, drop in zip(nodes, drops, strict=True)))

        return Plan(
            periods=tuple(
                Period(
                    dict(zip(products, made[period], strict=True)),
                    tuple(route(nodes, period) for nodes in routes if nodes),
                )
                for period, routes in enumerate(schedule.routes)
            )
        )

    def to_schedule(self, plan: Plan) -> Schedule:
        """The schedule of a feasible plan."""
        node_names, products = self.names
        customer_node = {name: node for node, name in enumerate(node_names) if node}
        made = np.array([[period.production.get(name, 0.0) for name in products] for period in plan.periods])
        delivered = np.zeros_like(self.demands)
        routes = []
        for index, period in enumerate(plan.periods):
            driven = [route.stops for route in period.routes if route.stops]
            routes.append([[customer_node[stop.customer] for stop in stops] for stops in driven])
            for stop in (stop for stops in driven for stop in stops):
                drop = stop.quantities or {}
                delivered[customer_node[stop.customer], index] = [drop.get(name, 0.0) for name in products]
        return Schedule(made / self.unit, delivered / self.unit, routes)


def difference(first: Array, second: Array) -> Array:
    """Of two sums, and zero if only rounding tells them apart: a stock of 0.3 does cover 0.1 and 0.2."""
    return np.where(np.abs(first - second) <= 1e-12 * first, 0, first - second)


def _without_noise(amounts: Array, unit: float) -> Array:
    """In the user's units, with 39.99999999997 as 40."""
    exact = np.where(amounts < 1e-10, 0, amounts) * unit
    tidy = np.round(exact, 6 - int(np.floor(np.log10(unit))))
    return np.where(np.abs(tidy - exact) <= 1e-11 * exact, tidy, exact)
