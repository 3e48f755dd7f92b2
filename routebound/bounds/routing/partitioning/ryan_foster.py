"""Proves that a pool of routes has no plan below its cutoff, or finds the best.

HiGHS is quick on a few hundred routes, but takes seconds or minutes on more. So a larger pool is split in
two, by whether two orders share a route (Ryan and Foster 1981) or an order comes from some depot.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.ceiling import Ceiling
from routebound.bounds.routing.partitioning.pool import Pool
from routebound.bounds.routing.route_table import RouteTable
from routebound.bounds.tree import Node, Tree
from routebound.common.deadline import Deadline
from routebound.jit import Flags
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.runtime.run import Run

_ROUTES_FOR_MIP = 400
_MOST_ROUTES_FOR_MIP = 10_000
_CANDIDATES = 8
_LEAST_FRACTION = 1e-3
# Two orders travel together if routes of less than this weight have only one of them.
_ALIKE = 0.3
_ROOT_CUT_ROUNDS = 40
_CUT_ROUNDS = 3

# Gets the routes of a solution, and its value.
Listener = Callable[[list[Tour], float], None]


class _Part(NamedTuple):
    """A pool without its `dropped` routes. It is only built when its turn comes."""

    pool: Pool
    dropped: Flags | None = None

    def built(self) -> Pool:
        return self.pool if self.dropped is None else self.pool.without(self.dropped)


def solve_pool(
    root: Node[Pool], ceiling: Ceiling, run: Run, on_tours: Listener, publish: Callable[[float, str], None]
) -> None:
    """The pool must hold every plan below its own cutoff, or one as good."""
    tree = Tree(_RyanFoster(run.deadline, on_tours), ceiling, publish)
    tree.grow(Node(_Part(root.state), root.bound, root.source), lambda: run.deadline.passed)


@dataclass(frozen=True)
class _RyanFoster:
    deadline: Deadline
    on_tours: Listener
    # Each open node keeps its parent's pool in memory.
    depth_first: bool = True

    def has_known_plan(self, part: _Part) -> bool:
        return part.built().known is not None

    def explore(self, node: Node[_Part], tree: Tree[_Part]) -> list[Node[_Part]]:
        pool = node.state.built()
        pool.cutoff = min(pool.cutoff, tree.ceiling.cutoff)

        def lift(bound: float) -> None:
            tree.lift(node, min(bound, pool.cutoff), node.source)

        pool.thin_out(self.deadline, _ROOT_CUT_ROUNDS if node.state.dropped is None else _CUT_ROUNDS, lift)
        lift(pool.bound)
        if pool.bound >= pool.cutoff or self.deadline.passed:
            return []
        if len(pool.table) <= _ROUTES_FOR_MIP or (sides := _best_split(pool, self.deadline)) is None:
            lift(pool.decide(_MOST_ROUTES_FOR_MIP, self.deadline, self.on_tours))
            return []
        return [Node(_Part(pool, dropped), node.bound, node.source) for dropped in sides]


def _features(problem: RoutingProblem, table: RouteTable) -> sparse.csr_array:
    """Orders and then depots x routes."""
    at_depot = sparse.csc_array(table.depots == np.arange(problem.depots)[:, None])
    return sparse.vstack([table.incidence(problem.orders), at_depot], format="csr", dtype=float)


def _best_split(pool: Pool, deadline: Deadline) -> tuple[Flags, Flags] | None:
    """The routes that each side drops. None if the LP has whole routes."""
    if pool.fractional is None:
        return None
    orders = pool.problem.orders
    (used, weights) = pool.fractional
    shares = _features(pool.problem, used).toarray()
    together = np.triu((shares[:orders] * weights) @ shares.T, 1)
    merit = np.minimum(together, 1 - together)
    features = _features(pool.problem, pool.table)
    candidates = list[tuple[Flags, Flags]]()
    while len(candidates) < _CANDIDATES and merit.max() > _LEAST_FRACTION:
        order, other = np.unravel_index(np.argmax(merit), merit.shape)
        has_order, has_other = features[[order, other]].toarray() > 0
        candidates.append((has_order & has_other, has_order != has_other if other < orders else has_order & ~has_other))
        # Orders that travel with these two would give much the same split.
        alike = [np.flatnonzero(np.abs(shares - shares[at]) @ weights < _ALIKE) for at in (order, other)]
        for rows, columns in (alike, alike[::-1]):
            merit[np.ix_(rows[rows < orders], columns)] = 0
    if not candidates:
        return None
    gains = pool.estimate_gains([side for sides in candidates for side in sides], deadline)
    return candidates[int(np.argmax((gains + 1e-6 * gains.max()).reshape(-1, 2).prod(axis=1)))]
