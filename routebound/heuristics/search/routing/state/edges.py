"""The routes' edges in blocks of sixteen lanes, so that a customer's detour is computed for a whole block at once.

A trial is one attempt at a change. It works on copies of the few blocks around the change, so to reject the change is
to forget the copies. A place is an edge's position: block * WIDTH + lane.
"""

import numpy as np

from routebound.heuristics.search.metric import arc, flat_arcs
from routebound.heuristics.search.tours import Tours, arrival_node
from routebound.jit import Floats, Ints, Links, Links2, Record, inline, ints, jit, unsigned
from routebound.jit.lanes import WIDTH, Lanes, Singles2, blocks, find, load, store

# As the cost of an unused lane, it makes the detour infinite.
VACANT = -np.inf
_SCRATCH_ROWS = 8


class Edges(Record):
    """The blocks before `first_block` are the trial's. Route r has a chain of blocks from first_block + r on.

    Block 0 ends a chain, and always counts as copied. So a site that is on no route, with place 0, is never picked.
    """

    tours: Tours
    # By block and lane: the site that an edge leaves and the node that it reaches, their coordinates, and its cost.
    tail: Links2
    head: Links2
    tail_x: Singles2
    tail_y: Singles2
    head_x: Singles2
    head_y: Singles2
    cost: Singles2
    # By block. `copy` is its copy, if it was `copied_in` the present trial.
    route: Links
    next_block: Links
    previous_block: Links
    copy: Links
    copied_in: Ints
    # By block of the trial: what the stop being placed costs anywhere on that route, besides its detour.
    price: Floats
    # By site: the place of the edge that leaves it.
    place: Links
    spare_blocks: Links
    scratch: Singles2
    first_block: int
    spare_count: int
    trial_blocks: int = 0
    # The number of the present trial.
    trial: int = 1


