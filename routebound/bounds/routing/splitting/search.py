"""Depth-first search over the customers of a route, for routes of negative reduced cost.

What a stop drops is left open until the route is complete. Until then, the completion bounds stand in for it.
"""

import numpy as np

from routebound.bounds.routing.splitting.completions import GROUPS, LANES, Completions, rest_row
from routebound.bounds.routing.splitting.packing import MOST_STOPS, Packer, least_loss
from routebound.jit import Flags, Floats, Floats2, Ints, Ints2, Record, inline, jit, unsigned
from routebound.jit.lanes import WIDTH, Singles2, find, find_all, load, lowest_bit, smallest, spread, store

# In steps of the packer, of which a hundred take about as long as one of the search.
_QUICK_PACKING = 10_000
_FULL_PACKING = 10_000_000
_PACKING_STEP = 100


class Search(Record):
    """`node`, `length`, `reduced` and `lanes` are by place on the path, which starts at the depot.

    `lengths` and `home` are shares of the route limit. `stacked` has the stops that wait their turn: node, place, and a
    bit for each number of further stops with which the route may still pay. `votes` counts when a lane was highest.
    With `caution`, each further stop is taken to cost that much more than its bound, so routes may be missed.
    A route is kept among the few `found` if it is below the `threshold`. `margin` covers single precision.
    """

    packer: Packer
    completions: Completions
    prize: Floats
    lengths: Floats2
    home: Floats
    stop_length: float
    is_symmetric: bool
    node: Ints
    length: Floats
    reduced: Floats
    lanes: Singles2
    on_path: Flags
    wanted: Ints
    stacked: Ints2
    stacked_bound: Floats
    votes: Ints
    found_nodes: Ints2
    found_left: Ints2
    found_reduced: Floats
    caution: float = 0.0
    threshold: float = 0.0
    margin: float = 0.0
    waiting: int = 0
    steps_left: int = 0


@inline
def _saving(arcs: Floats2, path: Ints, place: int, last: int, move: int) -> float:
    """Of reversing the path from `place` up to its last stop, moving that stop to the end, or the end to there."""
    before = path[place - 1]
    moved = path[place]
    after = path[place + 1]
    tail = path[last - 1]
    head = path[last]
    if move == 0:
        return float(arcs[before, moved] + arcs[tail, head] - arcs[before, tail] - arcs[moved, head])
    if move == 1:
        gone = arcs[before, moved] + arcs[moved, after] - arcs[before, after]
        return float(gone + arcs[tail, head] - arcs[tail, moved] - arcs[moved, head])
    gone = arcs[path[last - 2], tail] + arcs[tail, head] - arcs[path[last - 2], head]
    return float(gone + arcs[before, moved] - arcs[before, tail] - arcs[tail, moved])


@inline
def _has_better_order(search: Search, last: int) -> bool:
    """Whether the same stops, between the same ends, can be driven cheaper and no longer."""
    for place in range(last - 2, 0, -1):
        for move in range(0 if search.is_symmetric else 1, 3):
            if _saving(search.completions.arcs, search.node, place, last, move) > 1e-9 * search.margin:
                if _saving(search.lengths, search.node, place, last, move) >= 0:
                    return True
    return False


@inline
def _step(search: Search, place: int, node: int) -> None:
    tail = search.node[place - 1]
    search.node[place] = node
    arc = search.completions.arcs[tail, node]
    search.reduced[place] = search.reduced[place - 1] + arc - search.prize[node]
    search.length[place] = search.length[place - 1] + search.lengths[tail, node]
    for group in range(GROUPS):
        step = arc - load(search.completions.gain, node * GROUPS + group)
        store(search.lanes, place * GROUPS + group, load(search.lanes, (place - 1) * GROUPS + group) + step)


@inline
def _memory(search: Search, node: int) -> int:
    memory = 0
    for bit, other in enumerate(search.completions.remembered[node]):
        memory |= search.on_path[unsigned(other)] << bit
    return memory


@inline
def _bound(search: Search, place: int, row: int) -> float:
    most = spread(-np.inf)
    for group in range(GROUPS):
        most = max(load(search.lanes, place * GROUPS + group) + load(search.completions.rest, row + group), most)
    return float(-smallest(0.0 - most))


@inline
def _lane_of(search: Search, place: int, row: int, bound: float) -> int:
    for group in range(GROUPS):
        lane = find(load(search.lanes, place * GROUPS + group) + load(search.completions.rest, row + group), bound)
        if lane < WIDTH:
            return int(group * WIDTH + lane)
    return 0


