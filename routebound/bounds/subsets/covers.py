"""The cheapest way in which some part of the fleet covers each set of orders, and how such parts combine."""

from collections.abc import Callable
from itertools import product
from operator import add, le
from typing import NamedTuple

import numpy as np

from routebound.bounds.subsets.effort import Effort, spend
from routebound.jit import Floats, jit
from routebound.numeric.routing import Tour

# How many vehicles are used, under each of the limits that are being counted.
Usage = tuple[int, ...]

_STEPS_AN_ENTRY = 5
_STEPS_A_TABLE = 1000


class Cover(NamedTuple):
    """For each usage, the cost by set of orders. `tours` gives what is behind a finite entry."""

    costs: dict[Usage, Floats]
    tours: Callable[[Usage, int], list[Tour]]


@jit
def convolve(sparse: Floats, dense: Floats, least: Floats) -> int:
    """least[S] becomes the least sparse[T] + dense[S - T], if that is less. Returns the number of steps."""
    everything = len(least) - 1
    steps = 0
    for part in range(len(least)):
        cost = sparse[part]
        others = everything ^ part
        rest = others if cost < np.inf else -1
        while rest >= 0:
            least[part | rest] = min(least[part | rest], cost + dense[rest])
            rest = (rest - 1) & others if rest else -1
            steps += 1
    return steps


def both(first: Cover, second: Cover, limits: Usage, effort: Effort) -> Cover:
    """The orders are shared between the two."""
    costs: dict[Usage, Floats] = {}
    for (one, left), (other, right) in product(first.costs.items(), second.costs.items()):
        if all(map(le, usage := tuple(map(add, one, other)), limits)):
            sparse, dense = sorted((left, right), key=lambda table: np.count_nonzero(table < np.inf))
            least = costs.setdefault(usage, np.full(len(left), np.inf))
            spend(effort, 2 * convolve(sparse, dense, least) + _STEPS_AN_ENTRY * len(least))

    def tours(usage: Usage, orders: int) -> list[Tour]:
        sets = np.arange(orders + 1)
        parts = sets[sets & orders == sets]
        ways = []
        for one, other in product(first.costs, second.costs):
            if tuple(map(add, one, other)) == usage:
                sums = first.costs[one][parts] + second.costs[other][orders ^ parts]
                ways.append((sums.min(), one, other, int(parts[sums.argmin()])))
        _, one, other, part = min(ways)
        return first.tours(one, part) + second.tours(other, orders ^ part)

    joined = Cover(costs, tours)
    return undominated(joined, joined, effort)


def either(first: Cover, second: Cover) -> Cover:
    costs = first.costs | second.costs
    for usage in first.costs.keys() & second.costs.keys():
        costs[usage] = np.minimum(first.costs[usage], second.costs[usage])

    def tours(usage: Usage, orders: int) -> list[Tour]:
        is_first = usage in first.costs and first.costs[usage][orders] == costs[usage][orders]
        return (first if is_first else second).tours(usage, orders)

    return Cover(costs, tours)


def undominated(cover: Cover, rival: Cover, effort: Effort) -> Cover:
    """Without the entries that `rival` matches with no more vehicles."""
    costs = {}
    for usage, own in cover.costs.items():
        leaner = [table for other, table in rival.costs.items() if table is not own and all(map(le, other, usage))]
        spend(effort, len(own) * len(leaner) + _STEPS_A_TABLE * len(rival.costs))
        kept = np.where(own < np.min(leaner, axis=0), own, np.inf) if leaner else own
        if kept.min() < np.inf:
            costs[usage] = kept
    return cover._replace(costs=costs)


def up_to(count: int, vehicle: Cover, limits: Usage, effort: Effort) -> Cover:
    """One to `count` such vehicles. Each further one is added only where the last was a gain."""
    cover = latest = vehicle
    for _ in range(count - 1):
        if not (latest := undominated(both(latest, vehicle, limits, effort), cover, effort)).costs:
            break
        cover = either(cover, latest)
    return cover