def empty_edges(tours: Tours) -> Edges:
    routes, sites = tours.nowhere, tours.first_anchor
    # One route may grow before another has shrunk.
    spare = 2 * (sites // WIDTH + 1)
    # A trial may copy every block, and each stop that is put back may open one more.
    first = routes + spare + sites
    count = first + routes + spare
    return Edges(
        tours=tours,
        tail=blocks(count, np.uint32),
        head=blocks(count, np.uint32),
        tail_x=blocks(count, np.float32),
        tail_y=blocks(count, np.float32),
        head_x=blocks(count, np.float32),
        head_y=blocks(count, np.float32),
        cost=blocks(count, np.float32),
        route=ints(count),
        next_block=ints(count),
        previous_block=ints(count),
        copy=ints(count),
        copied_in=ints(count),
        price=np.zeros(first),
        place=ints(len(tours.node)),
        spare_blocks=np.arange(count - spare, count),
        scratch=blocks(_SCRATCH_ROWS, np.float32),
        first_block=first,
        spare_count=spare,
    )


@inline
def set_head(edges: Edges, block: int, lane: int, node: int, cost: float) -> None:
    points = edges.tours.metric.flat_points
    edges.head[block, lane] = node
    edges.cost[block, lane] = cost
    edges.head_x[block, lane], edges.head_y[block, lane] = points[node, 0], points[node, 1]


@inline
def set_tail(edges: Edges, block: int, lane: int, site: int) -> None:
    points = edges.tours.metric.flat_points
    node = edges.tours.node[site]
    edges.tail[block, lane] = site
    edges.tail_x[block, lane], edges.tail_y[block, lane] = points[node, 0], points[node, 1]


@jit
def lay_out(edges: Edges, route: int) -> None:
    """Bring the route's blocks in line with its ring."""
    tours = edges.tours
    block, lane = unsigned(edges.first_block + route), 0
    site = unsigned(tours.first_anchor + route)
    for _ in range(tours.size[route] + 1):
        if lane == WIDTH:
            if not edges.next_block[block]:
                edges.spare_count -= 1
                edges.next_block[block] = edges.spare_blocks[edges.spare_count]
                edges.previous_block[edges.next_block[block]] = block
            block, lane = edges.next_block[block], 0
        if lane == 0:
            edges.route[block] = route
            store(edges.cost, block, VACANT)
        set_tail(edges, block, lane, site)
        set_head(edges, block, lane, arrival_node(tours, tours.after[site]), tours.edge[site])
        edges.place[site] = block * WIDTH + lane
        site = tours.after[site]
        lane += 1
    while edges.next_block[block]:
        surplus = edges.next_block[block]
        edges.spare_blocks[edges.spare_count] = surplus
        edges.spare_count += 1
        edges.next_block[block] = 0
        block = surplus


@inline
def begin_trial(edges: Edges) -> None:
    edges.trial += 1
    edges.trial_blocks = 0
    edges.copied_in[0] = edges.trial


@inline
def block_of(edges: Edges, site: int) -> int:
    return unsigned(edges.place[site] // WIDTH)


@inline
def in_trial(edges: Edges, block: int) -> bool:
    return bool(edges.copied_in[block] == edges.trial)


@inline
def open_block(edges: Edges, route: int) -> int:
    """One more block in the trial, for this route."""
    block = unsigned(edges.trial_blocks)
    edges.route[block] = route
    edges.trial_blocks += 1
    return block


@jit
def copy_to_trial(edges: Edges, middle: int) -> None:
    """Add a block and the two beside it to the trial."""
    for block in (unsigned(middle), edges.previous_block[middle], edges.next_block[middle]):
        if not in_trial(edges, block):
            copy = open_block(edges, edges.route[block])
            edges.copy[block] = copy
            edges.copied_in[block] = edges.trial
            store(edges.tail, copy, load(edges.tail, block))
            store(edges.head, copy, load(edges.head, block))
            store(edges.tail_x, copy, load(edges.tail_x, block))
            store(edges.tail_y, copy, load(edges.tail_y, block))
            store(edges.head_x, copy, load(edges.head_x, block))
            store(edges.head_y, copy, load(edges.head_y, block))
            store(edges.cost, copy, load(edges.cost, block))


@inline
def locate(edges: Edges, site: int) -> tuple[int, int]:
    """Block and lane, in the trial, of the edge that left this site before the change."""
    block = block_of(edges, site)
    if not in_trial(edges, block):
        copy_to_trial(edges, block)
    return edges.copy[block], edges.place[site] % WIDTH


@inline
def vacant_lane(edges: Edges, block: int) -> tuple[int, int]:
    """Block and lane for one more edge: in this block of the trial, or another of its route."""
    lane = find(load(edges.cost, block), VACANT)
    if lane < WIDTH:
        return block, lane
    for other in range(edges.trial_blocks):
        lane = find(load(edges.cost, other), VACANT)
        if edges.route[other] == edges.route[block] and lane < WIDTH:
            return other, lane
    block = open_block(edges, edges.route[block])
    store(edges.cost, block, VACANT)
    return block, 0


@inline
def legs(edges: Edges, block: int, node: int) -> tuple[Lanes, Lanes]:
    """The costs from each edge's tail to the node, and on to its head."""
    tours, metric = edges.tours, edges.tours.metric
    if metric.flat:
        inward = flat_arcs(metric, load(edges.tail_x, block), load(edges.tail_y, block), node)
        onward = flat_arcs(metric, load(edges.head_x, block), load(edges.head_y, block), node)
        return inward, onward
    for lane in range(WIDTH):
        if metric.tabulated or edges.cost[block, lane] > VACANT:
            edges.scratch[0, lane] = arc(metric, tours.node[edges.tail[block, lane]], node)
            edges.scratch[1, lane] = arc(metric, node, edges.head[block, lane])
    return load(edges.scratch, 0), load(edges.scratch, 1)
