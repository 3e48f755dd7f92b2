"""Tanks and movable walls: how much of a load finds no room.

Whether products fit in tanks depends only on the level of each: the least sum of tanks that holds it. So the
best sharing of the tanks is searched for once for each combination of levels, and remembered.
"""

import math

import numpy as np

from routebound.heuristics.search.routing.state.loads import RESIDUE, is_flexible
from routebound.jit import Flags, Floats, Floats2, Ints, Ints2, Links2, Record, inline, ints, jit, unsigned
from routebound.numeric.routing import RoutingProblem

_BUCKETS = 1024
_MEMO_BITS = 15
# Six tanks never take as many. With more, a sharing that fits may be missed, but none is ever made up.
_MOST_SEARCH_STEPS = 3000


class Compartments(Record):
    """`wanted` is the load in question, by product. One for each thread."""

    # By kind. Tanks come largest first, and levels end with an infinite one.
    flexible: Flags
    tank_count: Ints
    tanks: Floats2
    levels: Floats2
    first_level: Links2
    walled_capacity: Floats
    most: Ints
    step: Floats
    wanted: Floats
    # The memo: the room that each product gets.
    keys: Ints
    room: Floats2
    # The search: what each product still lacks, and for each tank its product's rank and the volume wasted so far.
    lacking: Floats
    ranked: Ints
    choice: Ints2
    waste: Floats


def build_compartments(problem: RoutingProblem, unit: float) -> Compartments:
    fleet, products = problem.fleet, problem.order_demands.shape[1]
    sums = [_subset_sums(vehicle_type.tanks / unit) for vehicle_type in fleet]
    width, slots = (
        max(len(vehicle_type.tanks) for vehicle_type in fleet),
        2**_MEMO_BITS * any(len(vehicle_type.tanks) for vehicle_type in fleet),
    )
    tanks, levels = np.zeros((len(fleet), width)), np.full((len(fleet), max(map(len, sums)) + 1), np.inf)
    for at, vehicle_type in enumerate(fleet):
        tanks[at, : len(vehicle_type.tanks)], levels[at, : len(sums[at])] = (
            np.sort(vehicle_type.tanks / unit)[::-1],
            sums[at] + RESIDUE,
        )
    return Compartments(
        flexible=np.array([is_flexible(vehicle_type) for vehicle_type in fleet]),
        tank_count=np.array([len(vehicle_type.tanks) for vehicle_type in fleet]),
        tanks=tanks,
        levels=levels,
        first_level=np.array([np.searchsorted(row, np.arange(_BUCKETS + 1) / _BUCKETS) for row in levels]),
        walled_capacity=np.array([vehicle_type.shared_capacity / unit for vehicle_type in fleet]),
        most=np.array([min(vehicle_type.compartments, products) for vehicle_type in fleet]),
        step=np.array([vehicle_type.step / unit for vehicle_type in fleet]),
        wanted=np.zeros(products),
        keys=ints(slots),
        room=np.zeros((slots, products)),
        lacking=np.zeros(products),
        ranked=ints(products),
        choice=ints(2, width + 1),
        waste=np.zeros(width + 1),
    )


def _subset_sums(sizes: Floats) -> Floats:
    sums = np.zeros(1)
    for size in sizes:
        sums = np.union1d(sums, sums + size)
        sums = sums[np.diff(sums, prepend=-1) > 1e-14]
    return sums


@inline
def _level(body: Compartments, vehicle_type: int, load: float) -> int:
    level = body.first_level[vehicle_type, unsigned(min(max(load, 0.0), 1.0) * _BUCKETS)]
    while body.levels[vehicle_type, level] < load:
        level = unsigned(level + 1)
    return level


