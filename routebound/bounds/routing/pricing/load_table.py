"""Pricing by dynamic programming over load states and customers, where loads are the only resources.

A cell of the table is a load state and a customer. It has a short list of the cheapest ng-paths that arrive there with
that load: each further one is dearer, but remembers less. The work is fixed by the size of the table, so this pricing
always finishes. Nearly all arcs into a cell are ruled out sixteen at a time, since they cannot beat a path that
remembers nothing.
"""

import numpy as np

from routebound.bounds.routing.pricing.load_states import LoadStates
from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods, memory_after, remembers_node
from routebound.common.arrays import Array
from routebound.jit import Flags2, Floats, Floats2, Ints, Ints2, Record, inline, ints, jit, unsigned
from routebound.jit.lanes import WIDTH, Singles2, blocks, find_all, load, lowest_bit

# A list that would be longer ends with a path that forgets all, which is a relaxation.
_LONGEST_LIST = 11
# Heuristic pricing keeps so many paths in a list, and drops the others.
_SHORT_LIST = 2
# The place after a list takes a path that is pushed out.
_LIST_PLACES = _LONGEST_LIST + 1
_ROUTES_PER_CUSTOMER = 3
# Single precision only chooses the arcs to look at. These keep it from ruling out one that counts.
_SINGLE_ERROR = 2.0**-22
_SINGLE_LEAST = 1e-37
_SINGLE_MOST = 1e35
_NO_PATH = -1


class _Table(Record):
    """A path is its `parent`, which arrived at the last stop, and the `visit` made there.

    The first paths are those that leave each node in the present state, in a list of `leaving[node]`. The others
    arrive at the cells: those of a cell lie between its entries in `first_arrival`.
    The states from which a drop leads to a state lie between their entries in `first_source`.
    `arcs` is head x tail. `low_arcs` and `low_leaving` have them, and each node's cheapest path, rounded down.
    """

    sets: Neighbourhoods
    first_visit: Ints
    drop_of: Ints
    drops: int
    first_source: Ints
    sources: Ints
    has_room: Flags2
    least_size: Floats
    prize: Floats
    arcs: Floats2
    low_arcs: Singles2
    low_leaving: Singles2
    cost: Floats
    memory: Ints
    parent: Ints
    visit: Ints
    leaving: Ints
    first_arrival: Ints
    best_tail: Ints
    route_cost: Floats2
    route_parent: Ints2
    route_visit: Ints2
    longest_list: int = _LONGEST_LIST
    least_rate: float = 0.0


@inline
def _insert(table: _Table, first: int, count: int, cost: float, memory: int, parent: int, visit: int) -> int:
    """Puts a path in a list, unless one there dominates it. The list is sorted by cost. Gives its new length."""
    costs = table.cost
    memories = table.memory
    place = unsigned(first)
    end = unsigned(first + count)
    one = unsigned(1)
    while place < end and costs[place] <= cost:
        if memories[place] & ~memory == 0:
            return count
        place += one
    newcomer = memory
    # Each later path moves up by one place, unless the newcomer dominates it.
    for later in range(place, end):
        if memories[later] & newcomer != newcomer:
            costs[place], cost = cost, costs[later]
            memories[place], memory = memory, memories[later]
            table.parent[place], parent = parent, table.parent[later]
            table.visit[place], visit = visit, table.visit[later]
            place += one
    costs[place] = cost
    memories[place] = memory
    table.parent[place] = parent
    table.visit[place] = visit
    count = int(place) - first + 1
    if count > _LONGEST_LIST:
        memories[place - one] = 0
    return min(count, table.longest_list)


@inline
def _limit(table: _Table, first: int, count: int) -> float:
    """The cost from which no path enters the list."""
    last = unsigned(first + count - 1)
    is_closed = count == table.longest_list == _SHORT_LIST or (count > 0 and table.memory[last] == 0)
    return table.cost[last] if is_closed else np.inf


