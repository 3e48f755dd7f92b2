"""How penalty weights adapt, in both engines: each moves so that its limit is broken for a target share of the time."""

from dataclasses import dataclass

from routebound.jit import inline

_GREATEST_URGENCY = 1000


@dataclass(frozen=True)
class Adaptation:
    """The target falls from `first_target` to zero at the progress `strict_from`, so that a run ends feasible.

    Slow weights give better plans. But however few the adaptations of a run, their steps must add up to `reach`.
    """

    first_target: float
    strict_from: float
    reach: float
    steps: tuple[float, float]
    haste_when_strict: float = 1

    def target(self, progress: float) -> float:
        return self.first_target * max(0.0, 1 - progress / self.strict_from)

    def urgency(self, progress: float) -> float:
        """A factor for the least weight. Among many routes, an excess outruns their own weights by moving on."""
        strictness = min(max(progress - self.strict_from, 0) / (1 - self.strict_from), 1)
        return float(_GREATEST_URGENCY ** (strictness**2))

    def step(self, adaptations: float, target: float) -> float:
        least, most = self.steps
        return min(most, max(least, self.reach / max(adaptations, 1)) * (1 if target else self.haste_when_strict))


@inline
def adapted(weight: float, broken: bool, target: float, step: float, least: float, most: float) -> float:
    return min(max(weight * (1 + step * (broken - target)), least), most)


@inline
def growth(level: float, more: float, limit: float) -> float:
    """By how much adding `more` raises the excess over the limit."""
    return max(level - limit + more, 0.0) - max(level - limit, 0.0)
