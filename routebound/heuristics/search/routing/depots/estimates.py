"""Ranks sets of depots by an estimate that takes microseconds, so that routing time goes to few of them."""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.jit import Floats, Floats2, Ints, jit, unsigned
from routebound.numeric.routing import RoutingProblem

DepotSet = tuple[int, ...]

_PRICE_ROUNDS = 30
_MOST_SAMPLED = 1000
_SWAP_PARTNERS = 8


@jit
def _assignment_cost(costs: Floats2, demands: Floats, room: Floats, depots: Ints, work: Floats2, step: float) -> float:
    """Nearly the cheapest assignment within the capacities: its Lagrangian, by subgradient steps."""
    price, load, best = work[0], work[1], 0.0
    for at in range(len(depots)):
        price[at] = 0.0
    for _ in range(_PRICE_ROUNDS):
        value, settled = 0.0, True
        for at in range(len(depots)):
            load[at] = 0.0
            value -= price[at] * room[depots[at]]
        for customer in range(len(demands)):
            chosen, least = 0, np.inf
            for at in range(len(depots)):
                cost = costs[customer, unsigned(depots[at])] + price[at] * demands[customer]
                chosen, least = (at, cost) if cost < least else (chosen, least)
            load[chosen] += demands[customer]
            value += least
        best = max(best, value)
        for at in range(len(depots)):
            overload = min(1.0, load[at] / room[depots[at]] - 1)
            settled &= overload <= 0 and price[at] == 0
            price[at] = max(0.0, price[at] + step * overload)
        if settled:
            break
        step *= 0.9
    return best


class DepotSets:
    """A customer is charged its share of a round trip, and near a depot rather the hop to its neighbours."""

    def __init__(self, problem: RoutingProblem, spacing: float) -> None:
        self._problem = problem
        demands, capacity = problem.order_demands.sum(axis=1), problem.capacities.sum()
        required = problem.required_demands.sum(axis=1)
        self._demand, self._largest = float(required.sum()), float(required.max(initial=0))
        self._room = np.clip(problem.depot_capacities, 1e-12 * capacity, demands.sum() + capacity)
        stride = math.ceil(problem.orders / _MOST_SAMPLED)
        sample = demands[::stride]
        self._demands = sample * (self._demand / sample.sum() if sample.any() else 1)
        rate = float(np.median([vehicle_type.rate for vehicle_type in problem.fleet]))
        radial = rate * problem.round_trips[::stride] * np.maximum(sample / capacity, 1 / problem.orders)[:, None]
        self._costs = np.ascontiguousarray(np.hypot(radial, 0.5 * spacing) * problem.orders / len(sample))
        self._step = float(self._costs.mean() / max(self._demands.mean(), 1e-12 * capacity)) / 2
        self._work = np.zeros((2, problem.depots))
        self._free = {depot for depot in range(problem.depots) if problem.opening_costs[depot] == 0}
        self._known: dict[DepotSet, float] = {}
        # Depots are close if they are about equally far from every customer.
        trips = problem.round_trips[:: math.ceil(problem.orders / 100)].T
        self._closest = np.argsort([np.abs(trips - row).sum(axis=1) for row in trips], axis=1, kind="stable").tolist()

    def estimate(self, depots: DepotSet) -> float:
        if depots not in self._known:
            chosen, problem = np.array(depots, dtype=np.int64), self._problem
            room = problem.depot_capacities[chosen] * SOLVER_SLACK
            self._known[depots] = math.inf
            if depots and room.sum() >= self._demand and room.max() >= self._largest:
                routing = _assignment_cost(self._costs, self._demands, self._room, chosen, self._work, self._step)
                self._known[depots] = routing + float(problem.opening_costs[chosen].sum())
        return self._known[depots]

    def neighbours(self, depots: DepotSet) -> Iterator[DepotSet]:
        """One depot more, one less, one for another nearby; or one for as many as it takes to hold the demand."""
        chosen, partners = set(depots), max(_SWAP_PARTNERS, 200 // len(depots))
        for depot in sorted(set(range(self._problem.depots)) - chosen):
            yield tuple(sorted(chosen | {depot}))
            yield self._trimmed(chosen | {depot}, depot)
        for depot in sorted(chosen - self._free):
            yield self._filled(chosen - {depot}, np.where(np.arange(len(self._room)) == depot, np.inf, 1))
            closed = [other for other in self._closest[depot] if other not in chosen]
            yield from (tuple(sorted(chosen - {depot} | {other})) for other in closed[:partners])

    def promising(self, count: int, patience: Iterator[object], rng: np.random.Generator) -> list[DepotSet]:
        """The best sets found by descents from random sets, with a best-first search around the best between.

        Each item of `patience` allows one more set's neighbours to be looked at.
        """
        everything = tuple(range(self._problem.depots))
        frontier, expanded = [(self.estimate(everything), everything)], set[DepotSet]()
        current: DepotSet | None = self._random_set(rng)
        for step, _ in enumerate(patience):
            while frontier and frontier[0][1] in expanded:
                heapq.heappop(frontier)
            if current is None and step % 4 == 0:
                current = self._random_set(rng)
            if current is None and (not frontier or frontier[0][0] == math.inf):
                break
            centre = current or frontier[0][1]
            around = [(self.estimate(depots), depots) for depots in self.neighbours(centre)]
            for entry in around if centre not in expanded else ():
                heapq.heappush(frontier, entry)
            expanded.add(centre)
            value, better = min(around, default=(math.inf, centre))
            current = better if current is not None and value < self.estimate(centre) else None
        ranked = heapq.nsmallest(count, self._known, key=self.estimate)
        return [depots for depots in ranked if self.estimate(depots) < math.inf] or [everything]

    def _random_set(self, rng: np.random.Generator) -> DepotSet:
        return self._filled(self._free, rng.uniform(1, 1.5, len(self._room))) or (int(rng.integers(len(self._room))),)

    def _filled(self, chosen: set[int], dislike: Array) -> DepotSet:
        """Adds the depots that are cheapest for the capacity that is still missing, until the demand is held."""
        costs, added = (self._problem.opening_costs + 1e-9) * dislike, list(chosen)
        costs[added] = np.inf
        while (missing := self._demand - self._room[added].sum()) > 0 and np.isfinite(costs).any():
            added.append(int(np.argmin(costs / np.minimum(self._room, missing))))
            costs[added[-1]] = np.inf
        return tuple(sorted(added))

    def _trimmed(self, chosen: set[int], kept: int) -> DepotSet:
        """Drops the depots that are dearest for their capacity, as far as the demand is still held."""
        spare, left = self._room[list(chosen)].sum() - self._demand, set(chosen)
        for depot in sorted(
            chosen - self._free - {kept}, key=lambda at: -self._problem.opening_costs[at] / self._room[at]
        ):
            if self._room[depot] <= spare:
                spare -= self._room[depot]
                left.remove(depot)
        return tuple(sorted(left))
