"""Tanks and movable walls: how much of a load finds no room.

Whether products fit in tanks depends only on the level of each: the least sum of tanks that holds it. So the
best assignment of tanks to products is searched for once for each combination of levels, and kept in a memo.
"""

import math

import numpy as np

from routebound.heuristics.search.routing.state.loads import RESIDUE, is_flexible
from routebound.jit import Flags, Floats, Floats2, Ints, Links2, Record, inline, ints, jit, unsigned
from routebound.numeric.routing import RoutingProblem

# Loads from 0 to 1 are cut into this many buckets, each of which knows its lowest level.
_BUCKETS = 1024
# Sums of tanks that are closer than this are one level.
_SAME_LEVEL = 1e-14
# A level is taken to reach no further than this share and this amount above the one below. The last is infinite.
_WIDEST_LEVEL_FACTOR, _WIDEST_LEVEL_MARGIN = 1.1, 0.1
_MEMO_BITS = 15
# The memo's key is a polynomial in the levels, and its slot comes from Fibonacci hashing.
_KEY_BASE = 1_000_003
_HASH_FACTOR = -0x61C8864680B583EB
# Six tanks never take as many. With more, an assignment that fits may be missed, but none is ever made up.
_MOST_SEARCH_STEPS = 3000


class Compartments(Record):
    """`wanted` is the load in question, by product. One for each thread."""

    wanted: Floats
    # By vehicle type. Tanks come largest first, and levels end with an infinite one.
    flexible: Flags
    tank_count: Ints
    tanks: Floats2
    levels: Floats2
    first_level: Links2
    walled_capacity: Floats
    most_products: Ints
    step: Floats
    # The memo, by slot: its key, and the room that each product gets.
    keys: Ints
    room: Floats2
    # The search. By product, what it still lacks; and the products that lack anything, the most first.
    lacking: Floats
    ranked: Ints
    # By tank: the rank of its product, now and in the best assignment; and the volume wasted in the tanks before it.
    choice: Ints
    best_choice: Ints
    waste: Floats


def build_compartments(problem: RoutingProblem, unit: float) -> Compartments:
    fleet = problem.fleet
    products = problem.order_demands.shape[1]
    sums = [_subset_sums(vehicle_type.tanks / unit) for vehicle_type in fleet]
    most_tanks = max(len(vehicle_type.tanks) for vehicle_type in fleet)
    slots = 2**_MEMO_BITS if most_tanks else 0
    tanks = np.zeros((len(fleet), most_tanks))
    levels = np.full((len(fleet), max(map(len, sums)) + 1), np.inf)
    for row, vehicle_type in enumerate(fleet):
        tanks[row, : len(vehicle_type.tanks)] = np.sort(vehicle_type.tanks / unit)[::-1]
        levels[row, : len(sums[row])] = sums[row] + RESIDUE
    return Compartments(
        wanted=np.zeros(products),
        flexible=np.array([is_flexible(vehicle_type) for vehicle_type in fleet]),
        tank_count=np.array([len(vehicle_type.tanks) for vehicle_type in fleet]),
        tanks=tanks,
        levels=levels,
        first_level=np.array([np.searchsorted(row, np.arange(_BUCKETS + 1) / _BUCKETS) for row in levels]),
        walled_capacity=np.array([vehicle_type.shared_capacity / unit for vehicle_type in fleet]),
        most_products=np.array([min(vehicle_type.compartments, products) for vehicle_type in fleet]),
        step=np.array([vehicle_type.step / unit for vehicle_type in fleet]),
        keys=ints(slots),
        room=np.zeros((slots, products)),
        lacking=np.zeros(products),
        ranked=ints(products),
        choice=ints(most_tanks + 1),
        best_choice=ints(most_tanks + 1),
        waste=np.zeros(most_tanks + 1),
    )


def _subset_sums(sizes: Floats) -> Floats:
    sums = np.zeros(1)
    for size in sizes:
        sums = np.union1d(sums, sums + size)
        sums = sums[np.diff(sums, prepend=-1) > _SAME_LEVEL]
    return sums


@inline
def _level(body: Compartments, vehicle_type: int, load: float) -> int:
    level = body.first_level[vehicle_type, unsigned(min(max(load, 0.0), 1.0) * _BUCKETS)]
    while body.levels[vehicle_type, level] < load:
        level = unsigned(level + 1)
    return level


@jit
def _rank_needs(body: Compartments, vehicle_type: int) -> int:
    """Each product lacks the middle of its level. Ranks those that lack anything, and gives their number."""
    count = 0
    for product in range(len(body.wanted)):
        level = _level(body, vehicle_type, body.wanted[product])
        if level:
            bottom = body.levels[vehicle_type, level - 1]
            top = min(body.levels[vehicle_type, level], _WIDEST_LEVEL_FACTOR * bottom + _WIDEST_LEVEL_MARGIN)
            body.lacking[product] = (bottom + top) / 2
            rank = count
            while rank and body.lacking[body.ranked[rank - 1]] < body.lacking[product]:
                body.ranked[rank] = body.ranked[rank - 1]
                rank -= 1
            body.ranked[rank] = product
            count += 1
    return count


