"""Whether a label is needless, because another at its node does as well on every way home."""

from routebound.bounds.routing.cuts.subset_row import penalty_of
from routebound.bounds.routing.pricing.buckets import lower_thresholds
from routebound.bounds.routing.pricing.fronts import enter, lanes_within
from routebound.bounds.routing.pricing.labels import COST_ONLY, EXACT, TABLED_MEMORIES, Labels
from routebound.jit import inline
from routebound.jit.lanes import lowest_bit


@inline
def _beats(labels: Labels, rival: int, label: int) -> bool:
    """Memory apart."""
    for resource in range(labels.used.shape[1]):
        if labels.used[rival, resource] > labels.used[label, resource] + labels.tolerance + 1e-13:
            return False
    penalty = (
        penalty_of(labels.visits.penalties, labels.odd[rival], labels.odd[label], -1)
        if labels.tolerance == EXACT
        else 0.0
    )
    return bool(labels.cost[rival] + penalty <= labels.cost[label])


@inline
def is_dominated(labels: Labels, label: int, oldest: int) -> bool:
    """By a label from `oldest` on."""
    fronts, node, memory, cost = labels.fronts, labels.node[label], labels.memory[label], labels.cost[label]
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
            rival, lanes = fronts.label[block, lowest_bit(lanes)], lanes & (lanes - 1)
            if rival >= oldest and _beats(labels, rival, label):
                return True
        block = fronts.older[block] if fronts.label[block, 0] > oldest else 0
    return False


@inline
def enter_as_rival(labels: Labels, label: int) -> None:
    node, memory, cost, used = labels.node[label], labels.memory[label], labels.cost[label], labels.used[label]
    enter(labels.fronts, node, label, memory, cost, used)
    superset, end = memory, min(TABLED_MEMORIES, 1 << labels.visits.neighbourhoods.size[node])
    while superset < end:
        rival = labels.cheapest[node, superset]
        if rival == 0 or cost < labels.cost[rival]:
            labels.cheapest[node, superset] = label
        elif superset == memory:
            break
        superset = (superset + 1) | memory
    if memory == 0:
        penalty = (
            penalty_of(labels.visits.penalties, labels.odd[label], labels.odd[label], 0)
            if labels.tolerance == EXACT
            else 0.0
        )
        lower_thresholds(labels.buckets, node, used, labels.tolerance, cost + penalty)
