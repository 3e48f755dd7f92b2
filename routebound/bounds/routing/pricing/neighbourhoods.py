"""The ng-neighbourhoods. They start small, and grow where routes come back (Roberti and Mingozzi 2014)."""

from collections.abc import Iterator

import numpy as np

from routebound.bounds.routing.pricing.columns import ColumnTable
from routebound.common.arrays import Array
from routebound.jit import Flags, Ints, Ints2, Record, flags, inline, ints, jit, unsigned
from routebound.jit.lanes import lowest_bit
from routebound.numeric.routing import RoutingProblem

_FIRST_SIZE = 6
# A customer then has several visits, each of which multiplies the memories.
_FIRST_SIZE_WITH_SPLITTING = 3
_LARGEST_SIZE = 14
_LONGEST_CYCLE = 8
_LEAST_WEIGHT = 0.02


class Neighbourhoods(Record):
    """Node j remembers the first `size[j]` of its `members`. `slot[j, i]` is the bit for i there, or -1."""

    members: Ints2
    size: Ints
    slot: Ints2


@inline
def remembers_node(sets: Neighbourhoods, tail: int, memory: int, node: int) -> bool:
    """Whether a path that has this memory at the tail may not go on to the node."""
    slot = sets.slot[unsigned(tail), unsigned(node)]
    return bool(slot >= 0 and memory >> slot & 1 == 1)


@inline
def memory_after(sets: Neighbourhoods, tail: int, memory: int, head: int) -> int:
    """What a path remembers once it has gone on from the tail to the head."""
    slots = sets.slot[unsigned(head)]
    after = 1 << slots[unsigned(tail)] if slots[unsigned(tail)] >= 0 else 0
    while memory:
        slot = slots[unsigned(sets.members[unsigned(tail), unsigned(lowest_bit(memory))])]
        after |= 1 << slot if slot >= 0 else 0
        memory &= memory - 1
    return after


def nearest_neighbourhoods(problem: RoutingProblem) -> Neighbourhoods:
    nodes = len(problem.network)
    wanted = min(_FIRST_SIZE, _FIRST_SIZE_WITH_SPLITTING) if problem.splits else _FIRST_SIZE
    nearest = problem.network.nearest(problem.depots, wanted)
    sets = Neighbourhoods(
        members=ints(nodes, min(_LARGEST_SIZE, nodes)), size=ints(nodes), slot=ints(nodes, nodes, fill=-1)
    )
    customers = np.arange(problem.depots, nodes)
    size = nearest.shape[1]
    sets.members[customers, :size] = nearest
    sets.size[customers] = size
    sets.slot[customers[:, None], nearest] = np.arange(size)
    return sets


def forbid_cycles(sets: Neighbourhoods, columns: ColumnTable, weights: Array) -> bool:
    """Those of these columns, the short and much used ones first, while there is room. Says if there were any."""
    before = sets.size.sum()
    for _, node, passed in sorted(_cycles(columns, weights)):
        forgetful = [other for other in passed if sets.slot[other, node] < 0]
        if (sets.size[forgetful] < sets.members.shape[1]).all():
            sets.members[forgetful, sets.size[forgetful]] = node
            sets.slot[forgetful, node] = sets.size[forgetful]
            sets.size[forgetful] += 1
    return bool(sets.size.sum() > before)


def _cycles(columns: ColumnTable, weights: Array) -> Iterator[tuple[float, int, list[int]]]:
    """For each return to a customer that no plan makes: its rank, the customer, and the nodes passed on the way."""
    problem = columns.problem
    nodes, starts = columns.paths()
    orders = np.diff(problem.first_order)
    for column in np.flatnonzero(weights >= _LEAST_WEIGHT).tolist():
        stops = nodes[starts[column] : starts[column + 1]].tolist()
        seen: dict[int, int] = {}
        for place, node in enumerate(stops):
            if node in seen and node >= problem.depots:
                passed = sorted(set(stops[seen[node] + 1 : place]))
                # A vehicle may bring a customer's further orders on a later trip.
                is_allowed = passed[0] < problem.depots and orders[node] > 1
                if len(passed) <= _LONGEST_CYCLE and not is_allowed:
                    yield len(passed) / weights[column], node, passed
            seen[node] = place


@inline
def _comes_back(sets: Neighbourhoods, nodes: Ints, first: int) -> bool:
    for node in nodes[first + 1 :]:
        if node == nodes[first]:
            return True
        if sets.slot[node, nodes[first]] < 0:
            break
    return False


@jit
def _mark_cycles(sets: Neighbourhoods, starts: Ints, nodes: Ints, marks: Flags) -> None:
    for column in range(len(marks)):
        for first in range(starts[column], starts[column + 1]):
            marks[column] |= _comes_back(sets, nodes[: starts[column + 1]], first)


def has_forbidden_cycle(sets: Neighbourhoods, columns: ColumnTable) -> Flags:
    marks = flags(len(columns))
    nodes, starts = columns.paths()
    _mark_cycles(sets, starts, nodes, marks)
    return marks


KERNELS = (_mark_cycles,)