@jit
def _rank_needs(body: Compartments, vehicle_type: int) -> int:
    """Each product lacks the middle of its level. Gives how many lack anything; those are ranked, the most first."""
    count = 0
    for product in range(len(body.wanted)):
        level = _level(body, vehicle_type, body.wanted[product])
        if level:
            below = body.levels[vehicle_type, level - 1]
            body.lacking[product], at = (below + min(body.levels[vehicle_type, level], 1.1 * below + 0.1)) / 2, count
            while at and body.lacking[body.ranked[at - 1]] < body.lacking[product]:
                body.ranked[at], at = body.ranked[at - 1], at - 1
            body.ranked[at], count = product, count + 1
    return count


@jit
def _share_tanks(body: Compartments, vehicle_type: int, slot: int) -> None:
    """Branch and bound, for the sharing that wastes the least volume, or for any that holds everything."""
    tanks, count, lacking = body.tanks, body.tank_count[vehicle_type], body.lacking
    products, spare = _rank_needs(body, vehicle_type), 0.0
    for tank in range(count):
        spare += tanks[vehicle_type, tank]
    for rank in range(products):
        spare -= lacking[body.ranked[rank]]
    least, depth, used, body.choice[0, 0] = np.inf, 0, 0, -1
    for _ in range(_MOST_SEARCH_STEPS):
        rank = body.choice[0, depth]
        if rank >= 0:
            lacking[body.ranked[rank]] += tanks[vehicle_type, depth]
        rank += 1
        while rank < products and lacking[body.ranked[rank]] <= 0:
            rank += 1
        if rank == products:
            depth -= 1
            if depth < 0:
                break
            continue
        product, body.choice[0, depth] = body.ranked[rank], rank
        lacking[product] -= tanks[vehicle_type, depth]
        waste, left = body.waste[depth] + max(-lacking[product], 0.0), 0.0
        for other in range(products):
            left += max(lacking[body.ranked[other]], 0.0)
        if left < least and (left == 0 or depth + 1 == count):
            least, used = left, depth + 1
            for tank in range(used):
                body.choice[1, tank] = body.choice[0, tank]
        if least == 0:
            break
        if depth + 1 < count and waste - spare < least - RESIDUE:
            depth += 1
            body.choice[0, depth], body.waste[depth] = -1, waste
    for product in range(len(body.wanted)):
        body.room[slot, product] = RESIDUE
    for tank in range(used):
        body.room[slot, body.ranked[body.choice[1, tank]]] += tanks[vehicle_type, tank]


@inline
def _tank_shortfall(body: Compartments, vehicle_type: int) -> float:
    key = vehicle_type + 1
    for product in range(len(body.wanted)):
        key = key * 1_000_003 + _level(body, vehicle_type, body.wanted[product])
    slot, shortfall = unsigned((key * -0x61C8864680B583EB) >> (64 - _MEMO_BITS) & (2**_MEMO_BITS - 1)), 0.0
    if body.keys[slot] != key:
        body.keys[slot] = key
        _share_tanks(body, vehicle_type, slot)
    for product in range(len(body.wanted)):
        shortfall += max(body.wanted[product] - body.room[slot, product], 0.0)
    return shortfall


@inline
def _wall_shortfall(body: Compartments, vehicle_type: int) -> float:
    """What must go so that a compartment, or one step of the fullest part, is no longer needed."""
    step, present, space, smallest, last_step = body.step[vehicle_type], 0, 0.0, np.inf, np.inf
    for product in range(len(body.wanted)):
        load = body.wanted[product]
        if load > RESIDUE:
            size = step * math.ceil(load / step) if step else load
            present, space = present + 1, space + size
            smallest, last_step = min(smallest, load), min(last_step, load - size + step)
    excess = space - body.walled_capacity[vehicle_type] - RESIDUE
    shortfall = max(excess - step, 0.0) + last_step if excess > 0 else 0.0
    return (
        shortfall + smallest * (present - body.most[vehicle_type]) if present > body.most[vehicle_type] else shortfall
    )


@inline
def shortfall(body: Compartments, vehicle_type: int) -> float:
    """Zero only if `wanted` fits."""
    return _tank_shortfall(body, vehicle_type) if body.tank_count[vehicle_type] else _wall_shortfall(body, vehicle_type)
