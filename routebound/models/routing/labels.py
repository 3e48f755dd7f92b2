"""Labelling of ng-paths from one depot (Baldacci, Mingozzi and Roberti 2011).

A path grows by visits: a customer together with the orders dropped there. Each customer has a few
ng-neighbours, and a path may not return to a customer while it has stayed among those who count it as
one. So every real route is an ng-route, and the cheapest ng-route bounds them all.
"""

import numpy as np

from routebound.jit import Floats, Floats2, Ints, Ints2, Record, inline, ints, jit
from routebound.jit.sorting import sort_by
from routebound.models.routing.fronts import Fronts, clear_fronts, empty_fronts, enter, likely_winner

# How much a label must beat another in to make it needless. Only EXACT is safe for a bound.
COST_ONLY, COST_AND_MEMORY, EXACT = range(3)
_ROUNDS = 256


class Visits(Record):
    """`uses` is visit x resource, as shares of the limit; with a route limit, the last resource is time.

    Paths grow until half of the `lead` resource is used. `weight` sums the resources other than travel.
    `slot[j, i]` is the bit of customer i in the memory at customer j, or -1.
    """

    node: Ints
    uses: Floats2
    weight: Floats
    prize: Floats
    ng_neighbours: Ints2
    slot: Ints2
    timed: bool
    lead: int
    limit: float


class Labels(Record):
    """`arrival` and `duration` are head x tail. Label 0 is the empty path at the depot."""

    visits: Visits
    arrival: Floats2
    duration: Floats2
    node: Ints
    visit: Ints
    parent: Ints
    memory: Ints
    cost: Floats
    weight: Floats
    used: Floats2
    older: Ints
    newest: Ints
    fronts: Fronts
    cheapest: Ints2
    ceiling: Floats
    growing: Ints
    cursor: Ints
    drafts: Ints
    draft_cost: Floats
    most: int = 0
    count: int = 0
    growing_count: int = 0


def empty_labels(visits: Visits, duration: Floats2, capacity: int) -> Labels:
    nodes, size = len(visits.slot), capacity + 1
    return Labels(
        visits=visits,
        arrival=np.zeros((nodes, nodes)),
        duration=duration,
        node=ints(size),
        visit=ints(size),
        parent=ints(size),
        memory=ints(size),
        cost=np.zeros(size),
        weight=np.zeros(size),
        used=np.zeros((size, visits.uses.shape[1])),
        older=ints(size),
        newest=ints(nodes),
        fronts=empty_fronts(nodes, visits.uses.shape[1], size),
        cheapest=ints(nodes, 2 ** visits.ng_neighbours.shape[1]),
        ceiling=np.zeros(len(visits.node)),
        growing=ints(size),
        cursor=ints(len(visits.node)),
        drafts=ints(size),
        draft_cost=np.zeros(size),
    )


@inline
def remembers(labels: Labels, label: int, node: int) -> bool:
    slot = labels.visits.slot[labels.node[label], node]
    return labels.node[label] == node or (slot >= 0 and labels.memory[label] >> slot & 1 == 1)


@inline
def memory_at(labels: Labels, label: int, node: int) -> int:
    """What the path remembers once it has gone on to this node."""
    visits, tail, memory = labels.visits, labels.node[label], 0
    slots, bits = visits.slot[node], labels.memory[label]
    if slots[tail] >= 0:
        memory = 1 << slots[tail]
    bit = 0
    while bits:
        if bits & 1 and slots[visits.ng_neighbours[tail, bit]] >= 0:
            memory |= 1 << slots[visits.ng_neighbours[tail, bit]]
        bits, bit = bits >> 1, bit + 1
    return memory


@inline
def _draft(labels: Labels, source: int, visit: int) -> bool:
    """Write the resources of the longer path in the first free label, and say whether they fit."""
    visits, last = labels.visits, labels.used.shape[1] - 1
    fits = True
    for resource in range(last + 1):
        used = labels.used[source, resource] + visits.uses[visit, resource]
        if resource == last and visits.timed:
            used += labels.duration[visits.node[visit], labels.node[source]]
        labels.used[labels.count, resource] = used
        fits &= used <= visits.limit
    return fits


@inline
def _uses_no_more(labels: Labels, label: int) -> bool:
    for resource in range(labels.used.shape[1]):
        if labels.used[label, resource] > labels.used[labels.count, resource] + 1e-13:
            return False
    return True


@inline
def _is_dominated(labels: Labels, node: int, memory: int, cost: float, rigour: int) -> bool:
    rival = labels.cheapest[node, -1 if rigour == COST_ONLY else memory]
    if rival == 0 or labels.cost[rival] > cost:
        return False
    if rigour != EXACT or _uses_no_more(labels, rival):
        return True
    block = labels.fronts.newest[node]
    while block:
        rival = likely_winner(labels.fronts, block, labels.count, memory, cost, labels.used)
        if rival and labels.cost[rival] <= cost and _uses_no_more(labels, rival):
            return True
        block = labels.fronts.older[block]
    return False


