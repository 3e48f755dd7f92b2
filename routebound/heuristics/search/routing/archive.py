"""The good routes met during a search, each set of orders once, for set partitioning to recombine."""

import numpy as np

from routebound.heuristics.search.routing.state import State
from routebound.heuristics.search.tours import depot_of
from routebound.jit import Floats, Ints, Record, ints, jit


class Archive(Record):
    """Route r has the orders from starts[r] up to starts[r + 1]. `merit` is the best plan it was seen in."""

    order_keys: Ints
    table: Ints
    keys: Ints
    depots: Ints
    starts: Ints
    orders: Ints
    travel: Floats
    merit: Floats
    count: int = 0


def empty_archive(orders: int, routes: int) -> Archive:
    return Archive(
        order_keys=np.random.default_rng(0).integers(0, 2**62, orders),
        table=ints(2 ** (routes.bit_length() + 1)),
        keys=ints(routes),
        depots=ints(routes),
        starts=ints(routes + 1),
        orders=ints(16 * routes + orders),
        travel=np.zeros(routes),
        merit=np.zeros(routes),
    )


@jit
def remember(archive: Archive, state: State, route: int, merit: float) -> None:
    tours, data, penalties, entry = state.plan.tours, state.data, state.penalties, archive.count
    start, fits = archive.starts[entry], penalties.load.violation[route] + penalties.length.violation[route] == 0
    if not fits or not tours.size[route] or entry == len(archive.keys) or start + len(data.owner) > len(archive.orders):
        return
    end, key, site = start, np.int64(depot_of(tours, route)), tours.after[tours.first_anchor + route]
    while site < tours.first_anchor:
        for order in range(data.owner[site], data.owner[site] + data.order_count[site]):
            if state.plan.order_site[order] == site:
                archive.orders[end], key, end = order, key ^ archive.order_keys[order], end + 1
        site = tours.after[site]
    slot = key & (len(archive.table) - 1)
    while archive.table[slot] and archive.keys[archive.table[slot] - 1] != key:
        slot = (slot + 1) & (len(archive.table) - 1)
    if not archive.table[slot]:
        archive.table[slot], archive.keys[entry], archive.depots[entry] = entry + 1, key, depot_of(tours, route)
        archive.starts[entry + 1], archive.travel[entry], archive.merit[entry] = end, tours.travel[route], merit
        archive.count += 1
    entry = archive.table[slot] - 1
    archive.merit[entry] = min(archive.merit[entry], merit)
    if tours.travel[route] < archive.travel[entry] and archive.starts[entry + 1] - archive.starts[entry] == end - start:
        archive.travel[entry] = tours.travel[route]
        for offset in range(end - start):
            archive.orders[archive.starts[entry] + offset] = archive.orders[start + offset]
