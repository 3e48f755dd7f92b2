"""Algorithm 2: the cheapest way to cut a giant tour into trips, with a fleet limit added."""

import numpy as np

from routebound.heuristics.papers.giant_tour.graph import CONTINUES, Graph
from routebound.heuristics.papers.giant_tour.routes import overtime
from routebound.jit import Floats, Floats2, Ints, Ints2, Record, ints, jit


class _Labels(Record):
    """Row 0 is for any number of trips; row k, if there is a fleet limit, for exactly k."""

    graph: Graph
    cost: Floats2
    predecessor: Ints2
    load: Floats


@jit
def _extend(labels: _Labels, genes: Ints, first: int, value: float, row: int) -> None:
    """Relax every trip that begins with the gene at `first`."""
    graph = labels.graph
    for product in range(len(labels.load)):
        labels.load[product] = 0.0
    node = 0
    outward = 0.0
    stops = 0
    for last in range(first, len(genes)):
        following = graph.order_node[genes[last]]
        outward += graph.costs[node, following]
        stops += following != node
        node = following
        for product in range(len(labels.load)):
            labels.load[product] += graph.demands[genes[last], product]
            if labels.load[product] > graph.capacities[product] and last > first:
                return
        travel = outward + graph.costs[node, 0]
        cost = value + graph.route_cost + travel
        if overtime(graph, travel, stops) > 0:
            if last > first and overtime(graph, outward, stops) > 0:
                return
            # Without the triangle inequality a longer trip may fit again. A lone order gets a trip in any case.
            cost += graph.penalty if last == first else np.inf
        if cost <= labels.cost[row, last + 1] and cost < np.inf:
            labels.cost[row, last + 1] = cost
            labels.predecessor[row, last + 1] = first


@jit
def _sweep(labels: _Labels, genes: Ints, source: int, row: int) -> None:
    for position in range(len(genes) + 1):
        labels.cost[row, position] = 0.0 if position == 0 and row == 0 else np.inf
    for first in range(1 if row == 1 else len(genes)):
        if labels.cost[source, first] < np.inf:
            _extend(labels, genes, first, labels.cost[source, first], row)


@jit
def _trace(labels: _Labels, row: int, starts: Ints) -> int:
    for position in range(len(starts)):
        starts[position] = CONTINUES
    position = len(starts)
    trips = 0
    while position > 0:
        position = labels.predecessor[row, position]
        starts[position] = 0
        row = max(0, row - 1)
        trips = trips + 1
    return trips


@jit
def _split(labels: _Labels, genes: Ints, starts: Ints) -> None:
    _sweep(labels, genes, 0, 0)
    if _trace(labels, 0, starts) <= labels.graph.vehicles:
        return
    best = 1
    for row in range(1, labels.graph.vehicles + 1):
        _sweep(labels, genes, row - 1, row)
        if labels.cost[row, len(genes)] < labels.cost[best, len(genes)]:
            best = row
    if labels.cost[best, len(genes)] < np.inf:
        _trace(labels, best, starts)


class Splitter:
    def __init__(self, graph: Graph) -> None:
        orders = len(graph.demands)
        shape = (1 + (graph.vehicles if graph.vehicles < orders else 0), orders + 1)
        load = np.zeros(len(graph.capacities))
        self._labels = _Labels(graph=graph, cost=np.zeros(shape), predecessor=ints(*shape), load=load)

    def __call__(self, genes: Ints) -> Ints:
        """The `starts` of the best trips. If no cut keeps to the fleet, those of the best cut without it."""
        starts = np.empty_like(genes)
        _split(self._labels, genes, starts)
        return starts
