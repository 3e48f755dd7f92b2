"""Looks for sets of customers that a fractional solution enters too seldom."""

import numpy as np

from routebound.common.arrays import Array
from routebound.jit import Flags, Flags2, Floats, Floats2, Floats3, Ints, Ints2, Record, flags, inline, ints, jit

_TINY = 1e-9
# A load that passes whole vehicles by less is not rounded up.
LEAST_REST = 0.02


class _Search(Record):
    """Each graph has flows between nodes that add up to each node's visits, and a load and a doubt for each node.

    `found` holds sets, and `source` for each its graph and the customer whose visit it lacks, or 0 if it lacks trips.
    """

    flows: Floats3
    room: Floats3
    visits: Floats2
    loads: Floats2
    doubts: Floats2
    least: float
    neighbours: Ints2
    degree: Ints
    residual: Floats2
    before: Ints
    queue: Ints
    inside: Flags
    covered: Flags
    tie: Floats
    found: Flags2
    source: Ints2
    count: int = 0
    entries: float = 0.0
    load: float = 0.0
    doubt: float = 0.0


@jit
def _note(search: _Search, graph: int, customer: int) -> None:
    if search.count < len(search.found):
        for node in range(len(search.inside)):
            search.found[search.count, node] = search.inside[node]
        search.source[search.count, 0], search.source[search.count, 1] = graph, customer
        search.count += 1


@jit
def _list_neighbours(search: _Search, graph: int) -> None:
    for node in range(len(search.inside)):
        search.degree[node], search.covered[node] = 0, False
        for other in range(len(search.inside)):
            if search.flows[graph, node, other] > _TINY:
                search.neighbours[node, search.degree[node]] = other
                search.degree[node] += 1


@jit
def _open_roads(search: _Search, room: Floats2) -> None:
    for node in range(len(search.inside)):
        for other in search.neighbours[node, : search.degree[node]]:
            search.residual[node, other] = room[node, other]


@jit
def _send_home(search: _Search, source: int, amount: float) -> float:
    """By augmenting paths. Gives what is left over; then `inside` has the nodes that it can still reach."""
    inside, before, residual = search.inside, search.before, search.residual
    while amount > _TINY:
        for node in range(len(inside)):
            inside[node] = node == source
        search.queue[0], start, end = source, 0, 1
        while start < end and not inside[0]:
            node, start = search.queue[start], start + 1
            for other in search.neighbours[node, : search.degree[node]]:
                if not inside[other] and residual[node, other] > _TINY:
                    inside[other], before[other], search.queue[end], end = True, node, other, end + 1
        if not inside[0]:
            return amount
        sent, node = amount, 0
        while node != source:
            sent, node = min(sent, residual[before[node], node]), before[node]
        amount, node = amount - sent, 0
        while node != source:
            residual[before[node], node] -= sent
            residual[node, before[node]] += sent
            node = before[node]
    return 0.0


@jit
def _find_pairs(search: _Search, graph: int) -> None:
    """An edge is driven no more often than either of its ends is visited."""
    for node in range(1, len(search.inside)):
        for other in search.neighbours[node, : search.degree[node]]:
            if other and 2 * search.flows[graph, node, other] > search.visits[graph, node] + search.least:
                for each in range(len(search.inside)):
                    search.inside[each] = each in (node, other)
                _note(search, graph, other)


@jit
def _find_minimum_cuts(search: _Search, order: Ints2) -> None:
    for graph in range(len(search.flows)):
        _list_neighbours(search, graph)
        _find_pairs(search, graph)
        for customer in order[graph]:
            if not search.covered[customer]:
                _open_roads(search, search.flows[graph])
                if _send_home(search, customer, search.visits[graph, customer]) > search.least:
                    _note(search, graph, customer)
                    for node in range(len(search.inside)):
                        search.covered[node] |= search.inside[node]
        _open_roads(search, search.room[graph])
        stranded = 0.0
        for customer in order[graph]:
            left = _send_home(search, customer, search.loads[graph, customer])
            stranded += left
            if left > 0 and stranded > search.least:
                _note(search, graph, 0)


@inline
def _violation(entries: float, load: float, doubt: float) -> float:
    trips = np.ceil(load - LEAST_REST)
    return float(trips - doubt / min(load - trips + 1, 1.0) - entries) if trips > 0 else -1.0


@jit
def _flip(search: _Search, graph: int, node: int) -> None:
    sign = -1 if search.inside[node] else 1
    search.inside[node] = sign > 0
    search.entries += sign * (search.visits[graph, node] - 2 * search.tie[node])
    search.load += sign * search.loads[graph, node]
    search.doubt += sign * search.doubts[graph, node]
    for other in search.neighbours[node, : search.degree[node]]:
        search.tie[other] += sign * search.flows[graph, node, other]


