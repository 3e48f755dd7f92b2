"""Which sets of customers one vehicle can visit in a period, whatever it carries.

That is a travelling salesman problem with time windows, solved depth first within a limit of steps. If the limit is
reached, the set counts as feasible, so that every "no" is a proof.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.numeric.production import ProductionProblem
from routebound.numeric.segments import TimeSegment, merge_times, visit
from routebound.numeric.shortest_paths import all_shortest_paths

MOST_NODES = 300
_MOST_STEPS = 5_000
_MOST_SETS = 3_000
# In the MIP, each vehicle gets a column for each set and period, with an entry for each node.
_MOST_ENTRIES = 3_000_000
# In place of an unlimited range, so that a missing road is still too long.
_FARTHEST = 1e300


class InfeasibleSet(NamedTuple):
    """No vehicle of this type visits all these nodes. If `only_alone`, one may still visit them along with others."""

    vehicle_type: int
    nodes: tuple[int, ...]
    only_alone: bool = False


class Hours(NamedTuple):
    earliest_start: float
    latest_return: float
    longest_day: float


class _Roads(NamedTuple):
    costs: list[list[float]]
    minutes: list[list[float]]


class VisitSets:
    """A set that is infeasible by shortest paths stays so with further stops. By the direct roads, it may not."""

    def __init__(self, problem: ProductionProblem, is_over: Callable[[], bool] = lambda: False) -> None:
        self._problem = problem
        self._is_over = is_over
        timing = problem.timing
        everyone = np.arange(problem.nodes)
        costs = problem.network.matrix
        minutes = np.zeros_like(costs) if timing is None else timing.between(everyone[:, None], everyone)
        windows = [[0, math.inf]] * problem.nodes if timing is None else timing.windows.tolist()
        stop_minutes = [0] * problem.nodes if timing is None else timing.stop_minutes.tolist()
        self._direct = _Roads(costs.tolist(), minutes.tolist())
        self._shortest = _Roads(all_shortest_paths(costs).tolist(), all_shortest_paths(minutes).tolist())
        self._plant_hours = windows[0]
        self._visits = [
            visit(opens, _forgiven(closes), service, -math.inf)
            for (opens, closes), service in zip(windows, stop_minutes, strict=True)
        ]
        self._maximal_sets: dict[int, NDArray[np.bool_] | None] = {}
        drives = np.where(np.eye(problem.nodes, dtype=bool) | np.isinf(costs), np.inf, minutes).min(axis=0)
        # By node: its stop, and the shortest drive there.
        self.least_minutes: Array = np.where(np.isfinite(drives), drives, 0) + stop_minutes

    def hours(self, vehicle_type: int) -> Hours:
        vehicle = self._problem.fleet[vehicle_type]
        opens, closes = self._plant_hours
        start = max(opens, vehicle.shift[0])
        end = _forgiven(min(closes, vehicle.shift[1]))
        return Hours(start, end, max(0, min(end - start, _forgiven(vehicle.max_minutes))))

    def reaches(self, vehicle_type: int, node: int) -> bool:
        return self._can_visit(vehicle_type, [node], self._shortest)

    def maximal_sets(self, vehicle_type: int) -> NDArray[np.bool_] | None:
        """Sets x nodes: each feasible set lies within one of these. None if they cannot all be listed."""
        if vehicle_type not in self._maximal_sets:
            self._maximal_sets[vehicle_type] = self._list_maximal_sets(vehicle_type)
        return self._maximal_sets[vehicle_type]

    def _list_maximal_sets(self, vehicle_type: int) -> NDArray[np.bool_] | None:
        """By size. A set is tried only if all its subsets with one node fewer are feasible."""
        problem = self._problem
        allowed = np.flatnonzero(~problem.fleet[vehicle_type].barred)[1:].tolist()
        entries_per_set = problem.nodes * problem.periods * sum(vehicle.count for vehicle in problem.fleet)
        trials_left = min(_MOST_SETS, _MOST_ENTRIES / entries_per_set)
        level: set[tuple[int, ...]] = {()}
        maximal: list[tuple[int, ...]] = []
        while level:
            grown = ((*nodes, node) for nodes in sorted(level) for node in allowed if not nodes or nodes[-1] < node)
            candidates = list(islice((nodes for nodes in grown if _one_fewer(nodes) <= level), _MOST_SETS + 1))
            trials_left -= len(candidates)
            if trials_left < 0:
                return None
            next_level = set()
            for nodes in candidates:
                # This takes seconds, during which it would slow the search and hold up the program's exit.
                if self._is_over():
                    return None
                if self._can_visit(vehicle_type, nodes, self._shortest):
                    next_level.add(nodes)
            maximal += sorted(level.difference(*map(_one_fewer, next_level)))
            level = next_level
        return np.array([np.isin(range(problem.nodes), nodes) for nodes in maximal])

    def infeasible_subsets(self, vehicle_type: int, nodes: Sequence[int]) -> Iterator[InfeasibleSet]:
        """None if the set is feasible, and otherwise as small ones as can be found."""

        def may_visit(subset: Sequence[int]) -> bool:
            return self._can_visit(vehicle_type, subset, self._shortest)

        if self._can_visit(vehicle_type, nodes, self._direct):
            return
        if may_visit(nodes):
            yield InfeasibleSet(vehicle_type, tuple(nodes), only_alone=True)
        elif pairs := [pair for pair in combinations(nodes, 2) if not may_visit(pair)]:
            yield from (InfeasibleSet(vehicle_type, pair) for pair in pairs)
        else:
            for node in list(nodes):
                fewer = [other for other in nodes if other != node]
                if not may_visit(fewer):
                    nodes = fewer
            yield InfeasibleSet(vehicle_type, tuple(nodes))

    def order(self, vehicle_type: int, nodes: list[int]) -> list[int]:
        """The nodes in an order in which they can be visited, if one is found."""
        return self._route(vehicle_type, nodes, self._direct) or nodes

    def _can_visit(self, vehicle_type: int, nodes: Sequence[int], roads: _Roads) -> bool:
        return not nodes or self._route(vehicle_type, nodes, roads) is not None

    def _route(self, vehicle_type: int, nodes: Sequence[int], roads: _Roads) -> list[int] | None:
        """A feasible order, or None if there is none. If the steps run out, the order may be infeasible."""
        visits = self._visits
        hours = self.hours(vehicle_type)
        farthest = min(self._problem.fleet[vehicle_type].max_travel * BOUND_SLACK, _FARTHEST)
        departure = visit(hours.earliest_start, math.inf, 0.0, -math.inf)
        arrival = visit(-math.inf, hours.latest_return, 0.0, -math.inf)
        steps_left = _MOST_STEPS

        def complete(tail: int, left: list[int], travel: float, so_far: TimeSegment) -> list[int] | None:
            """An order for the nodes `left`, after a path that ends at `tail`."""
            nonlocal steps_left
            steps_left -= 1
            if steps_left < 0:
                return left
            leaves = so_far.earliest + so_far.duration
            quickest = self._shortest.minutes[tail]
            if any(leaves + quickest[node] > visits[node].latest for node in left):
                return None
            for head in left or [0]:
                driven = travel + roads.costs[tail][head]
                driving = roads.minutes[tail][head]
                if driven > farthest or driving == math.inf:
                    continue
                longer = merge_times(so_far, driving, visits[head] if head else arrival)
                if longer.time_warp > 0 or longer.duration > hours.longest_day:
                    continue
                if not head:
                    return []
                rest = complete(head, [node for node in left if node != head], driven, longer)
                if rest is not None:
                    return [head, *rest]
            return None

        return complete(0, sorted(nodes, key=lambda node: visits[node].latest), 0.0, departure)


def _one_fewer(nodes: tuple[int, ...]) -> set[tuple[int, ...]]:
    return set(combinations(nodes, len(nodes) - 1))


def _forgiven(minute: float) -> float:
    return minute * BOUND_SLACK + BOUND_MINUTES