@inline
def _leave(table: _Table, state: int, node: int) -> int:
    """Lists the paths that have this state after a visit to the node, and gives their number."""
    nodes = len(table.leaving)
    first = node * _LIST_PLACES
    count = 0
    limit = np.inf
    for visit in range(table.first_visit[node], table.first_visit[node + 1]):
        prize = table.prize[unsigned(visit)]
        if prize == -np.inf:
            continue
        entry = unsigned(state * table.drops + table.drop_of[unsigned(visit)])
        for at in range(table.first_source[entry], table.first_source[entry + unsigned(1)]):
            cell = unsigned(table.sources[unsigned(at)] * nodes + node)
            for path in range(table.first_arrival[cell], table.first_arrival[cell + unsigned(1)]):
                cost = table.cost[unsigned(path)] - prize
                if cost >= limit:
                    break
                count = _insert(table, first, count, cost, table.memory[unsigned(path)], path, visit)
                limit = _limit(table, first, count)
    return count


@inline
def _drive(table: _Table, tail: int, head: int, first: int, count: int, limit: float) -> tuple[int, float]:
    """Offers the head's list the paths that leave the tail. Gives its length, and the cost from which none counts."""
    arc = table.arcs[unsigned(head), unsigned(tail)]
    for at in range(tail * _LIST_PLACES, tail * _LIST_PLACES + table.leaving[unsigned(tail)]):
        path = unsigned(at)
        cost = table.cost[path] + arc
        if cost >= limit:
            break
        if not remembers_node(table.sets, tail, table.memory[path], head):
            memory = memory_after(table.sets, tail, table.memory[path], head)
            count = _insert(table, first, count, cost, memory, table.parent[path], table.visit[path])
            limit = _limit(table, first, count)
            if limit == cost:
                table.best_tail[head] = tail
    return count, limit


@inline
def _raised(cost: float) -> float:
    return min(cost + abs(cost) * _SINGLE_ERROR + _SINGLE_LEAST, _SINGLE_MOST)


@inline
def _arrive(table: _Table, head: int, first: int) -> int:
    """Lists the paths that arrive at the node in the present state, and gives their number."""
    # The tail that was best in the last state usually is again, and then rules out most others.
    tried = table.best_tail[head]
    count, limit = _drive(table, tried, head, first, 0, np.inf)
    blocks_in_row = len(table.low_leaving)
    for block in range(blocks_in_row):
        low_costs = load(table.low_leaving, block) + load(table.low_arcs, head * blocks_in_row + block)
        lanes = find_all(max(low_costs - _raised(limit), 0.0), 0.0)
        while lanes:
            tail = block * WIDTH + lowest_bit(lanes)
            lanes &= lanes - 1
            if tail != tried:
                count, limit = _drive(table, tail, head, first, count, limit)
    return count


@inline
def _return_from(table: _Table, state: int, node: int, depot: int) -> None:
    path = node * _LIST_PLACES
    cost = table.cost[path] + table.arcs[depot, node]
    if cost >= 0:
        return
    table.least_rate = min(table.least_rate, cost / table.least_size[state])
    dearest = 0
    for place in range(1, _ROUTES_PER_CUSTOMER):
        if table.route_cost[node, place] > table.route_cost[node, dearest]:
            dearest = place
    if cost < table.route_cost[node, dearest]:
        table.route_cost[node, dearest] = cost
        table.route_parent[node, dearest] = table.parent[path]
        table.route_visit[node, dearest] = table.visit[path]


