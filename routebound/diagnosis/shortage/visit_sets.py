"""Which sets of customers one vehicle can visit in a period, whatever it carries. In doubt, it can."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.numeric.production import ProductionProblem
from routebound.numeric.shortest_paths import all_shortest_paths

MOST_NODES = 300
_MOST_STEPS = 5_000
_MOST_SETS, _MOST_ENTRIES = 3_000, 3_000_000


class Ban(NamedTuple):
    """No vehicle of this kind visits all these nodes; or, if `alone`, these and no others."""

    kind: int
    nodes: tuple[int, ...]
    alone: bool = False


class _Roads(NamedTuple):
    costs: list[list[float]]
    minutes: list[list[float]]


class Rounds:
    """By the shortest ways, a further stop never helps. By the direct roads, it may."""

    def __init__(self, problem: ProductionProblem, is_over: Callable[[], bool] = lambda: False) -> None:
        self._is_over = is_over
        self._problem, timing, everyone = problem, problem.timing, np.arange(problem.nodes)
        costs = problem.network.matrix
        minutes = np.zeros_like(costs) if timing is None else timing.between(everyone[:, None], everyone)
        self._direct = _Roads(costs.tolist(), minutes.tolist())
        self._shortest = _Roads(all_shortest_paths(costs).tolist(), all_shortest_paths(minutes).tolist())
        self._windows = [[0, math.inf]] * problem.nodes if timing is None else timing.windows.tolist()
        self._stops = [0] * problem.nodes if timing is None else timing.stop_minutes.tolist()
        self._largest: dict[int, NDArray[np.bool_] | None] = {}
        drives = np.where(np.eye(problem.nodes, dtype=bool) | np.isinf(costs), np.inf, minutes).min(axis=0)
        # By node: its stop, and the shortest drive there.
        self.work: Array = np.where(np.isfinite(drives), drives, 0) + self._stops

    def hours(self, kind: int) -> tuple[float, float, float]:
        """When it may leave, when it must be back, and its longest day."""
        vehicle, (opens, closes) = self._problem.fleet[kind], self._windows[0]
        leaves, returns = max(opens, vehicle.shift[0]), _forgiven(min(closes, vehicle.shift[1]))
        return leaves, returns, max(0, min(returns - leaves, _forgiven(vehicle.max_minutes)))

    def reaches(self, kind: int, node: int) -> bool:
        return self._can_visit(kind, [node], self._shortest)

    def largest_sets(self, kind: int) -> NDArray[np.bool_] | None:
        """Sets x nodes: each set that it can visit lies within one of these. None if they cannot all be listed."""
        if kind not in self._largest:
            self._largest[kind] = self._list_largest(kind)
        return self._largest[kind]

    def _list_largest(self, kind: int) -> NDArray[np.bool_] | None:
        allowed, trials = np.flatnonzero(~self._problem.fleet[kind].barred)[1:].tolist(), 0
        # Each vehicle gets a column for each set and period, with an entry for each node.
        room = _MOST_ENTRIES / (
            self._problem.nodes * self._problem.periods * sum(each.count for each in self._problem.fleet)
        )
        level: set[tuple[int, ...]] = {()}
        largest: list[tuple[int, ...]] = []
        while level:
            grown = ((*nodes, node) for nodes in sorted(level) for node in allowed if nodes[-1:] < (node,))
            likely = list(islice((nodes for nodes in grown if _one_fewer(nodes) <= level), _MOST_SETS + 1))
            if (trials := trials + len(likely)) > min(_MOST_SETS, room):
                return None
            larger = set()
            for nodes in likely:
                # This takes seconds, during which it would slow the search and hold up the program's exit.
                if self._is_over():
                    return None
                if self._can_visit(kind, nodes, self._shortest):
                    larger.add(nodes)
            largest += sorted(level.difference(*map(_one_fewer, larger)))
            level = larger
        return np.array([np.isin(range(self._problem.nodes), nodes) for nodes in largest])

    def bans(self, kind: int, nodes: Sequence[int]) -> Iterator[Ban]:
        """Those that this set breaks, each as small as can be found."""
        if self._can_visit(kind, nodes, self._direct):
            return
        if self._can_visit(kind, nodes, self._shortest):
            yield Ban(kind, tuple(nodes), alone=True)
        elif pairs := [pair for pair in combinations(nodes, 2) if not self._can_visit(kind, pair, self._shortest)]:
            yield from (Ban(kind, pair) for pair in pairs)
        else:
            for node in list(nodes):
                if not self._can_visit(kind, fewer := [other for other in nodes if other != node], self._shortest):
                    nodes = fewer
            yield Ban(kind, tuple(nodes))

    def order(self, kind: int, nodes: list[int]) -> list[int]:
        """One in which they can be visited, if that is found."""
        backwards: list[int] = []
        self._can_visit(kind, nodes, self._direct, backwards.append)
        return backwards[:0:-1] if len(backwards) > len(nodes) else nodes

    def _can_visit(
        self, kind: int, nodes: Sequence[int], roads: _Roads, passed: Callable[[int], object] = bool
    ) -> bool:
        """`passed` gets the nodes of the way that was found, from its end at the plant back to its first stop."""
        leaves, returns, longest = self.hours(kind)
        farthest, steps = min(self._problem.fleet[kind].max_travel * BOUND_SLACK, 1e300), _MOST_STEPS
        closes = [returns, *(_forgiven(window[1]) for window in self._windows[1:])]

        def go_on(tail: int, left: list[int], cost: float, time: float, busy: float, last_start: float) -> bool:
            """Service at `tail` starts at `time` at the earliest, after `busy` minutes without waiting."""
            nonlocal steps
            if (steps := steps - 1) < 0:
                return True
            ready, quickest = time + self._stops[tail], self._shortest.minutes[tail]
            if any(ready + quickest[node] > closes[node] for node in left):
                return False
            for head in left or [0]:
                gap, driven = self._stops[tail] + roads.minutes[tail][head], cost + roads.costs[tail][head]
                start, latest = max(time + gap, self._windows[head][0]), min(last_start, closes[head] - busy - gap)
                if driven <= farthest and start <= closes[head] and max(busy + gap, start - latest) <= longest:
                    rest = [node for node in left if node != head]
                    if not head or go_on(head, rest, driven, start, busy + gap, latest):
                        passed(head)
                        return True
            return False

        return not nodes or go_on(0, sorted(nodes, key=closes.__getitem__), 0, leaves, 0, math.inf)


def _one_fewer(nodes: tuple[int, ...]) -> set[tuple[int, ...]]:
    return set(combinations(nodes, len(nodes) - 1))


def _forgiven(minute: float) -> float:
    return minute * BOUND_SLACK + BOUND_MINUTES
