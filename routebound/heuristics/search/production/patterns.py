"""A pattern says when each product may be made, and how many vehicles each period may use.

These are the decisions whose costs come in lumps too large for annealing to step over.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from routebound.heuristics.missing_roads import least_stand_in
from routebound.instances.numeric.production import ProductionProblem
from routebound.instances.validation import Array
from routebound.jit import Flags2, Ints


@dataclass(frozen=True, eq=False)
class Pattern:
    """With no `fleet`, vehicles are cheap enough to be opened and closed freely.

    Even so, annealing seldom empties a route. `pressed` is a fleet that holds for the start of a run only.
    """

    setups: Flags2
    fleet: Ints | None
    pressed: Ints | None = None

    @property
    def key(self) -> bytes:
        return b"/".join(b"" if part is None else part.tobytes() for part in (self.setups, self.fleet, self.pressed))


def has_dear_vehicles(problem: ProductionProblem) -> bool:
    """Never where roads are missing, since a route more may then be the only way to a customer."""
    network = problem.network
    return bool(np.isinf(least_stand_in(network)) and problem.route_cost > 2 * network.matrix[0, 1:].mean())


def setup_changes(pattern: Pattern) -> Iterator[Pattern]:
    """One setup more, one less, or one moved by a period or two."""
    periods = len(pattern.setups)
    for period, product in np.ndindex(pattern.setups.shape):
        for flipped in ([period], [period, period + 1], [period, period + 2]):
            if flipped[-1] < periods and (len(flipped) == 1 or pattern.setups[flipped, product].sum() == 1):
                setups = pattern.setups.copy()
                setups[flipped, product] ^= True
                yield Pattern(setups, pattern.fleet)


def fleet_changes(pattern: Pattern, used: Ints, vehicles: int) -> Iterator[Pattern]:
    """One dear vehicle less, or one moved; or for cheap vehicles, a period pressed to use one less, or none."""
    one = np.eye(len(used), dtype=int)
    for period in np.flatnonzero(used).tolist():
        if pattern.fleet is None:
            for left in sorted({0, used[period] - 1}):
                yield Pattern(pattern.setups, None, np.where(one[period], left, vehicles))
        else:
            nearby = (other for other in range(max(period - 3, 0), min(period + 4, len(used))) if other != period)
            for gain in (0, *(one[other] for other in nearby if used[other] < vehicles)):
                yield Pattern(pattern.setups, used - one[period] + gain)


def unit_prices(problem: ProductionProblem, setups: Flags2, prohibitive: float) -> Array:
    """The plant's holding cost since the last setup. Before the first, only the first stock can be shipped."""
    prices, holding = np.zeros(setups.shape), problem.holding_costs[0]
    price = np.where(problem.initial_stocks[0] > 0, 0, prohibitive) - holding
    for period, is_set_up in enumerate(setups):
        prices[period] = price = np.where(is_set_up, 0, price + holding)
    return prices
