"""A pattern says when each product may be made, and how many vehicles each period may use.

These are the decisions whose costs come in lumps too large for annealing to step over.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from routebound.common.arrays import Array
from routebound.heuristics.missing_roads import least_stand_in
from routebound.heuristics.search.production.data import until_the_end
from routebound.jit import Flags2, Ints
from routebound.numeric.production import ProductionProblem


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


def is_load_all(problem: ProductionProblem) -> bool:
    """Whether loads alone say how many routes it takes. Missing roads and the rules of routes can call for more."""
    return bool(np.isinf(least_stand_in(problem.network))) and not problem.route_rules


def has_dear_vehicles(problem: ProductionProblem) -> bool:
    return is_load_all(problem) and bool(problem.route_cost > 2 * problem.network.matrix[0, 1:].mean())


def setup_changes(pattern: Pattern, possible: Flags2) -> Iterator[Pattern]:
    """One setup more, one less, or one moved by a period or two."""
    periods = len(pattern.setups)
    for period, product in np.ndindex(pattern.setups.shape):
        for flipped in ([period], [period, period + 1], [period, period + 2]):
            if flipped[-1] < periods and (len(flipped) == 1 or pattern.setups[flipped, product].sum() == 1):
                setups = pattern.setups.copy()
                setups[flipped, product] ^= True
                if (setups <= possible).all():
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


def _spare_goods(problem: ProductionProblem) -> Array:
    """By period and product: the plant's first stock and supply so far, less all needs so far."""
    return np.asarray(-problem.shortfall[0] - problem.needed.sum(axis=0) - problem.least_stocks[0])


def unit_prices(problem: ProductionProblem, setups: Flags2, prohibitive: float) -> Array:
    """What the last lot costs to make and to hold. Before the first, only the first stock and supply can be shipped.

    Where those cover all needs, a unit costs nothing, and shipping it saves holding it to the end.
    """
    prices, holding, spare = np.zeros(setups.shape), problem.holding_costs_by_period[0], _spare_goods(problem)
    price = problem.unit_costs
    for period, is_set_up in enumerate(setups):
        prices[period] = price = np.where(is_set_up, problem.unit_costs_by_period[period], price)
        price = price + holding[period]
    is_covered, is_empty = spare[-1] >= 0, np.logical_and.accumulate((spare <= 0) & ~setups)
    return np.where(is_covered, -until_the_end(holding), prices) + prohibitive * is_empty


def has_true_prices(problem: ProductionProblem, is_plant_tight: bool = True) -> bool:
    """Whether no limit at the plant can bind, so that `unit_prices` say all that it pays besides its setups.

    With one product that has to be made, it is enough that none did bind in the plan at hand.
    """
    if not is_plant_tight and problem.products == 1 and (_spare_goods(problem) <= 0).all():
        return True
    free, least, most = -problem.shortfall[0], problem.least_stocks[0], problem.most_stocks[0]
    needed = problem.needed.sum(axis=0)
    if problem.free_stock.any():
        return bool((free - problem.room.sum(axis=0) >= least).all() and (free - needed <= most).all())
    lots = needed[-1] + least[-1]
    time = lots @ problem.production_times + problem.setup_times.sum()
    return bool((lots <= most).all() and (time <= problem.production_capacity).all())
