"""What a customer receives over the horizon, cut into slices wherever its need or its room changes.

A slice fits from some period on, and is due by another. That is the facility-location form of lot sizing (Krarup and
Bilde 1977), with stock limits as time windows.
"""

import numpy as np

from routebound.instances.numeric.production import ProductionProblem, difference
from routebound.instances.validation import Array


class Slices:
    """By slice: `node`, `product`, `size`, and the periods `first` and `due`. Surplus is due after the last period.

    Sizes are in full vehicles. `costs` is slice x period: its holding if it comes then, and infinite if it cannot.
    """

    def __init__(self, problem: ProductionProblem) -> None:
        needed, room = problem.needed.transpose(0, 2, 1), problem.room.transpose(0, 2, 1)
        room = np.minimum.accumulate(room[:, :, ::-1], axis=2)[:, :, ::-1]
        levels = np.sort(np.concatenate([0 * needed[:, :, :1], needed, room], axis=2), axis=2)
        sizes = difference(levels[:, :, 1:], levels[:, :, :-1])
        self.node, self.product, _ = where = np.nonzero(sizes)
        self.size, top = sizes[where] / problem.capacity, levels[:, :, 1:][where][:, None]
        self.first, self.due = ((limits[self.node, self.product] < top).sum(axis=1) for limits in (room, needed))
        periods = np.arange(problem.periods)
        holding = problem.holding_costs_by_period[self.node, :, self.product] * (periods < self.due[:, None])
        until_due = holding[:, ::-1].cumsum(axis=1)[:, ::-1] * sizes[where][:, None]
        self.costs = np.where((self.first[:, None] <= periods) & (periods <= self.due[:, None]), until_due, np.inf)
        self.choices = int((np.minimum(self.due + 1, problem.periods) - self.first).sum())


def largest_loads(problem: ProductionProblem) -> Array:
    """By node: the most that one stop brings, in full vehicles."""
    return np.asarray(np.minimum(problem.largest_drops.sum(axis=2).max(axis=1) / problem.capacity, 1))
