"""Clarke and Wright's savings heuristic, for one depot."""

import numpy as np

from routebound.instances.numeric.network import Indices
from routebound.instances.numeric.routing import SOLVER_SLACK, RoutingProblem
from routebound.jit import Floats, Floats2, Ints, Record, ints, jit

_PARTNERS = 80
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
        tail, head = tails[pair], heads[pair]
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
        chains.following[tail], chains.preceding[head] = head, tail
        chains.other_end[first], chains.other_end[last] = last, first
        chains.length[first] = chains.length[last] = length
        for product in range(len(chains.capacities)):
            load = chains.load[tail, product] + chains.load[head, product]
            chains.load[first, product] = chains.load[last, product] = load


def savings_routes(problem: RoutingProblem, orders: Indices, depot: int = 0) -> list[list[int]]:
    """Routes for these orders, which must belong to different customers."""
    network, nodes, count = problem.network, problem.order_nodes[orders], len(orders)
    if not count:
        return []
    out, back = network.between(depot, nodes), network.between(nodes, depot)
    partners = network.subset(nodes).nearest(0, _PARTNERS)
    tails, heads = np.repeat(np.arange(count), partners.shape[1]), partners.ravel()
    savings = back[tails] + out[heads] - network.between(nodes[tails], nodes[heads])
    ranked = np.argsort(-savings, kind="stable")
    ranked = ranked[savings[ranked] + problem.route_cost >= 0]
    chains = _Chains(
        capacities=problem.capacities * SOLVER_SLACK,
        route_limit=problem.route_limit * SOLVER_SLACK,
        following=ints(count, fill=NONE),
        preceding=ints(count, fill=NONE),
        other_end=np.arange(count),
        length=out + back + problem.service_time,
        load=problem.order_demands[orders],
    )
    _join_pairs(chains, tails[ranked], heads[ranked], savings[ranked], network.symmetric)
    routes = []
    for item in np.flatnonzero(chains.preceding == NONE):
        routes.append([int(orders[item])])
        while (item := chains.following[item]) != NONE:
            routes[-1].append(int(orders[item]))
    return routes
