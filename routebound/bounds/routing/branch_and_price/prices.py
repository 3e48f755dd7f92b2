"""From the master's duals to what each depot and vehicle type pays for an arc and earns for an order."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from routebound.bounds.routing.cuts.cut_rows import CutRows
from routebound.bounds.routing.cuts.subset_row import make_penalties
from routebound.bounds.routing.partitioning.rows import Box, Partition
from routebound.bounds.routing.pricing.loading import product_choices
from routebound.bounds.routing.pricing.pricer import Prices
from routebound.bounds.routing.pricing.time_windows import departures
from routebound.bounds.routing.vehicle_costs import cost_matrix, share_matrices, trip_cost
from routebound.common.arrays import Array
from routebound.jit import Flags2


class PriceList:
    """For plans that cost less than `cap`, so nothing dearer is offered. `covers` is visits x orders."""

    def __init__(self, partition: Partition, covers: Flags2, cap: float) -> None:
        self.problem, self.partition, self._covers = partition.problem, partition, covers
        self._departures = departures(self.problem)
        kinds = [kind for kind in range(len(self.problem.fleet)) if trip_cost(self.problem, kind) < cap]
        self._costs = {
            kind: np.where((costs := cost_matrix(self.problem, kind)) < cap, costs, np.inf) for kind in kinds
        }
        self._shares = {kind: share_matrices(self.problem, kind) for kind in kinds if partition.types}

    @property
    def dearest(self) -> float:
        """Of a route's start together with one arc."""
        arcs = {kind: costs.max(where=costs < np.inf, initial=0) for kind, costs in self._costs.items()}
        return float(max((arc + trip_cost(self.problem, kind) for kind, arc in arcs.items()), default=0))

    def at(self, duals: Array, cut_rows: CutRows, box: Box) -> Iterator[Prices]:
        """For each depot and vehicle type that can have routes."""
        problem, partition, nodes = self.problem, self.partition, len(self.problem.network)
        cut_duals = duals[partition.rows :]
        penalties = make_penalties(*cut_rows.binding_subset_rows(cut_duals), self._covers, nodes)
        limits = list(zip(cut_rows.branching_rows, cut_duals[cut_rows.is_branching_row], strict=True))
        upper = box.upper
        for depot in np.flatnonzero(np.minimum(upper[: problem.depots], upper[partition.route_counts]) > 0).tolist():
            load_dual = duals[partition.load_rows[depot]] * np.isfinite(problem.depot_capacities[depot])
            rewards = duals[: problem.orders] + load_dual * partition.order_loads
            for kind, costs in self._costs.items():
                if problem.fleet[kind].depot in (None, depot) and upper[partition.type_counts[kind : kind + 1]].all():
                    arcs = costs - cut_rows.crossing_rewards(cut_duals, depot, kind)
                    arcs = self._with_route_price(arcs, depot, kind, duals)
                    for limit, dual in limits:
                        limit.charge(arcs, dual, depot, kind)
                    for others, (leaves, unready) in product(
                        product_choices(problem, problem.fleet[kind]), self._departures
                    ):
                        left_out = unready if others is None else others if unready is None else others | unready
                        yield Prices(depot, arcs, rewards, penalties, kind, left_out, leaves)

    def _with_route_price(self, arcs: Array, depot: int, kind: int, duals: Array) -> Array:
        problem, partition = self.problem, self.partition
        price = trip_cost(problem, kind) - duals[partition.route_rows[depot]]
        if partition.types and (type_duals := duals[partition.type_rows[:, kind]]).any():
            arcs -= np.tensordot(type_duals, self._shares[kind], 1)
        arcs[depot] += price / 2
        arcs[:, depot] += price / 2
        return arcs