@jit
def _improve(search: _Search, graph: int) -> float:
    """Adds or drops single customers while that helps, and gives the violation."""
    best, chosen = _violation(search.entries, search.load, search.doubt), 1
    while chosen:
        chosen = 0
        for node in range(1, len(search.inside)):
            sign = -1 if search.inside[node] else 1
            entries = search.entries + sign * (search.visits[graph, node] - 2 * search.tie[node])
            load, doubt = search.load + sign * search.loads[graph, node], sign * search.doubts[graph, node]
            violation = _violation(entries, load, search.doubt + doubt)
            if violation > best + 1e-6:
                best, chosen = violation, node
        if chosen:
            _flip(search, graph, chosen)
    return best


@jit
def _grow(search: _Search, graph: int, seed: int, appetite: float) -> None:
    """Takes in one customer after another, and goes back to the best set on the way."""
    for node in range(len(search.inside)):
        search.inside[node], search.tie[node] = False, 0.0
    search.entries, search.load, search.doubt = 0.0, 0.0, 0.0
    size, best, best_size, chosen = 0, -np.inf, 0, seed
    while chosen:
        _flip(search, graph, chosen)
        search.queue[size], size = chosen, size + 1
        violation = _violation(search.entries, search.load, search.doubt) - 0.002 * size
        if violation > best:
            best, best_size = violation, size
        chosen, least = 0, np.inf
        for node in range(1, len(search.inside)):
            if not search.inside[node] and search.visits[graph, node] > _TINY:
                change = search.visits[graph, node] - 2 * search.tie[node] - appetite * search.loads[graph, node]
                if change + 2 * search.doubts[graph, node] < least:
                    chosen, least = node, change + 2 * search.doubts[graph, node]
    for node in search.queue[best_size:size]:
        _flip(search, graph, node)


@jit
def _find_by_growth(search: _Search, seeds: Ints2, appetites: Floats2) -> None:
    for graph in range(len(search.flows)):
        _list_neighbours(search, graph)
        for turn in range(seeds.shape[1]):
            if search.loads[graph, seeds[graph, turn]] > 0 and not search.covered[seeds[graph, turn]]:
                _grow(search, graph, seeds[graph, turn], appetites[graph, turn])
                if _improve(search, graph) > search.least:
                    _note(search, graph, 0)
                    for node in range(len(search.inside)):
                        search.covered[node] |= search.inside[node]


def _new_search(flows: Array, loads: Array, doubts: Array, least: float) -> _Search:
    nodes, most = loads.shape[1], 4 * loads.size
    return _Search(
        flows=flows,
        room=flows,
        visits=flows.sum(axis=2),
        loads=loads,
        doubts=doubts,
        least=least,
        neighbours=ints(nodes, nodes),
        degree=ints(nodes),
        residual=np.zeros((nodes, nodes)),
        before=ints(nodes),
        queue=ints(nodes),
        inside=flags(nodes),
        covered=flags(nodes),
        tie=np.zeros(nodes),
        found=flags(most, nodes),
        source=ints(most, 2),
    )


def cut_off_sets(
    flows: Array, room: Array, loads: Array, least: float, rng: np.random.Generator
) -> tuple[Flags2, Ints, Ints]:
    """Sets entered less often than one of their customers is visited, or than their load takes; exactly.

    With each come its graph, and that customer or 0. `flows` is graph x node x node, and the mean of both directions.
    `room` is what is left of it for the loads.
    """
    search = _new_search(flows, loads, loads, least)
    search.room = room
    _find_minimum_cuts(search, 1 + np.argsort(rng.uniform(0, 1e-3, loads.shape)[:, 1:] - search.visits[:, 1:], axis=1))
    found = np.column_stack([search.found[: search.count], search.source[: search.count]])
    distinct = list({row.tobytes(): at for at, row in enumerate(found)}.values())
    return search.found[distinct], search.source[distinct, 0], search.source[distinct, 1]


def short_sets(
    flows: Array, loads: Array, doubts: Array, least: float, seeds: int, rng: np.random.Generator
) -> tuple[Flags2, Ints]:
    """Sets entered less often than their load, rounded up, takes; and their graphs.

    The doubt is the part of a load that comes at other times. It saves a trip if it is all that the last one carries.
    """
    search = _new_search(flows, loads, doubts, least)
    first = np.ascontiguousarray(1 + np.argsort(rng.random(loads.shape)[:, 1:], axis=1)[:, :seeds])
    _find_by_growth(search, first, rng.uniform(0, 2, first.shape))
    return search.found[: search.count], search.source[: search.count, 0]
