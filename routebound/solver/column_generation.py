"""The one loop of column generation. A method plugs in its master, its pricer, and a stabilisation if it needs one.

Each round solves the restricted master, and prices at its duals or at stabilised ones. Pricing goes from heuristic
levels to the exact one, until it has enough columns. Only exact pricing gives a bound. That bound is Lagrangian, so it
holds for any duals and however early the loop ends.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from routebound.common.arrays import Array


class MasterSolution(Protocol):
    @property
    def value(self) -> float:
        """What the bound would be if no column were missing."""

    @property
    def duals(self) -> Array: ...


Solution = TypeVar("Solution", bound=MasterSolution)
Columns = TypeVar("Columns")


class Level(NamedTuple):
    """One way of pricing. A round goes on to the next level while it has fewer than `enough` columns."""

    effort: Any = None
    enough: int = 1


@dataclass(frozen=True)
class Priced(Generic[Columns]):
    """`count` new columns, and the Lagrangian `bound` at the priced duals. Unless `is_exact`, that is only a guess.

    A pricer may also estimate the `loss`: by how much the missing columns will lower the master's value.
    """

    columns: Columns
    count: int
    bound: float = -math.inf
    is_exact: bool = False
    loss: float = math.inf


@dataclass
class Best:
    """The best bound from exact pricing, and the duals that gave it."""

    bound: float = -math.inf
    duals: Array | None = None


@dataclass
class Round(Generic[Solution, Columns]):
    """One solution of the master, and the pricings that followed. `level` and `duals` are those of the last."""

    number: int
    solution: Solution
    best: Best
    duals: Array
    level: Level = field(default_factory=Level)
    pricings: list[Priced[Columns]] = field(default_factory=list)
    seems_converged: bool = False

    @property
    def last(self) -> Priced[Columns]:
        return self.pricings[-1]

    @property
    def count(self) -> int:
        return sum(priced.count for priced in self.pricings)


class Master(Protocol[Solution, Columns]):
    def solve(self) -> Solution | None:
        """None if it is infeasible, or was not solved in time."""

    def update(self, finished: Round[Solution, Columns]) -> None:
        """Takes in the round's columns, and may drop others."""


class Pricer(Protocol[Solution, Columns]):
    def levels(self, solution: Solution, previous: Round[Solution, Columns] | None) -> Iterable[Level]:
        """The levels for the round of this solution, the cheapest first. There is at least one."""
        return [Level()]

    def price(self, solution: Solution, duals: Array, effort: Any) -> Priced[Columns] | None:
        """At these duals, which need not be the solution's. None gives up, which ends the loop."""


class Stabilisation:
    """This one does nothing. See `solver/stabilisation` for those that do."""

    def trial_duals(self, solution: Any) -> Iterable[Array]:
        """Where to price. The next duals are tried after a misprice, so the last should be the master's own."""
        return [solution.duals]

    def held_back(self, solution: Any) -> float:
        """By how much the master's value may be too low, because its duals were held near a centre."""
        return 0.0

    def update(self, finished: Round[Any, Any]) -> None:
        """Moves the centre, before the master is updated."""


@dataclass(frozen=True)
class Stopping:
    """The loop ends when time is up, when the bound reaches the `cutoff`, or when it has converged.

    It has converged if no column is missing, or if what is left to gain is within the `tolerance` for the master's
    value. Heuristic pricing can only suggest that, which is enough unless the caller `needs_exact_pricing`.
    """

    is_time_up: Callable[[], bool]
    cutoff: Callable[[], float] = lambda: math.inf
    tolerance: Callable[[float], float] = lambda _value: 0.0
    most_rounds: float = math.inf
    needs_exact_pricing: bool = False


@dataclass(frozen=True)
class Outcome(Generic[Solution, Columns]):
    """`is_finished` says that the loop converged or reached its cutoff. The master is then as `last` found it."""

    best: Best
    last: Round[Solution, Columns] | None
    is_finished: bool


def generate_columns(
    master: Master[Solution, Columns],
    pricer: Pricer[Solution, Columns],
    stopping: Stopping,
    stabilisation: Stabilisation | None = None,
    on_bound: Callable[[float], None] = lambda _bound: None,
) -> Outcome[Solution, Columns]:
    stabilisation = stabilisation or Stabilisation()
    best = Best()
    previous: Round[Solution, Columns] | None = None
    number = 0
    while number < stopping.most_rounds and not stopping.is_time_up():
        solution = master.solve()
        if solution is None:
            break
        current = Round[Solution, Columns](number, solution, best, solution.duals)
        if not _price(current, pricer, pricer.levels(solution, previous), stabilisation, on_bound):
            break
        current.seems_converged = _seems_converged(current, stabilisation.held_back(solution), stopping)
        has_converged = current.seems_converged and (current.last.is_exact or not stopping.needs_exact_pricing)
        if has_converged or (best.duals is not None and best.bound >= stopping.cutoff()):
            return Outcome(best, current, is_finished=True)
        stabilisation.update(current)
        master.update(current)
        previous = current
        number += 1
    return Outcome(best, previous, is_finished=False)


def _price(
    current: Round[Solution, Columns],
    pricer: Pricer[Solution, Columns],
    levels: Iterable[Level],
    stabilisation: Stabilisation,
    on_bound: Callable[[float], None],
) -> bool:
    """Adds pricings to the round until it has enough columns. False if the pricer gives up."""
    for level in levels:
        for duals in stabilisation.trial_duals(current.solution):
            priced = pricer.price(current.solution, duals, level.effort)
            if priced is None:
                return False
            current.pricings.append(priced)
            current.level = level
            current.duals = duals
            if priced.is_exact and priced.bound > current.best.bound:
                current.best.bound = priced.bound
                current.best.duals = duals
                on_bound(priced.bound)
            if current.count >= level.enough:
                return True
    return True


def _seems_converged(current: Round[Any, Any], held_back: float, stopping: Stopping) -> bool:
    if held_back == math.inf:
        return False
    if not (current.count or held_back) or -math.inf < current.last.bound >= stopping.cutoff():
        return True
    value = current.solution.value
    loss = min(value - current.best.bound, current.last.loss)
    return bool(loss + held_back <= stopping.tolerance(value))
