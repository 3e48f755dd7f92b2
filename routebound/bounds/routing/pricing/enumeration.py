"""Lists every route whose reduced cost fits in a gap (Baldacci, Christofides and Mingozzi 2008).

A path or a route stands in for another with the same orders only if it is no worse in cost, in what is left of each
resource, and in every row of the pool. All of those rows depend on the orders alone, but for those of a vehicle that
reloads: a trip uses up its minutes and its range. Putting the stand-in in the other's place may take a plan out
of its branch, so it also takes over the lesser of their reduced costs.
"""

import numpy as np

from routebound.bounds.routing.cuts.subset_row import pay_penalties, penalty_of
from routebound.bounds.routing.pricing.completion_bounds import Completions, least_completion, measure_room
from routebound.bounds.routing.pricing.fronts import lanes_within
from routebound.bounds.routing.pricing.labels import Labels, consume, counts_waiting, wait
from routebound.bounds.routing.pricing.pricer import Pricer, Prices
from routebound.bounds.routing.route_table import RouteTable
from routebound.bounds.routing.vehicle_costs import cost_matrix, day_measures, share_matrices
from routebound.jit import Flags, Floats, Floats2, Floats3, Ints, Ints2, Record, flags, inline, ints, jit
from routebound.runtime.run import Run

# Shares of a limit that differ by no more than this are equal but for rounding. Bounds leave far more slack.
_SAME_SHARE = 1e-12
# The completion bounds may have a label for each so many paths, and so many at least.
_PATHS_PER_LABEL = 4
_FEWEST_LABELS = 20_000
_WORD_BITS = 60


class _Paths(Record):
    """Breadth first, so that a path is final before it grows. `orders` is a bit set.

    `vehicle_use` is what a path adds to the rows of its vehicle type, and `arc_uses` what each arc does.
    """

    forward: Labels
    completions: Completions
    costs: Floats2
    arc_uses: Floats3
    visit_orders: Ints2
    depot: int
    gap: float
    node: Ints
    visit: Ints
    parent: Ints
    travel: Floats
    vehicle_use: Floats2
    reduced: Floats
    used: Floats2
    unhurried: Floats
    odd: Ints2
    orders: Ints2
    table: Ints
    on_path: Flags
    is_route: Flags
    grown: int = 0
    count: int = 1


@inline
def _can_go_on(paths: _Paths, path: int, node: int) -> bool:
    """Whether some ng-path home from this node keeps the path within the gap. Its stops must be marked."""
    completions = paths.completions
    backward = completions.labels
    fronts = completions.fronts
    visits = backward.visits
    tail = paths.node[path]
    spare = paths.gap - paths.reduced[path] - backward.arrival[tail, node]
    if least_completion(completions, node, paths.used[path, visits.lead]) > spare or paths.on_path[node]:
        return False
    measure_room(completions, paths.used[path], tail, node)
    memory = 0
    for bit in range(visits.neighbourhoods.size[node]):
        memory |= paths.on_path[visits.neighbourhoods.members[node, bit]] << bit
    for block in range(completions.first[node], completions.first[node + 1]):
        if fronts.cost[block, 0] > np.float32(spare):
            break
        if lanes_within(fronts, block, spare, memory, completions.room):
            return True
    return False


@inline
def _can_finish(paths: _Paths, draft: int) -> bool:
    node = paths.node[draft]
    found = False
    paths.on_path[node] = True
    for following in range(len(paths.on_path)):
        if _can_go_on(paths, draft, following):
            found = True
            break
    paths.on_path[node] = False
    return found


@inline
def _longer_wait(paths: _Paths, path: int, other: int) -> float:
    """How much longer than the other the path may yet have to wait, if that counts."""
    return max(paths.unhurried[other] - paths.unhurried[path], 0.0) if counts_waiting(paths.forward) else 0.0


@inline
def _dominates(paths: _Paths, path: int, other: int) -> bool:
    clock = paths.forward.clock
    longer = _longer_wait(paths, path, other)
    last = paths.used.shape[1] - 1
    for resource in range(paths.forward.visits.loads, last + 1):
        used = paths.used[path, resource] + (resource == last) * longer * clock.wait_use
        if used > paths.used[other, resource] + _SAME_SHARE:
            return False
    return _is_as_good(paths, path, other, longer * clock.wait_cost)


@inline
def _is_as_good(paths: _Paths, path: int, other: int, surcharge: float) -> bool:
    """In the pool's costs and rows."""
    for measure in range(len(paths.arc_uses)):
        if paths.vehicle_use[path, measure] > paths.vehicle_use[other, measure] + _SAME_SHARE:
            return False
    return bool(paths.travel[path] + surcharge <= paths.travel[other])


@inline
def _are_comparable(paths: _Paths, path: int, other: int, by_node: bool) -> bool:
    if by_node:
        return _dominates(paths, other, path) or _dominates(paths, path, other)
    return _is_as_good(paths, other, path, 0.0) or _is_as_good(paths, path, other, 0.0)


@jit
def _slot(paths: _Paths, path: int, by_node: bool) -> int:
    """Where the table has, or would have, a comparable route with the same orders; `by_node`, such a path."""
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
        if same and _are_comparable(paths, path, other, by_node):
            break
        slot = (slot + 1) & (len(paths.table) - 1)
    return slot


@inline
def _stand_for(paths: _Paths, path: int, other: int) -> None:
    owed = penalty_of(paths.forward.visits.penalties, paths.odd[path], paths.odd[other], -1)
    owed += _longer_wait(paths, path, other) * paths.forward.clock.wait_cost
    paths.reduced[path] = min(paths.reduced[path], paths.reduced[other] - owed)


