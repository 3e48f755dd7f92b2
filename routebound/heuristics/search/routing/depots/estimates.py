"""Ranks sets of depots by an estimate that takes microseconds, so that routing time goes to few of them.

The estimate is the opening costs, plus the cheapest assignment of the orders to the depots within their capacities.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.jit import Floats, Floats2, Ints, jit, unsigned
from routebound.numeric.routing import RoutingProblem

DepotSet = tuple[int, ...]

_SUBGRADIENT_STEPS = 30
_STEP_DECAY = 0.9
# The orders that stand for all: in the assignment, and in telling which depots are close to each other.
_MOST_SAMPLED = 1000
_MOST_SAMPLED_FOR_CLOSENESS = 100
# What an order costs even beside a depot, in spacings.
_LEAST_HOP = 0.5
# A set's neighbours include about this many swaps, and at least so many for each of its depots.
_SWAPS = 200
_FEWEST_SWAP_PARTNERS = 8
# Between descents, a new one may begin at every so many steps.
_RESTART_PERIOD = 4
# A random set is chosen greedily, with opening costs raised by a random factor of up to this.
_GREATEST_COST_NOISE = 1.5
# As a share of a vehicle: a demand or a depot's room is at least this, so that one can divide by it.
_TINY_LOAD = 1e-12
# Free depots, too, are preferred by their capacity.
_TINY_COST = 1e-9


@jit
def _assignment_cost(costs: Floats2, demands: Floats, room: Floats, depots: Ints, work: Floats2, step: float) -> float:
    """Nearly the cheapest assignment within the capacities: its Lagrangian bound, by subgradient steps."""
    multiplier, load = work[0], work[1]
    best = 0.0
    for at in range(len(depots)):
        multiplier[at] = 0.0
    for _ in range(_SUBGRADIENT_STEPS):
        value = 0.0
        for at in range(len(depots)):
            load[at] = 0.0
            value -= multiplier[at] * room[depots[at]]
        for customer in range(len(demands)):
            least, chosen = np.inf, 0
            for at in range(len(depots)):
                cost = costs[customer, unsigned(depots[at])] + multiplier[at] * demands[customer]
                if cost < least:
                    least, chosen = cost, at
            load[chosen] += demands[customer]
            value += least
        best = max(best, value)
        no_capacity_binds = True
        for at in range(len(depots)):
            overload = min(1.0, load[at] / room[depots[at]] - 1)
            no_capacity_binds &= overload <= 0 and multiplier[at] == 0
            multiplier[at] = max(0.0, multiplier[at] + step * overload)
        if no_capacity_binds:
            break
        step *= _STEP_DECAY
    return best


class DepotSets:
    """An order is charged its share of a round trip, and near a depot rather the hop to its neighbours."""

    def __init__(self, problem: RoutingProblem, spacing: float) -> None:
        self._problem = problem
        demands = problem.order_demands.sum(axis=1)
        capacity = problem.capacities.sum()
        required = problem.required_demands.sum(axis=1)
        self._demand = float(required.sum())
        self._largest_order = float(required.max(initial=0))
        self._room = np.clip(problem.depot_capacities, _TINY_LOAD * capacity, demands.sum() + capacity)
        self._free = {depot for depot in range(problem.depots) if problem.opening_costs[depot] == 0}

        stride = math.ceil(problem.orders / _MOST_SAMPLED)
        sample = demands[::stride]
        self._demands = sample * (self._demand / sample.sum() if sample.any() else 1)
        rate = float(np.median([vehicle_type.rate for vehicle_type in problem.fleet]))
        share_of_vehicle = np.maximum(sample / capacity, 1 / problem.orders)
        radial = rate * problem.round_trips[::stride] * share_of_vehicle[:, None]
        self._costs = np.ascontiguousarray(np.hypot(radial, _LEAST_HOP * spacing) * problem.orders / len(sample))
        self._step = float(self._costs.mean() / max(self._demands.mean(), _TINY_LOAD * capacity)) / 2
        self._work = np.zeros((2, problem.depots))
        self._known: dict[DepotSet, float] = {}

        # Depots are close if they are about equally far from every customer.
        trips = problem.round_trips[:: math.ceil(problem.orders / _MOST_SAMPLED_FOR_CLOSENESS)].T
        self._closest = np.argsort([np.abs(trips - row).sum(axis=1) for row in trips], axis=1, kind="stable").tolist()

    def estimate(self, depots: DepotSet) -> float:
        """Infinite if the depots cannot hold the demand."""
        if depots not in self._known:
            chosen = np.array(depots, dtype=np.int64)
            room = self._problem.depot_capacities[chosen] * SOLVER_SLACK
            self._known[depots] = math.inf
            if depots and room.sum() >= self._demand and room.max() >= self._largest_order:
                routing = _assignment_cost(self._costs, self._demands, self._room, chosen, self._work, self._step)
                self._known[depots] = routing + float(self._problem.opening_costs[chosen].sum())
        return self._known[depots]

    def neighbours(self, depots: DepotSet) -> Iterator[DepotSet]:
        """One depot more, one less, one for another nearby; or one for as many as it takes to hold the demand."""
        chosen = set(depots)
        partners = max(_FEWEST_SWAP_PARTNERS, _SWAPS // len(depots))
        for depot in sorted(set(range(self._problem.depots)) - chosen):
            yield tuple(sorted(chosen | {depot}))
            yield self._trimmed(chosen | {depot}, depot)
        for depot in sorted(chosen - self._free):
            yield self._filled(chosen - {depot}, np.where(np.arange(len(self._room)) == depot, np.inf, 1))
            closed = [other for other in self._closest[depot] if other not in chosen]
            yield from (tuple(sorted(chosen - {depot} | {other})) for other in closed[:partners])

    def promising(self, count: int, steps: Iterator[object], rng: np.random.Generator) -> list[DepotSet]:
        """The best sets found by descents from random sets, and between those by a best-first search.

        Each item of `steps` allows one more set's neighbours to be looked at.
        """
        everything = tuple(range(self._problem.depots))
        frontier = [(self.estimate(everything), everything)]
        expanded: set[DepotSet] = set()
        descending: DepotSet | None = self._random_set(rng)
        for step, _ in enumerate(steps):
            while frontier and frontier[0][1] in expanded:
                heapq.heappop(frontier)
            if descending is None and step % _RESTART_PERIOD == 0:
                descending = self._random_set(rng)
            if descending is None and (not frontier or frontier[0][0] == math.inf):
                break
            centre = descending or frontier[0][1]
            around = [(self.estimate(depots), depots) for depots in self.neighbours(centre)]
            if centre not in expanded:
                expanded.add(centre)
                for entry in around:
                    heapq.heappush(frontier, entry)
            value, best_neighbour = min(around, default=(math.inf, centre))
            descending = best_neighbour if descending is not None and value < self.estimate(centre) else None
        ranked = heapq.nsmallest(count, self._known, key=self.estimate)
        return [depots for depots in ranked if self.estimate(depots) < math.inf] or [everything]

    def _random_set(self, rng: np.random.Generator) -> DepotSet:
        depots = len(self._room)
        return self._filled(self._free, rng.uniform(1, _GREATEST_COST_NOISE, depots)) or (int(rng.integers(depots)),)

    def _filled(self, chosen: set[int], cost_factors: Array) -> DepotSet:
        """Adds the depots that are cheapest for the capacity that is still missing, until the demand is held."""
        depots = list(chosen)
        costs = (self._problem.opening_costs + _TINY_COST) * cost_factors
        costs[depots] = np.inf
        while (missing := self._demand - self._room[depots].sum()) > 0 and np.isfinite(costs).any():
            depots.append(int(np.argmin(costs / np.minimum(self._room, missing))))
            costs[depots[-1]] = np.inf
        return tuple(sorted(depots))

    def _trimmed(self, chosen: set[int], kept: int) -> DepotSet:
        """Drops the depots that are dearest for their capacity, as far as the demand is still held."""
        costs = self._problem.opening_costs
        spare = self._room[list(chosen)].sum() - self._demand
        left = set(chosen)
        for depot in sorted(chosen - self._free - {kept}, key=lambda depot: -costs[depot] / self._room[depot]):
            if self._room[depot] <= spare:
                spare -= self._room[depot]
                left.remove(depot)
        return tuple(sorted(left))
