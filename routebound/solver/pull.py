"""Steers column generation by how hard its central duals are pulled towards the last ones."""

import numpy as np

from routebound.common.arrays import Array

_LEAST, _MOST = 0.002, 1000.0
_STRIDE = 0.7


class Pull:
    """The more columns are missing, the greater its `strength`. Values are in the LP's own units.

    After `note`, the `gain` is what the step to those duals has brought, and `is_covered` says that no row falls short
    by more than the `tolerance`.
    """

    def __init__(self, guess: Array, strength: float, tolerance: float) -> None:
        self.guess, self.strength, self._tolerance = guess, strength, tolerance
        self.gain, self.is_covered, self._is_steady = np.inf, False, False
        self._shortfall = 0 * guess

    def note(self, duals: Array) -> None:
        former, shortfall = self._shortfall, self.strength * (duals - self.guess)
        self.gain = float(shortfall @ shortfall) / self.strength
        self.is_covered = np.abs(shortfall).max() < self._tolerance
        self._is_steady = former @ shortfall > 0.6 * np.linalg.norm(former) * np.linalg.norm(shortfall)
        self._shortfall = shortfall

    def follow(self, duals: Array, loss: float, gap: float) -> None:
        """`loss` is what the missing columns may take back."""
        is_stuck = self._is_steady and not self.is_covered and loss < 3 * abs(gap)
        change = 0 if is_stuck else np.sqrt(loss / (3 * self.gain + 1e-15))
        change = np.clip(change, 0.3, 1.5 if self.is_covered or loss > 3 * abs(gap) else 1)
        self.guess = self.guess + _STRIDE * (duals - self.guess)
        self.strength = float(np.clip(self.strength * change, _LEAST, _MOST))
