"""Effort to share out: in iterations if the run has an iteration limit, and otherwise in seconds."""

import statistics
import time
from collections import deque
from collections.abc import Iterator

from routebound.common.deadline import clock
from routebound.runtime.run import Run

_FIXED_SLICE = 500


class Pace:
    """Iterations a second. It goes by the median slice, since compilation or a busy machine can stall one."""

    def __init__(self) -> None:
        self._rates: deque[float] = deque(maxlen=25)

    def note(self, iterations: int, seconds: float) -> None:
        self._rates.append(iterations / seconds)

    @property
    def rate(self) -> float:
        return statistics.median_high(self._rates.copy() or [1.0])


class Budget:
    """When it is `counted` in iterations, nothing that decides the plan may depend on the clock."""

    def __init__(self, run: Run, amount: float, counted: bool, pace: Pace | None = None) -> None:
        self.run, self.amount, self.counted, self.pace = run, amount, counted, pace or Pace()
        self._spent, self._start = 0.0, clock.now()

    @staticmethod
    def of(run: Run) -> "Budget":
        counted = run.max_iterations is not None
        return Budget(run, run.deadline.remaining if run.max_iterations is None else run.max_iterations, counted)

    @property
    def left(self) -> float:
        return max(0.0, self.amount - (self._spent if self.counted else clock.now() - self._start))

    @property
    def rate(self) -> float:
        """Iterations for each unit of the amount."""
        return 1.0 if self.counted else self.pace.rate

    def set_aside(self, seconds: float) -> None:
        if not self.counted:
            self.amount = max(0.0, self.amount - seconds)

    def of_amount(self, amount: float) -> "Budget":
        return Budget(self.run, amount, self.counted, self.pace)

    def peek(self, share: float) -> "Budget":
        """A share of what is left, for work that is not counted in iterations."""
        return self.of_amount(share * self.left)

    def take(self, share: float) -> "Budget":
        part = self.peek(share)
        self._spent += part.amount
        return part

    def slices(self) -> Iterator[tuple[int, float]]:
        """Iterations to do now, and the share of the amount that is gone. The clock starts at the first."""
        if self.counted:
            total = int(self.amount)
            size = max(1, min(_FIXED_SLICE, total // 20))
            for done in range(0, total, size):
                if self.run.done:
                    return
                yield min(size, total - done), done / total
            return
        part = self.run.within(self.amount)
        untimed, since = 0, time.perf_counter()
        for size in part.slices(seconds=min(0.02, self.amount / 30)):
            # The clock may have jumped past the deadline since it was last read.
            yield size, min(part.deadline.elapsed / max(part.deadline.seconds, 1e-9), 1.0)
            untimed += size
            # Slices that end within one tick of the clock are timed together.
            if (now := time.perf_counter()) > since:
                self.pace.note(untimed, now - since)
                untimed, since = 0, now

    def steps(self, worth: float, most: int) -> Iterator[int]:
        """For work whose steps are each worth this many iterations. There is at least one."""
        for step in range(most):
            if step and (step * worth >= self.amount if self.counted else self.left <= 0 or self.run.done):
                return
            yield step
