"""Looks for sets of customers that a fractional solution enters too seldom."""

import numpy as np

from routebound.common.arrays import Array
from routebound.jit import Flags, Flags2, Floats, Floats2, Floats3, Ints, Ints2, Record, flags, inline, ints, jit

_TINY = 1e-9
# A load that passes whole vehicles by less is not rounded up.
LEAST_REST = 0.02
# When a set is grown: what each customer takes off its violation, and the most that load counts in choosing the next.
_SIZE_PENALTY = 0.002
_GREATEST_LOAD_WEIGHT = 2
_SETS_PER_NODE = 4


class _Search(Record):
    """Each graph has flows between nodes that add up to each node's visits, and loads, part of them `deferrable`.

    `found` holds sets, and `source` for each its graph and the customer whose visit it lacks, or 0 if it lacks trips.
    """

    flows: Floats3
    room: Floats3
    visits: Floats2
    loads: Floats2
    deferrable: Floats2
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
    deferred: float = 0.0


@jit
def _note(search: _Search, graph: int, customer: int) -> None:
    if search.count < len(search.found):
        for node in range(len(search.inside)):
            search.found[search.count, node] = search.inside[node]
        search.source[search.count, 0] = graph
        search.source[search.count, 1] = customer
        search.count += 1


@jit
def _list_neighbours(search: _Search, graph: int) -> None:
    for node in range(len(search.inside)):
        search.degree[node] = 0
        search.covered[node] = False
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
    inside = search.inside
    before = search.before
    residual = search.residual
    while amount > _TINY:
        for node in range(len(inside)):
            inside[node] = node == source
        search.queue[0] = source
        start = 0
        end = 1
        while start < end and not inside[0]:
            node = search.queue[start]
            start = start + 1
            for other in search.neighbours[node, : search.degree[node]]:
                if not inside[other] and residual[node, other] > _TINY:
                    inside[other] = True
                    before[other] = node
                    search.queue[end] = other
                    end = end + 1
        if not inside[0]:
            return amount
        sent = amount
        node = 0
        while node != source:
            sent = min(sent, residual[before[node], node])
            node = before[node]
        amount = amount - sent
        node = 0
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
def _violation(entries: float, load: float, deferred: float) -> float:
    trips = np.ceil(load - LEAST_REST)
    return float(trips - deferred / min(load - trips + 1, 1.0) - entries) if trips > 0 else -1.0


@jit
def _flip(search: _Search, graph: int, node: int) -> None:
    sign = -1 if search.inside[node] else 1
    search.inside[node] = sign > 0
    search.entries += sign * (search.visits[graph, node] - 2 * search.tie[node])
    search.load += sign * search.loads[graph, node]
    search.deferred += sign * search.deferrable[graph, node]
    for other in search.neighbours[node, : search.degree[node]]:
        search.tie[other] += sign * search.flows[graph, node, other]


@jit
def _improve(search: _Search, graph: int) -> float:
    """Adds or drops single customers while that helps, and gives the violation."""
    best = _violation(search.entries, search.load, search.deferred)
    chosen = 1
    while chosen:
        chosen = 0
        for node in range(1, len(search.inside)):
            sign = -1 if search.inside[node] else 1
            entries = search.entries + sign * (search.visits[graph, node] - 2 * search.tie[node])
            load = search.load + sign * search.loads[graph, node]
            deferred = sign * search.deferrable[graph, node]
            violation = _violation(entries, load, search.deferred + deferred)
            if violation > best + 1e-6:
                best = violation
                chosen = node
        if chosen:
            _flip(search, graph, chosen)
    return best


@jit
def _grow(search: _Search, graph: int, seed: int, load_weight: float) -> None:
    """Takes in one customer after another, and goes back to the best set on the way."""
    for node in range(len(search.inside)):
        search.inside[node] = False
        search.tie[node] = 0.0
    search.entries = 0.0
    search.load = 0.0
    search.deferred = 0.0
    size = 0
    best = -np.inf
    best_size = 0
    chosen = seed
    while chosen:
        _flip(search, graph, chosen)
        search.queue[size] = chosen
        size = size + 1
        violation = _violation(search.entries, search.load, search.deferred) - _SIZE_PENALTY * size
        if violation > best:
            best = violation
            best_size = size
        chosen = 0
        least = np.inf
        for node in range(1, len(search.inside)):
            if not search.inside[node] and search.visits[graph, node] > _TINY:
                change = search.visits[graph, node] - 2 * search.tie[node] - load_weight * search.loads[graph, node]
                if change + 2 * search.deferrable[graph, node] < least:
                    chosen = node
                    least = change + 2 * search.deferrable[graph, node]
    for node in search.queue[best_size:size]:
        _flip(search, graph, node)


@jit
def _find_by_growth(search: _Search, seeds: Ints2, load_weights: Floats2) -> None:
    for graph in range(len(search.flows)):
        _list_neighbours(search, graph)
        for turn in range(seeds.shape[1]):
            if search.loads[graph, seeds[graph, turn]] > 0 and not search.covered[seeds[graph, turn]]:
                _grow(search, graph, seeds[graph, turn], load_weights[graph, turn])
                if _improve(search, graph) > search.least:
                    _note(search, graph, 0)
                    for node in range(len(search.inside)):
                        search.covered[node] |= search.inside[node]


def _new_search(flows: Array, loads: Array, deferrable: Array, least: float) -> _Search:
    nodes = loads.shape[1]
    most = _SETS_PER_NODE * loads.size
    return _Search(
        flows=flows,
        room=flows,
        visits=flows.sum(axis=2),
        loads=loads,
        deferrable=deferrable,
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
    flows: Array, loads: Array, deferrable: Array, least: float, seeds: int, rng: np.random.Generator
) -> tuple[Flags2, Ints]:
    """Sets entered less often than their load, rounded up, takes; and their graphs.

    `deferrable` is the part of a load that comes in other periods. It saves a trip if it is all that the last carries.
    """
    search = _new_search(flows, loads, deferrable, least)
    first = np.ascontiguousarray(1 + np.argsort(rng.random(loads.shape)[:, 1:], axis=1)[:, :seeds])
    _find_by_growth(search, first, rng.uniform(0, _GREATEST_LOAD_WEIGHT, first.shape))
    return search.found[: search.count], search.source[: search.count, 0]