@jit
def _extend(paths: _Paths, source: int, visit: int) -> None:
    backward = paths.completions.labels
    visits = backward.visits
    draft = paths.count
    tail = paths.node[source]
    node = visits.node[visit]
    if not consume(paths.forward, paths.used[source], tail, visit, paths.used[draft]):
        return
    waiting = 0.0
    if counts_waiting(paths.forward):
        waiting, paths.unhurried[draft] = wait(paths.forward, paths.unhurried[source], tail, visit, paths.used[draft])
        if waiting == np.inf:
            return
    paths.node[draft] = node
    paths.travel[draft] = paths.travel[source] + paths.costs[tail, node] + waiting
    for measure in range(len(paths.arc_uses)):
        paths.vehicle_use[draft, measure] = paths.vehicle_use[source, measure] + paths.arc_uses[measure, tail, node]
    for word in range(paths.orders.shape[1]):
        paths.orders[draft, word] = paths.orders[source, word] | paths.visit_orders[visit, word]
    paid = waiting + pay_penalties(visits.penalties, paths.odd[source], visit, node, paths.odd[draft])
    paths.reduced[draft] = paths.reduced[source] + backward.arrival[tail, node] - visits.prize[visit] + paid
    slot = _slot(paths, draft, True)
    path = paths.table[slot]
    if path and _dominates(paths, path, draft):
        _stand_for(paths, path, draft)
        return
    if not _can_finish(paths, draft):
        return
    if path:
        _stand_for(paths, draft, path)
    else:
        paths.table[slot] = path = draft
        paths.count += 1
    paths.visit[path] = visit
    paths.parent[path] = source
    paths.travel[path] = paths.travel[draft]
    paths.reduced[path] = paths.reduced[draft]
    paths.unhurried[path] = paths.unhurried[draft]
    for measure in range(len(paths.arc_uses)):
        paths.vehicle_use[path, measure] = paths.vehicle_use[draft, measure]
    for resource in range(visits.loads, paths.used.shape[1]):
        paths.used[path, resource] = paths.used[draft, resource]
    for word in range(paths.odd.shape[1]):
        paths.odd[path, word] = paths.odd[draft, word]


@inline
def _mark_stops(paths: _Paths, path: int, mark: bool) -> None:
    while path:
        paths.on_path[paths.node[path]] = mark
        path = paths.parent[path]


@jit
def _grow(paths: _Paths, steps: int) -> None:
    visits = paths.completions.labels.visits
    for source in range(paths.grown, min(paths.grown + steps, paths.count)):
        _mark_stops(paths, source, True)
        node = -1
        is_promising = False
        for visit in range(len(visits.node)):
            if visits.node[visit] != node:
                node = visits.node[visit]
                is_promising = _can_go_on(paths, source, node)
            if is_promising and paths.count < len(paths.node):
                _extend(paths, source, visit)
        _mark_stops(paths, source, False)
        paths.grown += 1


@jit
def _close_routes(paths: _Paths) -> None:
    """Mark the paths that make a route within the gap, unless another with the same orders is as good."""
    backward = paths.completions.labels
    for slot in range(len(paths.table)):
        paths.table[slot] = 0
    for path in range(1, paths.count):
        node = paths.node[path]
        in_time = True
        measure_room(paths.completions, paths.used[path], node, paths.depot)
        for resource in range(backward.visits.loads, paths.used.shape[1]):
            in_time &= backward.used[0, resource] <= paths.completions.room[resource]
        if in_time and paths.reduced[path] + backward.arrival[node, paths.depot] <= paths.gap:
            paths.travel[path] += paths.costs[node, paths.depot]
            for measure in range(len(paths.arc_uses)):
                paths.vehicle_use[path, measure] += paths.arc_uses[measure, node, paths.depot]
            slot = _slot(paths, path, False)
            rival = paths.table[slot]
            if not rival or not _is_as_good(paths, rival, path, 0.0):
                paths.table[slot] = path
                paths.is_route[rival] = False
                paths.is_route[path] = True


def enumerate_routes(pricer: Pricer, prices: Prices, gap: float, most: int, run: Run) -> RouteTable | None:
    """None if that takes more than `most` paths, or more time than there is."""
    if not pricer.find_completions(prices, gap, max(most // _PATHS_PER_LABEL, _FEWEST_LABELS)):
        return None
    words = np.arange(pricer.problem.orders) // _WORD_BITS
    bits = ints(len(words), words[-1] + 1)
    bits[np.arange(len(words)), words] = 1 << (np.arange(len(words)) % _WORD_BITS)
    paths = _Paths(
        forward=pricer.forward,
        completions=pricer.completions,
        costs=cost_matrix(pricer.problem, pricer.vehicle_type),
        arc_uses=share_matrices(pricer.problem, pricer.vehicle_type),
        visit_orders=pricer.covers @ bits,
        depot=prices.depot,
        gap=gap,
        node=ints(most),
        visit=ints(most),
        parent=ints(most),
        travel=np.zeros(most),
        vehicle_use=np.zeros((most, day_measures(pricer.problem))),
        reduced=np.zeros(most),
        used=np.zeros((most, pricer.visits.uses.shape[1])),
        unhurried=np.zeros(most),
        odd=ints(most, pricer.visits.penalties.kept.shape[1]),
        orders=ints(most, bits.shape[1]),
        table=ints(2 ** (most.bit_length() + 1)),
        on_path=flags(len(prices.arcs)),
        is_route=flags(most),
    )
    paths.node[0] = prices.depot
    paths.used[0] = pricer.forward.used[0]
    paths.unhurried[0] = pricer.forward.unhurried[0]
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
    return RouteTable(
        np.full(len(grid), paths.depot),
        starts,
        grid[grid >= 0].astype(np.intp),
        np.full(len(grid), pricer.vehicle_type),
    )


KERNELS = (_grow, _close_routes)
