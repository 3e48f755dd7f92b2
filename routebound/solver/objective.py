"""The scale of an objective, which decides whether a bound from HiGHS is true.

HiGHS's tolerances are absolute, so the scale must suit the optimum itself, and not the typical or the dearest
cost. It is guessed, and corrected from the solutions and bounds that turn up.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from routebound.common.arrays import Array
from routebound.solver.program import Program

# Where an objective's value is wanted, once scaled; and where it is brought if it is not there.
_LEAST = 2.0**15
_AIM = 2.0**19
_MOST = 2.0**24
# Dearer costs would leave rounding errors above HiGHS's tolerances.
_DEAREST = 2.0**29
# By how much HiGHS's bound may be too high: its tolerance on a reduced cost, over a column's whole range.
_ERROR = 1e-7 * _LEAST


def magnitude(program: Program, solution: Array) -> float:
    return float(abs(program.offset) + np.abs(program.costs) @ np.abs(solution))


def guess_magnitude(program: Program) -> float:
    costs = np.abs(program.costs[program.costs != 0])
    return abs(program.offset) + (10 * float(np.median(costs)) if len(costs) else 0.0)


def without_fixed_costs(program: Program) -> Program:
    """The costs of fixed columns go into the offset."""
    fixed = (program.lower == program.upper) & np.isfinite(program.lower)
    offset = program.offset + float(program.costs[fixed] @ program.lower[fixed])
    return replace(program, costs=np.where(fixed, 0, program.costs), offset=offset)


@dataclass(frozen=True)
class Objective:
    """`scaled` is the program for HiGHS. Its dearest costs are `capped`, which makes it a relaxation."""

    scale: float
    scaled: Program
    capped: bool

    @staticmethod
    def of(program: Program, size: float) -> "Objective":
        """For an optimum of about this size."""
        can_be_capped = (program.costs > 0) & (program.lower >= 0)
        size = max(size, float(np.abs(program.costs[~can_be_capped]).max(initial=0)) * _MOST / _DEAREST)
        scale = 1.0 if size == 0 or _LEAST <= size <= _MOST else 2.0 ** round(math.log2(_AIM / max(size, 1e-200)))
        costs = program.costs * scale
        scaled = replace(program, costs=np.minimum(costs, _DEAREST), offset=program.offset * scale)
        return Objective(scale, scaled, bool((costs > _DEAREST).any()))

    def is_too_coarse_for(self, size: float) -> bool:
        return 0 < size * self.scale < _LEAST

    def is_too_fine_for(self, size: float) -> bool:
        return size * self.scale > (4 * _MOST if self.capped else 4 * _DEAREST)

    def true_bound(self, bound: float) -> float:
        """From HiGHS's. Where its error could matter to a proof, ample room is left for it."""
        return (bound if abs(bound) >= _LEAST else bound - 10 * _ERROR) / self.scale
