"""Looks for sets of customers that a fractional solution enters too seldom.

A set grows from a seed, by the customer most tied to it. Whenever it needs one more vehicle, a short tabu
search adds and drops customers around that load (Augerat et al. 1998).
"""

from typing import Any

import numpy as np

from routebound.common.arrays import Array
from routebound.jit import Flags, Flags2, Floats, Floats2, Ints, Record, flags, inline, ints, jit, unsigned

_TABU_STEPS = 25
_TENURE = 6
# The tabu search adds customers until the load passes a whole number of vehicles by this share of one.
_MOST_EXCESS = 0.3
# Only so many seeds grow beyond a small set.
_SEEDS_OF_LARGE_SETS = 60
_SMALL_SET = 60
# Small sets give sparse rows, so a later one must be this many times more violated.
_CLEARLY_MORE = 1.1
# Each seed sees other noise on the flows, and gives a customer's load a weight up to this against its flow.
_NOISE = 0.02
_MOST_LOAD_WEIGHT = 2
_SETS_A_NODE = 3


class _Search(Record):
    """`near` lists the nodes in the set, or next to it now or earlier. `loads` is in vehicles."""

    first: Ints
    neighbour: Ints
    flow: Floats
    degree: Floats
    loads: Floats2
    consumption: Floats
    noise: Floats
    depot_room: float
    opened: float
    least_violation: float
    inside: Flags
    is_near: Flags
    tie: Floats
    free_from: Ints
    load: Floats
    near: Ints
    found: Flags2
    found_count: int = 0
    near_count: int = 0
    size: int = 0
    steps: int = 0
    crossing: float = 0.0
    fullest: float = 0.0
    violation: float = 0.0


@inline
def _routes_needed(search: _Search) -> float:
    most = max(1.0, np.ceil(search.fullest))
    return float(most - search.opened * (most - np.ceil(max(0.0, search.load[0] - search.depot_room))))


@jit
def _flip(search: _Search, node: int) -> None:
    """Add the node or drop it, and note the set if it is the best of its load."""
    sign = -1 if search.inside[node] else 1
    search.inside[node] = sign > 0
    search.size += sign
    search.fullest = 0.0
    search.crossing += sign * (search.degree[node] - 2 * search.tie[node])
    for product in range(len(search.load)):
        search.load[product] += sign * search.loads[node, product]
        search.fullest = max(search.fullest, search.load[product])
    for entry in range(search.first[node], search.first[node + 1]):
        other = search.neighbour[entry]
        search.tie[other] += sign * search.flow[entry]
        if not search.is_near[other]:
            search.is_near[other] = True
            search.near[search.near_count] = other
            search.near_count += 1
    violation = _routes_needed(search) - search.crossing / 2
    if violation > _CLEARLY_MORE * search.violation and search.size and search.found_count < len(search.found):
        search.violation = violation
        for other in search.near[: search.near_count]:
            search.found[search.found_count, other] = search.inside[other]


@jit
def _best_move(search: _Search, adds: bool, drops: bool, load_weight: float, shift: int) -> int:
    chosen = -1
    least = np.inf
    for place in range(search.near_count):
        node = unsigned(search.near[place])
        change = search.degree[node] - 2 * search.tie[node] - load_weight * search.consumption[node]
        change = (-change if search.inside[node] else change) + search.noise[node + shift]
        if change < least and (drops if search.inside[node] else adds) and search.free_from[node] <= search.steps:
            chosen = node
            least = change
    return chosen


@inline
def _start_next_set(search: _Search) -> None:
    search.found_count += search.violation > search.least_violation
    search.violation = search.least_violation


@jit
def _search_from(search: _Search, seed: int, largest: int, load_weight: float) -> None:
    for node in search.near[: search.near_count]:
        search.inside[node] = False
        search.is_near[node] = False
        search.tie[node] = 0.0
    for product in range(len(search.load)):
        search.load[product] = 0.0
    search.near[0] = seed
    search.is_near[seed] = True
    search.near_count = 1
    search.size = 0
    search.crossing = 0.0
    node = seed
    level = 1.0
    while node >= 0 and search.size < largest:
        _flip(search, node)
        if search.fullest > level:
            level = np.ceil(search.fullest)
            for _ in range(_TABU_STEPS):
                excess = search.fullest - (level - 1)
                node = _best_move(search, excess < _MOST_EXCESS, excess > 0 and search.size > 1, load_weight, seed)
                if node >= 0:
                    _flip(search, node)
                    search.free_from[node] = search.steps + _TENURE
                    search.steps += 1
            search.steps += _TENURE
            _start_next_set(search)
        node = _best_move(search, True, False, load_weight, seed)
    _start_next_set(search)


@jit
def _search_all(search: _Search, seeds: Ints, load_weights: Floats) -> None:
    for turn in range(len(seeds)):
        _search_from(search, seeds[turn], len(seeds) if turn < _SEEDS_OF_LARGE_SETS else _SMALL_SET, load_weights[turn])


def promising_sets(
    flow: Any,
    degree: Array,
    loads: Array,
    seeds: Ints,
    *,
    depot_room: float,
    opened: float,
    least_violation: float,
    rng: np.random.Generator,
) -> Flags2:
    """Sets x nodes. `flow` is sparse and between customers only; `degree` has their flow to depots too."""
    nodes = len(degree)
    search = _Search(
        first=flow.indptr,
        neighbour=flow.indices,
        flow=flow.data,
        degree=degree,
        loads=loads,
        consumption=loads.max(axis=1),
        noise=rng.uniform(0, _NOISE, 2 * nodes),
        depot_room=depot_room,
        opened=opened,
        least_violation=least_violation,
        violation=least_violation,
        inside=flags(nodes),
        is_near=flags(nodes),
        tie=np.zeros(nodes),
        free_from=ints(nodes),
        load=np.zeros(loads.shape[1]),
        near=ints(nodes),
        found=flags(_SETS_A_NODE * nodes, nodes),
    )
    _search_all(search, rng.permutation(seeds), rng.uniform(0, _MOST_LOAD_WEIGHT, len(seeds)))
    return search.found[: search.found_count]


KERNELS = (_search_all,)
