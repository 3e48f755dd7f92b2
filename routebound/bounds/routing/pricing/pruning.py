"""Completion bounds for the labelling itself, from a quick one that knows only the lead resource.

With splitting, a customer has many visits and few labels dominate each other. But most of them cannot
become a route of negative reduced cost even if the rest of the way ignored all other limits.
"""

import numpy as np

from routebound.bounds.routing.cuts.subset_row import SubsetRowPenalties
from routebound.bounds.routing.pricing.buckets import ROWS
from routebound.bounds.routing.pricing.extension import set_labels
from routebound.bounds.routing.pricing.labels import (
    EXACT,
    NO_RESOURCE,
    NO_VISIT,
    TABLED_MEMORIES,
    Labels,
    Visits,
    empty_labels,
    memory_at,
    remembers,
)
from routebound.bounds.routing.pricing.loading import no_loading
from routebound.jit import Floats3, ints, jit

_MOST_LABELS = 100_000


class Pruner:
    """Bounds the rest of the way for the labels of one direction, by labelling the `opposite` one."""

    def __init__(self, labels: Labels, opposite: Labels) -> None:
        visits = labels.visits
        nodes = len(labels.newest)
        is_load = visits.lead < visits.loads
        is_clock = visits.lead == visits.clock
        relaxed = Visits(
            node=visits.node,
            uses=visits.uses[:, [visits.lead]],
            prize=np.zeros(len(visits.node)),
            penalties=SubsetRowPenalties(price=np.zeros(0), toggled=ints(len(visits.node), 0), kept=ints(nodes, 0)),
            scales=np.ones(1),
            neighbourhoods=visits.neighbourhoods,
            loading=no_loading(),
            loads=int(is_load),
            rated=1,
            reload=NO_VISIT,
            clock=0 if is_clock else NO_RESOURCE,
            timed=not (is_load or is_clock),
            lead=0,
            limit=visits.limit,
        )
        self._labels = labels
        self._opposite = opposite
        self._relaxed = empty_labels(relaxed, opposite.duration, opposite.clock, _MOST_LABELS)
        labels.completion_bounds = np.zeros((nodes, TABLED_MEMORIES, ROWS + 1))

    def prune_from(self, depot: int, cost: float) -> None:
        """At the present prices, labels will be dropped if all their routes cost this much."""
        labels = self._labels
        relaxed = self._relaxed
        relaxed.arrival[:] = self._opposite.arrival
        relaxed.visits.prize[:] = labels.visits.prize
        if set_labels(relaxed, depot, EXACT, labels.visits.limit, _MOST_LABELS):
            labels.completion_bounds[:] = np.inf
            labels.pruned_from = cost
            _tabulate(labels.completion_bounds, relaxed)


@jit
def _tabulate(bounds: Floats3, relaxed: Labels) -> None:
    visits = relaxed.visits
    everyone = TABLED_MEMORIES - 1
    for node in range(len(bounds)):
        table = bounds[node]
        for label in range(relaxed.count):
            head = relaxed.node[label]
            room = visits.limit - relaxed.used[label, 0]
            room -= relaxed.duration[node, head] if visits.timed else 0.0
            room -= relaxed.clock.minutes[node, head] if visits.clock == 0 else 0.0
            if room >= 0 and not remembers(relaxed, label, node):
                memory = ~memory_at(relaxed, label, node) & everyone
                row = min(int(room * ROWS + 1e-9), ROWS)
                table[memory, row] = min(table[memory, row], relaxed.cost[label] + relaxed.arrival[node, head])
        # What completes a path also completes one that has used less, or remembers less.
        for memory in range(everyone, -1, -1):
            for row in range(ROWS - 1, -1, -1):
                table[memory, row] = min(table[memory, row], table[memory, row + 1])
            bit = 1
            while bit <= memory:
                for row in range(ROWS + 1 if memory & bit else 0):
                    table[memory ^ bit, row] = min(table[memory ^ bit, row], table[memory, row])
                bit *= 2


KERNELS = (_tabulate,)
