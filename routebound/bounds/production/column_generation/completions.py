"""Completion bounds for the labelling: the least reduced cost of the way home, by what is used of one resource.

The resource is counted in whole steps, and each arc's use is rounded down. The way home is an ng-path with a short
memory. As in a label, there is one value for each Lagrange multiplier on the load.
"""

import numpy as np

from routebound.common.arrays import Array
from routebound.jit import Floats2, Ints, Ints2, Record, inline, ints, jit
from routebound.jit.lanes import Singles2, blocks, load, spread, store

# Of a node's neighbours, the first so many are remembered here.
_REMEMBERED = 4
MEMORIES = 2**_REMEMBERED
_FEWEST_STEPS = 64
# Steps times nodes. Each takes a kilobyte.
_LARGEST_TABLE = 60_000


class Completions(Record):
    """`use` is by arc, and a stop at a node must lie between its `first` and `last` step. A step is `step` long.

    `near` has each node's neighbours, and `far` the other customers. `onward` is by node and neighbour, then by memory:
    the memory at that neighbour, or -1 if the path has been there. `rest` is by step, node and memory.
    Without steps, the table is empty and bounds nothing.
    """

    steps: int
    step: float
    origin: float
    use: Ints2
    first: Ints
    last: Ints
    near: Ints2
    far: Ints2
    onward: Ints2
    rest: Singles2


def new_completions(use: Array, least: Array, most: Array, by_distance: Ints2, remembered: int) -> Completions:
    """A stop at a node needs the resource to be between `least` and `most`. The plant's `most` is for the return.

    `by_distance` has each node's other customers, the nearest first, and a label remembers the first `remembered`.
    """
    nodes = len(use)
    origin = least[0]
    span = most.max() - origin
    # Every arc between customers must take a step, or the recursion would go in circles.
    step = min(span / _FEWEST_STEPS, use[1:, 1:].min(where=~np.eye(nodes - 1, dtype=bool), initial=np.inf) * 0.999)
    has_table = 0 < step < np.inf and span / step * nodes <= _LARGEST_TABLE
    steps = int(span / step) + 2 if has_table else 0

    def in_steps(amounts: Array, margin: float) -> Ints:
        return np.floor(np.clip(amounts / step + margin, 0, steps)).astype(np.int64) if steps else ints(*amounts.shape)

    near = by_distance[:, :remembered].copy()
    return Completions(
        steps=steps,
        step=step,
        origin=origin,
        use=in_steps(use, -1e-6),
        first=in_steps(least - origin, -1e-6),
        last=in_steps(most - origin, 1e-6),
        near=near,
        far=by_distance[:, remembered:].copy(),
        onward=_onward_memories(near),
        rest=blocks(steps * nodes * MEMORIES, np.float32),
    )


def _onward_memories(near: Ints2) -> Ints2:
    nodes = np.arange(len(near))[:, None]
    remembered = near[:, :_REMEMBERED]
    bits = np.arange(remembered.shape[1])
    memories = np.arange(MEMORIES)
    bit_at = ints(len(near), len(near))
    bit_at[nodes, remembered] = 1 << bits
    carried = bit_at[near[:, :, None], remembered[:, None]] @ (memories >> bits[:, None] & 1)
    onward = np.where(bit_at[nodes, near, None] & memories, -1, carried | bit_at[near, nodes, None])
    return onward.reshape(-1, MEMORIES)


@inline
def _row(table: Completions, step: int, node: int) -> int:
    return (step * len(table.first) + node) * MEMORIES


@inline
def rest_row(table: Completions, used: float, node: int, memory: int) -> int:
    """For a label that has `used` this much at its node."""
    step = min(max(int((used - table.origin) / table.step - 1e-6), table.first[node]), table.last[node])
    return _row(table, step, node) + (memory & (MEMORIES - 1))


@inline
def _fill_node(table: Completions, step: int, node: int, costs: Floats2, gains: Singles2) -> None:
    rest = table.rest
    least = spread(costs[node, 0] if step + table.use[node, 0] <= table.last[0] else np.inf)
    for head in table.far[node]:
        arrival = max(step + table.use[node, head], table.first[head])
        if arrival <= table.last[head] and gains[head, 0] > 0:
            least = min(load(rest, _row(table, arrival, head)) + (costs[node, head] - load(gains, head)), least)
    own = _row(table, step, node)
    for memory in range(MEMORIES):
        store(rest, own + memory, least)
    for place, head in enumerate(table.near[node]):
        arrival = max(step + table.use[node, head], table.first[head])
        if arrival <= table.last[head] and gains[head, 0] > 0:
            arc = costs[node, head] - load(gains, head)
            after = _row(table, arrival, head)
            for memory, onward in enumerate(table.onward[node * table.near.shape[1] + place]):
                if onward >= 0:
                    store(rest, own + memory, min(load(rest, after + onward) + arc, load(rest, own + memory)))


@jit
def fill(table: Completions, costs: Floats2, gains: Singles2) -> None:
    """Only for the customers that gain something in the first lane."""
    for step in range(table.steps - 1, -1, -1):
        for node in range(1, len(table.first)):
            if table.first[node] <= step <= table.last[node] and gains[node, 0] > 0:
                _fill_node(table, step, node, costs, gains)
