"""The schedule of a run: how fast it cools, and how long it lets limits be broken."""

from dataclasses import dataclass

# Temperatures, as multiples of the mean distance to the nearest customers.
HOT, COLD = 1.4, 0.08

_QUENCH = 0.07
_FIRST_LENIENCE = 0.2
_STRICT_FROM = 0.85


@dataclass(frozen=True)
class Cooling:
    """A run goes through the stretch `span` of the schedule."""

    start: float
    end: float
    splits: bool = False
    span: tuple[float, float] = (0.0, 1.0)

    def temperature(self, progress: float) -> float:
        """Little changes below the end, so the last share passes through that range quickly."""
        if progress <= 1 - _QUENCH:
            return float(self.start * (self.end / self.start) ** (progress / (1 - _QUENCH)))
        return float(self.end * 0.15 ** ((progress - 1) / _QUENCH + 1))


def lenience_at(progress: float) -> float:
    """The share of the time for which each limit may be broken. It ends at zero, so that the run ends feasible."""
    return _FIRST_LENIENCE * max(0.0, 1 - progress / _STRICT_FROM)


def weight_step(adaptations: float, lenience: float) -> float:
    """Slow weights give better plans; but however few the adaptations of a run, they must cover their range."""
    return min(1.0, max(0.005, 60 / max(adaptations, 1)) * (1 if lenience else 3))
