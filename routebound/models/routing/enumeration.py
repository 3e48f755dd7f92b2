"""Lists every route whose reduced cost fits in a gap (Baldacci, Christofides and Mingozzi 2008).

Of the paths that drop the same orders and end at the same customer, only the cheapest is kept: putting
it in place of another leaves any plan feasible and no dearer.
"""

import numpy as np

from routebound.instances.routing import BOUND_SLACK
from routebound.jit import Flags, Floats, Floats2, Ints, Ints2, Record, flags, inline, ints, jit
from routebound.models.routing.joining import Completions, fit_together, index_completions, least_completion
from routebound.models.routing.labels import EXACT, set_labels
from routebound.models.routing.partition import RouteTable
from routebound.models.routing.pricing import Pricer, Prices
from routebound.run import Run


class _Paths(Record):
    """Breadth first, so that a path is final before it grows. `orders` is a bit set, in words of 60."""

    completions: Completions
    costs: Floats2
    visit_orders: Ints2
    depot: int
    gap: float
    node: Ints
    visit: Ints
    parent: Ints
    travel: Floats
    reduced: Floats
    used: Floats2
    orders: Ints2
    table: Ints
    on_path: Flags
    is_route: Flags
    grown: int = 0
    count: int = 1


@inline
def _can_finish(paths: _Paths, node: int, reduced: float, draft: int) -> bool:
    """Whether some ng-path home from this node keeps within the gap. `draft` holds the resources so far."""
    backward, completions = paths.completions.labels, paths.completions
    visits, used = backward.visits, paths.used[draft]
    if reduced + backward.arrival[node, paths.depot] <= paths.gap:
        return True
    for following in range(len(paths.on_path)):
        so_far = reduced + backward.arrival[node, following]
        if paths.on_path[following] or following == node:
            continue
        if so_far + least_completion(completions, following, used[visits.lead]) > paths.gap:
            continue
        memory = 0
        for bit in range(visits.ng_neighbours.shape[1]):
            neighbour = visits.ng_neighbours[following, bit]
            memory |= (paths.on_path[neighbour] or neighbour == node) << bit
        for entry in range(completions.first[following], completions.first[following + 1]):
            label = completions.order[entry]
            if so_far + backward.cost[label] > paths.gap:
                break
            if backward.memory[label] & memory == 0:
                if fit_together(used, backward.duration[node, following], backward, label):
                    return True
    return False


@jit
def _slot(paths: _Paths, path: int, by_node: bool) -> int:
    """Where the table has, or would have, a path with the same orders."""
    key = paths.node[path] * by_node
    for word in range(paths.orders.shape[1]):
        key = (key ^ paths.orders[path, word]) * 0x5851F42D4C957F2D
        key ^= key >> 29
    slot = key & (len(paths.table) - 1)
    while paths.table[slot]:
        other = paths.table[slot]
        same = paths.node[other] == paths.node[path] or not by_node
        for word in range(paths.orders.shape[1]):
            same &= paths.orders[other, word] == paths.orders[path, word]
        if same:
            break
        slot = (slot + 1) & (len(paths.table) - 1)
    return slot


@jit
def _extend(paths: _Paths, source: int, visit: int) -> None:
    backward, draft = paths.completions.labels, paths.count
    visits, tail, last = backward.visits, paths.node[source], paths.used.shape[1] - 1
    node = visits.node[visit]
    for resource in range(last + 1):
        paths.used[draft, resource] = paths.used[source, resource] + visits.uses[visit, resource]
        paths.used[draft, resource] += backward.duration[tail, node] if resource == last and visits.timed else 0.0
        if paths.used[draft, resource] > visits.limit:
            return
    reduced = paths.reduced[source] + backward.arrival[tail, node] - visits.prize[visit]
    if not _can_finish(paths, node, reduced, draft):
        return
    paths.node[draft], travel = node, paths.travel[source] + paths.costs[tail, node]
    for word in range(paths.orders.shape[1]):
        paths.orders[draft, word] = paths.orders[source, word] | paths.visit_orders[visit, word]
    slot = _slot(paths, draft, True)
    if not paths.table[slot]:
        paths.table[slot], paths.travel[draft] = draft, np.inf
        paths.count += 1
    path = paths.table[slot]
    if travel < paths.travel[path]:
        paths.visit[path], paths.parent[path] = visit, source
        paths.travel[path], paths.reduced[path] = travel, reduced
        paths.used[path, last] = paths.used[draft, last]


