"""2-OPT, relocation and interchange, all as one kind of move: two stretches of stops change places."""

from typing import NamedTuple

from routebound.heuristics.papers.giant_tour.routes import Routes, last_stop, overtime, recount, refresh, travel
from routebound.jit import inline, jit

# Ways to bring a stop next to another. Each neighbourhood is a range of them.
JOIN_HEADS, JOIN_TAILS, SWAP_TAILS, MOVE_AFTER, MOVE_BEFORE, INTERCHANGE = range(6)
MOVE_PAIR, PAIR_FOR_ONE, PAIR_FOR_PAIR, SHIFT_WITHIN = range(6, 10)
FIRST_OF_NEIGHBOURHOOD = (JOIN_HEADS, MOVE_AFTER, INTERCHANGE, MOVE_PAIR, SHIFT_WITHIN + 1)


class Move(NamedTuple):
    """Positions a_from..a_to-1 of route a, and b_from..b_to-1 of route b, which `flip` turns around.

    Within one route, `flip` turns the first stretch where it is; otherwise the second follows the first.
    """

    a: int
    a_from: int
    a_to: int
    b: int
    b_from: int
    b_to: int
    flip: bool


@inline
def _within_route(route: int, i: int, j: int, way: int) -> Move:
    low = min(i, j)
    high = max(i, j)
    if way == JOIN_HEADS and high > low + 1:
        return Move(route, low + 1, high + 1, route, low + 1, high + 1, True)
    if way == JOIN_TAILS and high > low + 1:
        return Move(route, low, high, route, low, high, True)
    if way == SHIFT_WITHIN and i < j:
        return Move(route, i, i + 1, route, i + 1, j + 1, False)
    if way == SHIFT_WITHIN and j < i:
        return Move(route, j, i, route, i, i + 1, False)
    return Move(-1, 0, 0, 0, 0, 0, False)


@inline
def _to_spare_route(routes: Routes, a: int, i: int, depot: int, way: int) -> Move:
    spare = routes.spare
    end = routes.size[a] + 1
    last = last_stop(routes, spare)
    routes.depot[spare] = routes.node[last - 1] = routes.node[last] = depot
    stop = end if way == SWAP_TAILS else i + 1
    allowed = routes.used < routes.graph.vehicles or (i == 1 and stop == end)
    return Move(a if allowed and (way == SWAP_TAILS or way == MOVE_AFTER) else -1, i, stop, spare, 1, 1, False)


@inline
def propose(routes: Routes, stop: int, target: int, way: int) -> Move:
    """The move, or one with a == -1. A negative target is a new route from depot -1 - target."""
    a = routes.route[stop]
    i = routes.position[stop]
    if target < 0:
        return _to_spare_route(routes, a, i, -1 - target, way)
    b = routes.route[target]
    j = routes.position[target]
    if a == b:
        return _within_route(a, i, j, way)
    a_end, b_end = routes.size[a] + 1, routes.size[b] + 1
    if way == JOIN_HEADS:
        return Move(a, i + 1, a_end, b, 1, j + 1, True)
    if way == JOIN_TAILS:
        return Move(a, i, a_end, b, 1, j, True)
    if way == SWAP_TAILS:
        return Move(a, i + 1, a_end, b, j, b_end, False)
    taken = 2 if way >= MOVE_PAIR else 1
    given = 2 if way == PAIR_FOR_PAIR else int(way == INTERCHANGE or way == PAIR_FOR_ONE)
    j += way == MOVE_AFTER or way == MOVE_PAIR
    fits = way != SHIFT_WITHIN and i + taken <= a_end and j + given <= b_end
    return Move(a if fits else -1, i, i + taken, b, j, j + given, False)


@inline
def mirrored(move: Move) -> Move:
    return Move(move.b, move.b_from, move.b_to, move.a, move.a_from, move.a_to, move.flip)


@inline
def _arc(routes: Routes, tail: int, head: int) -> float:
    return routes.graph.costs[routes.node[tail], routes.node[head]]


@inline
def travel_after(routes: Routes, move: Move) -> float:
    """The travel of route a after the move."""
    before, after = routes.stops[move.a, move.a_from - 1], routes.stops[move.a, move.a_to]
    kept = routes.travel_so_far[before] + travel(routes, move.a) - routes.travel_so_far[after]
    if move.b_from == move.b_to:
        return kept + _arc(routes, before, after)
    first, last = routes.stops[move.b, move.b_from], routes.stops[move.b, move.b_to - 1]
    if move.flip:
        inside = routes.reverse_travel_so_far[last] - routes.reverse_travel_so_far[first]
        return kept + _arc(routes, before, last) + inside + _arc(routes, first, after)
    if move.a == move.b:
        start, end = routes.stops[move.a, move.a_from], routes.stops[move.a, move.a_to - 1]
        after = routes.stops[move.a, move.b_to]
        added = _arc(routes, before, first) + _arc(routes, last, start) + _arc(routes, end, after)
        dropped = _arc(routes, before, start) + _arc(routes, end, first) + _arc(routes, last, after)
        return travel(routes, move.a) + added - dropped
    inside = routes.travel_so_far[last] - routes.travel_so_far[first]
    return kept + _arc(routes, before, first) + inside + _arc(routes, last, after)


