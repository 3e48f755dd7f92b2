"""Joins forward and backward labels into routes of negative reduced cost."""

import numpy as np

from routebound.jit import Floats, Floats2, Ints, Ints2, Record, inline, ints, jit
from routebound.jit.sorting import sort_by
from routebound.models.routing.labels import Labels, memory_at, remembers

_BUCKETS = 64
KEPT_PER_CUSTOMER = 3


class Completions(Record):
    """Backward labels by node, cheapest first, and the least cost that uses a bucket of the lead resource."""

    labels: Labels
    first: Ints
    order: Ints
    least: Floats2


class Joins(Record):
    """The best few routes for each customer where the halves meet, and the least cost per unit of weight."""

    forward: Ints2
    backward: Ints2
    cost: Floats2
    least_rate: float = 0.0


def empty_completions(labels: Labels) -> Completions:
    nodes = len(labels.newest)
    return Completions(
        labels=labels, first=ints(nodes + 1), order=ints(len(labels.cost)), least=np.zeros((nodes, _BUCKETS + 1))
    )


def empty_joins(nodes: int) -> Joins:
    shape = (nodes, KEPT_PER_CUSTOMER)
    return Joins(forward=ints(*shape), backward=ints(*shape), cost=np.zeros(shape))


@jit
def index_completions(completions: Completions) -> None:
    labels, filled = completions.labels, 0
    for node in range(len(labels.newest)):
        completions.first[node], label, least = filled, labels.newest[node], completions.least[node]
        for bucket in range(_BUCKETS + 1):
            least[bucket] = np.inf
        while label:
            bucket = int(labels.used[label, labels.visits.lead] * _BUCKETS)
            least[bucket] = min(least[bucket], labels.cost[label])
            completions.order[filled], label, filled = label, labels.older[label], filled + 1
        for bucket in range(_BUCKETS):
            least[bucket + 1] = min(least[bucket + 1], least[bucket])
        sort_by(completions.order[completions.first[node] :], filled - completions.first[node], labels.cost)
    completions.first[len(labels.newest)] = filled


@inline
def least_completion(completions: Completions, node: int, lead_used: float) -> float:
    return completions.least[node, max(0, int((completions.labels.visits.limit - lead_used) * _BUCKETS + 1e-9))]


@inline
def fit_together(used: Floats, duration: float, backward: Labels, label: int) -> bool:
    """A path that has `used` these resources, an arc of this duration, and a backward label."""
    last = len(used) - 1
    for resource in range(last + 1):
        between = duration if resource == last and backward.visits.timed else 0.0
        if used[resource] + between + backward.used[label, resource] > backward.visits.limit:
            return False
    return True


@inline
def _record(joins: Joins, node: int, front: int, back: int, cost: float, weight: float) -> None:
    joins.least_rate = min(joins.least_rate, cost / weight)
    worst = 0
    for place in range(KEPT_PER_CUSTOMER):
        if abs(joins.cost[node, place] - cost) <= -1e-9 * cost:
            return
        worst = place if joins.cost[node, place] > joins.cost[node, worst] else worst
    if cost < joins.cost[node, worst]:
        joins.forward[node, worst], joins.backward[node, worst], joins.cost[node, worst] = front, back, cost


@jit
def join(joins: Joins, forward: Labels, completions: Completions, patience: int) -> bool:
    """Every route is a growing forward label, an arc and a backward label.

    After looking at `patience` pairs, it only looks for better routes. Says if it saw all of negative cost.
    """
    backward, lead = completions.labels, forward.visits.lead
    joins.least_rate = 0.0
    for node in range(len(joins.cost)):
        for place in range(KEPT_PER_CUSTOMER):
            joins.cost[node, place] = 0.0
        for position in range(forward.growing_count if backward.newest[node] else 0):
            front = forward.growing[position]
            tail, cutoff = forward.node[front], 0.0
            so_far = forward.cost[front] + forward.arrival[node, tail]
            if patience <= 0:
                cutoff = max(joins.cost[node, 0], joins.cost[node, 1], joins.cost[node, 2])
            if so_far + least_completion(completions, node, forward.used[front, lead]) >= cutoff:
                continue
            if remembers(forward, front, node):
                continue
            memory = memory_at(forward, front, node)
            for entry in range(completions.first[node], completions.first[node + 1]):
                back, patience = completions.order[entry], patience - 1
                if so_far + backward.cost[back] >= cutoff:
                    break
                if backward.memory[back] & memory == 0:
                    if fit_together(forward.used[front], forward.duration[node, tail], backward, back):
                        weight = forward.weight[front] + backward.weight[back]
                        _record(joins, node, front, back, so_far + backward.cost[back], weight)
    return patience > 0