@jit
def _grow(paths: _Paths, steps: int) -> None:
    backward = paths.completions.labels
    visits = backward.visits
    for source in range(paths.grown, min(paths.grown + steps, paths.count)):
        for mark in (True, False):
            path = source
            while path:
                paths.on_path[paths.node[path]], path = mark, paths.parent[path]
            for visit in range(len(visits.node) if mark else 0):
                node = visits.node[visit]
                least = least_completion(paths.completions, node, paths.used[source, visits.lead])
                promising = paths.reduced[source] + backward.arrival[paths.node[source], node] + least <= paths.gap
                if promising and not paths.on_path[node] and paths.count < len(paths.node):
                    _extend(paths, source, visit)
        paths.grown += 1


@jit
def _close_routes(paths: _Paths) -> None:
    """Mark the cheapest way home for each set of orders."""
    backward = paths.completions.labels
    for slot in range(len(paths.table)):
        paths.table[slot] = 0
    for path in range(1, paths.count):
        node, visits = paths.node[path], backward.visits
        in_time = not visits.timed or paths.used[path, -1] + backward.duration[node, paths.depot] <= visits.limit
        if in_time and paths.reduced[path] + backward.arrival[node, paths.depot] <= paths.gap:
            slot = _slot(paths, path, False)
            rival = paths.table[slot]
            paths.travel[path] += paths.costs[node, paths.depot]
            if not rival or paths.travel[path] < paths.travel[rival]:
                paths.table[slot], paths.is_route[rival], paths.is_route[path] = path, False, True


def enumerate_routes(pricer: Pricer, depot: int, prices: Prices, gap: float, most: int, run: Run) -> RouteTable | None:
    """None if that takes more than `most` paths, or more time than there is."""
    pricer.set_prices(prices, all_visits=True)
    if not set_labels(pricer.backward, depot, EXACT, BOUND_SLACK, 8 * pricer.effort):
        return None
    index_completions(pricer.completions)
    words = np.arange(pricer.problem.orders) // 60
    bits = ints(len(words), words[-1] + 1)
    bits[np.arange(len(words)), words] = 1 << (np.arange(len(words)) % 60)
    paths = _Paths(
        completions=pricer.completions,
        costs=pricer.problem.network.matrix,
        visit_orders=pricer.covers @ bits,
        depot=depot,
        gap=gap,
        node=ints(most),
        visit=ints(most),
        parent=ints(most),
        travel=np.zeros(most),
        reduced=np.zeros(most),
        used=np.zeros((most, pricer.visits.uses.shape[1])),
        orders=ints(most, bits.shape[1]),
        table=ints(2 ** (most.bit_length() + 1)),
        on_path=flags(len(prices.arcs)),
        is_route=flags(most),
    )
    paths.node[0] = depot
    for steps in run.slices():
        _grow(paths, steps)
        if paths.count == most:
            break
        if paths.grown == paths.count:
            _close_routes(paths)
            return _table(pricer, paths)
    return None


def _table(pricer: Pricer, paths: _Paths) -> RouteTable:
    ends = np.flatnonzero(paths.is_route)
    widest = max(map(len, pricer.visit_orders))
    padded = np.array([(*orders, *[-1] * (widest - len(orders))) for orders in pricer.visit_orders], dtype=np.int16)
    columns = [np.full((len(ends), 0), -1, dtype=np.int16)]
    while ends.any():
        columns.append(np.where(ends[:, None] > 0, padded[paths.visit[ends]], np.int16(-1)))
        ends = paths.parent[ends]
    grid = np.hstack(columns[::-1])
    starts = np.append(0, (grid >= 0).sum(axis=1).cumsum())
    return RouteTable(np.full(len(grid), paths.depot), starts, grid[grid >= 0].astype(np.intp))


KERNELS = (_grow, _close_routes)
