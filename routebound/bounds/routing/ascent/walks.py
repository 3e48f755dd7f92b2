"""The cheapest walks from a depot to each customer with each weight, by dynamic programming.

A walk makes one of a customer's stop options at each visit, and earns that option's prize. It may come to a customer
again, but not straight back (Christofides, Mingozzi and Toth 1981). So the start of every real route is a walk.
"""

import numpy as np

from routebound.bounds.routing.ascent.far_arcs import Balls, arc_cost, balls_of, enter_costs, find_tails
from routebound.bounds.routing.relaxation import with_costs
from routebound.common.arrays import Array, Indices
from routebound.jit import Floats, Floats2, Ints, Ints2, Links2, Record, inline, ints, jit, unsigned
from routebound.numeric.network import Network

DEPOT = -1
NOWHERE = -2
# The sparse graph starts with so many arcs into each customer, and may grow to so many.
_NEAREST = 10
_MOST_NEAR = 30


class Stops(Record):
    """Only customers are numbered. Customer i has the options from `first[i]` up to `first[i + 1]`.

    `last_load` is, by customer, the most that a walk can weigh before it stops there.
    """

    first: Ints
    weight: Ints
    prize: Floats
    last_load: Ints
    capacity: int


class Walks(Record):
    """In one direction. `legs` join the depot. `costs` is head x tail; it is empty if `balls` stand in for it.

    `cost` and `before` are label x customer. Label 2q is the cheapest walk that arrives there with weight q, and
    2q + 1 the cheapest that arrives from someone else. `leaving` has the same two after the stop, for the weight at
    hand, and `leaving_before` says where the first of them came from.
    """

    costs: Floats2
    balls: Balls
    legs: Floats
    near: Links2
    near_costs: Floats2
    near_count: Ints
    cost: Floats2
    before: Ints2
    leaving: Floats2
    leaving_before: Ints


def new_walks(network: Network, first: int, capacity: int) -> tuple[Walks, Walks]:
    """Outward and homeward, among the nodes from `first` on. They are one and the same if the network is symmetric."""
    customers = np.arange(first, len(network))[:, None]
    matrix = np.zeros((0, 0)) if network.given is None else network.matrix[first:, first:]
    either_way = network if network.symmetric else with_costs(network, np.minimum(network.matrix, network.matrix.T))
    nearest = either_way.nearest(first, _NEAREST)
    balls = balls_of(network, first)
    homeward = _empty_walks(matrix, balls, nearest - first, network.between(customers, nearest), capacity)
    if network.symmetric:
        return homeward, homeward
    return _empty_walks(matrix.T, balls, nearest - first, network.between(nearest, customers), capacity), homeward


def _empty_walks(costs: Array, balls: Balls, near: Indices, near_costs: Array, capacity: int) -> Walks:
    count = len(near)
    padding = (0, 0), (0, _MOST_NEAR - near.shape[1])
    return Walks(
        costs=costs,
        balls=balls,
        legs=np.zeros(count),
        near=np.pad(near, padding).astype(np.uint32),
        near_costs=np.pad(near_costs, padding),
        near_count=ints(count, fill=near.shape[1]),
        cost=np.full((2 * capacity, count), np.inf),
        before=ints(2 * capacity, count, fill=DEPOT),
        leaving=np.zeros((2, count)),
        leaving_before=ints(count),
    )


@inline
def _arc(walks: Walks, tail: int, head: int) -> float:
    return float(walks.costs[head, tail]) if len(walks.costs) else arc_cost(walks.balls, tail, head)


@jit
def _make_stops(walks: Walks, stops: Stops, load: int) -> None:
    """Fill in `leaving`, for the walks that have this weight after a stop."""
    costs, before = walks.cost, walks.before
    first, weights, prizes = stops.first, stops.weight, stops.prize
    cheapest, next_cheapest, cheapest_before = walks.leaving[0], walks.leaving[1], walks.leaving_before
    for node in range(len(cheapest)):
        best = second = np.inf
        best_tail = NOWHERE
        for option in range(unsigned(first[node]), unsigned(first[node + 1])):
            if weights[option] > load:
                continue
            label = unsigned(2 * (load - weights[option]))
            tail = before[label, node]
            cost = costs[label, node] - prizes[option]
            other_cost = costs[label + 1, node] - prizes[option]
            if tail == best_tail:
                best = min(best, cost)
                second = min(second, other_cost)
            elif cost < best:
                second = min(best, other_cost)
                best, best_tail = cost, tail
            else:
                second = min(second, cost)
        cheapest[node], cheapest_before[node] = best, best_tail
        next_cheapest[node] = second


