"""Forward labelling over ng-routes that keep their windows, their longest day and their range, and pay for waiting.

A label is a path, and leaves open what its stops drop. That is a continuous knapsack, so its best value is the least
of its Lagrangian duals. A label has its reduced cost under sixteen multipliers on the load, one in each lane, and the
highest lane is a bound on its true reduced cost.

It is a beam search, so it always finishes. A label for which there is no room is dropped, and its completion bound
then stands in for all its routes. With a beam that is wide enough, nothing is dropped.
"""

import math

import numpy as np

from routebound.bounds.production.column_generation.completions import Completions, fill, rest_row
from routebound.jit import Flags, Floats, Floats2, Ints, Ints2, Record, inline, jit
from routebound.jit.lanes import Lanes, Singles2, any_below, load, smallest, store
from routebound.numeric.compiled_segments import merge_times, visit
from routebound.numeric.segments import TimeSegment

# The columns of `Labelling.used`. `EARLIEST` and `LATEST` are for leaving the plant.
DURATION, EARLIEST, LATEST, TRAVEL, STOPS, COST = COLUMNS = range(6)
# A label is only extended if its routes could come to this share of the best ratio found.
_SHARE_OF_BEST = 0.5


class Labelling(Record):
    """Arcs have `costs`, `minutes` and `travel`. Travel and `stop_count` are zero where they limit nothing.

    `gains` is by node, in lanes, and label 0 is at the plant. A label's `memory` has a bit for each of its node's
    `neighbours` that the path may not go back to, and `bits` is node x other node. Its `promise` is a bound on the
    reduced cost of its routes. `live` lists each node's labels, which are at most `width`.

    The results are by last stop: the `best_label`, with its reduced cost `best_value` and its `best_cost`.
    A route's ratio is its reduced cost over its cost, which includes `fixed_cost`. No route's is below the lesser of
    `ratio_found` and `ratio_dropped`.
    """

    costs: Floats2
    minutes: Floats2
    travel: Floats2
    stop_count: float
    opens: Floats
    closes: Floats
    minute_cost: float
    fixed_cost: float
    max_minutes: float
    max_travel: float
    by_clock: Completions
    by_duration: Completions
    by_travel: Completions
    by_stops: Completions
    neighbours: Ints2
    bits: Ints2
    gains: Singles2
    lanes: Singles2
    used: Floats2
    node: Ints
    memory: Ints
    parent: Ints
    promise: Floats
    is_open: Flags
    live: Ints2
    live_count: Ints
    best_label: Ints
    best_value: Floats
    best_cost: Floats
    ratio_found: float = 0.0
    ratio_dropped: float = 0.0
    width: int = 0
    comparisons_left: int = 0
    count: int = 0


@inline
def _drive(search: Labelling, label: int, head: int, new: int) -> bool:
    """Writes what the extended path uses into the label `new`. False if it breaks a rule."""
    used = search.used
    tail = search.node[label]
    if search.costs[tail, head] == np.inf:
        return False
    before = TimeSegment(used[label, DURATION], 0.0, used[label, EARLIEST], used[label, LATEST], -math.inf)
    minutes = search.minutes[tail, head]
    times = merge_times(before, minutes, visit(search.opens[head], search.closes[head], 0.0, -math.inf))
    waiting = max(times.duration - before.duration - minutes, 0.0)
    search.node[new] = head
    used[new, DURATION] = times.duration
    used[new, EARLIEST] = times.earliest
    used[new, LATEST] = times.latest
    used[new, TRAVEL] = used[label, TRAVEL] + search.travel[tail, head]
    used[new, STOPS] = used[label, STOPS] + search.stop_count * (head > 0)
    used[new, COST] = used[label, COST] + search.costs[tail, head] + search.minute_cost * waiting
    return bool(
        times.time_warp == 0
        and times.duration + search.minutes[head, 0] <= search.max_minutes
        and used[new, TRAVEL] + search.travel[head, 0] <= search.max_travel
        and used[new, STOPS] < len(search.opens)
    )


@inline
def _memory_at(search: Labelling, label: int, head: int) -> int:
    tail = search.node[label]
    memory = search.bits[head, tail]
    for place, neighbour in enumerate(search.neighbours[tail]):
        if search.memory[label] >> place & 1:
            memory |= search.bits[head, neighbour]
    return int(memory)


@inline
def _highest(lanes: Lanes) -> float:
    return float(-smallest(0.0 - lanes))


@inline
def _with_rest(table: Completions, used: float, node: int, memory: int, lanes: Lanes, promise: float) -> float:
    """The promise, raised by this table's bound."""
    if not table.steps or promise >= 0:
        return promise
    return max(promise, _highest(lanes + load(table.rest, rest_row(table, used, node, memory))))


@inline
def _least_ratio(search: Labelling, label: int) -> float:
    """Of the label's routes, if its promise is negative."""
    least_cost = search.fixed_cost + search.used[label, COST] + search.costs[search.node[label], 0]
    return float(search.promise[label] / least_cost)


