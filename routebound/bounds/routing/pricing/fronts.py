"""The labels at each node in blocks, so that a new label is compared with a whole block at once."""

import numpy as np

from routebound.jit import Floats, Ints, Links2, Record, inline, ints
from routebound.jit.lanes import WIDTH, Singles2, blocks, find_all, load, masked, store


class Fronts(Record):
    """`used` has a row for each block and resource. Block 0 ends a node's chain.

    `least` is the least cost in a block and those older than it.
    """

    label: Links2
    memory: Links2
    cost: Singles2
    used: Singles2
    least: Floats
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
        least=np.full(size, np.inf),
        older=ints(size),
        newest=ints(nodes),
        filled=ints(nodes),
    )


@inline
def clear_fronts(fronts: Fronts) -> None:
    fronts.count = 1
    for node in range(len(fronts.newest)):
        fronts.newest[node] = 0
        fronts.filled[node] = WIDTH


@inline
def enter(fronts: Fronts, node: int, label: int, memory: int, cost: float, used: Floats) -> None:
    if fronts.filled[node] == WIDTH:
        fronts.older[fronts.count] = fronts.newest[node]
        fronts.newest[node] = fronts.count
        fronts.filled[node] = 0
        store(fronts.cost, fronts.count, np.inf)
        fronts.least[fronts.count] = fronts.least[fronts.older[fronts.count]]
        fronts.count += 1
    block = fronts.newest[node]
    lane = fronts.filled[node]
    fronts.label[block, lane] = label
    fronts.memory[block, lane] = memory
    fronts.cost[block, lane] = cost
    fronts.least[block] = min(fronts.least[block], cost)
    for resource in range(len(used)):
        fronts.used[block * len(used) + resource, lane] = used[resource]
    fronts.filled[node] += 1


@inline
def lanes_within(fronts: Fronts, block: int, cost: float, barred: int, limits: Floats) -> int:
    """A bit for each label of the block that keeps to this cost and these limits, and remembers nothing barred.

    Single precision may let in a label that is just over, but never keeps one out.
    """
    excess = max(load(fronts.cost, block) - cost, masked(load(fronts.memory, block), barred))
    for resource in range(len(limits)):
        excess = max(load(fronts.used, block * len(limits) + resource) - limits[resource], excess)
    return int(find_all(excess, 0.0))
