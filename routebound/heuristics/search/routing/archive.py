"""The good days of a vehicle met during a search, each set of orders once, for set partitioning to recombine."""

import numpy as np

from routebound.heuristics.search.routing.rules.load import driven_by
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.penalties import day_violation, trip_violation
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.tours import depot_of
from routebound.jit import Flags, Floats, Ints, Record, flags, inline, ints, jit
from routebound.numeric.routing import Tour


class Archive(Record):
    """Day d has the orders from starts[d] up to starts[d + 1]. `merit` is the best plan it was seen in."""

    order_keys: Ints
    table: Ints
    keys: Ints
    depots: Ints
    vehicle_types: Ints
    starts: Ints
    orders: Ints
    begins_trip: Flags
    costs: Floats
    travel: Floats
    minutes: Floats
    plan_cost: Floats
    count: int = 0


def empty_archive(orders: int, routes: int) -> Archive:
    return Archive(
        order_keys=np.random.default_rng(0).integers(0, 2**62, orders),
        table=ints(2 ** (routes.bit_length() + 1)),
        keys=ints(routes),
        depots=ints(routes),
        vehicle_types=ints(routes),
        starts=ints(routes + 1),
        orders=ints(16 * routes + orders),
        begins_trip=flags(16 * routes + orders),
        costs=np.zeros(routes),
        travel=np.zeros(routes),
        minutes=np.zeros(routes),
        plan_cost=np.zeros(routes),
    )


def tours_of(archive: Archive, day: int, vehicle_type: int) -> list[Tour]:
    span = slice(*archive.starts[day : day + 2])
    trips = np.split(archive.orders[span], np.flatnonzero(archive.begins_trip[span])[1:])
    return [
        Tour(int(archive.depots[day]), orders.tolist(), vehicle_type, number > 0) for number, orders in enumerate(trips)
    ]


@inline
def _begins_a_sound_day(state: State, route: int) -> bool:
    roster = state.plan.roster
    if not state.data.has_roster or not state.plan.tours.size[route]:
        return bool(state.plan.tours.size[route] > 0)
    vehicle = roster.vehicle[route]
    return bool(roster.first_trip[vehicle] == route and day_violation(state.penalties, vehicle) == 0)


@inline
def _spell_day(archive: Archive, state: State, route: int) -> tuple[int, int]:
    """Write its orders after the last entry's. Gives their end, or NONE if a trip breaks a rule; and their key."""
    tours, data, end = state.plan.tours, state.data, archive.starts[archive.count]
    key = depot_of(tours, route) + data.depots * driven_by(state, route)
    while route != NONE:
        if trip_violation(state.penalties, route) > 0:
            return NONE, key
        first, site = end, tours.after[tours.first_anchor + route]
        while site < tours.first_anchor:
            for order in range(data.owner[site], data.owner[site] + data.order_count[site]):
                if state.plan.order_site[order] == site:
                    archive.orders[end], archive.begins_trip[end] = order, end == first
                    key, end = key ^ archive.order_keys[order], end + 1
            site = tours.after[site]
        route = state.plan.roster.next_trip[route] if data.has_reloads else NONE
    return end, key


@jit
def archive_day(archive: Archive, state: State, route: int, plan_cost: float) -> None:
    """The day that begins with this route, if there is one and it keeps the rules."""
    plan, entry, start = state.plan, archive.count, archive.starts[archive.count]
    is_full = entry == len(archive.keys) or start + len(state.data.owner) > len(archive.orders)
    if is_full or not _begins_a_sound_day(state, route):
        return
    end, key = _spell_day(archive, state, route)
    if end == NONE:
        return
    cost, travel, minutes = plan.tours.travel[route] + state.data.route_cost, plan.tours.travel[route], 0.0
    if state.data.has_roster:
        vehicle = plan.roster.vehicle[route]
        cost, travel, minutes = plan.roster.cost[vehicle], plan.roster.travel[vehicle], plan.roster.minutes[vehicle]
    slot = key & (len(archive.table) - 1)
    while archive.table[slot] and archive.keys[archive.table[slot] - 1] != key:
        slot = (slot + 1) & (len(archive.table) - 1)
    if not archive.table[slot]:
        archive.table[slot], archive.keys[entry], archive.starts[entry + 1] = entry + 1, key, end
        archive.depots[entry], archive.vehicle_types[entry] = depot_of(plan.tours, route), driven_by(state, route)
        archive.costs[entry], archive.plan_cost[entry] = np.inf, plan_cost
        archive.count += 1
    entry = archive.table[slot] - 1
    archive.plan_cost[entry], first = min(archive.plan_cost[entry], plan_cost), archive.starts[entry]
    if cost < archive.costs[entry] and archive.starts[entry + 1] - first == end - start:
        archive.costs[entry], archive.travel[entry], archive.minutes[entry] = cost, travel, minutes
        for offset in range(end - start):
            archive.orders[first + offset] = archive.orders[start + offset]
            archive.begins_trip[first + offset] = archive.begins_trip[start + offset]
