"""Finite stand-ins for missing roads, so that kernels can add and subtract costs.

A stand-in costs more than any plan on real roads, so a search gets rid of it first. Entries such as 1e15 get
one too: in a running total they would swallow every real cost.
"""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from routebound.common.arrays import Array
from routebound.numeric.network import Network
from routebound.numeric.production import ProductionProblem
from routebound.numeric.routing import RoutingProblem

Problem = TypeVar("Problem", RoutingProblem, ProductionProblem)

# Multiples of the least stand-in. A very long road gets between one and the greatest, by the logarithm of its cost.
_GREATEST_FOR_LONG_ROAD = 2
_DOUBLINGS_TO_GREATEST = 64
_FOR_MISSING_ROAD = 4


@dataclass(frozen=True, eq=False)
class _PatchedNetwork(Network):
    least_stand_in: float = np.inf


def least_stand_in(network: Network) -> float:
    """Arcs from this cost on are not to be driven. Infinite if the network has no stand-ins."""
    return network.least_stand_in if isinstance(network, _PatchedNetwork) else np.inf


def drives_stand_in(network: Network, cost: float) -> bool:
    """Whether a plan of this cost may still use a stand-in."""
    return cost >= least_stand_in(network)


def mean_road(network: Network, costs: Array) -> float:
    """The mean of some arcs' costs, without the stand-ins. If that leaves none, the mean of all real roads."""
    least = least_stand_in(network)
    if np.isinf(least) or not costs.size:
        return float(costs.mean()) if costs.size else 0.0
    real = costs[costs < least]
    return float((real if real.size else network.matrix[network.matrix < least]).mean())


def with_stand_ins(problem: Problem) -> Problem:
    """The problem itself if it needs none. A plan on real roads costs the same in both."""
    if problem.network.given is None:
        return problem
    costs = problem.network.matrix
    least = _above_every_plan(costs, *_plan_limits(problem))
    if costs.max() <= least:
        return problem
    # Dear roads keep their order and stay below missing ones, since a plan may have to drive one.
    doublings = np.log2(np.maximum(costs / least, 1))
    dear = least * np.minimum(1 + doublings / _DOUBLINGS_TO_GREATEST, _GREATEST_FOR_LONG_ROAD)
    patched = np.where(costs <= least, costs, np.where(np.isinf(costs), _FOR_MISSING_ROAD * least, dear))
    network = _PatchedNetwork(problem.network.points, patched, False, "none", 1.0, least_stand_in=least)
    return replace(problem, network=network)


def _plan_limits(problem: Problem) -> tuple[int, float, float]:
    """The depots, the most arcs in a plan (times their dearest rate), and the most that it pays besides."""
    minutes_per_cost = 0 if problem.timing is None else problem.timing.minutes_per_cost
    dearest_rate = max(1, *(vehicle.rate + vehicle.minute_cost * minutes_per_cost for vehicle in problem.fleet))
    route_cost = max(vehicle.route_cost for vehicle in problem.fleet)
    if isinstance(problem, RoutingProblem):
        prices = problem.unserved_costs[np.isfinite(problem.unserved_costs)]
        others = problem.opening_costs.sum() + problem.vehicles * route_cost + prices.sum()
        return problem.depots, 2 * problem.orders * dearest_rate, float(others)
    # One drop, made and held as dearly as can be.
    drop, dearest = problem.largest_drops.max(axis=(0, 1)), problem.holding_costs_by_period.max(axis=(0, 1))
    holding = problem.periods * drop @ dearest
    others = problem.periods * route_cost + problem.setup_costs_by_period.sum() + holding
    return 1, 2 * problem.nodes * dearest_rate, float(others)


def _above_every_plan(costs: Array, depots: int, arcs: float, others: float) -> float:
    """A cost above that of any plan on real roads.

    Real roads are those that it takes to reach every place, and all that cost less than a plan on those.
    """
    longest = _bottleneck(costs, depots)
    while True:
        least = (2 * arcs * longest + 2 * others) or 1.0
        former = longest
        longest = float(costs.max(where=costs <= least, initial=0))
        if longest <= former:
            return least


def _bottleneck(costs: Array, depots: int) -> float:
    """The dearest arc that cannot be avoided on the way to some customer or back."""
    dearest = 0.0
    for way in (costs, costs.T):
        reached = np.arange(len(costs)) < depots
        entry = way[:depots].min(axis=0)
        while np.isfinite(cheapest := entry.min(where=~reached, initial=np.inf)):
            dearest = max(dearest, float(cheapest))
            fresh = ~reached & (entry <= dearest)
            reached = reached | fresh
            entry = np.minimum(entry, way[fresh].min(axis=0))
    return dearest
