"""The plant's side of a relaxation: lots, stocks and vehicles for whatever is shipped.

For each period t and product p, with vehicle types k:

    min  sum of unit cost make[t, p] + setup cost setup[t, p] + holding stock[t, p] + fixed cost vehicles[t, k]
    stock[t - 1, p] + supply[t, p] + make[t, p] - shipped[t, p]  =  stock[t, p]
    make[t, p]  <=  largest lot[t, p] setup[t, p]
    sum over p of (time[p] make[t, p] + setup time[p] setup[t, p])  <=  production capacity[t]
    sum over p of shipped[t, p]  <=  sum over k of capacity[k] vehicles[t, k]        and so for each compartment
    sum of the vehicles in a window of periods  >=  the whole trips that must be made in it
"""

from typing import Any, NamedTuple

import numpy as np

from routebound.bounds.production.builder import Builder
from routebound.common.arrays import Indices
from routebound.instances.tolerances import ROUNDING_MARGIN
from routebound.models.production.needs import forced_deliveries, whole_trips
from routebound.numeric.production import ProductionProblem


class Shipments(NamedTuple):
    """Columns, each of which ships `size` times its value."""

    columns: Indices
    period: Indices
    product: Indices
    size: Any


class Plant:
    """`setup`, `make` and `stock` are period x product, and `vehicles` period x type. Quantities are in `unit`s.

    Besides the shipments, up to `slivers` may leave its stock, by period and product.
    """

    def __init__(
        self, builder: Builder, problem: ProductionProblem, shipments: Shipments, unit: float, slivers: Any = 0
    ) -> None:
        self._builder = builder
        self._problem = problem
        self.shipments = shipments
        self._unit = unit
        self.arrivals = problem.supply / unit
        self.arrivals[0] += problem.initial_stocks[0] / unit
        self._make_lots()
        self._keep_stocks(slivers / unit)
        self._use_vehicles()
        self._load_vehicles()

    @staticmethod
    def shipping_freely(builder: Builder, problem: ProductionProblem, unit: float, slivers: Any = 0) -> "Plant":
        """With a column for what is shipped of each product in each period."""
        period, product = np.indices((problem.periods, problem.products))
        shipped = builder.columns(0 * period, problem.vehicles * problem.capacity / unit)
        return Plant(builder, problem, Shipments(shipped, period, product, 1), unit, slivers)

    @property
    def decisions(self) -> Indices:
        """The whole columns that have a price."""
        is_dear = any(vehicle.route_cost for vehicle in self._problem.fleet)
        return np.concatenate([self.setups, self.setup.ravel(), self.routes if is_dear else self.routes[:0]])

    def _make_lots(self) -> None:
        problem = self._problem
        builder = self._builder
        unit = self._unit
        lots = problem.largest_lots / unit
        costs = problem.setup_costs_by_period
        is_free = (costs == 0) & (problem.setup_times == 0) & (lots > 0)
        self.make = builder.columns(problem.unit_costs_by_period * unit, lots)
        self.setup = builder.columns(costs, lots > 0, lower=is_free, integer=True)
        set_up = builder.rows(-np.inf, 0 * lots)
        time = builder.rows(-np.inf, problem.production_capacity / unit)
        builder.add((set_up, self.make, 1), (set_up, self.setup, -lots))
        builder.add((time[:, None], self.make, problem.production_times))
        builder.add((time[:, None], self.setup, problem.setup_times / unit))
        # A sum over the horizon, to branch on.
        self.setups = builder.columns(0 * lots[0], problem.periods, integer=True)
        counted = builder.rows(0 * lots[0], 0)
        builder.add((counted, self.setup, 1), (counted, self.setups, -1))

    def _keep_stocks(self, slivers: Any) -> None:
        problem = self._problem
        builder = self._builder
        unit = self._unit
        shipped = self.shipments
        least = problem.least_stocks[0] / unit
        ever = (self.arrivals + problem.largest_lots / unit).cumsum(axis=0)
        most = np.maximum(np.minimum(problem.most_stocks[0] / unit, ever), least)
        self.stock = builder.columns(problem.holding_costs_by_period[0] * unit, most, lower=least)
        balance = builder.rows(self.arrivals - slivers, self.arrivals)
        builder.add((balance, self.stock, 1), (balance[1:], self.stock[:-1], -1), (balance, self.make, -1))
        builder.add((balance[shipped.period, shipped.product], shipped.columns, shipped.size))

    def require_stock_or_setup(self) -> None:
        """What must be shipped from some period on, before the next setup, was in stock or comes with the supply."""
        problem = self._problem
        builder = self._builder
        so_far = list[Any]()
        for first, last, forced in forced_deliveries(problem):
            lacking = forced / self._unit - self.arrivals[first : last + 1].sum(axis=0)
            so_far = [*so_far[: last - first], np.maximum(lacking, so_far[-1] if last > first else 0)]
            rest = so_far[-1] - np.array([0 * lacking, *so_far[:-1]])
            grows = rest[-1] > ROUNDING_MARGIN * forced / self._unit
            rows = builder.rows(lacking[grows], np.inf)
            builder.add((rows, self.setup[first : last + 1, grows], rest[:, grows]))
            builder.add((rows, self.stock[max(first - 1, 0) : first, grows], 1))

    def _use_vehicles(self) -> None:
        problem = self._problem
        builder = self._builder
        zeros = np.zeros(self._problem.periods)
        counts, costs = np.transpose([(vehicle.count, vehicle.route_cost) for vehicle in problem.fleet])
        self.routes = builder.columns(zeros, problem.vehicles, integer=True)
        self.vehicles = builder.columns(zeros[:, None] + costs, counts, integer=len(counts) > 1)
        counted = builder.rows(zeros, 0)
        builder.add((counted[:, None], self.vehicles, 1), (counted, self.routes, -1))
        for first, last, forced in forced_deliveries(problem):
            if trips := whole_trips(problem, forced.sum()):
                builder.add((builder.rows(trips, np.inf), self.routes[first : last + 1], 1))

    def _load_vehicles(self) -> None:
        problem = self._problem
        builder = self._builder
        columns, period, product, size = np.broadcast_arrays(*self.shipments)
        whole = np.array([vehicle.shared_capacity for vehicle in problem.fleet])
        compartments = enumerate(np.transpose([vehicle.capacities for vehicle in problem.fleet]))
        spaces = [(product >= 0, whole), *((product == at, own) for at, own in compartments if (own < whole).any())]
        for carried, space in spaces:
            loaded = builder.rows(-np.inf, np.zeros(problem.periods))
            builder.add((loaded[period[carried]], columns[carried], size[carried]))
            builder.add((loaded[:, None], self.vehicles, -space / self._unit))