@inline
def _size_after(routes: Routes, move: Move) -> int:
    return routes.size[move.a] - (move.a_to - move.a_from) + (move.b_to - move.b_from)


@inline
def cost_change(routes: Routes, move: Move) -> float:
    change = travel_after(routes, move) - travel(routes, move.a)
    if move.a == move.b:
        return change
    change += travel_after(routes, mirrored(move)) - travel(routes, move.b)
    a_closes = int(_size_after(routes, move) == 0)
    b_opens = int(_size_after(routes, mirrored(move)) > 0) - int(routes.size[move.b] > 0)
    if a_closes or b_opens:
        graph = routes.graph
        a_depot = routes.depot[move.a]
        b_depot = routes.depot[move.b]
        change += graph.route_cost * (b_opens - a_closes)
        if a_depot != b_depot:
            count = routes.depot_routes[b_depot]
            change += graph.opening_costs[b_depot] * (int(count + b_opens > 0) - int(count > 0))
            change -= graph.opening_costs[a_depot] * (routes.depot_routes[a_depot] == a_closes)
    return change


@inline
def _stretch_load(routes: Routes, move: Move, product: int) -> float:
    before, last = routes.stops[move.a, move.a_from - 1], routes.stops[move.a, move.a_to - 1]
    return routes.load_so_far[last, product] - routes.load_so_far[before, product]


@jit
def excess_change(routes: Routes, move: Move) -> tuple[float, float]:
    """How the move changes the load above the capacities, and the length above the limit."""
    graph, a, b = routes.graph, move.a, move.b
    if a == b:
        return 0.0, overtime(graph, travel_after(routes, move), routes.size[a]) - routes.overtime[a]
    too_heavy, gained = 0.0, 0.0
    for product in range(len(graph.capacities)):
        gained = _stretch_load(routes, mirrored(move), product) - _stretch_load(routes, move, product)
        too_heavy += max(0.0, routes.load_so_far[last_stop(routes, a), product] + gained - graph.capacities[product])
        too_heavy += max(0.0, routes.load_so_far[last_stop(routes, b), product] - gained - graph.capacities[product])
    too_heavy -= routes.overload[a] + routes.overload[b]
    if routes.depot[a] != routes.depot[b]:
        for depot, more in ((routes.depot[a], gained), (routes.depot[b], -gained)):
            above = routes.depot_load[depot] - graph.depot_capacities[depot]
            too_heavy += max(0.0, above + more) - max(0.0, above)
    too_long = overtime(graph, travel_after(routes, move), _size_after(routes, move))
    too_long += overtime(graph, travel_after(routes, mirrored(move)), _size_after(routes, mirrored(move)))
    return too_heavy, too_long - (routes.overtime[a] + routes.overtime[b])


@jit
def _copy_out(routes: Routes, filled: int, route: int, start: int, end: int, flip: bool) -> int:
    for offset in range(end - start):
        routes.buffer[filled + offset] = routes.stops[route, end - 1 - offset if flip else start + offset]
    return filled + end - start


@jit
def _spell_out(routes: Routes, filled: int, move: Move) -> int:
    """Append route a, as the move leaves it, to the buffer."""
    filled = _copy_out(routes, filled, move.a, 1, move.a_from, False)
    filled = _copy_out(routes, filled, move.b, move.b_from, move.b_to, move.flip)
    rest = move.a_to
    if move.a == move.b and not move.flip:
        filled = _copy_out(routes, filled, move.a, move.a_from, move.a_to, False)
        rest = move.b_to
    return _copy_out(routes, filled, move.a, rest, routes.size[move.a] + 1, False)


@jit
def _copy_in(routes: Routes, route: int, start: int, end: int) -> None:
    routes.size[route] = end - start
    for offset in range(end - start):
        routes.stops[route, 1 + offset] = routes.buffer[start + offset]
    refresh(routes, route)


@jit
def apply(routes: Routes, move: Move) -> None:
    middle = _spell_out(routes, 0, move)
    if move.a != move.b:
        _copy_in(routes, move.b, middle, _spell_out(routes, middle, mirrored(move)))
    _copy_in(routes, move.a, 0, middle)
    recount(routes)
