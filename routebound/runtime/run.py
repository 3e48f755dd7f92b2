"""What every method is handed: its limits, and the ledger where plans and bounds are entered."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from routebound.checker import Check, check
from routebound.common.deadline import Deadline, clock
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.result import OPTIMALITY_GAP, Progress, Stage, relative_gap
from routebound.runtime.known_plan import KnownPlan

T = TypeVar("T")

# A bound this close to the cost, relatively, differs from it by rounding alone.
_ROUNDING = 1e-12
# Entries of the history lie at least this far apart, as a ratio of their times and in seconds. That keeps it short.
_HISTORY_RATIO = 1.05
_HISTORY_SECONDS = 0.01
# A slice of iterations is at most this many times as long as the one before.
_SLICE_GROWTH = 4
# A search works this many times as long as the checker took, before it offers another plan.
_WORK_PER_CHECK = 40


class Ledger:
    """The best checked plan and the best bound, shared by all that works on one instance.

    `suggested_days` are vehicles' days that the bounds came upon, as tours, for the search to recombine.
    A `known` plan is only there to be watched, when the bounds are being debugged.
    """

    def __init__(self, instance: Instance, deadline: Deadline, target_gap: float = 0) -> None:
        self.plan: Plan | None = None
        self.checked: Check | None = None
        self.cost = math.inf
        self.bound: float | None = None
        self.bound_source: str | None = None
        self.history: list[Progress] = []
        self.stages: list[Stage] = []
        self.open_stage: tuple[str, float] | None = None
        self.notes: list[str] = []
        self.suggested_days: list[Any] = []
        self.target_gap = target_gap
        self.known: KnownPlan | None = None
        self._instance = instance
        self._deadline = deadline
        self.lock = threading.RLock()

    @property
    def infeasible(self) -> bool:
        return self.bound == math.inf and self.plan is None

    @property
    def settled(self) -> bool:
        gap = self.progress().gap
        return self.infeasible or (gap is not None and gap <= max(self.target_gap, OPTIMALITY_GAP))

    def progress(self) -> Progress:
        with self.lock:
            bound = self.bound
            if bound is not None and bound >= self.cost * (1 - _ROUNDING):
                bound = self.cost
            return Progress(round(self._deadline.elapsed, 3), _finite(self.cost), _finite(bound))

    def offer(self, plan: Plan, *, always: bool = False, wins_ties: bool = False) -> bool:
        """Check the plan and say if it is feasible. Then it is kept if it is the best so far, or `always`."""
        checked = check(self._instance, plan)
        with self.lock:
            if checked.feasible and (always or checked.cost < self.cost or (wins_ties and checked.cost == self.cost)):
                self.plan, self.checked, self.cost = plan, checked, checked.cost
                self._changed()
        return checked.feasible

    def raise_bound(self, value: float, source: str) -> None:
        """Enter a bound that holds for the instance itself. Infinity says that there is no plan."""
        if self.known is not None:
            self.known.check_bound(value, source)
        with self.lock:
            if value > (-math.inf if self.bound is None else self.bound):
                self.bound = max(0.0, float(value))
                self.bound_source = source
                self._changed()

    def suggest(self, days: list[Any]) -> None:
        with self.lock:
            self.suggested_days += days

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def end_stage(self) -> None:
        with self.lock:
            if self.open_stage is not None:
                name, start = self.open_stage
                self.open_stage = None
                self.stages.append(Stage(name, round(clock.now() - start, 3), *self.progress()[1:]))

    def _changed(self) -> None:
        if self.bound is not None and self.plan is not None:
            if (relative_gap(self.bound, self.cost) or 0) > OPTIMALITY_GAP:
                self.note(f"The bound from {self.bound_source} was above a checked plan's cost and was dropped.")
                self.bound = self.bound_source = None
        now = self.progress()
        if len(self.history) > 1 and now.seconds < _HISTORY_RATIO * self.history[-2].seconds + _HISTORY_SECONDS:
            self.history.pop()
        self.history.append(now)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


@dataclass(frozen=True)
class Run:
    """`groups` holds one instance of each parameter class.

    `model` is the user's own Pyomo model. An initial plan is in the ledger, unless it has yet to be tried
    against that model: then it is `start`.
    """

    ledger: Ledger
    deadline: Deadline
    seed: int = 1
    threads: int = 1
    max_iterations: int | None = None
    groups: Mapping[type, Any] = field(default_factory=dict)
    model: Any = None
    start: Plan | None = None

    @property
    def done(self) -> bool:
        return self.deadline.passed or self.ledger.settled

    def parameters(self, group: type[T]) -> T:
        chosen: T = self.groups.get(group) or group()
        return chosen

    def apart(self, instance: Instance) -> "Run":
        """The same run with a ledger of its own, for plans that may not count."""
        ledger = Ledger(instance, self.deadline)
        if self.start is not None:
            ledger.offer(self.start)
        return replace(self, ledger=ledger)

    def within(self, seconds: float) -> "Run":
        return replace(self, deadline=self.deadline.within(seconds))

    def share(self, fraction: float) -> "Run":
        """The same run, limited to a fraction of the time that is left."""
        return self.within(fraction * self.deadline.remaining)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        self.ledger.open_stage = (name, clock.now())
        yield
        self.ledger.end_stage()

    def slices(self, limit: int | None = None, seconds: float = 0.02) -> Iterator[int]:
        """Numbers of iterations that each take about these `seconds`, until the run is done or `limit` is reached."""
        size = 1
        left = math.inf if limit is None else limit
        while left > 0 and not self.done:
            size = int(min(size, left))
            start = time.perf_counter()
            yield size
            left -= size
            taken = time.perf_counter() - start
            # A coarse clock may not have ticked at all.
            size = max(1, min(_SLICE_GROWTH * size, int(size * seconds / taken))) if taken > 0 else 2 * size


class Reporter:
    """Offers a search's improvements, but spends only a small share of the time on checking them.

    `seconds` is how long the last offer took.
    """

    def __init__(self, run: Run) -> None:
        self._ledger = run.ledger
        self._offered = math.inf
        self._next_offer = self.seconds = 0.0

    def report(self, cost: float, plan: Callable[[], Plan], *, now: bool = False) -> None:
        start = time.perf_counter()
        if cost < min(self._offered, self._ledger.cost) and (now or start >= self._next_offer):
            self._offered = cost
            self._ledger.offer(plan())
            self.seconds = time.perf_counter() - start
            self._next_offer = start + _WORK_PER_CHECK * self.seconds


Method = Callable[[Any, Run], None]
"""Every method takes an instance and a run, and enters what it finds in the run's ledger."""
