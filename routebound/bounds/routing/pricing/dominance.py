"""Whether a label is needless, because another at its node does as well on every way home."""

from routebound.bounds.routing.cuts.subset_row import penalty_of
from routebound.bounds.routing.pricing.buckets import lower_thresholds
from routebound.bounds.routing.pricing.fronts import enter, lanes_within
from routebound.bounds.routing.pricing.labels import COST_ONLY, EXACT, TABLED_MEMORIES, Labels, counts_waiting
from routebound.jit import inline
from routebound.jit.lanes import lowest_bit

# Shares of a limit that differ by no more than this are equal but for rounding.
_SAME_SHARE = 1e-13


@inline
def _beats(labels: Labels, rival: int, label: int) -> bool:
    """Memory apart."""
    for resource in range(labels.used.shape[1]):
        if labels.used[rival, resource] > labels.used[label, resource] + labels.tolerance + _SAME_SHARE:
            return False
    if labels.tolerance != EXACT:
        return bool(labels.cost[rival] <= labels.cost[label])
    penalty = penalty_of(labels.visits.penalties, labels.odd[rival], labels.odd[label], -1)
    if counts_waiting(labels):
        # The rival may yet have to wait this much longer.
        longer = max(labels.unhurried[label] - labels.unhurried[rival], 0.0)
        penalty += longer * labels.clock.wait_cost
        length = labels.used[rival, -1] + longer * labels.clock.wait_use
        if labels.visits.timed and length > labels.used[label, -1] + _SAME_SHARE:
            return False
    return bool(labels.cost[rival] + penalty <= labels.cost[label])


@inline
def is_dominated(labels: Labels, label: int, oldest: int) -> bool:
    """By a label from `oldest` on."""
    fronts = labels.fronts
    node = labels.node[label]
    memory = labels.memory[label]
    cost = labels.cost[label]
    rival = labels.cheapest[node, 0 if labels.tolerance == COST_ONLY else memory & (TABLED_MEMORIES - 1)]
    if rival >= oldest and _beats(labels, rival, label):
        return True
    if memory < TABLED_MEMORIES and (rival == 0 or labels.cost[rival] > cost):
        return False
    for resource in range(len(labels.limits)):
        labels.limits[resource] = labels.used[label, resource] + labels.tolerance
    block = fronts.newest[node]
    while block and fronts.least[block] <= cost:
        lanes = lanes_within(fronts, block, cost, ~memory, labels.limits)
        while lanes:
            rival = fronts.label[block, lowest_bit(lanes)]
            lanes &= lanes - 1
            if rival >= oldest and _beats(labels, rival, label):
                return True
        block = fronts.older[block] if fronts.label[block, 0] > oldest else 0
    return False


@inline
def enter_as_rival(labels: Labels, label: int) -> None:
    node = labels.node[label]
    memory = labels.memory[label]
    cost = labels.cost[label]
    enter(labels.fronts, node, label, memory, cost, labels.used[label])
    superset = memory
    end = min(TABLED_MEMORIES, 1 << labels.visits.neighbourhoods.size[node])
    while superset < end:
        rival = labels.cheapest[node, superset]
        if rival == 0 or cost < labels.cost[rival]:
            labels.cheapest[node, superset] = label
        elif superset == memory:
            break
        superset = (superset + 1) | memory
    if memory == 0:
        _enter_in_buckets(labels, label)


@inline
def _enter_in_buckets(labels: Labels, label: int) -> None:
    """It remembers nothing, so it dominates whatever uses as much and costs as much as it may yet come to."""
    node = labels.node[label]
    cost = labels.cost[label]
    used = labels.used[label]
    if labels.tolerance == EXACT:
        cost += penalty_of(labels.visits.penalties, labels.odd[label], labels.odd[label], 0)
    for resource in range(len(used)):
        labels.limits[resource] = used[resource]
    clock = labels.visits.clock
    if clock >= 0 and used[clock] <= labels.clock.earliest[node]:
        # Coming earlier is of no use.
        labels.limits[clock] = 0.0
    if labels.tolerance == EXACT and counts_waiting(labels):
        longer = min(labels.clock.latest[node], labels.visits.limit) - labels.unhurried[label]
        cost += longer * labels.clock.wait_cost
        labels.limits[-1] += longer * labels.clock.wait_use * labels.visits.timed
    lower_thresholds(labels.buckets, node, labels.limits, labels.tolerance, cost)
