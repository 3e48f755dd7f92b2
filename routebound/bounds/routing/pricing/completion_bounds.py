"""Completion bounds: the least that it can cost to go on from a node to the depot, from the backward labels."""

import numpy as np

from routebound.bounds.routing.pricing.buckets import ROWS
from routebound.bounds.routing.pricing.fronts import Fronts, clear_fronts, empty_fronts, enter
from routebound.bounds.routing.pricing.labels import Labels
from routebound.jit import Floats, Floats2, Ints, Record, inline, ints, jit, unsigned
from routebound.jit.sorting import sort_by


class Completions(Record):
    """The backward labels of each node, cheapest first, in the blocks from `first[node]` on.

    `least` is node x row: the least cost of those that use no more of the lead resource.
    """

    labels: Labels
    fronts: Fronts
    first: Ints
    least: Floats2
    order: Ints
    room: Floats


def empty_completions(labels: Labels) -> Completions:
    nodes = len(labels.newest)
    size, resources = labels.used.shape
    return Completions(
        labels=labels,
        fronts=empty_fronts(nodes, resources, size),
        first=ints(nodes + 1),
        least=np.zeros((nodes, ROWS + 1)),
        order=ints(size),
        room=np.zeros(resources),
    )


@jit
def index_completions(completions: Completions) -> None:
    labels = completions.labels
    fronts = completions.fronts
    order = completions.order
    clear_fronts(fronts)
    for node in range(len(labels.newest)):
        completions.first[node] = fronts.count
        least = completions.least[node]
        # The depot also has the empty path.
        order[0] = 0
        count = int(node == labels.node[0])
        label = labels.newest[node]
        while label:
            order[count] = label
            count += 1
            label = labels.older[label]
        sort_by(order, count, labels.cost)
        for row in range(ROWS + 1):
            least[row] = np.inf
        for label in order[:count]:
            enter(fronts, node, label, labels.memory[label], labels.cost[label], labels.used[label])
            row = min(int(labels.used[label, labels.visits.lead] * ROWS), ROWS)
            least[row] = min(least[row], labels.cost[label])
        for row in range(ROWS):
            least[row + 1] = min(least[row + 1], least[row])
    completions.first[len(labels.newest)] = fronts.count


@inline
def least_completion(completions: Completions, node: int, lead_used: float) -> float:
    row = max(0, int((completions.labels.visits.limit - lead_used) * ROWS + 1e-9))
    return completions.least[unsigned(node), unsigned(row)]


@inline
def measure_room(completions: Completions, used: Floats, tail: int, head: int) -> None:
    """Set `room` to what is left after a path that has `used` this, and the arc from its `tail` to `head`."""
    backward = completions.labels
    room = completions.room
    for resource in range(len(used)):
        room[resource] = backward.visits.limit - used[resource]
    if backward.visits.timed:
        room[-1] -= backward.duration[tail, head]
    if backward.visits.clock >= 0:
        room[backward.visits.clock] -= backward.clock.minutes[tail, head]
