"""Pricing as the loop of column generation sees it: its levels of dominance, its columns and its bound."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from routebound.bounds.ceiling import Ceiling
from routebound.bounds.routing.branch_and_price.central_master import CentralOptimum
from routebound.bounds.routing.branch_and_price.master import Master
from routebound.bounds.routing.branch_and_price.stabilisation import GOOD_YIELD, BoxedSmoothing
from routebound.bounds.routing.known_routes import KnownRoutes
from routebound.bounds.routing.pricing.columns import RELOAD, Column, ColumnTable
from routebound.bounds.routing.pricing.labels import COST_ONLY, EXACT
from routebound.bounds.routing.pricing.resources import Resource
from routebound.common.arrays import Array
from routebound.common.deadline import clock
from routebound.numeric.routing import days
from routebound.solver.column_generation import Level, Priced, Round
from routebound.solver.highs import Optimum
from routebound.solver.lagrangian import ReducedCosts
from routebound.solver.stabilisation import ProximalTerm

# The middle level lets a label dominate another although it uses this much more of a resource.
_LOOSE = 0.1
_ENOUGH_WHEN_LOOSE = 6
# With windows, dominance by cost alone misses the best routes, so it must find this many for each order to be enough.
_QUICK_YIELD_WITH_WINDOWS = 0.7
# While the dual box holds, only every so many rounds price exactly.
_ROUNDS_BETWEEN_BOUNDS = 10
# Those rounds do so in any case once the missing columns are worth less than this share of the value.
_USEFUL_LOSS = 0.03
# All rounds do so once they are worth less than this.
_LAST_LOSS = 5e-4
# At central duals, a heuristic must find this many columns for each order.
_CENTRAL_YIELD = 0.3
# A round takes so many columns, and one more for each order.
_COLUMNS_A_ROUND = 30
# Exact pricing that did not finish gets more labels unless it found this many columns.
_ENOUGH_WHEN_UNFINISHED = 10
# A reduced cost within this share of the master's value is a rounding error.
_NEGLIGIBLE = 1e-9


class RoutePricing:
    """It tells `on_bound` each bound and its duals. Bounds must keep the `watched` plan.

    From `exact_from` on its deadline's clock, it prices only exactly and spares no labels, so as to have a bound.
    `exact_seconds` is what the last exact pricing took.
    """

    def __init__(
        self, master: Master, ceiling: Ceiling, watched: KnownRoutes | None, on_bound: Callable[[float, Array], None]
    ) -> None:
        self.exact_from = math.inf
        self.exact_seconds = math.inf
        self.master = master
        self._ceiling = ceiling
        self._watched = watched
        self._on_bound = on_bound

    @property
    def has_tables(self) -> bool:
        return all(pricer.table is not None for pricer in self.master.pricers) and not self.master.cuts.subset_rows

    def levels(self, previous: Round[Any, list[Column]] | None, enough: int = 0) -> list[Level]:
        """From the one that worked last, or from a looser one if that found much. Heuristics must find `enough`."""
        master = self.master
        levels = [Level(_LOOSE, max(enough, _ENOUGH_WHEN_LOOSE)), Level(EXACT)]
        if not self.has_tables:
            has_windows = master.pricers.holding(Resource.WINDOWS).any()
            with_windows = int(_QUICK_YIELD_WITH_WINDOWS * master.problem.orders * has_windows)
            levels.insert(0, Level(COST_ONLY, max(enough, GOOD_YIELD, with_windows)))
        if master.deadline.elapsed >= self.exact_from:
            return levels[-1:]
        if previous is None:
            return levels
        last = sum(level.effort > previous.level.effort for level in levels)
        return levels[max(0, last - (previous.count > GOOD_YIELD or previous.level.effort == EXACT)) :]

    def price(self, duals: Array, tolerance: float) -> Priced[list[Column]] | None:
        """With a guess of the loss. None if time is up."""
        master = self.master
        duals = master.rows.usable(duals)
        negligible = _NEGLIGIBLE * abs(master.bound(duals))
        most = _COLUMNS_A_ROUND + master.problem.orders
        offers = list(master.prices(duals, master.pricers))
        while True:
            start = clock.now()
            ranked: list[tuple[float, Column]] = []
            rates: list[tuple[int, float]] = []
            for prices in offers:
                if master.deadline.passed:
                    return None
                found = master.pricers[prices.vehicle_type].price(prices, tolerance, 10 + 2 * most // len(offers))
                ranked += [(cost, column) for cost, column in found.columns if cost < -negligible]
                rates += [] if found.least_rate is None else [(prices.vehicle_type, found.least_rate)]
            ranked.sort()
            columns = master.unknown(column for _, column in ranked)[:most]
            if len(rates) == len(offers):
                self.exact_seconds = clock.now() - start
                self._on_bound(bound := self.bound_at(duals, rates), duals)
                return Priced(columns, len(columns), bound, is_exact=True, loss=self._loss(ranked))
            is_enough = len(columns) >= _ENOUGH_WHEN_UNFINISHED and master.deadline.elapsed < self.exact_from
            if tolerance != EXACT or is_enough or not master.pricers.try_harder():
                return Priced(columns, len(columns), loss=self._loss(ranked))

    def _loss(self, ranked: list[tuple[float, Column]]) -> float:
        """Each customer takes its part of the best column that stops there."""
        nodes = self.master.pricers[0].visits.node
        parts = np.zeros(len(self.master.problem.network))
        stops = [visit for _, column in ranked for visit in column.visits]
        shares = [-cost / len(column.visits) * (visit != RELOAD) for cost, column in ranked for visit in column.visits]
        np.maximum.at(parts, nodes[stops], shares)
        return float(parts.sum())

    def bound_at(self, duals: Array, least_rates: Iterable[tuple[int, float]]) -> float:
        """From usable duals, and the least rate that exact pricing found at them for each vehicle type."""
        master = self.master
        most_vehicles = master.box.upper[master.partition.type_counts]
        least = master.pricers.least_reduced_cost(least_rates, master.box.upper[-1], most_vehicles, self._ceiling.value)
        if self._watched is not None and self._ceiling.watched is not None:
            self._check_known_plan(self._watched, duals, least)
        return master.bound(duals, ReducedCosts(least, 0, 1))

    def _check_known_plan(self, known: KnownRoutes, duals: Array, least: float) -> None:
        master = self.master
        known.check_cuts(master.cuts.rows, "a row that the master kept from another branch")
        has_whole_days = master.pricers.holding(Resource.DAYS)
        columns = []
        for day in days(known.tours):
            columns += [day] if has_whole_days[day[0].kind] else [[trip] for trip in day]
        reduced = master.reduced_costs(ColumnTable.of_days(master.problem, columns), duals)
        known.plan.check_pricing(np.minimum(reduced, 0).sum(), least, "exact pricing")


def _heuristics_among(levels: list[Level]) -> list[Level]:
    """Or the exact level, if there is no other."""
    return levels[:-1] or levels


def _is_bound_due(previous: Round[Any, Any] | None) -> bool:
    return previous is not None and (previous.number + 2) % _ROUNDS_BETWEEN_BOUNDS == 0


class CentralPricing:
    """Central duals leave many columns to find, and a heuristic that finds few is missing the best."""

    def __init__(self, pricing: RoutePricing, proximal: ProximalTerm) -> None:
        self._pricing = pricing
        self._proximal = proximal

    def levels(self, solution: CentralOptimum, previous: Round[CentralOptimum, list[Column]] | None) -> list[Level]:
        levels = self._pricing.levels(previous, int(_CENTRAL_YIELD * self._pricing.master.problem.orders))
        if previous is None:
            return levels
        if previous.last.loss < (_USEFUL_LOSS if _is_bound_due(previous) else _LAST_LOSS) * abs(solution.value):
            return levels[-1:]
        return levels if self._proximal.is_feasible or _is_bound_due(previous) else _heuristics_among(levels)

    def price(self, solution: CentralOptimum, duals: Array, effort: float) -> Priced[list[Column]] | None:
        return self._pricing.price(solution.row_duals, effort)


class SimplexPricing:
    """`is_near_bound` says of the master's value that no column could lower it by much."""

    def __init__(
        self, pricing: RoutePricing, stabilisation: BoxedSmoothing, is_near_bound: Callable[[float], bool]
    ) -> None:
        self._pricing = pricing
        self._stabilisation = stabilisation
        self._is_near_bound = is_near_bound

    def levels(self, solution: Optimum, previous: Round[Optimum, list[Column]] | None) -> list[Level]:
        levels = self._pricing.levels(previous)
        if _is_bound_due(previous):
            return levels[-1:] if self._pricing.has_tables else levels
        return _heuristics_among(levels) if self._stabilisation.is_holding(solution) else levels

    def price(self, solution: Optimum, duals: Array, effort: float) -> Priced[list[Column]] | None:
        if self._is_near_bound(solution.value):
            # All that is left is to widen the dual box until the solution is feasible.
            return Priced([], 0)
        priced = self._pricing.price(duals, effort)
        # This is to end on a bound, and not on a guess.
        return None if priced is None else replace(priced, loss=math.inf)
