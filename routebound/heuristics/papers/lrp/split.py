"""The label-setting split of a giant tour over depots and the fleet (Section 1)."""

import numpy as np

from routebound.heuristics.papers.giant_tour.graph import CONTINUES, Graph
from routebound.jit import Floats, Floats2, Floats3, Ints, Ints2, Record, inline, ints, jit

_CLOSED = -1.0
# An exact split starts with room for so many labels at each position, and tries again with more if they overflow.
_FIRST_LABELS = 16
_LABEL_GROWTH = 4


class _Labels(Record):
    """By position in the tour, then by label. The last label of each position holds a new one while it is tested.

    `shipped` is _CLOSED for a depot that no trip has used. When a position is full, the label of the
    highest `rank` gives way: its cost, with the opening costs charged only for the demand served so far.
    """

    graph: Graph
    count: Ints
    cost: Floats2
    opening: Floats2
    rank: Floats2
    trips: Ints2
    shipped: Floats3
    origin: Ints2
    parent: Ints2
    depot: Ints2
    worst_rank: Floats
    unserved: Floats
    overflowed: bool = False


@jit
def _dominates(labels: _Labels, position: int, one: int, other: int) -> bool:
    """Whatever completes `other` also completes `one`, at no greater total cost."""
    graph = labels.graph
    unserved = labels.unserved[position]
    spare_vehicles = graph.vehicles - labels.trips[position, one]
    if labels.trips[position, one] > labels.trips[position, other] and spare_vehicles < len(labels.count) - position:
        return False
    cost = labels.cost[position, one]
    for depot in range(len(graph.opening_costs)):
        mine, theirs = labels.shipped[position, one, depot], labels.shipped[position, other, depot]
        if mine == _CLOSED and theirs != _CLOSED:
            cost += graph.opening_costs[depot]
        if cost > labels.cost[position, other]:
            return False
        if mine > max(theirs, 0.0) and mine + unserved > graph.depot_capacities[depot]:
            return False
    return True


@inline
def _copy(labels: _Labels, position: int, source: int, target: int) -> None:
    for table in (labels.cost, labels.opening, labels.rank):
        table[position, target] = table[position, source]
    for links in (labels.trips, labels.origin, labels.parent, labels.depot):
        links[position, target] = links[position, source]
    for depot in range(labels.shipped.shape[2]):
        labels.shipped[position, target, depot] = labels.shipped[position, source, depot]


@jit
def _insert_new_label(labels: _Labels, position: int) -> None:
    new = labels.cost.shape[1] - 1
    for label in range(labels.count[position] - 1, -1, -1):
        if _dominates(labels, position, label, new):
            return
        if _dominates(labels, position, new, label):
            labels.count[position] -= 1
            _copy(labels, position, labels.count[position], label)
    place = labels.count[position]
    if place < new:
        labels.count[position] += 1
    else:
        labels.overflowed = True
        place = 0
        for label in range(new):
            place = label if labels.rank[position, label] > labels.rank[position, place] else place
    _copy(labels, position, new, place)
    labels.worst_rank[position] = -np.inf if labels.count[position] == new else np.inf
    for label in range(labels.count[position]):
        labels.worst_rank[position] = max(labels.worst_rank[position], labels.rank[position, label])


@jit
def _extend(labels: _Labels, start: int, end: int, depot: int, trip_cost: float, load: float) -> None:
    """Offer position `end` each label of `start`, with one more trip."""
    graph = labels.graph
    new = labels.cost.shape[1] - 1
    deferred = 1 - end / (len(labels.count) - 1)
    for label in range(labels.count[start]):
        before = labels.shipped[start, label, depot]
        opening = graph.opening_costs[depot] if before == _CLOSED else 0.0
        cost = labels.cost[start, label] + trip_cost + opening
        rank = cost - deferred * (labels.opening[start, label] + opening)
        if max(before, 0.0) + load > graph.depot_capacities[depot] or labels.trips[start, label] >= graph.vehicles:
            continue
        if labels.unserved[end] > (graph.vehicles - labels.trips[start, label] - 1) * graph.capacities[0]:
            continue
        if rank >= labels.worst_rank[end]:
            labels.overflowed = True
            continue
        labels.cost[end, new] = cost
        labels.rank[end, new] = rank
        labels.opening[end, new] = labels.opening[start, label] + opening
        labels.trips[end, new] = labels.trips[start, label] + 1
        labels.origin[end, new] = start
        labels.parent[end, new] = label
        labels.depot[end, new] = depot
        for other in range(labels.shipped.shape[2]):
            labels.shipped[end, new, other] = labels.shipped[start, label, other]
        labels.shipped[end, new, depot] = max(before, 0.0) + load
        _insert_new_label(labels, end)


@jit
def _set_labels(labels: _Labels, genes: Ints) -> None:
    graph = labels.graph
    size = len(genes)
    labels.overflowed = False
    for position in range(size, -1, -1):
        labels.count[position] = position == 0
        labels.worst_rank[position] = np.inf
        if position < size:
            labels.unserved[position] = labels.unserved[position + 1] + graph.demands[genes[position], 0]
    for end in range(1, size + 1):
        load = 0.0
        inside = graph.route_cost
        last = graph.order_node[genes[end - 1]]
        first = last
        for start in range(end - 1, -1, -1):
            load += graph.demands[genes[start], 0]
            if load > graph.capacities[0]:
                break
            inside += graph.costs[graph.order_node[genes[start]], first]
            first = graph.order_node[genes[start]]
            for depot in range(len(graph.opening_costs)):
                _extend(labels, start, end, depot, graph.costs[depot, first] + inside + graph.costs[last, depot], load)


@jit
def _trace(labels: _Labels, starts: Ints) -> bool:
    position = len(starts)
    label = 0
    if labels.count[position] == 0:
        return False
    for other in range(labels.count[position]):
        label = other if labels.cost[position, other] < labels.cost[position, label] else label
    while position > 0:
        starts[labels.origin[position, label]] = labels.depot[position, label]
        position, label = labels.origin[position, label], labels.parent[position, label]
    return True


class Splitter:
    """Keeps `max_labels` at each position; with 0 it keeps all, and is exact."""

    def __init__(self, graph: Graph, max_labels: int) -> None:
        self._graph = graph
        self._exact = max_labels == 0
        self._labels = self._allocate(max_labels or _FIRST_LABELS)

    def __call__(self, genes: Ints) -> Ints | None:
        """The `starts` of the best trips, or None if no label reached the end."""
        _set_labels(self._labels, genes)
        while self._exact and self._labels.overflowed:
            self._labels = self._allocate(_LABEL_GROWTH * self._labels.cost.shape[1])
            _set_labels(self._labels, genes)
        starts = ints(len(genes), fill=CONTINUES)
        return starts if _trace(self._labels, starts) else None

    def _allocate(self, labels: int) -> _Labels:
        shape = (len(self._graph.demands) + 1, labels + 1)
        return _Labels(
            graph=self._graph,
            count=ints(shape[0]),
            cost=np.zeros(shape),
            opening=np.zeros(shape),
            rank=np.zeros(shape),
            trips=ints(*shape),
            shipped=np.full((*shape, len(self._graph.opening_costs)), _CLOSED),
            origin=ints(*shape),
            parent=ints(*shape),
            depot=ints(*shape),
            worst_rank=np.zeros(shape[0]),
            unserved=np.zeros(shape[0]),
        )
