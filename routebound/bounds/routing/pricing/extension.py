"""Grows the ng-paths from one depot, in rounds of rising consumption."""

import numpy as np

from routebound.bounds.routing.cuts.subset_row import pay_penalties
from routebound.bounds.routing.pricing.buckets import (
    ROWS,
    clear_buckets,
    close_rows_after,
    column_below,
    lower_thresholds,
)
from routebound.bounds.routing.pricing.dominance import enter_as_rival, is_dominated
from routebound.bounds.routing.pricing.fronts import clear_fronts
from routebound.bounds.routing.pricing.labels import (
    COST_ONLY,
    EXACT,
    NO_VISIT,
    ROUNDS,
    TABLED_MEMORIES,
    Labels,
    Visits,
    consume,
    counts_waiting,
    memory_at,
    remembers,
    wait,
)
from routebound.jit import Floats, inline, jit, unsigned
from routebound.jit.sorting import sort_by

# A path takes this share of the buckets' columns, and a visit the rest.
_PATH_COLUMNS = 0.75
# Heuristic pricing has this many times fewer rounds.
_FEWER_ROUNDS = 4
# So many paths are first offered a window that has just opened, and then twice as many each time.
_FIRST_BATCH = 16
_ROUNDING = 1e-9


@inline
def _draft(labels: Labels, source: int, visit: int) -> bool:
    """Write the longer path in the first free label, and say whether it fits and may yet pay."""
    visits = labels.visits
    draft = labels.count
    node = visits.node[visit]
    tail = labels.node[source]
    if not consume(labels, labels.used[source], tail, visit, labels.used[draft]):
        return False
    paid = pay_penalties(visits.penalties, labels.odd[source], visit, node, labels.odd[draft])
    if counts_waiting(labels):
        waiting, labels.unhurried[draft] = wait(labels, labels.unhurried[source], tail, visit, labels.used[draft])
        if waiting == np.inf:
            return False
        paid += waiting
    labels.cost[draft] = labels.cost[source] + labels.arrival[node, tail] - visits.prize[visit] + paid
    labels.node[draft] = node
    labels.memory[draft] = memory_at(labels, source, node)
    if labels.pruned_from == np.inf:
        return True
    row = min(int(labels.used[draft, visits.lead] * ROWS), ROWS)
    rest = labels.completion_bounds[node, labels.memory[draft] & (TABLED_MEMORIES - 1), row]
    return bool(labels.cost[draft] + rest < labels.pruned_from)


@inline
def _first_rising(visits: Visits) -> int:
    """The first of the resources that only rise along a path."""
    return 0 if visits.reload == NO_VISIT else visits.loads


@inline
def _consumption(visits: Visits, used: Floats) -> float:
    total = 0.0
    for resource in range(_first_rising(visits), len(used)):
        total += used[resource]
    return total


@jit
def _keep_draft(labels: Labels, source: int, visit: int) -> None:
    visits = labels.visits
    label = labels.count
    node = labels.node[label]
    used = labels.used[label]
    labels.visit[label] = visit
    labels.parent[label] = source
    labels.consumption[label] = _consumption(visits, used)
    labels.older[label] = labels.newest[node]
    labels.newest[node] = label
    if labels.tolerance == COST_ONLY:
        labels.cheapest[node, 0] = label
        lower_thresholds(labels.buckets, node, used, 0.0, labels.cost[label])
    else:
        enter_as_rival(labels, label)
    labels.count += 1
    if used[visits.lead] <= labels.reach:
        turn = min(max(int(np.ceil(labels.consumption[label] / labels.step - _ROUNDING)), labels.round), ROUNDS)
        labels.next_waiting[label] = labels.waiting[turn]
        labels.waiting[turn] = label


@inline
def _list_drafts(labels: Labels, visit: int, most_consumed: float, end: int) -> int:
    """Lists the growing paths, from the visit's cursor to `end`, whose extension nothing dominates so far."""
    visits = labels.visits
    grid = labels.buckets
    sources = labels.sources
    node = visits.node[visit]
    prize = visits.prize[visit]
    arrival = labels.arrival[node]
    lead_arcs = labels.lead_arcs[node]
    thresholds = grid.cost[node]
    # A little less, so that rounding cannot put a path in too high a row.
    lead_use = visits.uses[visit, visits.lead] - _ROUNDING
    visit_column = column_below(grid, visits.uses[visit], 1 - _PATH_COLUMNS)
    # A reload empties the vehicle, so the columns of its source count for nothing.
    keeps_columns = visit != visits.reload
    rows = grid.rows
    columns = grid.columns
    beyond = grid.beyond
    position = labels.cursor[visit]
    drafts = 0
    while position < end and sources.consumption[unsigned(position)] <= most_consumed:
        at = unsigned(position)
        tail = unsigned(sources.node[at])
        row = int((sources.lead[at] + lead_arcs[tail] + lead_use) * rows)
        cell = min(row * columns + (sources.column[at] + visit_column) * keeps_columns, beyond)
        if sources.cost[at] + arrival[tail] - prize < thresholds[unsigned(cell)]:
            source = labels.growing[at]
            if not remembers(labels, source, node) and _draft(labels, source, visit):
                if not is_dominated(labels, labels.count, 1):
                    labels.drafts[drafts] = source
                    labels.draft_cost[source] = labels.cost[labels.count]
                    drafts += 1
        position += 1
    labels.cursor[visit] = position
    return drafts


