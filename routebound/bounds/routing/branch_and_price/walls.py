"""Walls around the orders' duals, which keep them from swinging (Marsten, Hogan and Blankenship 1975).

A master with long routes has a great many optimal duals, and pricing at most of them finds nothing of use.
"""

import numpy as np

from routebound.common.arrays import Array

_LEEWAY = 0.03
_GROWTH = 0.3


class Walls:
    """`costs` are those of artificial columns: one to serve each order once more, then one to serve it once less."""

    def __init__(self, guess: Array | None, orders: int, penalty: float) -> None:
        """Without a guess, the duals are only kept from being negative."""
        if guess is None:
            self.costs, self._steps = np.repeat([penalty, 0], orders), np.repeat([penalty, 0.01 * penalty], orders)
        else:
            leeway = np.maximum(_LEEWAY * (np.abs(guess) + np.median(np.abs(guess))), 1e-6 * penalty)
            self.costs, self._steps = np.append(guess + leeway, leeway - guess), np.tile(leeway, 2)

    def give_way(self, leant_on: Array, pace: float) -> None:
        """Each time by more."""
        self.costs += pace * self._steps * leant_on
        self._steps *= 1 + _GROWTH * pace * leant_on
