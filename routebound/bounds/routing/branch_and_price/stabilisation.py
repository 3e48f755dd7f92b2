"""Keeps the duals from swinging: a box in the master, and smoothing before pricing.

A master with long routes has a great many optimal duals, and pricing at most of them finds nothing of use.
"""

import math
from typing import Any, Protocol

from routebound.bounds.routing.branch_and_price.master import Master
from routebound.common.arrays import Array
from routebound.solver.column_generation import Round, Stabilisation
from routebound.solver.highs import Optimum

# The centre's share in smoothed duals. Less than the least is not worth a pricing of its own.
_SMOOTHING = 0.8
_LEAST_SMOOTHING = 0.2
# A pricing that finds fewer columns than this is followed by less smoothing.
GOOD_YIELD = 40
# A dual may first move by this share of its size. That is less around the duals of the interior point method.
_LEEWAY = 0.03
_LEEWAY_WHEN_PRECISE = 0.01
# A box that has widened holds nothing, so it is centred again before these rounds.
_ROUNDS_WITH_NEW_BOX = range(0, 500, 30)
# After so many rounds without a column, the box is only in the way.
_MOST_BARREN_ROUNDS = 2
# The box widens the less, the nearer a round comes to this many columns and one for each order.
_FULL_YIELD = 60
# Once the LP is this many times its cutoff, the duals are good enough where they are.
_PAST_CUTOFF = 1.001
# For cuts and branching far from the ceiling, it will do if no order is off by more than this.
_ROUGH_WEIGHT = 0.1


class Progress(Protocol):
    """What the convergence knows of a value of the master."""

    def cutoff(self) -> float: ...

    def is_near_bound(self, value: float) -> bool:
        """Whether no column could lower it by much."""

    def is_far_from_ceiling(self, value: float) -> bool: ...


class BoxedSmoothing(Stabilisation):
    """Prices between the master's duals and a `centre` that follows them (Neame 2000), and boxes them in around it."""

    def __init__(self, master: Master, centre: Array | None, progress: Progress, *, is_precise: bool) -> None:
        self.centre = centre
        self._master = master
        self._progress = progress
        self._last_yield = GOOD_YIELD
        self._barren_rounds = 0
        self._leeway = _LEEWAY_WHEN_PRECISE if is_precise else _LEEWAY
        master.keep_duals_near(centre, self._leeway)

    def is_holding(self, optimum: Optimum) -> bool:
        """Whether the box keeps the solution from being feasible enough."""
        progress = self._progress
        may_be_rough = progress.is_near_bound(optimum.value) and progress.is_far_from_ceiling(optimum.value)
        is_off = self._master.weight_in_dual_box(optimum) > _ROUGH_WEIGHT * may_be_rough
        return is_off and optimum.value < _PAST_CUTOFF * progress.cutoff()

    def held_back(self, solution: Optimum) -> float:
        return math.inf if self.is_holding(solution) else 0.0

    def trial_duals(self, solution: Optimum) -> list[Array]:
        smoothing = _SMOOTHING * min(1, self._last_yield / GOOD_YIELD)
        if self.centre is None or smoothing <= _LEAST_SMOOTHING:
            return [solution.duals]
        return [solution.duals + smoothing * (self.centre - solution.duals), solution.duals]

    def update(self, finished: Round[Optimum, Any]) -> None:
        optimum = finished.solution
        if not finished.count and self._progress.is_near_bound(optimum.value):
            self._master.widen_dual_box(optimum, 1)
            return
        if finished.count > GOOD_YIELD and self.centre is not None:
            # Duals at which pricing finds much are far from the optimum.
            self.centre = optimum.duals + _SMOOTHING * (self.centre - optimum.duals)
        else:
            self.centre = finished.duals
        self._last_yield = finished.count or self._last_yield
        self._barren_rounds = 0 if finished.count else self._barren_rounds + 1
        if finished.number + 1 in _ROUNDS_WITH_NEW_BOX and self._barren_rounds < _MOST_BARREN_ROUNDS:
            self._master.keep_duals_near(self.centre, self._leeway)
        elif self.is_holding(optimum):
            pace = 1 - finished.count / (_FULL_YIELD + self._master.problem.orders)
            self._master.widen_dual_box(optimum, max(pace, self._barren_rounds - _MOST_BARREN_ROUNDS, 0))
