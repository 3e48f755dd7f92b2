"""How penalty weights adapt, in both engines: each moves so that its limit is broken for a target share of the time."""

from dataclasses import dataclass

from routebound.jit import inline

_GREATEST_FLOOR_FACTOR = 1000


@dataclass(frozen=True)
class Adaptation:
    """The target falls from `first_target` to zero at the progress `strict_from`, so that a run ends feasible.

    Small steps give better plans. But however few the adaptations of a run, their steps must add up to `reach`.
    A step lies within `steps`, and is `strict_step_factor` times as large once the target is zero.
    """

    first_target: float
    strict_from: float
    reach: float
    steps: tuple[float, float]
    strict_step_factor: float = 1

    def target(self, progress: float) -> float:
        return self.first_target * max(0.0, 1 - progress / self.strict_from)

    def floor_factor(self, progress: float) -> float:
        """A factor for the least weight, which rises at the end of a run.

        Without it, an excess could pass from route to route more quickly than their own weights rise.
        """
        strictness = min(max(progress - self.strict_from, 0) / (1 - self.strict_from), 1)
        return float(_GREATEST_FLOOR_FACTOR ** (strictness**2))

    def step(self, adaptations: float, target: float) -> float:
        least, most = self.steps
        step = max(least, self.reach / max(adaptations, 1))
        return min(most, step if target else step * self.strict_step_factor)


@inline
def adapted(weight: float, broken: bool, target: float, step: float, least: float, most: float) -> float:
    return min(max(weight * (1 + step * (broken - target)), least), most)


@inline
def growth(level: float, more: float, limit: float) -> float:
    """By how much adding `more` raises the excess over the limit."""
    return max(level - limit + more, 0.0) - max(level - limit, 0.0)