@jit
def _close(search: Search, last: int) -> None:
    """Drive home, pack the route, and keep it in place of the dearest found."""
    packer = search.packer
    found = search.found_reduced
    tail = search.node[last]
    search.node[last + 1] = 0
    if search.length[last] + search.lengths[tail, 0] > 1 or _has_better_order(search, last + 1):
        return
    reduced = search.reduced[last] + search.completions.arcs[tail, 0]
    packer.effort = effort = _QUICK_PACKING if search.caution else _FULL_PACKING
    loss = least_loss(packer, search.node[1 : last + 1], search.threshold - reduced)
    has_failed = packer.effort <= 0 and not search.caution
    search.steps_left = 0 if has_failed else search.steps_left - (effort - packer.effort) // _PACKING_STEP
    dearest = 0
    is_new = loss < search.threshold - reduced
    for slot in range(len(found)):
        is_new &= found[slot] != reduced + loss
        dearest = slot if found[slot] > found[dearest] else dearest
    if is_new:
        found[dearest] = search.threshold = reduced + loss
        for cost in found:
            search.threshold = max(search.threshold, cost)
        for place in range(search.found_nodes.shape[1]):
            search.found_nodes[dearest, place] = search.node[place + 1] if place < last else 0
        for product, left in enumerate(packer.best_left):
            search.found_left[dearest, product] = left


@inline
def _mark_wanted(search: Search, place: int, alive: int) -> None:
    """Note for each node with how many stops after it the route might pay, by the lane that is highest here."""
    completions = search.completions
    tail = search.node[place]
    memory = _memory(search, tail)
    width = len(search.wanted) // WIDTH
    while alive:
        further = lowest_bit(alive)
        alive = alive & (alive - 1)
        row = rest_row(completions, further, tail, memory)
        cutoff = search.threshold + search.margin
        bound = _bound(search, place, row)
        if bound + search.caution * further >= cutoff:
            continue
        if not further:
            _close(search, place)
            continue
        lane = _lane_of(search, place, row, bound)
        search.votes[lane] += 1
        spare = cutoff - search.caution * (further - 1) - search.lanes[place * GROUPS + lane // WIDTH, lane % WIDTH]
        for block in range(width):
            rest = load(completions.entering, ((further - 1) * LANES + lane) * width + block)
            heads = find_all(max(rest + load(completions.arc_lanes, tail * width + block) - spare, 0.0), 0.0)
            while heads:
                search.wanted[block * WIDTH + lowest_bit(heads)] |= 1 << (further - 1)
                heads &= heads - 1


@inline
def _stack(search: Search, place: int, node: int, wanted: int) -> None:
    """The stop, if a route can pay with it at this place. The most promising of a place is on top."""
    room = 1 - search.length[place - 1] - search.lengths[search.node[place - 1], node] - search.home[node]
    search.node[place] = node
    if room < 0 or _has_better_order(search, place):
        return
    if room < MOST_STOPS * search.stop_length:
        wanted &= (2 << int(room / search.stop_length)) - 1
    _step(search, place, node)
    memory = _memory(search, node)
    alive = 0
    least = np.inf
    while wanted:
        further = lowest_bit(wanted)
        wanted = wanted & (wanted - 1)
        bound = _bound(search, place, rest_row(search.completions, further, node, memory)) + search.caution * further
        alive = alive | (bound < search.threshold + search.margin) << further
        least = min(least, bound)
    if alive:
        stacked = search.stacked
        bounds = search.stacked_bound
        at = search.waiting
        while at and stacked[at - 1, 1] == place and bounds[at - 1] < least:
            stacked[at, 0], stacked[at, 1], stacked[at, 2] = stacked[at - 1, 0], place, stacked[at - 1, 2]
            bounds[at] = bounds[at - 1]
            at = at - 1
        stacked[at, 0] = node
        stacked[at, 1] = place
        stacked[at, 2] = alive
        bounds[at] = least
        search.waiting += 1


@jit
def search_from(search: Search, first: int, most_stops: int) -> bool:
    """The routes that start at this node. False if the steps run out."""
    search.waiting = 0
    search.wanted[first] = (1 << most_stops) - 1
    place = 0
    while True:
        for node in range(1, len(search.on_path)):
            wanted = search.wanted[node]
            search.wanted[node] = 0
            if wanted and not search.on_path[node]:
                _stack(search, place + 1, node, wanted)
        for node in search.node[1 : place + 1]:
            search.on_path[node] = False
        if not search.waiting or search.steps_left <= 0:
            return search.steps_left > 0
        search.waiting = search.waiting - 1
        search.steps_left = search.steps_left - 1
        top = search.stacked[search.waiting]
        place = top[1]
        _step(search, place, top[0])
        for node in search.node[1 : place + 1]:
            search.on_path[node] = True
        _mark_wanted(search, place, top[2])
