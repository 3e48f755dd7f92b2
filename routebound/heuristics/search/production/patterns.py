"""A pattern fixes the setups, and the number of vehicles in each period.

Their fixed costs are too large for annealing to step over, so they are chosen outside it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from routebound.common.arrays import Array
from routebound.heuristics.missing_roads import least_stand_in
from routebound.heuristics.search.production.data import until_the_end
from routebound.jit import Flags2, Ints
from routebound.numeric.production import ProductionProblem

# In periods.
_FARTHEST_SETUP_MOVE = 2
_FARTHEST_VEHICLE_MOVE = 3


@dataclass(frozen=True, eq=False)
class Pattern:
    """`setups` says, by period and product, where a lot may be made.

    `fleet` is the number of vehicles by period, or None if they are so cheap that annealing opens and closes routes.
    Even then it seldom empties a route, so an `initial_fleet` can limit them for the first part of a run.
    """

    setups: Flags2
    fleet: Ints | None
    initial_fleet: Ints | None = None

    @property
    def key(self) -> bytes:
        parts = (self.setups, self.fleet, self.initial_fleet)
        return b"/".join(b"" if part is None else part.tobytes() for part in parts)


def loads_determine_fleet(problem: ProductionProblem) -> bool:
    """Whether loads alone say how many routes it takes. Missing roads and the rules of routes can call for more."""
    return bool(np.isinf(least_stand_in(problem.network))) and not problem.route_rules


def fixes_fleet(problem: ProductionProblem) -> bool:
    """Whether patterns have a `fleet`. They do if a vehicle costs more than a typical round trip."""
    round_trip = 2 * problem.network.matrix[0, 1:].mean()
    return loads_determine_fleet(problem) and bool(problem.route_cost > round_trip)


def setup_changes(pattern: Pattern, possible: Flags2) -> Iterator[Pattern]:
    """The patterns with one setup added, dropped or moved."""
    periods = len(pattern.setups)
    for period, product in np.ndindex(pattern.setups.shape):
        column = pattern.setups[:, product]
        later = range(period + 1, min(period + _FARTHEST_SETUP_MOVE + 1, periods))
        moves = [[period, other] for other in later if column[other] != column[period]]
        for flipped in ([period], *moves):
            setups = pattern.setups.copy()
            setups[flipped, product] ^= True
            if (setups <= possible).all():
                yield Pattern(setups, pattern.fleet)


def fleet_changes(pattern: Pattern, used: Ints, vehicles: int) -> Iterator[Pattern]:
    """The patterns with one vehicle dropped or moved, given the routes `used` in each period.

    If the fleet is not fixed, one period starts with one route fewer, or with none.
    """
    periods = len(used)
    one_in = np.eye(periods, dtype=int)
    for period in np.flatnonzero(used).tolist():
        if pattern.fleet is None:
            for left in sorted({0, used[period] - 1}):
                yield Pattern(pattern.setups, None, np.where(one_in[period], left, vehicles))
            continue
        fewer = used - one_in[period]
        yield Pattern(pattern.setups, fewer)
        for other in range(max(period - _FARTHEST_VEHICLE_MOVE, 0), min(period + _FARTHEST_VEHICLE_MOVE + 1, periods)):
            if other != period and used[other] < vehicles:
                yield Pattern(pattern.setups, fewer + one_in[other])


def _surplus(problem: ProductionProblem) -> Array:
    """By period and product: the plant's initial stock and supply so far, less all needs so far."""
    return np.asarray(-problem.shortfall[0] - problem.needed.sum(axis=0) - problem.least_stocks[0])


def plant_prices(problem: ProductionProblem, setups: Flags2, prohibitive: float) -> Array:
    """By period and product, the cost of shipping one more unit: that of making it in the latest lot and holding it.

    Before the first lot the price is `prohibitive`, unless there is a surplus to ship. If the initial stock and the
    supply cover all needs, the price is negative: shipping a unit saves holding it to the end.
    """
    holding = problem.holding_costs_by_period[0]
    prices = np.zeros(setups.shape)
    price = problem.unit_costs
    for period, is_set_up in enumerate(setups):
        prices[period] = np.where(is_set_up, problem.unit_costs_by_period[period], price)
        price = prices[period] + holding[period]
    surplus = _surplus(problem)
    is_covered = surplus[-1] >= 0
    has_nothing_to_ship = np.logical_and.accumulate((surplus <= 0) & ~setups)
    return np.where(is_covered, -until_the_end(holding), prices) + prohibitive * has_nothing_to_ship


def has_exact_prices(problem: ProductionProblem, is_plant_tight: bool = True) -> bool:
    """Whether no limit at the plant can bind, so that `plant_prices` give all that it pays besides its setups.

    With one product that has to be made, it is enough that none did bind in the plan at hand.
    """
    if not is_plant_tight and problem.products == 1 and (_surplus(problem) <= 0).all():
        return True
    least = problem.least_stocks[0]
    most = problem.most_stocks[0]
    needed = problem.needed.sum(axis=0)
    if problem.free_stock.any():
        free = -problem.shortfall[0]
        never_runs_out = (free - problem.room.sum(axis=0) >= least).all()
        never_overflows = (free - needed <= most).all()
        return bool(never_runs_out and never_overflows)
    # Even one lot for the whole horizon must fit.
    lots = needed[-1] + least[-1]
    time = lots @ problem.production_times + problem.setup_times.sum()
    return bool((lots <= most).all() and (time <= problem.production_capacity).all())
