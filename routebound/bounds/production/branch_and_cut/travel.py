"""An LP with edges on top of its visits, for each period.

    min  the costs of `Deliveries` + sum of cost[e] x[t, e]
    sum of x[t, e] over the edges at node i  =  2 visit[t, i]     for each period t; with arcs, once in and once out
    the rows of `Deliveries`, and the cuts

Edges are priced in as they are needed, and cuts come and go. A bound is worked out from the duals over all edges.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.production.branch_and_cut.rows import Cuts
from routebound.bounds.production.branching import Limits, limited
from routebound.common.arrays import Array, Indices
from routebound.common.deadline import Deadline
from routebound.solver.dual_simplex import Basis, DualSimplex
from routebound.solver.lagrangian import Lagrangian, ReducedCosts, Rows, lagrangian_bound
from routebound.solver.program import Program, matrix_of

_NEAREST = 5
# HiGHS sees an optimum of about the first size, and no cost above the second.
_AIM = 1e5
_DEAREST = 1e10
_DEVEX = 1


class Solved(NamedTuple):
    """`reduced` has the reduced costs behind `bound`. `value` leaves out the edges that are `entering`."""

    bound: float
    value: float
    reduced: Array
    entering: Indices
    solution: Array | None = None


@dataclass(frozen=True, eq=False)
class Snapshot:
    cuts: Cuts
    basis: Basis


class TravelLP:
    """`visit` has the program's columns by period and node. All its columns lie between zero and a finite limit.

    The edges follow them, and are numbered as cells of period x tail x head. Where costs depend on the direction, they
    are arcs. `lower` and `upper` are the columns' present limits, and `magnitude` is about that of the optimum.
    """

    def __init__(self, program: Program, visit: Indices, costs: Array, magnitude: float) -> None:
        self.program = program
        self.visit = visit
        self.first_edge = len(program.costs)
        self.directed = not np.array_equal(costs, costs.T)
        self._scale = _AIM / (magnitude or 1)
        self._shape = (*visit.shape, len(costs))
        self._limits = np.isfinite(costs) * (1 - np.eye(len(costs)))
        if not self.directed:
            self._limits = np.triu(self._limits)
            self._limits[0] *= 2
        self._costs = np.where(self._limits > 0, costs, 0)
        degrees = np.arange((1 + self.directed) * visit.size).reshape(-1, *visit.shape)
        self._leaving, self._arriving = len(program.row_lower) + degrees[[0, -1]]
        degree_rows = matrix_of([(degrees, visit, self.directed - 2)], (degrees.size, self.first_edge))
        base = program.with_rows(degree_rows, 0, 0)
        self._lagrangian = Lagrangian(base)
        self._first_cut = len(base.row_lower)
        scaled = replace(base, costs=self._scaled(program.costs), offset=0)
        self._lp = DualSimplex(scaled, typical_cost=1, presolve="off", simplex_dual_edge_weight_strategy=_DEVEX)
        self.lower = program.lower.copy()
        self.upper = program.upper.copy()
        self.edges = np.zeros(0, np.intp)
        self.cuts = Cuts.without_edges(np.zeros((0, self.first_edge)), 0, *visit.shape)
        self._idle = np.zeros(0)
        near = np.zeros(costs.shape, dtype=bool)
        np.put_along_axis(near, np.argsort(np.minimum(costs, costs.T), axis=1)[:, : _NEAREST + 1], True, axis=1)
        near[0] = True
        self.add_edges(np.flatnonzero(np.broadcast_to((near | near.T) & (self._limits > 0), self._shape)))

    def _scaled(self, costs: Array) -> Array:
        return np.minimum(costs * self._scale, _DEAREST)

    def add_edges(self, edges: Indices) -> None:
        if count := len(edges):
            period, tail, head = np.unravel_index(edges, self._shape)
            ends = np.array([self._leaving[period, tail], self._arriving[period, head]])
            degrees = sparse.csr_array(matrix_of([(ends, np.arange(count), 1)], (self._first_cut, count)))
            columns = sparse.vstack([degrees, self.cuts.on_edges(period, tail, head)])
            self._lp.add_columns(self._scaled(self._costs[tail, head]), self._limits[tail, head], columns)
            self.edges = np.append(self.edges, edges)
            self.lower, self.upper = np.pad(self.lower, (0, count)), np.append(self.upper, self._limits[tail, head])

    def drop_edges(self, dropped: Any) -> None:
        """By a mask. This renumbers the columns, so it is for the time before any branching."""
        columns = self.first_edge + np.flatnonzero(dropped)
        self._lp.delete_columns(columns)
        self.edges = self.edges[~dropped]
        self.lower, self.upper = np.delete(self.lower, columns), np.delete(self.upper, columns)

    def _add_rows(self, cuts: Cuts) -> None:
        on_edges = cuts.on_edges(*np.unravel_index(self.edges, self._shape))
        self._lp.add_rows(sparse.hstack([cuts.rows, on_edges]), cuts.lower, np.inf)

    def add_cuts(self, cuts: Cuts) -> None:
        self._add_rows(cuts)
        self.cuts = Cuts.join([self.cuts, cuts])
        self._idle = np.append(self._idle, 0 * cuts.lower)

    def drop_idle_cuts(self, patience: int) -> None:
        """Those that have been slack in more solves than that."""
        if (idle := self._idle > patience).any():
            self._lp.delete_rows(self._first_cut + np.flatnonzero(idle))
            self.cuts = self.cuts.only(~idle)
            self._idle = self._idle[~idle]

    def snapshot(self) -> Snapshot:
        return Snapshot(self.cuts, self._lp.basis())

    def resume(self, snapshot: Snapshot) -> None:
        if snapshot.cuts is not self.cuts:
            self._lp.delete_rows(self._first_cut + np.arange(len(self._idle)))
            self._add_rows(snapshot.cuts)
            self.cuts = snapshot.cuts
            self._idle = 0 * snapshot.cuts.lower
        self._lp.start_from(snapshot.basis)

    def restrict(self, limits: Limits) -> None:
        """These columns get these limits, and all others their own."""
        lower = np.append(self.program.lower, np.zeros(len(self.edges)))
        upper = np.append(self.program.upper, self._limits.ravel()[self.edges % self._limits.size])
        lower, upper = limited(lower, upper, limits)
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self._lp.bound_columns(changed, lower[changed], upper[changed])
        self.lower, self.upper = lower, upper

    def flows(self, solution: Array) -> Array:
        """Period x tail x head."""
        flows = np.zeros(self._shape)
        flows.ravel()[self.edges] = solution[self.first_edge :]
        return flows

    def solve(self, deadline: Deadline, cutoff: float, iterations: int | None = None) -> Solved:
        found = self._lp.ascend(deadline, (cutoff - self.program.offset) * self._scale, iterations)
        if found.is_ray:
            proof = self._price(found.values, is_ray=True)
            return proof._replace(bound=np.inf if proof.bound > 0 else -np.inf)
        if found.solution is not None and not iterations:
            self._idle = np.where(found.basic[self._first_cut :], self._idle + 1, 0)
        return self._price(found.values / self._scale)._replace(solution=found.solution)

    def _price(self, duals: Array, *, is_ray: bool = False) -> Solved:
        """The Lagrangian bound of these duals. A ray is priced without the costs."""
        cuts = self.cuts
        base = self._lagrangian.rows
        rows = Rows(
            lower=np.append(base.lower, cuts.lower),
            upper=np.append(base.upper, cuts.lower + np.inf),
            sizes=np.append(base.sizes, abs(cuts.rows) @ self.program.upper),
        )
        duals = rows.usable(duals)
        own = duals[: self._first_cut]
        cut_duals = duals[self._first_cut :]
        edges = (not is_ray) * self._costs - own[self._leaving][:, :, None] - own[self._arriving][:, None]
        cuts.add_duals(cut_duals, edges)
        reduced = self._lagrangian.reduced_costs(own, is_ray=is_ray) - cut_duals @ cuts.rows
        reduced = np.append(reduced, edges.ravel()[self.edges])
        offset = 0.0 if is_ray else self.program.offset
        in_lp = ReducedCosts(reduced, self.lower, self.upper)
        value = lagrangian_bound(offset, duals, rows, in_lp)
        is_open = self.upper[self.visit] > 0
        gains = np.minimum(edges, 0) * self._limits * (is_open[:, :, None] & is_open[:, None])
        gains.ravel()[self.edges] = 0
        best = gains.argmin(axis=2).ravel() + np.arange(0, gains.size, gains.shape[2])
        entering = best[gains.ravel()[best] < -1e-10 * abs(value)]
        bound = lagrangian_bound(offset, duals, rows, in_lp, ReducedCosts(gains.sum(), 0, 1))
        return Solved(bound, value, reduced, entering)
