"""Joins forward and backward labels into routes of negative reduced cost."""

import numpy as np

from routebound.bounds.routing.cuts.subset_row import toll
from routebound.bounds.routing.pricing.buckets import ROWS
from routebound.bounds.routing.pricing.fronts import Fronts, clear_fronts, empty_fronts, enter, lanes_within
from routebound.bounds.routing.pricing.labels import Labels, memory_at, remembers
from routebound.jit import Floats, Floats2, Ints, Ints2, Record, inline, ints, jit, unsigned
from routebound.jit.lanes import lowest_bit
from routebound.jit.sorting import sort_by

_KEPT_PER_NODE = 3


class Completions(Record):
    """The backward labels of each node, cheapest first, in the blocks from `first[node]` on.

    `least` is node x row: the least cost of those that use no more of the lead resource.
    """

    labels: Labels
    fronts: Fronts
    first: Ints
    least: Floats2
    order: Ints
    room: Floats


class Joins(Record):
    """The best few routes for each node where the halves meet, and the least cost per unit of bulk.

    `stride` is the most of the lead resource that a visit to a node uses.
    """

    stride: Floats
    forward: Ints2
    backward: Ints2
    cost: Floats2
    least_rate: float = 0.0
    patience: int = 0


def empty_completions(labels: Labels) -> Completions:
    nodes, (size, resources) = len(labels.newest), labels.used.shape
    return Completions(
        labels=labels,
        fronts=empty_fronts(nodes, resources, size),
        first=ints(nodes + 1),
        least=np.zeros((nodes, ROWS + 1)),
        order=ints(size),
        room=np.zeros(resources),
    )


def empty_joins(labels: Labels) -> Joins:
    visits, shape = labels.visits, (len(labels.newest), _KEPT_PER_NODE)
    stride = np.where(np.isin(np.arange(shape[0]), visits.node), 0, np.inf)
    np.maximum.at(stride, visits.node, visits.uses[:, visits.lead])
    return Joins(stride=stride, forward=ints(*shape), backward=ints(*shape), cost=np.zeros(shape))


@jit
def index_completions(completions: Completions) -> None:
    labels, fronts, order = completions.labels, completions.fronts, completions.order
    clear_fronts(fronts)
    for node in range(len(labels.newest)):
        completions.first[node], least = fronts.count, completions.least[node]
        order[0], label, count = 0, labels.newest[node], int(node == labels.node[0])
        while label:
            order[count], label, count = label, labels.older[label], count + 1
        sort_by(order, count, labels.cost)
        for row in range(ROWS + 1):
            least[row] = np.inf
        for label in order[:count]:
            enter(fronts, node, label, labels.memory[label], labels.cost[label], labels.used[label])
            row = int(labels.used[label, labels.visits.lead] * ROWS)
            least[row] = min(least[row], labels.cost[label])
        for row in range(ROWS):
            least[row + 1] = min(least[row + 1], least[row])
    completions.first[len(labels.newest)] = fronts.count


@inline
def least_completion(completions: Completions, node: int, lead_used: float) -> float:
    row = max(0, int((completions.labels.visits.limit - lead_used) * ROWS + 1e-9))
    return completions.least[unsigned(node), unsigned(row)]


@inline
def measure_room(completions: Completions, used: Floats, duration: float) -> None:
    """Set `room` to what is left after a path that has `used` this, and an arc of this duration."""
    visits, room = completions.labels.visits, completions.room
    for resource in range(len(used)):
        room[resource] = visits.limit - used[resource]
    room[-1] -= duration if visits.timed else 0.0


@inline
def _dearest_kept(joins: Joins, node: int) -> int:
    dearest = 0
    for place in range(1, _KEPT_PER_NODE):
        dearest = place if joins.cost[node, place] > joins.cost[node, dearest] else dearest
    return dearest


@inline
def _record(joins: Joins, node: int, front: int, back: int, cost: float) -> None:
    for place in range(_KEPT_PER_NODE):
        if abs(joins.cost[node, place] - cost) <= -1e-9 * cost:
            return
    place = _dearest_kept(joins, node)
    if cost < joins.cost[node, place]:
        joins.forward[node, place], joins.backward[node, place], joins.cost[node, place] = front, back, cost


@jit
def _join_at(joins: Joins, forward: Labels, front: int, completions: Completions, node: int, cutoff: float) -> None:
    backward, fronts, tail = completions.labels, completions.fronts, forward.node[front]
    so_far, memory = forward.cost[front] + forward.arrival[node, tail], memory_at(forward, front, node)
    measure_room(completions, forward.used[front], forward.duration[node, tail])
    for block in range(completions.first[node], completions.first[node + 1]):
        if fronts.cost[block, 0] > np.float32(cutoff - so_far):
            break
        lanes = lanes_within(fronts, block, cutoff - so_far, memory, completions.room)
        while lanes:
            back = fronts.label[block, lowest_bit(lanes)]
            cost = so_far + backward.cost[back] + toll(forward.visits.tolls, forward.odd[front], backward.odd[back], 0)
            if cost < cutoff:
                joins.least_rate = min(joins.least_rate, cost / (forward.bulk[front] + backward.bulk[back]))
                _record(joins, node, front, back, cost)
            lanes, joins.patience = lanes & (lanes - 1), joins.patience - 1


@jit
def join(joins: Joins, forward: Labels, completions: Completions, patience: int) -> bool:
    """Every route is a forward label that can grow no further along it, an arc, and a backward label.

    After looking at `patience` pairs, it only looks for better routes. Says if `least_rate` holds for all.
    """
    lead, is_time_lead = forward.visits.lead, forward.visits.timed and forward.visits.lead == len(completions.room) - 1
    joins.least_rate, joins.patience = 0.0, patience
    for node in range(len(joins.cost)):
        for place in range(_KEPT_PER_NODE):
            joins.cost[node, place] = 0.0
        if completions.first[node] == completions.first[node + 1]:
            continue
        arrival, dearest, still_growing = forward.arrival[node], 0.0, forward.reach - joins.stride[node] - 1e-9
        for position in range(forward.growing_count - 1, -1, -1):
            front = unsigned(forward.growing[position])
            tail, used = unsigned(forward.node[front]), forward.used[front, lead]
            used += forward.duration[node, tail] if is_time_lead else 0.0
            if used < still_growing:
                continue
            cutoff = max(dearest, joins.least_rate * forward.bulk[front]) if joins.patience > 0 else dearest
            if forward.cost[front] + arrival[tail] + least_completion(completions, node, used) < cutoff:
                if not remembers(forward, front, node):
                    _join_at(joins, forward, front, completions, node, cutoff)
                    dearest = joins.cost[node, _dearest_kept(joins, node)]
    return joins.patience > 0
