"""The best q-route through each customer (Christofides, Mingozzi and Toth 1981), by dynamic programming.

A q-route is a walk from a depot and back whose whole-number weights fit the vehicle. It may come to a
customer again, but not straight back. So every real route is one.
"""

import numpy as np

from routebound.bounds.routing.ascent.far_arcs import Balls, arc_cost, balls_of, enter_costs, find_tails
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import Floats, Floats2, Ints, Ints2, Links2, Record, inline, ints, jit, unsigned
from routebound.numeric.routing import RoutingProblem

_DEPOT, _NOWHERE = -1, -2
_NEAREST, _MOST_NEAR = 10, 30
# A state is a customer with a weight so far.
_USUAL_STATES, _USUAL_WEIGHT, _MOST_STATES = 300_000, 210, 7_000_000
# A given matrix has no geometry by which to rule arcs out.
_MOST_STATE_ARCS = 3e9
# The share of a route limit takes shortest paths.
_MOST_FOR_PATHS = 6000


class Walks(Record):
    """Only customers are numbered. `legs` go to a depot. `costs` is symmetric; it is empty if `balls` stand in for it.

    `cost` and `before` are label x customer. Label 2q is the cheapest walk there of weight q, and 2q + 1 the
    cheapest that arrives from someone else. `rate` is the least reduced cost by weight of a route through
    each customer. Those routes are added to `visits`, each by its customer's share of it times `served`.
    """

    costs: Floats2
    balls: Balls
    legs: Floats
    weight: Ints
    capacity: int
    prize: Floats
    near: Links2
    near_costs: Floats2
    near_count: Ints
    cost: Floats2
    before: Ints2
    rate: Floats
    served: Floats
    visits: Floats


def _whole_weights(problem: RoutingProblem) -> tuple[Ints, int]:
    """By the scarcest measure, on the coarsest scale that loses little; and the most that a route can weigh."""
    count, loads = problem.customers, problem.node_demands / (problem.capacities * BOUND_SLACK)
    shares = (problem.vehicle_shares if count <= _MOST_FOR_PATHS else loads)[problem.depots :]
    shares = np.minimum(shares[:, np.argmax(shares.sum(axis=0))], 1)
    finest = max(_USUAL_STATES / count, min(_USUAL_WEIGHT, _MOST_STATES / count) / problem.depots**0.5)
    finest = min(finest, 2000, np.inf if problem.network.given is None else _MOST_STATE_ARCS / count**2)
    scales = np.arange(2, max(3, int(finest)))
    rounded = np.floor(scales[:, None] * shares + 1e-5)
    kept = rounded.sum(axis=1) / scales
    weights = np.maximum(1, rounded[np.argmax(kept >= 0.995 * kept.max())]).astype(np.int64)
    # A fractional knapsack, which makes any rounding valid.
    ranked = np.argsort(shares / weights)
    filled, weighed = (np.append(0, values[ranked].cumsum()) for values in (shares, weights))
    return weights, max(int(np.interp(1, filled, weighed) + 1e-9), int(weights.max()))


def new_walks(problem: RoutingProblem) -> Walks | None:
    """None if there would be too many states."""
    first, count, (weights, capacity) = problem.depots, problem.customers, _whole_weights(problem)
    network, costs, states = problem.network, np.zeros((0, 0)), capacity * count
    if states > 2 * _MOST_STATES or (network.given is not None and states * count > 3 * _MOST_STATE_ARCS):
        return None
    if network.given is not None:
        costs = np.minimum(network.matrix[first:, first:], network.matrix[first:, first:].T)
    nearest, own = network.nearest(first, _NEAREST), np.arange(first, len(network))[:, None]
    padding = (0, 0), (0, _MOST_NEAR - nearest.shape[1])
    return Walks(
        costs=costs,
        balls=balls_of(network, first),
        legs=np.zeros(count),
        weight=weights,
        capacity=capacity,
        prize=np.zeros(count),
        near=np.pad(nearest - first, padding).astype(np.uint32),
        near_costs=np.pad(np.minimum(network.between(own, nearest), network.between(nearest, own)), padding),
        near_count=ints(count, fill=nearest.shape[1]),
        cost=np.full((2 * capacity + 2, count), np.inf),
        before=ints(2 * capacity + 2, count),
        rate=np.zeros(count),
        served=np.ones(count),
        visits=np.zeros(count),
    )


@inline
def _arc(walks: Walks, tail: int, head: int) -> float:
    return float(walks.costs[head, tail]) if len(walks.costs) else arc_cost(walks.balls, tail, head)