@jit
def _extend_to(labels: Labels, visit: int, most_consumed: float, end: int) -> None:
    """Offer this visit the growing paths from its cursor to `end`, up to some consumption. The cheapest go first."""
    drafts = _list_drafts(labels, visit, most_consumed, end)
    first_new = labels.count
    sort_by(labels.drafts, drafts, labels.draft_cost)
    for source in labels.drafts[:drafts]:
        if labels.count < labels.most and _draft(labels, source, visit):
            if not is_dominated(labels, labels.count, first_new):
                _keep_draft(labels, source, visit)


@inline
def _open_window(labels: Labels, visit: int, most_consumed: float) -> None:
    """All who come early are compared at once. The latest are mostly the cheapest, so they turn the others away."""
    seen = 0
    while seen < labels.growing_count and labels.sources.consumption[seen] <= most_consumed:
        seen += 1
    end = seen
    batch = _FIRST_BATCH
    while end > 0:
        labels.cursor[visit] = max(end - batch, 0)
        _extend_to(labels, visit, most_consumed, end)
        end -= batch
        batch *= 2
    labels.cursor[visit] = seen


@inline
def _note_source(labels: Labels, position: int) -> None:
    label = labels.growing[position]
    sources = labels.sources
    sources.consumption[position] = labels.consumption[label]
    sources.cost[position] = labels.cost[label]
    sources.node[position] = labels.node[label]
    sources.lead[position] = labels.used[label, labels.visits.lead]
    sources.column[position] = column_below(labels.buckets, labels.used[label], _PATH_COLUMNS)


@inline
def _end_round(labels: Labels) -> None:
    """The labels that waited for this round start to grow."""
    turn = min(labels.round, ROUNDS)
    first = labels.growing_count
    # With travel time, a later label may have come by a shorter way.
    may_be_overtaken = labels.visits.loads < labels.used.shape[1]
    while labels.waiting[turn]:
        label = labels.waiting[turn]
        labels.waiting[turn] = labels.next_waiting[label]
        if not (may_be_overtaken and is_dominated(labels, label, label + 1)):
            labels.growing[labels.growing_count] = label
            labels.growing_count += 1
    sort_by(labels.growing[first:], labels.growing_count - first, labels.consumption)
    for position in range(first, labels.growing_count):
        _note_source(labels, position)


@inline
def _start_at(labels: Labels, depot: int) -> None:
    """Forgets all labels but the empty path."""
    visits = labels.visits
    labels.node[0] = depot
    labels.count = labels.growing_count = 1
    labels.growing[0] = 0
    if visits.clock >= 0:
        labels.used[0, visits.clock] = labels.clock.earliest[depot]
        labels.unhurried[0] = visits.limit
    clear_fronts(labels.fronts)
    clear_buckets(labels.buckets, labels.tolerance != COST_ONLY)
    _note_source(labels, 0)
    for node in range(len(labels.newest)):
        labels.newest[node] = 0
        if visits.lead == visits.clock:
            close_rows_after(labels.buckets, node, labels.clock.latest[node])
        for memory in range(1 if labels.tolerance == COST_ONLY else TABLED_MEMORIES):
            labels.cheapest[node, memory] = 0
    for visit in range(len(visits.node)):
        labels.cursor[visit] = 0 if visits.prize[visit] > -np.inf else len(labels.cost)
    for turn in range(ROUNDS + 1):
        labels.waiting[turn] = 0


@inline
def _offer_round(labels: Labels, visit: int) -> None:
    """Offers the visit those paths that then have consumed what this round allows."""
    visits = labels.visits
    allowed = labels.round * labels.step
    most_consumed = allowed - _consumption(visits, visits.uses[visit]) + _ROUNDING
    if visits.clock >= 0 and labels.cursor[visit] == 0:
        if min(labels.clock.earliest[visits.node[visit]], 1) <= allowed:
            _open_window(labels, visit, most_consumed)
    elif labels.sources.consumption[labels.cursor[visit]] <= most_consumed:
        _extend_to(labels, visit, most_consumed, labels.growing_count)


@jit
def set_labels(labels: Labels, depot: int, tolerance: float, reach: float, most: int) -> bool:
    """Grow paths that use up to `reach` of the lead resource, the least consuming first. False if over `most`."""
    visits = labels.visits
    labels.tolerance = tolerance
    labels.reach = reach
    labels.most = min(most, len(labels.cost) - 1)
    _start_at(labels, depot)
    rounds = ROUNDS if tolerance == EXACT else ROUNDS // _FEWER_ROUNDS
    labels.step = (labels.used.shape[1] - _first_rising(visits)) / rounds
    labels.round = 0
    is_busy = True
    while (is_busy or labels.round <= rounds + 1) and labels.count < labels.most:
        labels.round += 1
        is_busy = False
        for visit in range(len(visits.node)):
            if labels.cursor[visit] < labels.growing_count:
                is_busy = True
                _offer_round(labels, visit)
        _end_round(labels)
    return labels.count < labels.most
