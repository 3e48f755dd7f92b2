"""Subgradient steps as in Adam (Kingma and Ba 2015): each dual moves at its own pace."""

import numpy as np

from routebound.common.arrays import Array

# A step is about this share of a dual's scale. It shrinks geometrically from the first to the last.
_FIRST_STEP = 0.1
_LAST_STEP = 0.002
# The weight of the newest subgradient in the running means of the subgradients and of their squares.
_MEAN_WEIGHT = 0.15
_SQUARE_WEIGHT = 0.05
_LEAST_SQUARE = 1e-3


class Adam:
    """`scales` says, for each of the `duals`, by about how much it may be off."""

    def __init__(self, duals: Array, scales: Array) -> None:
        self.duals = duals
        self._scales = scales
        self._mean = np.zeros(len(duals))
        self._mean_square = np.ones(len(duals))

    def step(self, subgradient: Array, progress: float) -> None:
        """`progress` runs from 0 to 1."""
        self._mean += _MEAN_WEIGHT * (subgradient - self._mean)
        self._mean_square += _SQUARE_WEIGHT * (subgradient**2 - self._mean_square)
        share = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress
        self.duals += share * self._scales * self._mean / np.sqrt(self._mean_square + _LEAST_SQUARE)
