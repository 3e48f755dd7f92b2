"""Plug-ins for column generation that keep its duals from swinging."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from routebound.common.arrays import Array
from routebound.solver.column_generation import Round, Stabilisation

_LEAST_WEIGHT = 0.002
_GREATEST_WEIGHT = 1000.0
# The centre moves this share of the way to the new duals.
_CENTRE_STEP = 0.7
# The weight is steered so that missing columns take back this many times what a step gains.
_LOSS_PER_GAIN = 3
# The factors by which the weight can change in a round.
_LEAST_CHANGE = 0.3
_GREATEST_CHANGE = 1.5
# A loss of this many gaps says that many columns are missing.
_LARGE_LOSS = 3
# Two steps go the same way if the cosine of their angle is above this.
_SAME_DIRECTION = 0.6


class Smoothing(Stabilisation):
    """Prices between the master's duals and those of the best bound (Wentges 1997). `weight` is the latter's share."""

    def __init__(self, centre: Array, bound: float, weight: float) -> None:
        self._centre = centre
        self._bound = bound
        self._weight = weight

    def trial_duals(self, solution: Any) -> list[Array]:
        return [self._weight * self._centre + (1 - self._weight) * solution.duals, solution.duals]

    def update(self, finished: Round[Any, Any]) -> None:
        best = finished.best
        if best.duals is not None and best.bound > self._bound:
            self._centre = best.duals
            self._bound = best.bound


class ProximalTerm(Stabilisation):
    """The master's dual pays weight / 2 times the squared distance from the `centre`, as in a bundle method.

    In the primal, each row may then fall short by the weight times the rise of its dual. The master reads `centre`
    and `weight` for each solve. The more columns are missing, the greater the weight becomes.

    Duals are in the master's units, each of which is worth `unit` in values and bounds. A solution counts as feasible
    if no row falls short by `tolerance`. What later steps will gain is taken to be `further_steps` times the last gain.
    `gap` says, for a value of the master, how far the bound has yet to go.
    """

    def __init__(
        self,
        centre: Array,
        weight: float,
        *,
        unit: float,
        tolerance: float,
        further_steps: float,
        gap: Callable[[float], float],
    ) -> None:
        self.centre = centre
        self.weight = weight
        self.is_feasible = False
        self._unit = unit
        self._tolerance = tolerance
        self._further_steps = further_steps
        self._gap = gap
        self._last_shortfall = np.zeros_like(centre)

    def _shortfall(self, duals: Array) -> Array:
        return self.weight * (duals - self.centre)

    def _gain(self, shortfall: Array) -> float:
        return self._unit * float(shortfall @ shortfall) / self.weight

    def held_back(self, solution: Any) -> float:
        """It also notes whether the solution `is_feasible`."""
        shortfall = self._shortfall(solution.duals)
        self.is_feasible = bool(np.abs(shortfall).max() < self._tolerance)
        return self._further_steps * self._gain(shortfall) if self.is_feasible else math.inf

    def update(self, finished: Round[Any, Any]) -> None:
        duals = finished.solution.duals
        loss = finished.last.loss
        shortfall = self._shortfall(duals)
        lengths = np.linalg.norm(self._last_shortfall) * np.linalg.norm(shortfall)
        keeps_direction = self._last_shortfall @ shortfall > _SAME_DIRECTION * lengths
        is_loss_large = loss > _LARGE_LOSS * abs(self._gap(finished.solution.value))
        if keeps_direction and not self.is_feasible and not is_loss_large:
            # The duals have far to go, and only the weight holds them back.
            change = _LEAST_CHANGE
        else:
            balanced = math.sqrt(loss / (_LOSS_PER_GAIN * self._gain(shortfall) + 1e-15 * self._unit))
            greatest = _GREATEST_CHANGE if self.is_feasible or is_loss_large else 1
            change = min(max(balanced, _LEAST_CHANGE), greatest)
        self._last_shortfall = shortfall
        self.centre = self.centre + _CENTRE_STEP * (duals - self.centre)
        self.weight = min(max(self.weight * change, _LEAST_WEIGHT), _GREATEST_WEIGHT)
