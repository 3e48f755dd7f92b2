"""What one annealing run is to do."""

from dataclasses import dataclass, replace
from typing import Self

from routebound.heuristics.search.cooling import COLD, Cooling


@dataclass(frozen=True)
class AnnealingSchedule(Cooling):
    """Metropolis moves for the first `metropolis_share` of a run, and then ruin and recreate from `start` to `end`.

    `splits` lets the run split customers. A run that is done in several pieces goes through one `span` in each.
    """

    splits: bool = False
    metropolis_share: float = 0.0
    span: tuple[float, float] = (0.0, 1.0)
    least_start: float = 1.2 * COLD

    @property
    def inherits_weights(self) -> bool:
        """Whether the start's penalty weights still apply. The Metropolis stage makes other routes of it."""
        return self.span[0] >= self.metropolis_share

    def milder(self, factor: float) -> Self:
        """With the first temperature of ruin and recreate lowered by this factor, but not below `least_start`."""
        return replace(self, start=max(factor * self.start, self.least_start))
