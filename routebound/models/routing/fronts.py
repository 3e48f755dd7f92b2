"""The labels at each node in blocks, so that a new label is compared with a whole block at once."""

import numpy as np

from routebound.jit import Floats2, Ints, Links2, Record, inline, ints
from routebound.jit.lanes import WIDTH, Singles2, blocks, find, load, masked, store


class Fronts(Record):
    """`used` has a row for each block and resource. Block 0 ends a node's chain."""

    label: Links2
    memory: Links2
    cost: Singles2
    used: Singles2
    older: Ints
    newest: Ints
    filled: Ints
    count: int = 1


def empty_fronts(nodes: int, resources: int, labels: int) -> Fronts:
    size = labels // WIDTH + nodes + 2
    return Fronts(
        label=blocks(size, np.uint32),
        memory=blocks(size, np.uint32),
        cost=blocks(size, np.float32),
        used=blocks(size * resources, np.float32),
        older=ints(size),
        newest=ints(nodes),
        filled=ints(nodes),
    )


@inline
def clear_fronts(fronts: Fronts) -> None:
    fronts.count = 1
    for node in range(len(fronts.newest)):
        fronts.newest[node], fronts.filled[node] = 0, WIDTH


@inline
def enter(fronts: Fronts, node: int, label: int, memory: int, cost: float, used: Floats2) -> None:
    if fronts.filled[node] == WIDTH:
        fronts.older[fronts.count], fronts.newest[node], fronts.filled[node] = fronts.newest[node], fronts.count, 0
        store(fronts.cost, fronts.count, np.inf)
        fronts.count += 1
    block, lane = fronts.newest[node], fronts.filled[node]
    fronts.label[block, lane], fronts.memory[block, lane], fronts.cost[block, lane] = label, memory, cost
    for resource in range(used.shape[1]):
        fronts.used[block * used.shape[1] + resource, lane] = used[label, resource]
    fronts.filled[node] += 1


@inline
def likely_winner(fronts: Fronts, block: int, label: int, memory: int, cost: float, used: Floats2) -> int:
    """A label of the block that, in single precision, is no worse in any respect; or 0."""
    worse = max(load(fronts.cost, block) - cost, masked(load(fronts.memory, block), ~memory))
    for resource in range(used.shape[1]):
        worse = max(load(fronts.used, block * used.shape[1] + resource) - used[label, resource], worse)
    lane = find(worse, 0.0)
    return fronts.label[block, lane] if lane < WIDTH else 0
