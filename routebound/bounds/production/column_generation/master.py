"""The plant's LP, with columns for routes that bring slices (after Desaulniers, Rakke and Coelho 2016).

A column r is a route of one vehicle type k in one period t. It brings a share of some slices s, and costs its driving,
its hours and their holding:

    min  the plant's costs + sum of cost[r] x[r]
    sum of share[r, s] x[r]                     =  1                for each slice s; at most 1 if it is surplus
    sum of size[s] share[r, s] x[r] in t, of p  =  shipped[t, p]    for each period t and product p
    sum of x[r] in t, of k                      =  vehicles[t, k]   for each period t and type k
    the rows of `Plant` over lots, setups, stocks, `vehicles` and `shipped`

Quantities are in vehicles, and costs in a `unit` of about one route.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.production.builder import Builder
from routebound.bounds.production.column_generation.pricing import Pricer
from routebound.bounds.production.column_generation.timed_pricing import EFFORTS, Effort, TimedPricer, TimedRoutes
from routebound.bounds.production.counting import cost_without_transport
from routebound.bounds.production.plant import Plant
from routebound.bounds.production.roads import arc_costs_by_type, roads_by_type
from routebound.bounds.production.slices import Slices, largest_loads
from routebound.common.arrays import Array, Indices
from routebound.common.deadline import Deadline
from routebound.models.production.needs import unavoidable_holding
from routebound.numeric.production import ProductionProblem
from routebound.numeric.rules import Rule
from routebound.solver.central_lp import Columns
from routebound.solver.lagrangian import Lagrangian
from routebound.solver.program import Program

# For the first guess of the duals: a visit costs this share of the way to the second nearest node.
_HOPS_PER_VISIT = 0.9
RULES_FOR_TIMED_PRICING = {Rule.TIME_WINDOWS, Rule.SHIFTS, Rule.RANGES}


class Routes(NamedTuple):
    """Columns, and their `visits`: a row for each period and node.

    `relaxed_type` is the vehicle type of a route that was priced by load alone, and -1 for any other.
    Such a route `is_invalid` if it breaks a rule of time or range, or does not pay for its waiting.
    """

    columns: Columns
    visits: Any
    relaxed_type: Indices
    is_invalid: Any

    def only(self, chosen: Any) -> "Routes":
        return Routes(self.columns.only(chosen), self.visits[:, chosen], *(each[chosen] for each in self[2:]))

    @staticmethod
    def join(parts: "list[Routes]") -> "Routes":
        columns, visits, relaxed_types, is_invalid = zip(*parts, strict=True)
        joined_visits = sparse.hstack(visits, format="csc")
        return Routes(
            Columns.join([*columns]), joined_visits, np.concatenate(relaxed_types), np.concatenate(is_invalid)
        )


class PricedRoutes(NamedTuple):
    """All routes of a plan take no more than `safe_loss` off the duals' bound.

    The routes that were found suggest that they take `loss`.
    """

    routes: Routes
    safe_loss: float
    loss: float


class Master:
    """`program` has the rows, and the columns that are no routes.

    A vehicle type is priced by load alone, which always finishes, until it `is_timed`.
    """

    def __init__(self, problem: ProductionProblem, slices: Slices) -> None:
        self._problem = problem
        self._slices = slices
        arc_costs = list(arc_costs_by_type(problem))
        sizes = [vehicle.shared_capacity / problem.capacity for vehicle in problem.fleet]
        self._pricers = [Pricer(costs, size, slices) for costs, size in zip(arc_costs, sizes, strict=True)]
        self._timed_pricers = []
        if RULES_FOR_TIMED_PRICING & set(problem.rules):
            by_type = zip(roads_by_type(problem), sizes, strict=True)
            self._timed_pricers = [TimedPricer(roads, size, slices) for roads, size in by_type]
        self.is_timed = np.zeros(len(sizes), dtype=bool)
        trips = np.array([pricer.round_trips for pricer in self._pricers])
        self._trips = np.nan_to_num(trips.min(axis=0), posinf=0)[slices.node]
        self._hops = np.nan_to_num(np.sort(np.min(arc_costs, axis=0))[:, :3].max(axis=1), posinf=0)[slices.node]
        self.unit = float(np.median(self._trips)) + problem.route_cost or 1.0
        program = self._build(shortest_trips=np.nan_to_num(trips[:, 1:].min(axis=1), posinf=0))
        self.program = replace(program, costs=program.costs / self.unit, offset=program.offset / self.unit)
        self.lagrangian = Lagrangian(self.program)
        self._most_load = min(slices.size.sum(), problem.vehicles * problem.periods)
        self._other_costs = cost_without_transport(problem) / self.unit

    def _build(self, shortest_trips: Array) -> Program:
        problem = self._problem
        builder = Builder()
        self.plant = plant = Plant.shipping_freely(builder, problem, problem.capacity, self._slices.slivers)
        plant.require_stock_or_setup()
        self._slice_rows = builder.rows(np.where(self._slices.due < problem.periods, 1, -np.inf), 1)
        self._shipped_rows = builder.rows(np.zeros(plant.make.shape), 0)
        self._vehicle_rows = builder.rows(np.zeros(plant.vehicles.shape), 0)
        builder.add((self._shipped_rows, plant.shipments.columns, -1), (self._vehicle_rows, plant.vehicles, -1))
        # Pricing does not look at routes that have nothing to bring, so these columns stand for them.
        empty_routes = builder.columns(np.broadcast_to(shortest_trips, plant.vehicles.shape), problem.vehicles)
        builder.add((self._vehicle_rows, empty_routes, 1))
        return builder.program(unavoidable_holding(problem))

    @property
    def can_be_timed(self) -> bool:
        return bool(self._timed_pricers) and all(pricer.has_completion_bounds for pricer in self._timed_pricers)

    def _columns(self, period: int, vehicle_type: int, travel: Array, shares: Array, vehicles: Any = 1) -> Columns:
        slices = self._slices
        entries = np.zeros((len(travel), len(self.program.row_lower)))
        entries[:, self._slice_rows] = shares
        entries[:, self._vehicle_rows[period, vehicle_type]] = vehicles
        for product, row in enumerate(self._shipped_rows[period]):
            entries[:, row] = shares @ (slices.size * (slices.product == product))
        holding = shares @ np.nan_to_num(slices.costs[:, period], posinf=0)
        return Columns((travel + holding) / self.unit, sparse.csc_array(entries.T))

    def no_routes(self) -> Routes:
        columns = Columns(np.zeros(0), sparse.csc_array((len(self.program.row_lower), 0)))
        return Routes(
            columns, self._in_period(0, np.zeros((0, 0))), np.zeros(0, dtype=np.intp), np.zeros(0, dtype=bool)
        )

    def rough_columns(self) -> Columns:
        """To guess duals from: each slice comes alone, for its share of a round trip and of a hop."""
        problem, slices = self._problem, self._slices
        visits = slices.size / np.maximum(largest_loads(problem)[slices.node], slices.size)
        travel = self._trips * slices.size + _HOPS_PER_VISIT * self._hops * visits
        parts = []
        for period, vehicle_type in np.ndindex(self._vehicle_rows.shape):
            possible = np.flatnonzero(slices.costs[:, period] < np.inf)
            shares = possible[:, None] == np.arange(len(travel))
            vehicles = slices.size[possible] * problem.capacity / problem.fleet[vehicle_type].shared_capacity
            parts.append(self._columns(period, vehicle_type, travel[possible], shares, vehicles))
        return Columns.join(parts)

    def price(
        self, duals: Array, visit_duals: Array, value: float, effort: Effort, deadline: Deadline
    ) -> PricedRoutes | None:
        """`visit_duals` is period x node, and must be zero unless all types are timed. `value` is that of all duals.

        None if time runs out.
        """
        duals = duals * self.unit
        parts = []
        least_rate = least_ratio = ratio_found = 0.0
        for period, vehicle_type in np.ndindex(self._vehicle_rows.shape):
            prizes = self._prizes(duals, period, vehicle_type)
            route_prize = float(duals[self._vehicle_rows[period, vehicle_type]])
            if not self.is_timed[vehicle_type]:
                routes, rate = self._price_by_load(period, vehicle_type, prizes, route_prize)
                least_rate = min(least_rate, rate)
            elif effort is not EFFORTS[0] and deadline.passed:
                return None
            else:
                pricer = self._timed_pricers[vehicle_type]
                found = pricer.price(prizes, visit_duals[period] * self.unit, route_prize, effort)
                routes = self._timed_routes(period, vehicle_type, found)
                least_ratio = min(least_ratio, found.least_ratio)
                ratio_found = found.ratios.min(initial=ratio_found)
            parts.append(routes)
        by_load = -least_rate * self._most_load / self.unit
        safe_loss, loss = (by_load + self._farley_loss(value - by_load, ratio) for ratio in (least_ratio, ratio_found))
        return PricedRoutes(Routes.join(parts), safe_loss, loss)

    def _timed_routes(self, period: int, vehicle_type: int, found: TimedRoutes) -> Routes:
        count = len(found.costs)
        columns = self._columns(period, vehicle_type, found.costs, found.shares)
        return Routes(columns, self._in_period(period, found.visits), np.full(count, -1), np.zeros(count, dtype=bool))

    def _in_period(self, period: int, visits: Array) -> Any:
        """From route x node to the rows of `Routes.visits`."""
        nodes = self._problem.nodes
        route, node = np.nonzero(visits)
        shape = self._problem.periods * nodes, len(visits)
        return sparse.csc_array((visits[route, node], (period * nodes + node, route)), shape)

    def _prizes(self, duals: Array, period: int, vehicle_type: int) -> Array:
        slices = self._slices
        prizes = duals[self._slice_rows] + slices.size * duals[self._shipped_rows[period, slices.product]]
        can_carry = self._problem.fleet[vehicle_type].capacities[slices.product] > 0
        return np.where(can_carry, prizes - slices.costs[:, period], -np.inf)

    def _price_by_load(self, period: int, vehicle_type: int, prizes: Array, route_prize: float) -> tuple[Routes, float]:
        """The routes, and the least reduced cost by load."""
        found = self._pricers[vehicle_type].price(prizes, route_prize)
        count = len(found.costs)
        is_invalid = np.zeros(count, dtype=bool)
        visits = np.zeros((count, self._problem.nodes))
        for route, (stops, travel) in enumerate(found.paths if self.can_be_timed else ()):
            is_invalid[route] = self._timed_pricers[vehicle_type].cost_of(stops) > travel * (1 + 1e-6)
            np.add.at(visits[route], stops, 1)
        columns = self._columns(period, vehicle_type, found.costs, found.shares)
        routes = Routes(columns, self._in_period(period, visits), np.full(count, vehicle_type), is_invalid)
        return routes, found.least_rate

    def _farley_loss(self, value: float, least_ratio: float) -> float:
        """If no route's reduced cost is below -e times its cost (Farley 1990).

        A plan that costs z spends at most z less the other costs on routes. So z >= value - e (z - other costs).
        """
        share = 1.0 if least_ratio == -np.inf else -least_ratio / (1 - least_ratio)
        return share * max(value - self._other_costs, 0)
