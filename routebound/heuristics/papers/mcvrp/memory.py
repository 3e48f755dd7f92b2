"""The tabu search's memory: recently removed edges (Section 5.2), and the solutions visited."""

import numpy as np

from routebound.heuristics.papers.giant_tour.moves import Move, mirrored
from routebound.heuristics.papers.giant_tour.routes import Routes
from routebound.jit import Flags, Ints, Ints2, Record, flags, inline, ints, jit

_SLOTS = 2**23


class Memory(Record):
    """A solution's signature sums a random number for each of its edges, so a move changes it in O(1)."""

    routes: Routes
    free_at: Ints2
    keys: Ints
    visited: Flags
    signature: int = 0
    iteration: int = 0


def empty_memory(routes: Routes) -> Memory:
    size = len(routes.next_order) + 1
    keys = np.random.default_rng(0).integers(1, 2**22, size)
    return Memory(routes=routes, free_at=ints(size, size), keys=keys, visited=flags(_SLOTS))


@inline
def _attribute(memory: Memory, route: int, position: int) -> int:
    """The stop's row in the tabu matrix. The last row is the depot's."""
    return min(memory.routes.stops[route, position], len(memory.keys) - 1)


@inline
def _edge_key(memory: Memory, one: int, other: int) -> int:
    return (memory.keys[one] * memory.keys[other] >> 9) * (one != other)


@jit
def _inspect(memory: Memory, move: Move) -> tuple[bool, int]:
    """For route a: whether it gains a tabu edge, and how the signature changes."""
    before, after = _attribute(memory, move.a, move.a_from - 1), _attribute(memory, move.a, move.a_to)
    change = -_edge_key(memory, before, _attribute(memory, move.a, move.a_from))
    if move.a_from < move.a_to:
        change -= _edge_key(memory, _attribute(memory, move.a, move.a_to - 1), after)
    if move.b_from == move.b_to:
        tabu = before != after and memory.free_at[before, after] > memory.iteration
        return tabu, change + _edge_key(memory, before, after)
    first, last = _attribute(memory, move.b, move.b_from), _attribute(memory, move.b, move.b_to - 1)
    if move.flip:
        first, last = last, first
    tabu = max(memory.free_at[before, first], memory.free_at[last, after]) > memory.iteration
    return tabu, change + _edge_key(memory, before, first) + _edge_key(memory, last, after)


@jit
def is_tabu(memory: Memory, move: Move) -> bool:
    """Returning to a visited solution is tabu too: tenures of 5 to 15 alone let the search cycle."""
    tabu, change = _inspect(memory, move)
    if move.a != move.b and not tabu:
        tabu, more = _inspect(memory, mirrored(move))
        change += more
    return tabu or memory.visited[(memory.signature + change) % _SLOTS]


@jit
def forbid_edges(memory: Memory, move: Move, tenure: int) -> None:
    for route, cut in ((move.a, move.a_from), (move.a, move.a_to), (move.b, move.b_from), (move.b, move.b_to)):
        tail, head = _attribute(memory, route, cut - 1), _attribute(memory, route, cut)
        memory.free_at[tail, head] = memory.free_at[head, tail] = memory.iteration + tenure + 1


@jit
def mark_visited(memory: Memory) -> None:
    memory.signature = 0
    for route in range(memory.routes.rows):
        for position in range(memory.routes.size[route] + 1):
            tail, head = _attribute(memory, route, position), _attribute(memory, route, position + 1)
            memory.signature += _edge_key(memory, tail, head)
    memory.visited[memory.signature % _SLOTS] = True
