"""The best q-route through each customer (Christofides, Mingozzi and Toth 1981), by dynamic programming.

A q-route is a walk from a depot and back whose whole-number weights fit the vehicle. It may come to a
customer again, but not straight back. So every real route is one.
"""

import numpy as np

from routebound.instances.numeric.routing import RoutingProblem
from routebound.jit import Floats, Floats2, Ints, Ints2, Record, inline, ints, jit, unsigned

_DEPOT, _NOWHERE = -1, -2
_NEAREST, _MOST_NEAR = 10, 30
# A state is a customer with a weight so far.
_MOST_STATES, _MOST_STATE_ARCS = 300_000, 6e8


class Walks(Record):
    """Only customers are numbered. `costs` is symmetric with an infinite diagonal, and `legs` go to a depot.

    `cost` and `before` are label x customer. Label 2q is the cheapest walk there of weight q, and 2q + 1 the
    cheapest that arrives from someone else. `rate` is the least reduced cost by weight of a route through
    each customer. Those routes are added to `visits`, each by its customer's share of it times `served`.
    """

    costs: Floats2
    legs: Floats
    weight: Ints
    capacity: int
    prize: Floats
    near: Ints2
    near_costs: Floats2
    near_count: Ints
    cost: Floats2
    before: Ints2
    rate: Floats
    served: Floats
    visits: Floats


def _whole_weights(problem: RoutingProblem) -> tuple[Ints, int]:
    """By the scarcest measure, on the coarsest scale that loses little; and the most that a route can weigh."""
    shares, count = problem.vehicle_shares[problem.depots :], problem.customers
    shares = np.minimum(shares[:, np.argmax(shares.sum(axis=0))], 1)
    finest = min(_MOST_STATES / count, _MOST_STATE_ARCS / count**2 / problem.depots**0.5, 2000)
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
    if capacity * count > 2 * _MOST_STATES:
        return None
    between = problem.network.matrix[first:, first:]
    costs = np.minimum(between, between.T)
    np.fill_diagonal(costs, np.inf)
    nearest = problem.network.nearest(first, _NEAREST) - first
    near = np.pad(nearest, ((0, 0), (0, _MOST_NEAR - nearest.shape[1])))
    return Walks(
        costs=costs,
        legs=np.zeros(count),
        weight=weights,
        capacity=capacity,
        prize=np.zeros(count),
        near=near,
        near_costs=np.take_along_axis(costs, near, axis=1),
        near_count=ints(count, fill=nearest.shape[1]),
        cost=np.full((2 * capacity + 2, count), np.inf),
        before=ints(2 * capacity + 2, count),
        rate=np.zeros(count),
        served=np.ones(count),
        visits=np.zeros(count),
    )


@inline
def _arrive(walks: Walks, load: int, node: int, all_arcs: bool) -> None:
    rest = 2 * (load - walks.weight[node])
    best, second, best_tail, second_tail = walks.legs[node] if rest == 0 else np.inf, np.inf, _DEPOT, _NOWHERE
    if rest > 0:
        so_far, near = walks.cost[rest], walks.near[node]
        arcs = walks.costs[node] if all_arcs else walks.near_costs[node]
        for place in range(len(so_far) if all_arcs else walks.near_count[node]):
            tail = unsigned(place if all_arcs else near[place])
            cost = so_far[tail] + arcs[place]
            if cost < second:
                if walks.before[rest, tail] == node:
                    cost = walks.cost[rest + 1, tail] + arcs[place]
                if cost < best:
                    best, second, best_tail, second_tail = cost, best, tail, best_tail
                elif cost < second:
                    second, second_tail = cost, tail
    walks.cost[2 * load, node], walks.before[2 * load, node] = best - walks.prize[node], best_tail
    walks.cost[2 * load + 1, node], walks.before[2 * load + 1, node] = second - walks.prize[node], second_tail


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
        walks.near[node, count], walks.near_costs[node, count] = tail, walks.costs[node, tail]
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
    for load in range(1, walks.capacity + 1):
        for node in range(len(walks.legs)):
            if all_arcs:
                _arrive(walks, load, node, True)
            else:
                _arrive(walks, load, node, False)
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