@inline
def _set_leaving(table: _Table, node: int, count: int) -> None:
    table.leaving[node] = count
    cost = table.cost[node * _LIST_PLACES]
    low = min(cost - abs(cost) * _SINGLE_ERROR, _SINGLE_MOST / 4) if count else np.inf
    table.low_leaving[node // WIDTH, node % WIDTH] = low


@jit
def _fill(table: _Table, depot: int) -> None:
    nodes = len(table.leaving)
    end = nodes * _LIST_PLACES
    table.least_rate = 0.0
    table.first_arrival[0] = end
    for state in range(len(table.least_size)):
        is_reached = False
        for node in range(nodes):
            if state == 0 and node == depot:
                count = _insert(table, node * _LIST_PLACES, 0, 0.0, 0, _NO_PATH, _NO_PATH)
            else:
                count = _leave(table, state, node)
                if count:
                    _return_from(table, state, node, depot)
            _set_leaving(table, node, count)
            is_reached |= count > 0
        for node in range(nodes):
            if is_reached and table.has_room[state, node]:
                end += _arrive(table, node, end)
            table.first_arrival[state * nodes + node + 1] = end


class LoadTable:
    """For one vehicle type. `visit_nodes` is sorted."""

    def __init__(self, states: LoadStates, visit_nodes: Ints, neighbourhoods: Neighbourhoods) -> None:
        nodes = len(neighbourhoods.size)
        state_count, drops = states.following.shape
        sources, by_drop = np.nonzero(states.following >= 0)
        entries = states.following[sources, by_drop] * drops + by_drop
        is_made = np.zeros((drops, nodes), dtype=np.float32)
        is_made[states.drop_of, visit_nodes] = 1
        blocks_in_row = -(-nodes // WIDTH)
        low_leaving = blocks(blocks_in_row, np.float32)
        low_leaving[:] = np.inf
        paths = (state_count + 1) * nodes * _LIST_PLACES
        self.cells = state_count * nodes
        self._table = _Table(
            sets=neighbourhoods,
            first_visit=np.searchsorted(visit_nodes, np.arange(nodes + 1)),
            drop_of=states.drop_of,
            drops=drops,
            first_source=np.append(0, np.bincount(entries, minlength=state_count * drops).cumsum()),
            sources=sources[np.argsort(entries, kind="stable")],
            has_room=(states.following >= 0) @ is_made > 0,
            least_size=states.least_size,
            prize=np.zeros(len(visit_nodes)),
            arcs=np.zeros((nodes, nodes)),
            low_arcs=blocks(nodes * blocks_in_row, np.float32),
            low_leaving=low_leaving,
            cost=np.zeros(paths),
            memory=ints(paths),
            parent=ints(paths),
            visit=ints(paths),
            leaving=ints(nodes),
            first_arrival=ints(self.cells + 1),
            best_tail=ints(nodes),
            route_cost=np.zeros((nodes, _ROUTES_PER_CUSTOMER)),
            route_parent=ints(nodes, _ROUTES_PER_CUSTOMER),
            route_visit=ints(nodes, _ROUTES_PER_CUSTOMER),
        )

    def cheapest_routes(
        self, depot: int, arcs: Array, prizes: Array, most: int, *, is_exact: bool
    ) -> tuple[list[tuple[float, list[int]]], float | None]:
        """Up to `most` of negative reduced cost, as visits. If exact, also the least of any, per unit of size."""
        table = self._table
        nodes = len(arcs)
        table.longest_list = _LONGEST_LIST if is_exact else _SHORT_LIST
        table.prize[:] = prizes
        table.arcs[:] = arcs.T
        np.fill_diagonal(table.arcs, np.inf)
        lowered = table.arcs * np.where(table.arcs > 0, 1 - _SINGLE_ERROR, 1 + _SINGLE_ERROR)
        low_arcs = table.low_arcs.reshape(nodes, -1)
        low_arcs[:, :nodes] = np.minimum(lowered, _SINGLE_MOST / 4, where=lowered < np.inf, out=lowered)
        table.route_cost[:] = 0
        _fill(table, depot)
        costs = table.route_cost.ravel()
        cheapest = np.argsort(costs, kind="stable")[: min(most, np.count_nonzero(costs))].tolist()
        routes = [(costs.item(place), self._visits(place)) for place in cheapest]
        return routes, table.least_rate if is_exact else None

    def _visits(self, place: int) -> list[int]:
        table = self._table
        parents, visits = table.parent, table.visit
        route = [table.route_visit.item(place)]
        path = table.route_parent.item(place)
        while visits.item(path) != _NO_PATH:
            route.append(visits.item(path))
            path = parents.item(path)
        return route[::-1]


KERNELS = (_fill,)