@inline
def _leave(walks: Walks, load: int, node: int, tails: int) -> None:
    """Extend the walks of this weight to the node: by its near arcs or, with `tails`, by so many further ones."""
    label, so_far = 2 * (load + walks.weight[node]), walks.cost[2 * load]
    near, arcs = walks.near[node], walks.near_costs[node]
    best, second, best_tail, second_tail = np.inf if load else walks.legs[node], np.inf, _DEPOT, _NOWHERE
    if tails:
        best, second = walks.cost[label, node] + walks.prize[node], walks.cost[label + 1, node] + walks.prize[node]
        best_tail, second_tail = walks.before[label, node], walks.before[label + 1, node]
    for place in range(tails or walks.near_count[node]):
        tail = unsigned(near[place] if not tails else place if len(walks.costs) else walks.balls.tails[place])
        arc = _arc(walks, tail, node) if tails else arcs[place]
        cost = so_far[tail] + arc
        if cost < second and tail != node:
            if walks.before[2 * load, tail] == node:
                cost = walks.cost[2 * load + 1, tail] + arc
            if tail == best_tail:
                best = min(best, cost)
            elif cost < best:
                best, second, best_tail, second_tail = cost, best, tail, best_tail
            elif cost < second:
                second, second_tail = cost, tail
    walks.cost[label, node], walks.before[label, node] = best - walks.prize[node], best_tail
    walks.cost[label + 1, node], walks.before[label + 1, node] = second - walks.prize[node], second_tail


@jit
def _leave_by_all_arcs(walks: Walks, load: int) -> None:
    enter_costs(walks.balls, walks.cost[2 * load])
    for place, node in enumerate(walks.balls.member):
        if load + walks.weight[node] <= walks.capacity:
            limit = walks.cost[2 * (load + walks.weight[node]) + 1, node] + walks.prize[node]
            tails = len(walks.costs) or find_tails(walks.balls, place, limit)
            if tails:
                _leave(walks, load, node, tails)


@jit
def _best_halves(walks: Walks, node: int, rate: float) -> tuple[int, int]:
    """The two labels here that make the cheapest route, if a unit of weight earns `rate`."""
    lightest, end = 2 * walks.weight[node], len(walks.cost)
    least, halves = np.inf, (lightest, lightest)
    low, other, low_label, other_label, low_tail = np.inf, np.inf, 0, 0, _NOWHERE
    for offset in range(0, end - lightest, 2):
        for label in range(lightest + offset, lightest + offset + 2):
            cost, tail = walks.cost[label, node] - rate * (label >> 1), walks.before[label, node]
            if cost < low:
                if tail != low_tail:
                    other, other_label = low, low_label
                low, low_label, low_tail = cost, label, tail
            elif cost < other and tail != low_tail:
                other, other_label = cost, label
        for label in range(end - 2 - offset, end - offset):
            turns_back = walks.before[label, node] == low_tail != _DEPOT
            cost = walks.cost[label, node] - rate * (label >> 1) + (other if turns_back else low)
            if cost < least:
                least, halves = cost, (label, other_label if turns_back else low_label)
    return halves


@inline
def _keep_arc(walks: Walks, node: int, tail: int) -> None:
    count = walks.near_count[node]
    for known in walks.near[node, :count]:
        if known == tail:
            return
    if count < walks.near.shape[1]:
        walks.near[node, count], walks.near_costs[node, count] = tail, _arc(walks, tail, node)
        walks.near_count[node] += 1


@jit
def _count_visits(walks: Walks, node: int, label: int, share: float, keeps_arcs: bool) -> None:
    """Those before this node."""
    while walks.before[label, node] != _DEPOT:
        tail, rest = walks.before[label, node], 2 * ((label >> 1) - walks.weight[node])
        if keeps_arcs:
            _keep_arc(walks, node, tail)
        walks.visits[tail] += share
        node, label = tail, rest + (walks.before[rest, tail] == node)


@jit
def find_rates(walks: Walks, all_arcs: bool) -> None:
    """Only with all arcs do the rates hold for every route. The arcs that then prove useful become near ones."""
    for load in range(walks.capacity):
        for node in range(len(walks.legs)):
            if load + walks.weight[node] <= walks.capacity:
                _leave(walks, load, node, 0)
        if all_arcs and load:
            _leave_by_all_arcs(walks, load)
    for node in range(len(walks.legs)):
        # Dinkelbach's method, from the former rate.
        trial, rate = walks.rate[node], np.inf
        while True:
            out, back = _best_halves(walks, node, trial)
            weight = (out >> 1) + (back >> 1) - walks.weight[node]
            trial = (walks.cost[out, node] + walks.cost[back, node] + walks.prize[node]) / weight
            if trial >= rate:
                break
            rate = trial
        walks.rate[node], share = rate, walks.served[node] * walks.weight[node] / weight
        walks.visits[node] += share
        _count_visits(walks, node, out, share, all_arcs and walks.served[node] > 0.1)
        _count_visits(walks, node, back, share, all_arcs and walks.served[node] > 0.1)
