"""Reliability branching on the whole columns of an LP. The PRP's three trees all branch this way."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from routebound.bounds.ceiling import Ceiling
from routebound.bounds.tree import Node, Tree
from routebound.common.arrays import Array, Indices
from routebound.runtime.run import Run

WHOLE = 1e-6
_MOST_PROBES = 6
# How often a column is tried before its pseudocosts are reliable.
_TRIALS = 1
_MAJOR_TRIALS = 3
_ALL_COLUMNS = -1
# In a pseudocost, a shorter move counts as this long. In a score, a gain counts as at least this share of the mean.
_SHORTEST_MOVE = 0.1
_LEAST_GAIN = 1e-3
# By column, its lower and upper bound in a node.
Limits = dict[int, tuple[float, float]]
# Takes a bound for the node being explored.
Lift = Callable[[float], None]


def limited(lower: Array, upper: Array, limits: Limits) -> tuple[Array, Array]:
    lower, upper = lower.copy(), upper.copy()
    if limits:
        lower[list(limits)], upper[list(limits)] = np.transpose(list(limits.values()))
    return lower, upper


class Candidates(NamedTuple):
    """The columns to branch on: their values, their limits, and whether they decide much.

    `limits` are the node's own, and may be narrower than they were given. `start` lets its children go on from it.
    """

    limits: Limits
    columns: Indices
    values: Array
    lower: Array
    upper: Array
    is_major: Any
    start: Any = None


class LinearRelaxation(Protocol):
    """Its bounds need to hold only for plans below the ceiling."""

    finds_plans: bool

    def solve(self, limits: Limits, start: Any, ceiling: Ceiling, lift: Lift) -> Candidates | None:
        """None if there is nothing to branch on."""

    def probe(self, limits: Limits, ceiling: Ceiling) -> float:
        """A quick bound for a child of the node last solved."""

    def known_solution(self) -> Array:
        """The known plan's values in the columns that can be branched on."""


def branch_and_bound(relaxation: LinearRelaxation, run: Run, source: str) -> None:
    ceiling = Ceiling.of(run.ledger)
    tree = Tree(_ReliabilityBranching(relaxation, ceiling, run), ceiling, run.ledger.raise_bound)
    tree.grow(Node(_Branch({}), 0.0, source), lambda: run.done)


class _Branch(NamedTuple):
    """`column` was branched on, and had to `move` this far."""

    limits: Limits
    column: int = _ALL_COLUMNS
    move: float = 0.0
    start: Any = None


class _ReliabilityBranching:
    def __init__(self, relaxation: LinearRelaxation, ceiling: Ceiling, run: Run) -> None:
        self._relaxation = relaxation
        self._ceiling = ceiling
        self._run = run
        # The pseudocosts, by column: the sum of the gains by unit and their number, downwards and upwards.
        self._gains: defaultdict[int, Array] = defaultdict(lambda: np.zeros((2, 2)))

    @property
    def depth_first(self) -> bool:
        """A dive does nothing for the bound, so it is only for want of a plan."""
        return self._relaxation.finds_plans and self._ceiling.value == np.inf

    def has_known_plan(self, branch: _Branch) -> bool:
        values = self._relaxation.known_solution()
        return all(lower <= values[column] <= upper for column, (lower, upper) in branch.limits.items())

    def explore(self, node: Node[_Branch], tree: Tree[_Branch]) -> list[Node[_Branch]]:
        branch = node.state
        before = node.bound
        ceiling = self._ceiling
        candidates = self._relaxation.solve(
            branch.limits, branch.start, ceiling, lambda bound: tree.lift(node, bound, node.source)
        )
        if branch.move:
            self._learn(branch, node.bound - before)
        if candidates is None or ceiling.prunes(node.bound):
            return []
        if (known := ceiling.watched) is not None and self.has_known_plan(branch):
            known.require_kept(self.has_known_plan(_Branch(candidates.limits)), "fixing a column by its reduced cost")
        return sorted(self._best_children(node, candidates), key=lambda child: child.bound)

    def _learn(self, branch: _Branch, gain: float) -> None:
        if np.isfinite(gain := min(gain, self._ceiling.value - (self._run.ledger.bound or 0))):
            for key in (branch.column, _ALL_COLUMNS):
                self._gains[key][:, int(branch.move > 0)] += max(gain, 0) / max(abs(branch.move), _SHORTEST_MOVE), 1

    def _children(self, node: Node[_Branch], candidates: Candidates, at: int) -> list[Node[_Branch]]:
        column = int(candidates.columns[at])
        value = candidates.values[at]
        below, above = np.floor(value), np.ceil(value)
        sides = (((candidates.lower[at], below), below - value), ((above, candidates.upper[at]), above - value))
        return [
            replace(node, state=_Branch(candidates.limits | {column: side}, column, move, candidates.start))
            for side, move in sides
        ]

    def _probed(self, child: Node[_Branch]) -> Node[_Branch]:
        bound = max(child.bound, self._relaxation.probe(child.state.limits, self._ceiling))
        self._learn(child.state, bound - child.bound)
        return replace(child, bound=bound, state=child.state._replace(move=0.0))

    def _best_children(self, node: Node[_Branch], candidates: Candidates) -> list[Node[_Branch]]:
        """By the column whose two gains have the largest product. Those that are not yet reliable are probed."""
        sums, counts = np.array([self._gains[column] for column in candidates.columns.tolist()]).transpose(1, 0, 2)
        all_sums, all_counts = self._gains[_ALL_COLUMNS]
        mean = (all_sums + 1e-9 * node.bound) / (all_counts + 1)
        moves = np.column_stack([candidates.values % 1, -candidates.values % 1])
        least = _LEAST_GAIN * mean.mean()
        scores = np.maximum(np.where(counts > 0, sums / np.maximum(counts, 1), mean) * moves, least).prod(axis=1)
        ranked = np.lexsort((-scores, ~candidates.is_major))
        is_unreliable = counts.min(axis=1) < np.where(candidates.is_major, _MAJOR_TRIALS, _TRIALS)
        tried = {}
        for at in ranked[is_unreliable[ranked]][:_MOST_PROBES]:
            tried[at] = [self._probed(child) for child in self._children(node, candidates, at)]
            if any(self._ceiling.prunes(child.bound) for child in tried[at]) or self._run.done:
                return tried[at]
            scores[at] = np.prod([max(child.bound - node.bound, least) for child in tried[at]])
        best = int(np.argmax(scores))
        return tried.get(best) or self._children(node, candidates, best)
