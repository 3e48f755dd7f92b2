"""The rows that come and go in the master LP, and what they mean for a route."""

from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np

from routebound.bounds.routing.cuts.branching_rows import BranchingRow, flow_counts
from routebound.bounds.routing.cuts.capacity import Cut, reliefs
from routebound.bounds.routing.cuts.subset_row import SubsetRow, pair_counts
from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.numeric.routing import RoutingProblem

Row = Cut | SubsetRow | BranchingRow


class CutRows:
    """Each row is at least its entry in `needs`, so a subset row's is negated. It never changes once made."""

    def __init__(self, problem: RoutingProblem, rows: Iterable[Row] = ()) -> None:
        self._problem, self.rows = problem, list(rows)
        self.cuts = [row for row in self.rows if isinstance(row, Cut)]
        self.subset_rows = [row for row in self.rows if isinstance(row, SubsetRow)]
        self.limits = [row for row in self.rows if isinstance(row, BranchingRow)]
        self._is_cut, self._is_subset_row, self.is_limit = (
            np.array([isinstance(row, sort) for row in self.rows], dtype=bool)
            for sort in (Cut, SubsetRow, BranchingRow)
        )
        self._members = np.array([cut.members for cut in self.cuts], dtype=bool).reshape(-1, len(problem.network))
        self.needs = np.full(len(self), -1.0)
        self.needs[self._is_cut] = [cut.routes for cut in self.cuts]
        self.needs[self.is_limit] = [limit.need for limit in self.limits]
        self.reliefs = np.zeros((len(self), problem.depots))
        self.reliefs[self._is_cut] = reliefs(self.cuts, problem.depots)

    def __len__(self) -> int:
        return len(self.rows)

    def priced(self, duals: Array) -> tuple[list[Cut], Array, list[SubsetRow], Array]:
        """The cuts with a positive dual and those duals; then the same for the subset rows."""
        of_cuts, of_subset_rows = duals[self._is_cut], duals[self._is_subset_row]
        cuts, subset_rows = list(compress(self.cuts, of_cuts > 0)), list(compress(self.subset_rows, of_subset_rows > 0))
        return cuts, of_cuts[of_cuts > 0], subset_rows, of_subset_rows[of_subset_rows > 0]

    def order_entries(self) -> Array:
        """Rows x orders: the entries of a route that serves one order, from no depot in particular."""
        entries = np.zeros((len(self), self._problem.orders))
        entries[self._is_cut] = self._members[:, self._problem.order_nodes]
        return entries

    def entries(self, table: RouteTable) -> Any:
        """Rows x routes. For a cut, that is how often the route enters its set."""
        entries = np.zeros((len(self), len(table)), dtype=np.int16)
        if self.cuts and len(table):
            members, (_, tails, heads) = self._members.T.copy(), table.arcs(self._problem)
            entering = members[heads] & ~members[tails]
            counts = np.add.reduceat(entering, table.starts[:-1] + np.arange(len(table)), dtype=np.int16)
            counts[table.depots[:, None] == [cut.depot for cut in self.cuts]] = 0
            entries[self._is_cut] = counts.T
        if self.limits:
            flows, signs, _ = zip(*self.limits, strict=True)
            entries[self.is_limit] = np.array(signs)[:, None] * flow_counts(self._problem, flows, table)
        entries[self._is_subset_row] = -pair_counts(self._problem, self.subset_rows, table)
        return entries
