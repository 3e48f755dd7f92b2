"""From the master's duals to what each depot and vehicle type pays for an arc and earns for an order."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from routebound.bounds.routing.cuts.cut_rows import CutRows
from routebound.bounds.routing.cuts.subset_row import make_penalties
from routebound.bounds.routing.partitioning.rows import Box, Partition
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.loading import product_choices
from routebound.bounds.routing.pricing.pricer import Prices
from routebound.bounds.routing.pricing.resources import Held, Resource
from routebound.bounds.routing.pricing.time_windows import departures
from routebound.bounds.routing.vehicle_costs import cost_matrix, share_matrices, trip_cost
from routebound.common.arrays import Array
from routebound.jit import Flags2


class PriceList:
    """For plans that cost less than `cap`, so nothing dearer is offered. `covers` is visits x orders."""

    def __init__(self, partition: Partition, covers: Flags2, cap: float) -> None:
        self.problem = problem = partition.problem
        self.partition = partition
        self._covers = covers
        self._departures = departures(problem)
        self._costs: dict[int, Array] = {}
        self._shares: dict[int, Array] = {}
        for vehicle_type in range(len(problem.fleet)):
            if trip_cost(problem, vehicle_type) < cap:
                costs = cost_matrix(problem, vehicle_type)
                self._costs[vehicle_type] = np.where(costs < cap, costs, np.inf)
                if partition.types:
                    self._shares[vehicle_type] = share_matrices(problem, vehicle_type)

    @property
    def dearest(self) -> float:
        """Of a route's start together with one arc."""
        by_type = (
            costs.max(where=costs < np.inf, initial=0) + trip_cost(self.problem, vehicle_type)
            for vehicle_type, costs in self._costs.items()
        )
        return float(max(by_type, default=0))

    def at(self, duals: Array, cut_rows: CutRows, box: Box, pricers: FleetPricers) -> Iterator[Prices]:
        """For each depot and vehicle type that can have routes."""
        problem = self.problem
        partition = self.partition
        subset_rows = cut_rows.binding_subset_rows(duals[partition.rows :])
        penalties = make_penalties(*subset_rows, self._covers, len(problem.network))
        for depot, vehicle_type in self._bases(box):
            load_dual = duals[partition.load_rows[depot]] * np.isfinite(problem.depot_capacities[depot])
            rewards = duals[: problem.orders] + load_dual * partition.order_loads
            arcs = self._arcs(duals, cut_rows, depot, vehicle_type)
            prices = Prices(depot, arcs, rewards, penalties, vehicle_type)
            held = pricers[vehicle_type].held
            if Resource.DAYS in held:
                yield prices._replace(day=-duals[partition.day_rows[vehicle_type]])
            else:
                yield from self._by_sort_of_trip(prices, held)

    def _bases(self, box: Box) -> Iterator[tuple[int, int]]:
        problem = self.problem
        partition = self.partition
        has_routes = np.minimum(box.upper[: problem.depots], box.upper[partition.route_counts]) > 0
        for depot, vehicle_type in product(np.flatnonzero(has_routes).tolist(), self._costs):
            has_vehicles = not partition.types or box.upper[partition.type_counts[vehicle_type]] > 0
            if has_vehicles and problem.fleet[vehicle_type].depot in (None, depot):
                yield depot, vehicle_type

    def _arcs(self, duals: Array, cut_rows: CutRows, depot: int, vehicle_type: int) -> Array:
        partition = self.partition
        cut_duals = duals[partition.rows :]
        arcs = self._costs[vehicle_type] - cut_rows.crossing_rewards(cut_duals, depot, vehicle_type)
        if partition.types and (type_duals := duals[partition.type_rows[:, vehicle_type]]).any():
            arcs -= np.tensordot(type_duals, self._shares[vehicle_type], 1)
        trip_price = trip_cost(self.problem, vehicle_type) - duals[partition.route_rows[depot]]
        arcs[depot] += trip_price / 2
        arcs[:, depot] += trip_price / 2
        for row, dual in zip(cut_rows.branching_rows, cut_duals[cut_rows.is_branching_row], strict=True):
            row.charge(arcs, dual, depot, vehicle_type)
        return arcs

    def _by_sort_of_trip(self, prices: Prices, held: Held) -> Iterator[Prices]:
        """Each choice of products and each time of departure is priced apart, once pricing knows of such things."""
        vehicle = self.problem.fleet[prices.vehicle_type]
        choices = product_choices(self.problem, vehicle) if Resource.LAYOUT in held else [None]
        times = self._departures if Resource.WINDOWS in held else [(0.0, None)]
        for others, (leaves, unready) in product(choices, times):
            left_out = unready if others is None else others if unready is None else others | unready
            yield prices._replace(left_out=left_out, leaves=leaves)
