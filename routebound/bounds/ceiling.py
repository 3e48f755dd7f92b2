"""From which bound on a tree prunes. This is the one cutoff, and the one rounding of bounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from routebound.runtime.known_plan import KnownPlan
from routebound.runtime.run import Ledger

# A node this close to the ceiling is not worth more work. It is a fifth of the gap that counts as optimal.
PROOF_GAP = 2e-7
# The error that a bound may have before it is rounded up: absolute and relative.
_ABSOLUTE_ERROR = 1e-6
_RELATIVE_ERROR = 1e-9
# A cutoff lies this far above the last whole cost of interest, so that HiGHS does not take the two for equal.
_ABOVE_WHOLE_COST = 1e-3


def round_up_to_whole(bound: float) -> float:
    """For a problem in which every plan costs a whole number."""
    if not math.isfinite(bound):
        return bound
    return float(math.ceil(bound - _ABSOLUTE_ERROR - _RELATIVE_ERROR * abs(bound)))


@dataclass
class Ceiling:
    """Plans that cost `value` or more are of no interest, so a bound need not hold for them and never passes it.

    The value only falls. It follows `outer`, which is the cost of the best plan or the value of another ceiling.
    No plan at all costs `no_plan_from`, so a bound that gets there proves that there is none.
    """

    outer: Callable[[], float]
    cap: float = math.inf
    whole_costs: bool = False
    no_plan_from: float = math.inf
    known: KnownPlan | None = None

    @staticmethod
    def of(
        ledger: Ledger, cap: float = math.inf, *, whole_costs: bool = False, no_plan_from: float = math.inf
    ) -> "Ceiling":
        return Ceiling(lambda: ledger.cost, cap, whole_costs, no_plan_from, ledger.known)

    def below(self, cap: float) -> "Ceiling":
        """For a tree inside a node of this one's."""
        return replace(self, outer=lambda: self.value, cap=self.round_up(cap), no_plan_from=math.inf)

    @property
    def value(self) -> float:
        return min(self.outer(), self.cap)

    def lower_to(self, cost: float) -> None:
        self.cap = min(self.cap, cost)

    @property
    def cutoff(self) -> float:
        """To show that a node has no plan below this is enough to prune it."""
        cutoff = self.value * (1 - PROOF_GAP)
        if self.whole_costs and math.isfinite(cutoff):
            return min(cutoff, math.ceil(cutoff) - 1 + _ABOVE_WHOLE_COST + 2 * _RELATIVE_ERROR * cutoff)
        return cutoff

    def round_up(self, bound: float) -> float:
        return round_up_to_whole(bound) if self.whole_costs else bound

    def prunes(self, bound: float) -> bool:
        return max(bound, self.round_up(bound)) >= self.cutoff

    def claim(self, bound: float) -> float:
        """What a bound on the plans below the ceiling says of all plans."""
        claimed = min(self.round_up(bound), self.value)
        return math.inf if claimed >= self.no_plan_from * (1 - 2 * PROOF_GAP) else claimed

    @property
    def watched(self) -> KnownPlan | None:
        """The known plan, while it is cheap enough that no step may cut it off."""
        return self.known if self.known is not None and self.known.cost < self.cutoff else None