@inline
def _arrive_at(walks: Walks, load: int, node: int, far_tails: int) -> None:
    """Extend the leaving walks to the node: by its near arcs or, with `far_tails`, by so many further ones."""
    label = 2 * load
    so_far = walks.leaving[0]
    near, near_costs = walks.near[node], walks.near_costs[node]
    best = second = np.inf
    best_tail = second_tail = NOWHERE
    if far_tails:
        best, best_tail = walks.cost[label, node], walks.before[label, node]
        second, second_tail = walks.cost[label + 1, node], walks.before[label + 1, node]
    for place in range(far_tails or walks.near_count[node]):
        if far_tails:
            tail = unsigned(place if len(walks.costs) else walks.balls.tails[place])
            arc = _arc(walks, tail, node)
        else:
            tail, arc = unsigned(near[place]), near_costs[place]
        cost = so_far[tail] + arc
        if cost < second and tail != node:
            if walks.leaving_before[tail] == node:
                cost = walks.leaving[1, tail] + arc
            if tail == best_tail:
                best = min(best, cost)
            elif cost < best:
                second, second_tail = best, best_tail
                best, best_tail = cost, tail
            elif cost < second:
                second, second_tail = cost, tail
    walks.cost[label, node], walks.before[label, node] = best, best_tail
    walks.cost[label + 1, node], walks.before[label + 1, node] = second, second_tail


@jit
def _arrive_by_all_arcs(walks: Walks, stops: Stops, load: int) -> None:
    enter_costs(walks.balls, walks.leaving[0])
    for place, node in enumerate(walks.balls.member):
        if load <= stops.last_load[node]:
            far_tails = len(walks.costs) or find_tails(walks.balls, place, walks.cost[2 * load + 1, node])
            if far_tails:
                _arrive_at(walks, load, node, far_tails)


@jit
def find_walks(walks: Walks, stops: Stops, all_arcs: bool) -> None:
    """Without `all_arcs`, only those in the sparse graph."""
    customers = len(walks.legs)
    for node in range(customers):
        walks.cost[0, node] = walks.legs[node]
    for load in range(1, stops.capacity):
        _make_stops(walks, stops, load)
        for node in range(customers):
            if load <= stops.last_load[node]:
                _arrive_at(walks, load, node, 0)
        if all_arcs:
            _arrive_by_all_arcs(walks, stops, load)


@inline
def _keep_arc(walks: Walks, node: int, tail: int) -> None:
    count = walks.near_count[node]
    for known in walks.near[node, :count]:
        if known == tail:
            return
    if count < walks.near.shape[1]:
        walks.near[node, count], walks.near_costs[node, count] = tail, _arc(walks, tail, node)
        walks.near_count[node] += 1


@inline
def _stop_before(walks: Walks, stops: Stops, node: int, label: int) -> tuple[int, int]:
    """The stop option that this label's walk made last, and the label with which it arrived for that."""
    tail = walks.before[label, node]
    least = np.inf
    found = (stops.first[tail], 0)
    for option in range(stops.first[tail], stops.first[tail + 1]):
        earlier = 2 * ((label >> 1) - stops.weight[option])
        if earlier >= 0:
            earlier += walks.before[earlier, tail] == node
            cost = walks.cost[earlier, tail] - stops.prize[option]
            if cost < least:
                least, found = cost, (option, earlier)
    return found


@jit
def count_stops(walks: Walks, stops: Stops, node: int, label: int, share: float, counts: Floats, grows: bool) -> None:
    """Add the share to the count of each stop option on this label's walk. If it `grows`, the graph gets its arcs."""
    while label > 0:
        tail = walks.before[label, node]
        if grows:
            _keep_arc(walks, node, tail)
        option, label = _stop_before(walks, stops, node, label)
        counts[option] += share
        node = tail
