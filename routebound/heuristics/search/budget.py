"""Effort to share out: in iterations if the run has an iteration limit, and otherwise in seconds."""

import statistics
import time
from collections import deque
from collections.abc import Iterator

from routebound.common.deadline import clock
from routebound.runtime.run import Run

# Temperatures and weights change only between slices. So a budget has at least this many, and they are no longer than
# these iterations or seconds.
_FEWEST_COUNTED_SLICES = 20
_LONGEST_COUNTED_SLICE = 500
_FEWEST_TIMED_SLICES = 30
_LONGEST_TIMED_SLICE = 0.02
_SLICES_REMEMBERED = 25


class Pace:
    """Iterations a second. It goes by the median slice, since compilation or a busy machine can stall one."""

    def __init__(self) -> None:
        self._rates: deque[float] = deque(maxlen=_SLICES_REMEMBERED)

    def note(self, iterations: int, seconds: float) -> None:
        self._rates.append(iterations / seconds)

    @property
    def rate(self) -> float:
        return statistics.median_high(self._rates.copy() or [1.0])


class Budget:
    """When it is `counted` in iterations, nothing that decides the plan may depend on the clock."""

    def __init__(self, run: Run, amount: float, counted: bool, pace: Pace | None = None) -> None:
        self.run = run
        self.amount = amount
        self.counted = counted
        self.pace = pace or Pace()
        self._spent = 0.0
        self._start = clock.now()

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
        """A share of what is left, which is not deducted. A budget in seconds runs down by itself."""
        return self.of_amount(share * self.left)

    def take(self, share: float) -> "Budget":
        """A share of what is left, which is deducted."""
        part = self.peek(share)
        self._spent += part.amount
        return part

    def slices(self) -> Iterator[tuple[int, float]]:
        """Iterations to do now, and the share of the amount that is gone. The clock starts at the first."""
        if self.counted:
            total = int(self.amount)
            size = max(1, min(_LONGEST_COUNTED_SLICE, total // _FEWEST_COUNTED_SLICES))
            for done in range(0, total, size):
                if self.run.done:
                    return
                yield min(size, total - done), done / total
            return
        part = self.run.within(self.amount)
        untimed = 0
        since = time.perf_counter()
        for size in part.slices(seconds=min(_LONGEST_TIMED_SLICE, self.amount / _FEWEST_TIMED_SLICES)):
            # The clock may have jumped past the deadline since it was last read.
            yield size, min(part.deadline.elapsed / max(part.deadline.seconds, 1e-9), 1.0)
            untimed += size
            # Slices that end within one tick of the clock are timed together.
            if (now := time.perf_counter()) > since:
                self.pace.note(untimed, now - since)
                untimed = 0
                since = now

    def steps(self, worth: float, most: int) -> Iterator[int]:
        """For work whose steps are each worth this many iterations. There is at least one."""
        for step in range(most):
            is_used_up = step * worth >= self.amount if self.counted else self.left <= 0 or self.run.done
            if step and is_used_up:
                return
            yield step
