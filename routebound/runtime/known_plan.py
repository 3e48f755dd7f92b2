"""A debugging mode for the bounds, after SCIP's debug solution.

A bound that wrongly cuts off the best plan looks just like a proof. So the bounds can be given a feasible plan, which
they watch but never use. Every cut, fixing, enumeration and pruning checks that it keeps that plan or one as good.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from routebound.instances.plan import Plan

# As a share of the plan's cost. It is a fifth of the gap that counts as optimal.
_COST_TOLERANCE = 2e-7
# A row may be off by HiGHS's own tolerance, and by a share of its size that covers the checker's.
_ROW_TOLERANCE = 1e-6
_SIZE_TOLERANCE = 1e-8


class KnownPlanLost(AssertionError):
    """A fault in a bound. The message names the step."""


@dataclass(frozen=True)
class KnownPlan:
    plan: Plan
    cost: float

    def require_kept(self, is_kept: bool | np.bool_, step: str) -> None:
        if not is_kept:
            raise KnownPlanLost(f"{step} cuts off the known plan, which costs {self.cost:.10g}")

    def check_bound(self, bound: float, step: str) -> None:
        """`bound` is claimed for a set of plans that the known one is among."""
        self.require_kept(bound <= self.cost * (1 + _COST_TOLERANCE), f"the bound {bound:.10g} from {step}")

    def check_rows(
        self, activity: ArrayLike, lower: ArrayLike, upper: ArrayLike, step: str, sizes: ArrayLike = 0
    ) -> None:
        self.require_kept(kept_rows(activity, lower, upper, sizes).all(), step)

    def check_pricing(self, reduced_cost: float, least: float, step: str) -> None:
        """Pricing claims that `least` is the lowest that this `reduced_cost` of the plan's columns can be."""
        self.require_kept(reduced_cost >= least - _COST_TOLERANCE * self.cost, step)


def kept_rows(activity: ArrayLike, lower: ArrayLike, upper: ArrayLike, sizes: ArrayLike = 0) -> NDArray[np.bool_]:
    """`activity` is what a plan comes to in each row, and `sizes` is the same without the terms' signs."""
    excess = np.maximum(np.subtract(lower, activity), np.subtract(activity, upper))
    return np.asarray(excess <= _ROW_TOLERANCE + _SIZE_TOLERANCE * np.asarray(sizes))