@inline
def _dominates(search: Labelling, first: int, second: int) -> bool:
    used = search.used
    lanes = load(search.lanes, first)
    if any_below(load(search.lanes, second), lanes):
        return False
    if used[first, EARLIEST] + used[first, DURATION] > used[second, EARLIEST] + used[second, DURATION]:
        return False
    if used[first, TRAVEL] > used[second, TRAVEL] or used[first, STOPS] > used[second, STOPS]:
        return False
    if search.memory[first] & ~search.memory[second]:
        return False
    is_longer = used[first, DURATION] > used[second, DURATION] or used[first, LATEST] < used[second, LATEST]
    if is_longer and search.max_minutes < np.inf:
        return False
    # The first may have to wait this much longer for a later window.
    first_until = used[first, LATEST] + used[first, DURATION]
    second_until = used[second, LATEST] + used[second, DURATION]
    waiting = 0.0
    if search.minute_cost and first_until < second_until:
        waiting = search.minute_cost * (second_until - first_until)
    # A dominating route must not cost more either, or its ratio could be the higher.
    if used[first, COST] + waiting > used[second, COST]:
        return False
    return not any_below(load(search.lanes, second), lanes + waiting)


@inline
def _drop(search: Labelling, label: int) -> None:
    """For want of room. That loses nothing if it has been extended already."""
    if search.is_open[label]:
        search.ratio_dropped = min(search.ratio_dropped, _least_ratio(search, label))
    search.is_open[label] = False


@inline
def _keep(search: Labelling, new: int) -> None:
    """Unless a label at its node dominates it. It replaces those that it dominates, or else the least promising."""
    node = search.node[new]
    live = search.live[node]
    search.is_open[new] = True
    if search.comparisons_left <= 0 or search.count + 1 == len(search.node):
        _drop(search, new)
        return
    search.comparisons_left -= search.live_count[node]
    for other in live[: search.live_count[node]]:
        if _dominates(search, other, new):
            return
    kept = 0
    worst = 0
    for other in live[: search.live_count[node]]:
        if _dominates(search, new, other):
            search.is_open[other] = False
        else:
            live[kept] = other
            if search.promise[other] > search.promise[live[worst]]:
                worst = kept
            kept += 1
    if kept < search.width:
        live[kept] = new
        search.live_count[node] = kept + 1
    elif search.promise[new] < search.promise[live[worst]]:
        _drop(search, live[worst])
        live[worst] = new
    else:
        _drop(search, new)
        return
    search.count += 1


@inline
def _extend(search: Labelling, label: int, head: int) -> None:
    used = search.used
    new = search.count
    if not _drive(search, label, head, new):
        return
    lanes = load(search.lanes, label) + ((used[new, COST] - used[label, COST]) - load(search.gains, head))
    memory = _memory_at(search, label, head)
    promise = _with_rest(search.by_clock, used[new, EARLIEST] + used[new, DURATION], head, memory, lanes, -np.inf)
    promise = _with_rest(search.by_duration, used[new, DURATION], head, memory, lanes, promise)
    promise = _with_rest(search.by_travel, used[new, TRAVEL], head, memory, lanes, promise)
    search.promise[new] = _with_rest(search.by_stops, used[new, STOPS], head, memory, lanes, promise)
    if search.promise[new] < 0 and _least_ratio(search, new) <= _SHARE_OF_BEST * search.ratio_found:
        store(search.lanes, new, lanes)
        search.memory[new] = memory
        search.parent[new] = label
        _keep(search, new)


@inline
def _drive_home(search: Labelling, label: int) -> None:
    scratch = search.count
    if not _drive(search, label, 0, scratch):
        return
    cost = search.used[scratch, COST]
    value = cost - search.used[label, COST] + _highest(load(search.lanes, label))
    node = search.node[label]
    if value < 0:
        search.ratio_found = min(search.ratio_found, value / (cost + search.fixed_cost))
    if value < search.best_value[node]:
        search.best_value[node] = value
        search.best_label[node] = label
        search.best_cost[node] = cost


@jit
def find_routes(search: Labelling) -> None:
    """Labels are extended in the order in which they were made, so by their number of stops."""
    fill(search.by_clock, search.costs, search.gains)
    fill(search.by_duration, search.costs, search.gains)
    fill(search.by_travel, search.costs, search.gains)
    fill(search.by_stops, search.costs, search.gains)
    nodes = len(search.opens)
    for node in range(nodes):
        search.live_count[node] = 0
        search.best_value[node] = 0.0
    search.ratio_found = search.ratio_dropped = 0.0
    search.is_open[0] = True
    search.count = 1
    label = 0
    while label < search.count:
        if search.is_open[label]:
            search.is_open[label] = False
            tail = search.node[label]
            if label:
                _drive_home(search, label)
            for head in range(1, nodes):
                # A stop that gains nothing in the first lane gains nothing in any.
                if head != tail and search.gains[head, 0] > 0 and not search.memory[label] & search.bits[tail, head]:
                    _extend(search, label, head)
        label += 1


@jit
def route_cost(search: Labelling, stops: Ints) -> float:
    """With its waiting, and infinite if it breaks a rule. It overwrites the labels."""
    label = 0
    for head in stops:
        new = 1 + label % 2
        if not _drive(search, label, head, new):
            return np.inf
        label = new
    return float(search.used[3, COST]) if _drive(search, label, 0, 3) else np.inf