@inline
def _spare_volume(body: Compartments, vehicle_type: int, products: int) -> float:
    spare = 0.0
    for tank in range(body.tank_count[vehicle_type]):
        spare += body.tanks[vehicle_type, tank]
    for rank in range(products):
        spare -= body.lacking[body.ranked[rank]]
    return spare


@inline
def _still_lacking(body: Compartments, products: int) -> float:
    total = 0.0
    for rank in range(products):
        total += max(body.lacking[body.ranked[rank]], 0.0)
    return total


@jit
def _assign_tanks(body: Compartments, vehicle_type: int) -> int:
    """Sets `best_choice` to the assignment that leaves the least without room, and gives the number of its tanks.

    It is a depth-first branch and bound, which gives each tank in turn to a product that still lacks room.
    """
    count = body.tank_count[vehicle_type]
    products = _rank_needs(body, vehicle_type)
    spare = _spare_volume(body, vehicle_type, products)
    least_lacking = np.inf
    tanks_used = 0
    tank = 0
    body.choice[0] = -1
    for _ in range(_MOST_SEARCH_STEPS):
        # Take the tank back from the product that has it, and find the next.
        rank = body.choice[tank]
        if rank >= 0:
            body.lacking[body.ranked[rank]] += body.tanks[vehicle_type, tank]
        rank += 1
        while rank < products and body.lacking[body.ranked[rank]] <= 0:
            rank += 1
        if rank == products:
            tank -= 1
            if tank < 0:
                break
            continue
        product = body.ranked[rank]
        body.choice[tank] = rank
        body.lacking[product] -= body.tanks[vehicle_type, tank]
        lacking = _still_lacking(body, products)
        if lacking < least_lacking and (lacking == 0 or tank + 1 == count):
            least_lacking = lacking
            tanks_used = tank + 1
            for each in range(tanks_used):
                body.best_choice[each] = body.choice[each]
        if least_lacking == 0:
            break
        # Whatever is wasted beyond the spare volume will be lacking in the end.
        waste = body.waste[tank] + max(-body.lacking[product], 0.0)
        if tank + 1 < count and waste - spare < least_lacking - RESIDUE:
            tank += 1
            body.choice[tank] = -1
            body.waste[tank] = waste
    return tanks_used


@jit
def _fill_memo(body: Compartments, vehicle_type: int, slot: int) -> None:
    for product in range(len(body.wanted)):
        body.room[slot, product] = RESIDUE
    for tank in range(_assign_tanks(body, vehicle_type)):
        body.room[slot, body.ranked[body.best_choice[tank]]] += body.tanks[vehicle_type, tank]


@inline
def _tank_shortfall(body: Compartments, vehicle_type: int) -> float:
    key = vehicle_type + 1
    for product in range(len(body.wanted)):
        key = key * _KEY_BASE + _level(body, vehicle_type, body.wanted[product])
    slot = unsigned((key * _HASH_FACTOR) >> (64 - _MEMO_BITS) & (2**_MEMO_BITS - 1))
    if body.keys[slot] != key:
        body.keys[slot] = key
        _fill_memo(body, vehicle_type, slot)
    shortfall = 0.0
    for product in range(len(body.wanted)):
        shortfall += max(body.wanted[product] - body.room[slot, product], 0.0)
    return shortfall


@inline
def _wall_shortfall(body: Compartments, vehicle_type: int) -> float:
    """About the least that must be unloaded: to move the walls in by whole steps, and to be rid of surplus products."""
    step = body.step[vehicle_type]
    products = 0
    space = 0.0
    smallest_load = np.inf
    least_in_a_last_step = np.inf
    for product in range(len(body.wanted)):
        load = body.wanted[product]
        if load > RESIDUE:
            size = step * math.ceil(load / step) if step else load
            products += 1
            space += size
            smallest_load = min(smallest_load, load)
            least_in_a_last_step = min(least_in_a_last_step, load - size + step)
    excess = space - body.walled_capacity[vehicle_type] - RESIDUE
    shortfall = max(excess - step, 0.0) + least_in_a_last_step if excess > 0 else 0.0
    surplus_products = products - body.most_products[vehicle_type]
    return shortfall + smallest_load * surplus_products if surplus_products > 0 else shortfall


@inline
def shortfall(body: Compartments, vehicle_type: int) -> float:
    """Zero only if `wanted` fits."""
    return _tank_shortfall(body, vehicle_type) if body.tank_count[vehicle_type] else _wall_shortfall(body, vehicle_type)
