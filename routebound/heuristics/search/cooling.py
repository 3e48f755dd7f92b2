"""The temperatures of a run, in both engines. They are in spacings: multiples of the cost of a typical hop."""

from dataclasses import dataclass

HOT = 1.4
COLD = 0.08
# The quench ends at this share of the temperature at which it begins.
_QUENCH_DEPTH = 0.15


@dataclass(frozen=True)
class Cooling:
    """The temperature falls geometrically from `start` to `end`.

    Little changes below the `end`, so only the last share of the run, the `quench`, passes through that range.
    """

    start: float
    end: float
    quench: float = 0.07

    def temperature(self, progress: float) -> float:
        if progress <= 1 - self.quench or not self.quench:
            return float(self.start * (self.end / self.start) ** (progress / (1 - self.quench)))
        return float(self.end * _QUENCH_DEPTH ** ((progress - 1) / self.quench + 1))
