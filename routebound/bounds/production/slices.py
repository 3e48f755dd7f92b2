"""What a customer receives over the horizon, cut into slices wherever its need or its room changes.

A slice fits from some period on, and is due by another. That is the facility-location form of lot sizing (Krarup and
Bilde 1977), with stock limits as time windows.
"""

import numpy as np

from routebound.common.arrays import Array
from routebound.numeric.production import ProductionProblem, difference

# In widenings of a stock limit.
_SLIVER = 1.5


class Slices:
    """By slice: `node`, `product`, `size`, and the periods `first` and `due`. Surplus is due after the last period.

    A customer that has received `top` in all has the whole slice.
    Sizes are in full vehicles. `costs` is slice x period: its holding if it comes then, and infinite if it cannot.

    Widening a problem leaves slivers between levels that were equal. They are too thin for an LP, so they are no
    slices: the plant may ship them without a vehicle. `slivers` is the most that they come to, by period and product.
    """

    def __init__(self, problem: ProductionProblem) -> None:
        needed = problem.needed.transpose(0, 2, 1)
        room = problem.room.transpose(0, 2, 1)
        room = np.minimum.accumulate(room[:, :, ::-1], axis=2)[:, :, ::-1]
        levels = np.sort(np.concatenate([0 * needed[:, :, :1], needed, room], axis=2), axis=2)
        sizes = difference(levels[:, :, 1:], levels[:, :, :-1])
        self.slivers = np.zeros_like(problem.supply)
        if problem.widening is not None:
            tops = levels[:, :, 1:]
            # The plant's first stock has grown too, and any customer may store that.
            thickest = problem.widening[:, :, None] + problem.widening[0, :, None] * (tops > needed[:, :, -1:])
            thin = sizes * (sizes <= _SLIVER * thickest)
            for period in range(problem.periods):
                is_early = room[:, :, period, None] < tops
                is_late = (needed[:, :, period - 1, None] >= tops) & (period > 0)
                self.slivers[period] = (thin * ~(is_early | is_late)).sum(axis=(0, 2))
            sizes -= thin
        self.node, self.product, _ = where = np.nonzero(sizes)
        self.size = sizes[where] / problem.capacity
        top = levels[:, :, 1:][where][:, None]
        self.top = top[:, 0]
        self.first, self.due = ((limits[self.node, self.product] < top).sum(axis=1) for limits in (room, needed))
        periods = np.arange(problem.periods)
        holding = problem.holding_costs_by_period[self.node, :, self.product] * (periods < self.due[:, None])
        until_due = holding[:, ::-1].cumsum(axis=1)[:, ::-1] * sizes[where][:, None]
        self.costs = np.where((self.first[:, None] <= periods) & (periods <= self.due[:, None]), until_due, np.inf)
        self.choices = int((np.minimum(self.due + 1, problem.periods) - self.first).sum())


def largest_loads(problem: ProductionProblem) -> Array:
    """By node: the most that one stop brings, in full vehicles."""
    return np.asarray(np.minimum(problem.largest_drops.sum(axis=2).max(axis=1) / problem.capacity, 1))
