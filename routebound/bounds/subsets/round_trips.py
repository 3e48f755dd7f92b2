"""The shortest round trip through each set of customers, by Held and Karp's recursion."""

import numpy as np

from routebound.jit import Floats, Floats2, jit


@jit
def extend_paths(costs: Floats2, most_travel: Floats, paths: Floats2, trips: Floats) -> None:
    """The depot is the last node of `costs`. paths[stops, last] is the shortest way from it through `stops`."""
    depot = len(costs) - 1
    for first in range(depot):
        paths[1 << first, first] = costs[depot, first]
    for stops in range(1, len(trips)):
        for last in range(depot):
            travel = paths[stops, last]
            if travel > most_travel[stops] or travel == np.inf:
                continue
            if travel + costs[last, depot] <= most_travel[stops]:
                trips[stops] = min(trips[stops], travel + costs[last, depot])
            for onward in range(depot):
                if not stops >> onward & 1:
                    longer = stops | 1 << onward
                    paths[longer, onward] = min(paths[longer, onward], travel + costs[last, onward])


def shortest_trips(costs: Floats2, most_travel: Floats) -> tuple[Floats, Floats2]:
    """By set of stops, and infinite where the trip would pass its `most_travel`; and the paths behind them."""
    trips = np.full(len(most_travel), np.inf)
    paths = np.full((len(most_travel), len(costs) - 1), np.inf)
    extend_paths(costs, most_travel, paths, trips)
    return trips, paths


def driving_order(costs: Floats2, paths: Floats2, stops: int) -> list[int]:
    backwards = [len(costs) - 1]
    while stops:
        backwards.append(int(np.argmin(paths[stops] + costs[:-1, backwards[-1]])))
        stops ^= 1 << backwards[-1]
    return backwards[:0:-1]
