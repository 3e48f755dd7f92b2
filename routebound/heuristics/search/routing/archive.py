"""The good days of a vehicle met during a search, for set partitioning to recombine.

Each set of orders is kept once for each depot and vehicle type, in the cheapest sequence met.
"""

import numpy as np

from routebound.heuristics.search.routing.rules.load import driven_by
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.penalties import day_violation, trip_violation
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.tours import depot_of
from routebound.jit import Flags, Floats, Ints, Record, flags, inline, ints, jit
from routebound.numeric.routing import Tour

# The room for orders, for each day that the archive can hold.
_ORDERS_PER_DAY = 16


class Archive(Record):
    # A day's key is made of its orders' random keys. The hash table holds 1 + the day, or 0 in a free slot.
    order_keys: Ints
    table: Ints
    # By day. `plan_cost` is that of the best plan in which it was seen.
    keys: Ints
    depots: Ints
    vehicle_types: Ints
    costs: Floats
    travel: Floats
    minutes: Floats
    plan_cost: Floats
    # Day d has the orders from starts[d] up to starts[d + 1].
    starts: Ints
    orders: Ints
    begins_trip: Flags
    count: int = 0


def empty_archive(orders: int, days: int) -> Archive:
    return Archive(
        order_keys=np.random.default_rng(0).integers(0, 2**62, orders),
        table=ints(2 ** (days.bit_length() + 1)),
        keys=ints(days),
        depots=ints(days),
        vehicle_types=ints(days),
        costs=np.zeros(days),
        travel=np.zeros(days),
        minutes=np.zeros(days),
        plan_cost=np.zeros(days),
        starts=ints(days + 1),
        orders=ints(_ORDERS_PER_DAY * days + orders),
        begins_trip=flags(_ORDERS_PER_DAY * days + orders),
    )


def tours_of(archive: Archive, day: int, vehicle_type: int) -> list[Tour]:
    span = slice(*archive.starts[day : day + 2])
    trips = np.split(archive.orders[span], np.flatnonzero(archive.begins_trip[span])[1:])
    depot = int(archive.depots[day])
    return [Tour(depot, orders.tolist(), vehicle_type, reloaded=number > 0) for number, orders in enumerate(trips)]


@inline
def _begins_a_day(state: State, route: int) -> bool:
    """One that keeps the limits of a whole day."""
    roster = state.plan.roster
    if not state.plan.tours.size[route]:
        return False
    if not state.data.has_roster:
        return True
    vehicle = roster.vehicle[route]
    return bool(roster.first_trip[vehicle] == route and day_violation(state.penalties, vehicle) == 0)


@inline
def _write_orders(archive: Archive, state: State, route: int) -> tuple[int, int]:
    """Write the day's orders after the last day's. Gives their end, or NONE if a trip breaks a rule; and their key."""
    tours, data = state.plan.tours, state.data
    end = archive.starts[archive.count]
    key = depot_of(tours, route) + data.depots * driven_by(state, route)
    while route != NONE:
        if trip_violation(state.penalties, route) > 0:
            return NONE, key
        trip_start = end
        site = tours.after[tours.first_anchor + route]
        while site < tours.first_anchor:
            for order in range(data.owner[site], data.owner[site] + data.order_count[site]):
                if state.plan.order_site[order] == site:
                    archive.orders[end] = order
                    archive.begins_trip[end] = end == trip_start
                    key ^= archive.order_keys[order]
                    end += 1
            site = tours.after[site]
        route = state.plan.roster.next_trip[route] if data.has_reloads else NONE
    return end, key


@inline
def _find_or_add(archive: Archive, state: State, route: int, key: int, end: int) -> int:
    """The day with this key. A new one has the orders just written, and no cost yet."""
    mask = len(archive.table) - 1
    slot = key & mask
    while archive.table[slot] and archive.keys[archive.table[slot] - 1] != key:
        slot = (slot + 1) & mask
    if not archive.table[slot]:
        day = archive.count
        archive.count += 1
        archive.table[slot] = day + 1
        archive.keys[day] = key
        archive.starts[day + 1] = end
        archive.depots[day] = depot_of(state.plan.tours, route)
        archive.vehicle_types[day] = driven_by(state, route)
        archive.costs[day] = archive.plan_cost[day] = np.inf
    return archive.table[slot] - 1


@inline
def _cost_travel_and_minutes(state: State, route: int) -> tuple[float, float, float]:
    if not state.data.has_roster:
        travel = state.plan.tours.travel[route]
        return travel + state.data.route_cost, travel, 0.0
    roster = state.plan.roster
    vehicle = roster.vehicle[route]
    return roster.cost[vehicle], roster.travel[vehicle], roster.minutes[vehicle]


@jit
def archive_day(archive: Archive, state: State, route: int, plan_cost: float) -> None:
    """The day that begins with this route, if there is one and it keeps the rules."""
    start = archive.starts[archive.count]
    is_full = archive.count == len(archive.keys) or start + len(state.data.owner) > len(archive.orders)
    if is_full or not _begins_a_day(state, route):
        return
    end, key = _write_orders(archive, state, route)
    if end == NONE:
        return
    day = _find_or_add(archive, state, route, key, end)
    archive.plan_cost[day] = min(archive.plan_cost[day], plan_cost)
    cost, travel, minutes = _cost_travel_and_minutes(state, route)
    first = archive.starts[day]
    # Should two sets of orders ever share a key, one must not overwrite the days after the other.
    has_same_length = archive.starts[day + 1] - first == end - start
    if cost < archive.costs[day] and has_same_length:
        archive.costs[day] = cost
        archive.travel[day] = travel
        archive.minutes[day] = minutes
        for offset in range(end - start):
            archive.orders[first + offset] = archive.orders[start + offset]
            archive.begins_trip[first + offset] = archive.begins_trip[start + offset]
