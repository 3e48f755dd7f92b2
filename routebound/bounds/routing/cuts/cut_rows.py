"""The rows that come and go in the master LP, and what they mean for a route."""

from collections.abc import Iterable
from itertools import compress

import numpy as np

from routebound.bounds.routing.cuts.branching_rows import BranchingRow, flow_counts
from routebound.bounds.routing.cuts.capacity import Cut, reliefs
from routebound.bounds.routing.cuts.mixed_fleet import FleetCut
from routebound.bounds.routing.cuts.subset_row import SubsetRow, pair_counts
from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.jit import Flags
from routebound.numeric.routing import RoutingProblem

Row = Cut | FleetCut | SubsetRow | BranchingRow


class CutRows:
    """Each row is at least its entry in `needs`, so a subset row's is negated. It never changes once made.

    The capacity and fleet cuts count entries into sets. `members` has their sets, and `is_set_row` marks them.
    """

    def __init__(self, problem: RoutingProblem, rows: Iterable[Row] = ()) -> None:
        self._problem = problem
        self.rows = list(rows)
        self.cuts = [row for row in self.rows if isinstance(row, Cut)]
        self.subset_rows = [row for row in self.rows if isinstance(row, SubsetRow)]
        self.branching_rows = [row for row in self.rows if isinstance(row, BranchingRow)]
        self._set_rows = [row for row in self.rows if isinstance(row, Cut | FleetCut)]
        self._is_cut = self._marks(Cut)
        self._is_subset_row = self._marks(SubsetRow)
        self.is_branching_row = self._marks(BranchingRow)
        self.is_set_row = self._is_cut | self._marks(FleetCut)
        self.members = np.array([row.members for row in self._set_rows], dtype=bool).reshape(-1, len(problem.network))
        self.needs = np.array([_need(row) for row in self.rows], dtype=float)
        self.reliefs = np.zeros((len(self), problem.depots))
        self.reliefs[self._is_cut] = reliefs(self.cuts, problem.depots)
        self._set_weights = np.ones((problem.depots, len(problem.fleet), len(self._set_rows)))
        for at, row in enumerate(self._set_rows):
            if isinstance(row, FleetCut):
                self._set_weights[:, :, at] = row.weights
            elif row.depot >= 0:
                self._set_weights[row.depot, :, at] = 0

    def __len__(self) -> int:
        return len(self.rows)

    def _marks(self, sort: type) -> Flags:
        return np.array([isinstance(row, sort) for row in self.rows], dtype=bool)

    def binding_cuts(self, duals: Array) -> list[Cut]:
        return list(compress(self.cuts, duals[self._is_cut] > 0))

    def binding_subset_rows(self, duals: Array) -> tuple[list[SubsetRow], Array]:
        """Also their duals."""
        own = duals[self._is_subset_row]
        return list(compress(self.subset_rows, own > 0)), own[own > 0]

    def crossing_rewards(self, duals: Array, depot: int, vehicle_type: int) -> Array:
        """For each pair of nodes, half of what a route earns by entering the sets that lie between them."""
        rewards = duals[self.is_set_row] * self._set_weights[depot, vehicle_type]
        members = self.members[rewards > 0].astype(float)
        rewards = rewards[rewards > 0]
        halves = rewards @ members / 2
        return np.asarray(halves[:, None] + halves - (members.T * rewards) @ members)

    def order_entries(self) -> Array:
        """Rows x orders: the entries of a route that serves one order, from no depot in particular."""
        entries = np.zeros((len(self), self._problem.orders))
        entries[self.is_set_row] = self.members[:, self._problem.order_nodes]
        return entries

    def entries(self, table: RouteTable) -> Array:
        """Rows x routes."""
        entries = np.zeros((len(self), len(table)))
        if self._set_rows and len(table):
            members = self.members.T.copy()
            _, tails, heads = table.arcs(self._problem)
            first_arcs = table.starts[:-1] + np.arange(len(table))
            counts = np.add.reduceat(members[heads] & ~members[tails], first_arcs, dtype=np.int16)
            entries[self.is_set_row] = (counts * self._set_weights[table.depots, table.vehicle_types]).T
        if self.branching_rows:
            flows, signs, _ = zip(*self.branching_rows, strict=True)
            entries[self.is_branching_row] = np.array(signs)[:, None] * flow_counts(self._problem, flows, table)
        entries[self._is_subset_row] = -pair_counts(self._problem, self.subset_rows, table)
        return entries


def _need(row: Row) -> float:
    if isinstance(row, SubsetRow):
        return -1
    return row.routes if isinstance(row, Cut) else row.need