@jit
def _settle(labels: Labels, source: int, visit: int, memory: int, cost: float, reach: float) -> None:
    visits, label = labels.visits, labels.count
    node = labels.node[label] = visits.node[visit]
    labels.visit[label], labels.parent[label], labels.memory[label], labels.cost[label] = (visit, source, memory, cost)
    labels.weight[label] = labels.weight[source] + visits.weight[visit]
    labels.older[label], labels.newest[node] = labels.newest[node], label
    enter(labels.fronts, node, label, memory, cost, labels.used)
    superset = memory
    while superset < labels.cheapest.shape[1]:
        rival = labels.cheapest[node, superset]
        if rival == 0 or cost < labels.cost[rival]:
            labels.cheapest[node, superset] = label
        superset = (superset + 1) | memory
    labels.count += 1
    if labels.used[label, visits.lead] <= reach:
        labels.growing[labels.growing_count] = label
        labels.growing_count += 1


@inline
def _ceiling(labels: Labels, visit: int, rigour: int) -> float:
    """A cost from which on any new label for this visit is sure to be dominated."""
    rival = labels.cheapest[labels.visits.node[visit], -1 if rigour == COST_ONLY else 0]
    if rival == 0:
        return np.inf
    if rigour != EXACT:
        return labels.cost[rival]
    next_source = labels.growing[min(labels.cursor[visit], labels.growing_count - 1)]
    by_weight_alone = labels.used.shape[1] == 1 and not labels.visits.timed
    if by_weight_alone and labels.weight[rival] <= labels.weight[next_source] + labels.visits.weight[visit]:
        return labels.cost[rival]
    return labels.ceiling[visit]


@jit
def _extend_to(labels: Labels, visit: int, sources: int, heaviest: float, rigour: int, reach: float) -> None:
    """Offer this visit the growing paths that it has not seen yet, up to some weight."""
    visits, node, drafts = labels.visits, labels.visits.node[visit], 0
    arrival, ceiling = labels.arrival[node], _ceiling(labels, visit, rigour)
    position, lightest = labels.cursor[visit], labels.weight[labels.growing[labels.cursor[visit]]]
    while position < sources and labels.weight[labels.growing[position]] <= heaviest:
        source = labels.growing[position]
        cost = labels.cost[source] + arrival[labels.node[source]] - visits.prize[visit]
        if cost < (ceiling if labels.weight[source] >= lightest else labels.ceiling[visit]):
            if not remembers(labels, source, node) and _draft(labels, source, visit):
                if not _is_dominated(labels, node, memory_at(labels, source, node), cost, rigour):
                    labels.drafts[drafts], labels.draft_cost[source] = source, cost
                    drafts += 1
        position += 1
    labels.cursor[visit] = position
    sort_by(labels.drafts, drafts, labels.draft_cost)
    for draft in range(drafts):
        source = labels.drafts[draft]
        memory, cost = memory_at(labels, source, node), labels.draft_cost[source]
        _draft(labels, source, visit)
        if labels.count < labels.most and not _is_dominated(labels, node, memory, cost, rigour):
            _settle(labels, source, visit, memory, cost, reach)
            if source == 0 and not visits.timed:
                # Straight from the depot, it uses the least and remembers nothing.
                labels.ceiling[visit] = cost


@jit
def set_labels(labels: Labels, depot: int, rigour: int, reach: float, most: int) -> bool:
    """Grow paths that use up to `reach` of the lead resource, lightest first. False if over `most`."""
    visits, labels.most = labels.visits, min(most, len(labels.cost) - 1)
    labels.node[0], labels.growing[0], labels.count, labels.growing_count = depot, 0, 1, 1
    clear_fronts(labels.fronts)
    for node in range(len(labels.newest)):
        labels.newest[node] = 0
        for memory in range(labels.cheapest.shape[1]):
            labels.cheapest[node, memory] = 0
    for visit in range(len(visits.node)):
        labels.cursor[visit], labels.ceiling[visit] = (0 if visits.prize[visit] > -np.inf else len(labels.cost), np.inf)
    step, heaviest, unfinished = max(1, labels.used.shape[1] - visits.timed) / _ROUNDS, 0.0, True
    while unfinished and labels.count < labels.most:
        heaviest, sources, unfinished = heaviest + step, labels.growing_count, False
        for visit in range(len(visits.node)):
            if labels.cursor[visit] < sources:
                unfinished = True
                if labels.weight[labels.growing[labels.cursor[visit]]] + visits.weight[visit] <= heaviest:
                    _extend_to(labels, visit, sources, heaviest - visits.weight[visit] + 1e-12, rigour, reach)
        sort_by(labels.growing[sources:], labels.growing_count - sources, labels.weight)
    return labels.count < labels.most
