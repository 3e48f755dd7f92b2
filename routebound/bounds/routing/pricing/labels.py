"""Labels: ng-paths from one depot (Baldacci, Mingozzi and Roberti 2011).

A path grows by visits: a customer together with the orders dropped there. Each customer has a few
ng-neighbours, and a path may not return to a customer while it has stayed among those who count it as
one. So every real route is an ng-route, and the cheapest ng-route bounds them all.
"""

import numpy as np

from routebound.bounds.routing.cuts.subset_row import WORDS, SubsetRowPenalties
from routebound.bounds.routing.pricing.buckets import Buckets, empty_buckets
from routebound.bounds.routing.pricing.fronts import Fronts, empty_fronts
from routebound.bounds.routing.pricing.loading import Loading, holds
from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods, memory_after, remembers_node
from routebound.bounds.routing.pricing.time_windows import Clock
from routebound.jit import Floats, Floats2, Floats3, Ints, Ints2, Record, inline, ints

# By how much of a resource a label may be worse than one that it makes needless. Only EXACT is safe for a bound.
EXACT = 0.0
COST_ONLY = np.inf
NO_RESOURCE = NO_VISIT = -1
# Labels grow in so many rounds of rising consumption.
ROUNDS = 256
# Tables by memory tell apart only the first seven ng-neighbours.
TABLED_MEMORIES = 128


class Visits(Record):
    """`uses` is visit x resource, as shares of the limit.

    The loads come first. With windows, resource `clock` is the time of day. If `timed`, the last resource is the
    route's length or duration. A route's size is what it uses of the first `rated` resources; with none, it is one.
    The visit `reload` is at the depot, and empties the vehicle.
    Paths grow until half of the `lead` resource is used.
    `scales` is how many times scarcer the lead resource is than each.
    """

    node: Ints
    uses: Floats2
    prize: Floats
    penalties: SubsetRowPenalties
    scales: Floats
    neighbourhoods: Neighbourhoods
    loading: Loading
    loads: int
    rated: int
    reload: int
    clock: int
    timed: bool
    lead: int
    limit: float


class Sources(Record):
    """What is first looked at of the growing labels, in their order, so that one pass reads it."""

    consumption: Floats
    cost: Floats
    node: Ints
    lead: Floats
    column: Ints


class Labels(Record):
    """`arrival`, `duration` and `lead_arcs` are head x tail: the cost, the length and the use of the lead resource.

    Label 0 is the empty path at the depot.

    A label's `consumption` is the sum of what it uses. It is `waiting`, in a chain, for the round of that sum.
    `odd` has a bit for each subset row of which the path has met an odd number of orders.
    `cheapest` is node x memory, for the first bits: the cheapest label there that remembers no more.
    `completion_bounds` is node x memory x row of the lead resource. It counts if `pruned_from` is finite.
    """

    visits: Visits
    arrival: Floats2
    duration: Floats2
    clock: Clock
    node: Ints
    visit: Ints
    parent: Ints
    memory: Ints
    cost: Floats
    consumption: Floats
    used: Floats2
    unhurried: Floats
    odd: Ints2
    older: Ints
    newest: Ints
    fronts: Fronts
    cheapest: Ints2
    buckets: Buckets
    waiting: Ints
    next_waiting: Ints
    growing: Ints
    sources: Sources
    lead_arcs: Floats2
    cursor: Ints
    limits: Floats
    drafts: Ints
    draft_cost: Floats
    completion_bounds: Floats3
    pruned_from: float = np.inf
    tolerance: float = EXACT
    reach: float = 0.0
    most: int = 0
    count: int = 0
    growing_count: int = 0
    round: int = 0
    step: float = 0.0


def empty_labels(visits: Visits, duration: Floats2, clock: Clock, capacity: int) -> Labels:
    nodes = len(visits.neighbourhoods.size)
    size = capacity + 1
    return Labels(
        visits=visits,
        arrival=np.zeros((nodes, nodes)),
        duration=duration,
        clock=clock,
        node=ints(size),
        visit=ints(size),
        parent=ints(size),
        memory=ints(size),
        cost=np.zeros(size),
        consumption=np.zeros(size),
        used=np.zeros((size, visits.uses.shape[1])),
        unhurried=np.zeros(size),
        odd=ints(size, WORDS),
        older=ints(size),
        newest=ints(nodes),
        fronts=empty_fronts(nodes, visits.uses.shape[1], size),
        cheapest=ints(nodes, TABLED_MEMORIES),
        buckets=empty_buckets(nodes, visits.scales, visits.lead),
        waiting=ints(ROUNDS + 1),
        next_waiting=ints(size),
        growing=ints(size),
        sources=Sources(
            consumption=np.zeros(size), cost=np.zeros(size), node=ints(size), lead=np.zeros(size), column=ints(size)
        ),
        lead_arcs=_lead_arcs(visits, duration, clock),
        cursor=ints(len(visits.node)),
        limits=np.zeros(visits.uses.shape[1]),
        drafts=ints(size),
        draft_cost=np.zeros(size),
        completion_bounds=np.zeros((0, 0, 0)),
    )


def _lead_arcs(visits: Visits, duration: Floats2, clock: Clock) -> Floats2:
    if visits.lead < visits.loads:
        return np.zeros(duration.shape)
    return clock.minutes if visits.lead == visits.clock else duration


@inline
def consume(labels: Labels, before: Floats, tail: int, visit: int, after: Floats) -> bool:
    """Write what a path has used after one more visit, and say whether the vehicle allows that."""
    visits = labels.visits
    last = len(before) - 1
    node = visits.node[visit]
    uses = visits.uses[visit]
    for resource in range(last + 1):
        used = before[resource] + uses[resource]
        if visit == visits.reload and resource < visits.loads:
            used = 0.0
        elif resource == last and visits.timed:
            used += labels.duration[node, tail]
        elif resource == visits.clock:
            used = max(used + labels.clock.minutes[node, tail], labels.clock.earliest[node])
            if used > labels.clock.latest[node]:
                return False
        if used > visits.limit:
            return False
        after[resource] = used
    return not visits.loading.products or holds(visits.loading, before, uses)


@inline
def size_of(labels: Labels, label: int) -> float:
    """What a path adds to the size of a route of which it is one half."""
    size = 0.0 if labels.visits.rated else 0.5
    for resource in range(labels.visits.rated):
        size += labels.used[label, resource]
    return size


@inline
def counts_waiting(labels: Labels) -> bool:
    return labels.visits.clock >= 0 and labels.clock.wait_cost + labels.clock.wait_use > 0


@inline
def wait(labels: Labels, unhurried: float, tail: int, visit: int, used: Floats) -> tuple[float, float]:
    """Add any waiting for this visit to `used`. Gives its cost, infinite past the limit, and the new `unhurried`."""
    visits = labels.visits
    clock = labels.clock
    node = visits.node[visit]
    unhurried += clock.minutes[node, tail] + visits.uses[visit, visits.clock]
    waited = max(clock.earliest[node] - unhurried, 0.0)
    if visits.timed:
        used[-1] += waited * clock.wait_use
    cost = waited * clock.wait_cost if used[-1] <= visits.limit else np.inf
    return cost, min(unhurried + waited, clock.latest[node], visits.limit)


@inline
def remembers(labels: Labels, label: int, node: int) -> bool:
    tail = labels.node[label]
    return tail == node or remembers_node(labels.visits.neighbourhoods, tail, labels.memory[label], node)


@inline
def memory_at(labels: Labels, label: int, node: int) -> int:
    return memory_after(labels.visits.neighbourhoods, labels.node[label], labels.memory[label], node)
