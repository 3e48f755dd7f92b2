"""Bounds on the rest of a route, by its number of stops, with the compartments' limits priced instead of kept.

Give each compartment's capacity a Lagrange multiplier. A route that pays them for what it drops, and is refunded them
for the whole vehicle, costs no more than in truth. Each lane of the vectors has other multipliers, and the highest
lane counts. The rest is an ng-path: it remembers which of a customer's nearest neighbours it has been to.
"""

import numpy as np

from routebound.jit import Floats2, Ints2, Record, inline, ints, jit
from routebound.jit.lanes import WIDTH, Singles2, blocks, load, spread, store
from routebound.numeric.network import Network

GROUPS = 4
LANES = GROUPS * WIDTH
_REMEMBERED = 4
_NEAR = 14


class Completions(Record):
    """Each entry of `gain` and `rest` is `GROUPS` rows of lanes.

    `gain` is what a stop at each node earns less the multipliers. `rest` is by level, node and memory.
    `onward` is by node and `near` head, then by memory: the memory at that head, or -1 if the path has been there.
    `entering` is level x lane x node: the least for a stop there and the rest. `arc_lanes` is `arcs` in lanes.
    """

    arcs: Floats2
    near: Ints2
    far: Ints2
    remembered: Ints2
    onward: Ints2
    gain: Singles2
    rest: Singles2
    entering: Singles2
    arc_lanes: Singles2


def empty_completions(network: Network, levels: int) -> Completions:
    nodes = len(network)
    others = np.pad(network.nearest(1, len(network)), ((1, 0), (0, 0)))
    near = others[:, :_NEAR].copy()
    remembered = others[:, :_REMEMBERED].copy()
    tails = np.arange(nodes)[:, None]
    bits = np.arange(remembered.shape[1])
    memories = np.arange(1 << remembered.shape[1])
    width = -(-nodes // WIDTH)
    bit_at = ints(nodes, nodes)
    bit_at[tails, remembered] = 1 << bits
    carried = bit_at[near[:, :, None], remembered[:, None]] @ (memories >> bits[:, None] & 1)
    onward = np.where(bit_at[tails, near, None] & memories, -1, carried | bit_at[near, tails, None])
    entering = blocks(levels * LANES * width, np.float32)
    entering[:] = np.inf
    return Completions(
        arcs=np.zeros((nodes, nodes)),
        near=near,
        far=others[:, _NEAR:].copy(),
        remembered=remembered,
        onward=onward.reshape(-1, len(memories)),
        gain=blocks(nodes * GROUPS, np.float32),
        rest=blocks(levels * nodes * len(memories) * GROUPS, np.float32),
        entering=entering,
        arc_lanes=blocks(nodes * width, np.float32),
    )


@inline
def rest_row(completions: Completions, level: int, node: int, memory: int) -> int:
    return ((level * len(completions.arcs) + node) * completions.onward.shape[1] + memory) * GROUPS


@inline
def _go_on(completions: Completions, level: int, shorter: int, node: int, group: int) -> None:
    arcs = completions.arcs
    rest = completions.rest
    gain = completions.gain
    near = completions.near
    own = rest_row(completions, level, node, 0) + group
    least = spread(np.inf if level else arcs[node, 0])
    for head in completions.far[node, : len(arcs) * level]:
        step = arcs[node, head] - load(gain, head * GROUPS + group)
        least = min(load(rest, rest_row(completions, shorter, head, 0) + group) + step, least)
    for memory in range(completions.onward.shape[1]):
        store(rest, own + memory * GROUPS, least)
    for place, head in enumerate(near[node, : len(arcs) * level]):
        after = rest_row(completions, shorter, head, 0) + group
        step = arcs[node, head] - load(gain, head * GROUPS + group)
        for memory, onward in enumerate(completions.onward[node * near.shape[1] + place]):
            if onward >= 0:
                row = own + memory * GROUPS
                store(rest, row, min(load(rest, after + onward * GROUPS) + step, load(rest, row)))


@jit
def fill_level(completions: Completions, level: int, shorter: int) -> None:
    """With the paths that have one stop more than those of the level `shorter`. Level 0 goes straight home."""
    width = len(completions.arc_lanes) // len(completions.arcs)
    for node in range(1, len(completions.arcs)):
        for group in range(GROUPS):
            _go_on(completions, level, shorter, node, group)
            rest = completions.rest[rest_row(completions, level, node, 0) + group]
            for lane, gain in enumerate(completions.gain[node * GROUPS + group]):
                row = (level * LANES + group * WIDTH + lane) * width + node // WIDTH
                completions.entering[row, node % WIDTH] = rest[lane] - gain
