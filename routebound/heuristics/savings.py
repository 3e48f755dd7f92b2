"""Clarke and Wright's savings heuristic, for one depot."""

import numpy as np

from routebound.common.arrays import Indices
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.jit import Floats, Floats2, Ints, Record, ints, jit
from routebound.numeric.routing import RoutingProblem

_PARTNERS = 80
# With many orders, the savings favour short edges, and those that point at the depot (Paessens 1988).
_MANY_ORDERS = 1500
_SHORT_EDGE_WEIGHT = 0.3
_RADIAL_EDGE_WEIGHT = 0.45
# Each order then gets fewer partners, or the first plan would be late.
_FEWER_PARTNERS = 30
_FEWEST_PARTNERS = 8
_MOST_PAIRS = 1_200_000
# Another pass follows if at most this share of the routes' ends is left.
_REPEAT_SHARE = 0.4
NONE = -1


class _Chains(Record):
    """Orders linked into routes. `other_end` and the totals hold at both ends of a route."""

    capacities: Floats
    route_limit: float
    following: Ints
    preceding: Ints
    other_end: Ints
    length: Floats
    load: Floats2


@jit
def _turn_around(chains: _Chains, end: int) -> None:
    item = end if chains.preceding[end] == NONE else chains.other_end[end]
    while item != NONE:
        chains.following[item], chains.preceding[item] = chains.preceding[item], chains.following[item]
        item = chains.preceding[item]


@jit
def _join_pairs(chains: _Chains, tails: Ints, heads: Ints, savings: Floats, reversible: bool) -> None:
    for pair in range(len(tails)):
        tail = tails[pair]
        head = heads[pair]
        tail_is_last, head_is_first = chains.following[tail] == NONE, chains.preceding[head] == NONE
        if not (tail_is_last or (reversible and chains.preceding[tail] == NONE)):
            continue
        if not (head_is_first or (reversible and chains.following[head] == NONE)):
            continue
        length = chains.length[tail] + chains.length[head] - savings[pair]
        fits = chains.other_end[tail] != head and length <= chains.route_limit
        for product in range(len(chains.capacities)):
            fits &= chains.load[tail, product] + chains.load[head, product] <= chains.capacities[product]
        if not fits:
            continue
        if not tail_is_last:
            _turn_around(chains, tail)
        if not head_is_first:
            _turn_around(chains, head)
        first, last = chains.other_end[tail], chains.other_end[head]
        chains.following[tail] = head
        chains.preceding[head] = tail
        chains.other_end[first] = last
        chains.other_end[last] = first
        chains.length[first] = chains.length[last] = length
        for product in range(len(chains.capacities)):
            load = chains.load[tail, product] + chains.load[head, product]
            chains.load[first, product] = chains.load[last, product] = load


def savings_routes(
    problem: RoutingProblem, orders: Indices, depot: int = 0, *, is_plain: bool = True
) -> list[list[int]]:
    """Routes for these orders, which must belong to different customers. The papers' methods take the plain savings."""
    network = problem.network
    nodes = problem.order_nodes[orders]
    count = len(orders)
    if not count:
        return []
    out, back = network.between(depot, nodes), network.between(nodes, depot)
    chains = _Chains(
        capacities=problem.capacities * SOLVER_SLACK,
        route_limit=problem.route_limit * SOLVER_SLACK,
        following=ints(count, fill=NONE),
        preceding=ints(count, fill=NONE),
        other_end=np.arange(count),
        length=out + back + problem.service_time,
        load=problem.order_demands[orders],
    )
    ends = np.arange(count)
    is_large = not is_plain and count >= _MANY_ORDERS
    while True:
        wanted = min(_FEWER_PARTNERS, max(_MOST_PAIRS // len(ends), _FEWEST_PARTNERS)) if is_large else _PARTNERS
        partners = ends[network.subset(nodes[ends]).nearest(0, wanted)]
        tails = np.repeat(ends, partners.shape[1])
        heads = partners.ravel()
        hops = network.between(nodes[tails], nodes[heads])
        merits = savings = back[tails] + out[heads] - hops
        if is_large:
            merits = savings - _SHORT_EDGE_WEIGHT * hops + _RADIAL_EDGE_WEIGHT * np.abs(out[tails] - out[heads])
        ranked = np.argsort(-merits, kind="stable")
        ranked = ranked[savings[ranked] + problem.route_cost >= 0]
        _join_pairs(chains, tails[ranked], heads[ranked], savings[ranked], network.symmetric)
        # Routes may end far from any other's end, so the ends look for partners among themselves.
        former = len(ends)
        ends = np.flatnonzero((chains.preceding == NONE) | (chains.following == NONE))
        if not is_large or len(ends) > _REPEAT_SHARE * former:
            break
    routes = []
    for item in np.flatnonzero(chains.preceding == NONE):
        routes.append([int(orders[item])])
        while (item := chains.following[item]) != NONE:
            routes[-1].append(int(orders[item]))
    return routes
