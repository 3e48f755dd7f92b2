"""Joins forward and backward labels into routes of negative reduced cost."""

import numpy as np

from routebound.bounds.routing.cuts.subset_row import penalty_of
from routebound.bounds.routing.pricing.completion_bounds import Completions, least_completion, measure_room
from routebound.bounds.routing.pricing.fronts import lanes_within
from routebound.bounds.routing.pricing.labels import NO_VISIT, Labels, counts_waiting, memory_at, remembers, size_of
from routebound.bounds.routing.pricing.loading import holds
from routebound.jit import Floats, Floats2, Ints2, Record, inline, ints, jit, unsigned
from routebound.jit.lanes import lowest_bit

_KEPT_PER_NODE = 3
_ROUNDING = 1e-9


class Joins(Record):
    """The best few routes for each node where the halves meet, and the least cost per unit of size.

    `stride` is the most of the lead resource that a visit to a node uses.
    """

    stride: Floats
    forward: Ints2
    backward: Ints2
    cost: Floats2
    least_rate: float = 0.0
    pairs_left: int = 0


def empty_joins(labels: Labels) -> Joins:
    visits = labels.visits
    shape = (len(labels.newest), _KEPT_PER_NODE)
    nodes = visits.node[: None if visits.reload == NO_VISIT else visits.reload]
    # Any path may go back to the depot.
    stride = np.where(np.isin(np.arange(shape[0]), nodes), 0, np.inf)
    np.maximum.at(stride, nodes, visits.uses[: len(nodes), visits.lead])
    return Joins(stride=stride, forward=ints(*shape), backward=ints(*shape), cost=np.zeros(shape))


@inline
def _dearest_kept(joins: Joins, node: int) -> int:
    dearest = 0
    for place in range(1, _KEPT_PER_NODE):
        dearest = place if joins.cost[node, place] > joins.cost[node, dearest] else dearest
    return dearest


@inline
def _record(joins: Joins, node: int, front: int, back: int, cost: float) -> None:
    for place in range(_KEPT_PER_NODE):
        if abs(joins.cost[node, place] - cost) <= -_ROUNDING * cost:
            return
    place = _dearest_kept(joins, node)
    if cost < joins.cost[node, place]:
        joins.forward[node, place] = front
        joins.backward[node, place] = back
        joins.cost[node, place] = cost


@inline
def _waiting_cost(forward: Labels, front: int, completions: Completions, back: int) -> float:
    """Between the two halves. It is infinite if the day then is too long."""
    backward = completions.labels
    driving = forward.clock.minutes[backward.node[back], forward.node[front]]
    waited = max(1 - forward.unhurried[front] - driving - backward.unhurried[back], 0.0)
    is_too_long = backward.used[back, -1] + waited * forward.clock.wait_use > completions.room[-1]
    return np.inf if is_too_long else waited * forward.clock.wait_cost


@jit
def _join_at(joins: Joins, forward: Labels, front: int, completions: Completions, node: int, cutoff: float) -> None:
    backward = completions.labels
    fronts = completions.fronts
    loading = forward.visits.loading
    tail = forward.node[front]
    so_far = forward.cost[front] + forward.arrival[node, tail]
    memory = memory_at(forward, front, node)
    measure_room(completions, forward.used[front], tail, node)
    for block in range(completions.first[node], completions.first[node + 1]):
        if fronts.cost[block, 0] > np.float32(cutoff - so_far):
            break
        lanes = lanes_within(fronts, block, cutoff - so_far, memory, completions.room)
        while lanes:
            back = fronts.label[block, lowest_bit(lanes)]
            lanes &= lanes - 1
            joins.pairs_left -= 1
            cost = so_far + backward.cost[back]
            cost += penalty_of(forward.visits.penalties, forward.odd[front], backward.odd[back], 0)
            if counts_waiting(forward):
                cost += _waiting_cost(forward, front, completions, back)
            if cost < cutoff and (not loading.products or holds(loading, forward.used[front], backward.used[back])):
                joins.least_rate = min(joins.least_rate, cost / (size_of(forward, front) + size_of(backward, back)))
                _record(joins, node, front, back, cost)


@inline
def _still_growing(joins: Joins, forward: Labels, node: int) -> float:
    """A path that arrives having used less of the lead resource has grown on through the node, and is joined later."""
    visits = forward.visits
    # Waiting may take a path past the middle.
    if visits.lead == visits.clock:
        may_pass = forward.clock.earliest[node] > forward.reach - _ROUNDING
    else:
        may_pass = visits.lead >= visits.loads and counts_waiting(forward)
    return -np.inf if may_pass else forward.reach - joins.stride[node] - _ROUNDING


@jit
def join(joins: Joins, forward: Labels, completions: Completions, most_pairs: int) -> bool:
    """Every route is a forward label that can grow no further along it, an arc, and a backward label.

    After looking at `most_pairs`, it only looks for better routes. Says if `least_rate` holds for all.
    """
    sources = forward.sources
    joins.least_rate = 0.0
    joins.pairs_left = most_pairs
    for node in range(len(joins.cost)):
        for place in range(_KEPT_PER_NODE):
            joins.cost[node, place] = 0.0
        if completions.first[node] == completions.first[node + 1]:
            continue
        arrival = forward.arrival[node]
        lead_arcs = forward.lead_arcs[node]
        still_growing = _still_growing(joins, forward, node)
        dearest = 0.0
        for position in range(forward.growing_count - 1, -1, -1):
            at = unsigned(position)
            tail = unsigned(sources.node[at])
            used = sources.lead[at] + lead_arcs[tail]
            if used < still_growing:
                continue
            least = sources.cost[at] + arrival[tail] + least_completion(completions, node, used)
            if least < 0:
                front = forward.growing[at]
                cutoff = max(dearest, joins.least_rate * size_of(forward, front)) if joins.pairs_left > 0 else dearest
                if least < cutoff and not remembers(forward, front, node):
                    _join_at(joins, forward, front, completions, node, cutoff)
                    dearest = joins.cost[node, _dearest_kept(joins, node)]
    return joins.pairs_left > 0
