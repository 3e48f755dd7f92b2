"""The best ng-route (Baldacci, Mingozzi and Roberti 2011) to end at each customer, where a stop chooses its drop.

Loads are whole steps. A route remembers which of a stop's nearest neighbours it has just been to, and avoids those.
"""

import numpy as np

from routebound.common.arrays import Array
from routebound.jit import Floats, Floats2, Ints, Ints2, Links2, Record, ints, jit

_NEIGHBOURS = 4
_MEMORIES = 2**_NEIGHBOURS


class Routes(Record):
    """A state is a node with a memory. `onward` is state x node: the state there, or one past the last if it is barred.

    `prize` is node x drop, up to the node's `most`. `leaving`, `drop` and `before` are load x state.
    The results are by last stop: the `value` of the best route, and its `stops` and `drops`, backwards and up to a 0.
    `least` is the best value for each load.
    """

    costs: Floats2
    onward: Links2
    most: Ints
    prize: Floats2
    arriving: Floats
    arriving_from: Ints
    leaving: Floats2
    drop: Links2
    before: Links2
    live: Ints
    value: Floats
    least: Floats
    stops: Ints2
    drops: Ints2


def new_routes(costs: Array, most: Ints, steps: int) -> Routes:
    nodes = np.arange(len(costs))
    states = len(costs) * _MEMORIES
    apart = costs + costs.T
    apart[:, 0] = apart[nodes, nodes] = np.inf
    near = np.argsort(apart, axis=1, kind="stable")[:, : min(_NEIGHBOURS, len(costs) - 2)]
    # Node x other: what the other adds to a memory at that node. Coming back to it is barred.
    bit = np.zeros(costs.shape, dtype=np.int64)
    bit[nodes[:, None], near] = 2 ** np.arange(near.shape[1])
    bit[nodes, nodes] = _MEMORIES
    memory = np.repeat(bit.T[:, None], _MEMORIES, axis=1)
    for place in range(near.shape[1]):
        memory[:, np.arange(_MEMORIES) >> place & 1 > 0] |= bit.T[near[:, place], None]
    onward = np.where(memory < _MEMORIES, memory + nodes * _MEMORIES, states)
    return Routes(
        costs=costs,
        onward=onward.reshape(states, -1),
        most=most,
        prize=np.zeros((len(costs), steps + 1)),
        arriving=np.zeros(states + 1),
        arriving_from=ints(states + 1),
        leaving=np.zeros((steps + 1, states)),
        drop=ints(steps + 1, states),
        before=ints(steps + 1, states),
        live=ints(_MEMORIES),
        value=np.zeros(len(costs)),
        least=np.zeros(steps + 1),
        stops=ints(len(costs), steps + 1),
        drops=ints(len(costs), steps + 1),
    )


@jit
def _list_live(routes: Routes, values: Floats, node: int) -> int:
    """The node's states that none with less to remember matches; and how many."""
    count = 0
    for state in range(node * _MEMORIES, (node + 1) * _MEMORIES):
        is_live = values[state] < np.inf
        for at in range(count if is_live else 0):
            other = routes.live[at]
            is_live &= other & state != other or values[other] > values[state]
        if is_live:
            routes.live[count] = state
            count = count + 1
    return count


@jit
def _drive_on(routes: Routes, load: int) -> None:
    arriving = routes.arriving
    nodes = len(routes.costs)
    for state in range(len(arriving)):
        arriving[state] = routes.costs[0, state // _MEMORIES % nodes] if not load and not state % _MEMORIES else np.inf
    for node in range(1, nodes):
        for state in routes.live[: _list_live(routes, routes.leaving[load], node)]:
            so_far = routes.leaving[load, state]
            onward = routes.onward[state]
            costs = routes.costs[node]
            for other in range(1, nodes):
                if so_far + costs[other] < arriving[onward[other]]:
                    arriving[onward[other]] = so_far + costs[other]
                    routes.arriving_from[onward[other]] = state


@jit
def _unload(routes: Routes, load: int) -> None:
    for node in range(1, len(routes.costs)):
        for state in routes.live[: _list_live(routes, routes.arriving, node)]:
            for drop in range(1, min(routes.most[node] + 1, len(routes.leaving) - load)):
                value = routes.arriving[state] - routes.prize[node, drop]
                if value < routes.leaving[load + drop, state]:
                    routes.leaving[load + drop, state] = value
                    routes.drop[load + drop, state] = drop
                    routes.before[load + drop, state] = routes.arriving_from[state]


@jit
def _trace(routes: Routes, node: int) -> None:
    least = np.inf
    load = 0
    state = 0
    for carried in range(len(routes.leaving)):
        for last in range(node * _MEMORIES, (node + 1) * _MEMORIES):
            routes.least[carried] = min(routes.least[carried], routes.leaving[carried, last] + routes.costs[node, 0])
            if routes.leaving[carried, last] < least:
                least = routes.leaving[carried, last]
                load = carried
                state = last
    routes.value[node] = least + routes.costs[node, 0]
    for at in range(len(routes.leaving)):
        drop = routes.drop[load, state] if load else 0
        routes.stops[node, at] = state // _MEMORIES if load else 0
        routes.drops[node, at] = drop
        load, state = load - drop, routes.before[load, state]


@jit
def find_routes(routes: Routes) -> None:
    for load in range(len(routes.leaving)):
        routes.least[load] = np.inf
        for state in range(routes.leaving.shape[1]):
            routes.leaving[load, state] = np.inf
    for load in range(len(routes.leaving) - 1):
        _drive_on(routes, load)
        _unload(routes, load)
    for node in range(1, len(routes.costs)):
        _trace(routes, node)
