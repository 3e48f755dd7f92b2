"""The one branch-and-bound tree. It alone decides what is pruned, and what bound follows.

Every plan below the ceiling lies in an open node, in the node being explored, or in a leaf. So the bound is the least
of theirs. A leaf counts with the bound that was proven for it, and not with the cost of the plan that pruned it.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Generic, Protocol, TypeVar

from routebound.bounds.ceiling import Ceiling

State = TypeVar("State")


@dataclass
class Node(Generic[State]):
    """`state` says which plans it has. `source` names the step that gave its bound."""

    state: State
    bound: float
    source: str


class Relaxation(Protocol[State]):
    """What a tree leaves to the method. Its bounds need to hold only for plans below the ceiling."""

    @property
    def depth_first(self) -> bool:
        """Whether the newest node comes next, and not the one with the least bound."""

    def explore(self, node: Node[State], tree: "Tree[State]") -> list[Node[State]]:
        """Raises the node's bound by `tree.lift`, and gives the nodes that take its place.

        That may be the node itself, for more work later. With none, it is a leaf: either pruned, or beyond what the
        method can do. Then no bound can pass the leaf's.
        """

    def has_known_plan(self, state: State) -> bool:
        """Only asked while a known plan is watched."""


class Tree(Generic[State]):
    """`publish` gets each new bound and its source."""

    def __init__(self, relaxation: Relaxation[State], ceiling: Ceiling, publish: Callable[[float, str], None]) -> None:
        self._relaxation = relaxation
        self.ceiling = ceiling
        self._publish = publish
        # A heap by bound. Numbers fall, so of two equal nodes the newer comes first.
        self._open: list[tuple[float, int, Node[State]]] = []
        self._numbers = count(0, -1)
        self._least_leaf = math.inf
        self._explores_known_plan = False

    @property
    def least_open_bound(self) -> float:
        """Apart from the node being explored."""
        return self._open[0][0] if self._open else math.inf

    def grow(self, root: Node[State], stop: Callable[[], bool]) -> None:
        self._add([root])
        while self._open and not stop():
            node = self._take()
            self._explores_known_plan = self._has_known_plan(node)
            successors = [] if self.ceiling.prunes(node.bound) else self._relaxation.explore(node, self)
            self._check_known_plan(node, successors)
            if successors:
                self._add(successors)
            else:
                self._close(node)
            self._report(math.inf, node.source)

    def lift(self, node: Node[State], bound: float, source: str) -> None:
        """For the node being explored."""
        if bound > node.bound:
            node.bound = bound
            node.source = source
            if self._explores_known_plan and (known := self.ceiling.watched) is not None:
                known.check_bound(self.ceiling.round_up(bound), f"{source} in its node")
            self._report(bound, source)

    def _take(self) -> Node[State]:
        if not self._relaxation.depth_first:
            return heapq.heappop(self._open)[2]
        newest = min(range(len(self._open)), key=lambda at: self._open[at][1])
        node = self._open.pop(newest)[2]
        heapq.heapify(self._open)
        return node

    def _add(self, nodes: list[Node[State]]) -> None:
        for node in reversed(nodes):
            heapq.heappush(self._open, (node.bound, next(self._numbers), node))

    def _close(self, leaf: Node[State]) -> None:
        self._least_leaf = min(self._least_leaf, leaf.bound)
        if not self.ceiling.prunes(leaf.bound):
            # The other nodes need only catch up with it.
            self.ceiling.lower_to(self.ceiling.round_up(leaf.bound))

    def _report(self, explored: float, source: str) -> None:
        self._publish(self.ceiling.claim(min(explored, self.least_open_bound, self._least_leaf)), source)

    def _has_known_plan(self, node: Node[State]) -> bool:
        return self.ceiling.watched is not None and self._relaxation.has_known_plan(node.state)

    def _check_known_plan(self, node: Node[State], successors: list[Node[State]]) -> None:
        if not self._explores_known_plan or (known := self.ceiling.watched) is None:
            return
        heirs = [each for each in successors if self._has_known_plan(each)] if successors else [node]
        known.require_kept(bool(heirs), f"branching after {node.source}")
        for heir in heirs:
            known.check_bound(self.ceiling.round_up(heir.bound), f"{heir.source} in its node")
