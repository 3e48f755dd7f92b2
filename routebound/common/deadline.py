"""Time limits, on a clock that stands still during one-off compilation."""

from __future__ import annotations

import threading
import time


class _Clock:
    """It reads `perf_counter`, since `monotonic` ticks only every 16 ms on Windows."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holds = 0
        self._held_since = 0.0
        self._time_held = 0.0

    @property
    def paused(self) -> bool:
        return self._holds > 0

    def now(self) -> float:
        with self._lock:
            return (self._held_since if self._holds else time.perf_counter()) - self._time_held

    def pause(self) -> None:
        with self._lock:
            if not self._holds:
                self._held_since = time.perf_counter()
            self._holds += 1

    def resume(self) -> None:
        with self._lock:
            self._holds -= 1
            if not self._holds:
                self._time_held += time.perf_counter() - self._held_since


clock = _Clock()


class Deadline:
    """Ends after `seconds`, when cancelled, or with its parent."""

    def __init__(self, seconds: float, parent: Deadline | None = None) -> None:
        self.seconds = seconds
        self._start = clock.now()
        self._parent = parent
        self._cancelled = False

    @property
    def elapsed(self) -> float:
        return clock.now() - self._start

    @property
    def remaining(self) -> float:
        own = 0.0 if self._cancelled else max(0.0, self.seconds - self.elapsed)
        return own if self._parent is None else min(own, self._parent.remaining)

    @property
    def passed(self) -> bool:
        return self.remaining <= 0

    def cancel(self) -> None:
        self._cancelled = True

    def within(self, seconds: float) -> Deadline:
        return Deadline(min(seconds, self.remaining), self)
