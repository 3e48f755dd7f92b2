"""The ng-neighbourhoods. They start small, and grow where routes come back (Roberti and Mingozzi 2014)."""

import numpy as np

from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.jit import Flags, Ints, Ints2, Record, flags, inline, ints, jit
from routebound.numeric.routing import RoutingProblem

_FIRST_SIZE = 6
_LARGEST_SIZE = 14
_LONGEST_CYCLE = 8
_LEAST_WEIGHT = 0.02


class Neighbourhoods(Record):
    """Node j remembers the first `size[j]` of its `members`. `slot[j, i]` is the bit for i there, or -1."""

    members: Ints2
    size: Ints
    slot: Ints2


def nearest_neighbourhoods(problem: RoutingProblem) -> Neighbourhoods:
    nodes, nearest = len(problem.network), problem.network.nearest(problem.depots, _FIRST_SIZE)
    sets = Neighbourhoods(
        members=ints(nodes, min(_LARGEST_SIZE, nodes)), size=ints(nodes), slot=ints(nodes, nodes, fill=-1)
    )
    customers, size = np.arange(problem.depots, nodes), nearest.shape[1]
    sets.members[customers, :size], sets.size[customers] = nearest, size
    sets.slot[customers[:, None], nearest] = np.arange(size)
    return sets


def forbid_cycles(sets: Neighbourhoods, problem: RoutingProblem, routes: RouteTable, weights: Array) -> bool:
    """Those of these routes, the short and much used ones first, while there is room. Says if there were any."""
    cycles = []
    for route in np.flatnonzero(weights >= _LEAST_WEIGHT).tolist():
        nodes = problem.order_nodes[routes.tour(route).orders]
        stops, seen = nodes[np.diff(nodes, prepend=-1) != 0].tolist(), dict[int, int]()
        for place, node in enumerate(stops):
            if node in seen and len(between := set(stops[seen[node] + 1 : place])) <= _LONGEST_CYCLE:
                cycles.append((len(between) / weights[route], node, sorted(between)))
            seen[node] = place
    before = sets.size.sum()
    for _, node, passed in sorted(cycles):
        forgetful = [other for other in passed if sets.slot[other, node] < 0]
        if (sets.size[forgetful] < sets.members.shape[1]).all():
            sets.members[forgetful, sets.size[forgetful]], sets.slot[forgetful, node] = node, sets.size[forgetful]
            sets.size[forgetful] += 1
    return bool(sets.size.sum() > before)


@inline
def _comes_back(sets: Neighbourhoods, nodes: Ints, first: int) -> bool:
    has_left = False
    for node in nodes[first + 1 :]:
        if node == nodes[first]:
            return has_left
        if sets.slot[node, nodes[first]] < 0:
            break
        has_left = True
    return False


@jit
def _mark_cycles(sets: Neighbourhoods, starts: Ints, nodes: Ints, marks: Flags) -> None:
    for route in range(len(marks)):
        for first in range(starts[route], starts[route + 1]):
            marks[route] |= _comes_back(sets, nodes[: starts[route + 1]], first)


def has_forbidden_cycle(sets: Neighbourhoods, problem: RoutingProblem, routes: RouteTable) -> Flags:
    marks = flags(len(routes))
    _mark_cycles(sets, routes.starts, problem.order_nodes[routes.orders], marks)
    return marks


KERNELS = (_mark_cycles,)
