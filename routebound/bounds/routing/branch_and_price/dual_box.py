"""A box around the orders' duals, which widens where they press on it (Marsten, Hogan and Blankenship 1975)."""

import numpy as np

from routebound.common.arrays import Array
from routebound.jit import Flags

# The least that a dual may move, as a share of the penalty.
_LEAST_LEEWAY = 1e-6
# Without a centre, the lower sides move by this share of the penalty.
_STEP_WITHOUT_CENTRE = 0.01
# Each step of a side is this much longer than its last.
_GROWTH = 0.3


class DualBox:
    """`costs` are those of artificial columns: one to serve each order once more, then one to serve it once less."""

    def __init__(self, centre: Array | None, orders: int, penalty: float, share: float) -> None:
        """A dual may move by a `share` of its own and the median size. With no centre, it may not be negative."""
        if centre is None:
            self.costs = np.repeat([penalty, 0], orders)
            self._steps = np.repeat([penalty, _STEP_WITHOUT_CENTRE * penalty], orders)
        else:
            leeway = np.maximum(share * (np.abs(centre) + np.median(np.abs(centre))), _LEAST_LEEWAY * penalty)
            self.costs = np.append(centre + leeway, leeway - centre)
            self._steps = np.tile(leeway, 2)

    def widen(self, is_pressed: Flags, pace: float) -> None:
        self.costs += pace * self._steps * is_pressed
        self._steps *= 1 + _GROWTH * pace * is_pressed
