"""The first period that no plan gets through, what is short then, and which limits cause it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from routebound.checker.audit import period_label, place_label
from routebound.common.deadline import Deadline
from routebound.common.wording import figure, listing
from routebound.diagnosis.counting.wording import short_listing
from routebound.diagnosis.shortage.program import Shortage, ShortageProgram
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP, throughput
from routebound.instances.tolerances import BOUND_SHARE, TOLERANCE
from routebound.numeric.production import ProductionProblem
from routebound.numeric.rules import PERIOD_ROUTES, PLANT_AND_STOCKS, Coverage, Rule

# The most columns for deliveries, by whether each vehicle has its own. Those of a type are pooled first.
_MOST_COLUMNS = {False: 100_000, True: 20_000}
# With figures farther apart than this, HiGHS's verdict is no proof.
_WIDEST_RANGE = 1e7
# More than HiGHS errs: as a share of all goods, and in the solvers' unit.
_RELATIVE_ERROR = 1e-6
_ABSOLUTE_ERROR = 1e-5
# Shares of the remaining time, for one MIP.
_WHOLE_HORIZON_SHARE = 0.7
_FIRST_PERIODS_SHARE = 0.3
_LEAST_SHORTAGE_SHARE = 0.5
_RELAXATION_SHARE = 0.25
# To see whether the fleet is too small, each type gets this many more vehicles.
_MORE_VEHICLES = 2
# A smaller share of the shortage is not named. A shortage within the gap of its bound is called the least.
_LEAST_NAMED_SHARE = 1e-5
_OPTIMALITY_GAP = 1e-4

COVERAGE = Coverage(relaxed=(*PLANT_AND_STOCKS, *PERIOD_ROUTES))


def shortage_reason(
    instance: Instance,
    deadline: Deadline,
    stop: Callable[[], bool] = lambda: False,
    on_plan: Callable[[Plan], object] | None = None,
) -> str | None:
    """A proof in words that there is no plan; or None, if there may be one. Counting must have found no reason.

    `on_plan` gets a plan that was come across, unchecked and without regard to cost.
    """
    assert isinstance(instance, PRP)
    if instance.demands.size > _MOST_COLUMNS[False]:
        return None
    problem = ProductionProblem.of(instance)
    if not _is_well_scaled(problem) or not COVERAGE.covers(problem.rules):
        return None
    failing = reason = None
    for by_vehicle, most_columns in _MOST_COLUMNS.items():
        diagnosis = _Diagnosis(instance, problem, by_vehicle, deadline, stop)
        if diagnosis.program.size > most_columns:
            break
        failing = diagnosis.first_failing(failing)
        if failing is not None:
            reason = diagnosis.reason(failing) or reason or f"no plan gets through {period_label(instance, failing)}"
        elif by_vehicle and on_plan is not None and (schedule := diagnosis.program.schedule(deadline)) is not None:
            on_plan(problem.to_plan(schedule))
    return reason


class _Diagnosis:
    def __init__(
        self, instance: PRP, problem: ProductionProblem, by_vehicle: bool, deadline: Deadline, stop: Callable[[], bool]
    ) -> None:
        self._instance = instance
        self._problem = problem
        self._by_vehicle = by_vehicle
        self._deadline = deadline
        self._stop = stop
        self.program = ShortageProgram(problem, by_vehicle, self._is_over)
        # A shortage proves infeasibility only if it is more than HiGHS errs, and than the checker forgives at both
        # limits of every stock in every period.
        share = _RELATIVE_ERROR + 2 * BOUND_SHARE * TOLERANCE * problem.periods
        self._enough = share * float(throughput(instance).sum()) / problem.unit + _ABSOLUTE_ERROR

    def _is_over(self) -> bool:
        return self._deadline.passed or self._stop()

    def _share(self, share: float) -> Deadline:
        return self._deadline.within(share * self._deadline.remaining)

    def first_failing(self, failing: int | None) -> int | None:
        """The fewest first periods that are proven to have no plan. `failing` is a number known to have none.

        The number of periods tried doubles until one fails, and is then found by bisection.
        """
        horizon = self._problem.periods
        passing = 0
        while passing < (horizon if failing is None else failing - 1):
            tried = min(2 * passing + 1, horizon if failing is None else (passing + failing) // 2)
            deadline = self._share(_WHOLE_HORIZON_SHARE if tried == horizon else _FIRST_PERIODS_SHARE)
            if self.program.solve(tried, deadline, self._stop, self._enough).least >= self._enough:
                failing = tried
            else:
                passing = tried
        return failing

    def reason(self, period: int) -> str | None:
        shortage = self.program.solve(period, self._share(_LEAST_SHORTAGE_SHARE), self._stop)
        if shortage.found == math.inf:
            return None
        causes = [name for name, relaxed in _relaxations(self._problem) if self._lessens(relaxed, period, shortage)]
        pooled = "" if self._by_vehicle else ", even if vehicles could share their loads"
        words = _in_words(self._instance, self._problem.unit, shortage)
        limits = f". The limits that cause it: {listing(causes)}" if causes else ""
        return f"no plan gets through {period_label(self._instance, period)}{pooled}: {words}{limits}"

    def _lessens(self, relaxed: ProductionProblem, period: int, shortage: Shortage) -> bool:
        program = ShortageProgram(relaxed, self._by_vehicle, self._is_over)
        if program.size > _MOST_COLUMNS[self._by_vehicle]:
            return False
        found = program.solve(period, self._share(_RELAXATION_SHARE), self._stop).found
        return found < shortage.least - self._enough / 2


def _is_well_scaled(problem: ProductionProblem) -> bool:
    sizes = [vehicle.capacities for vehicle in problem.fleet]
    goods = [problem.demands, problem.supply, problem.least_stocks, problem.initial_stocks, *sizes]
    figures = np.concatenate([part.ravel() for part in goods])
    return all(
        part.max() <= _WIDEST_RANGE * np.min(part, where=part > 0, initial=np.inf)
        for part in (figures, np.append(problem.production_times, problem.setup_times / figures.max()))
    )


def _relaxations(problem: ProductionProblem) -> Iterator[tuple[str, ProductionProblem]]:
    """Each limit that the problem has, and the problem with that one relaxed."""

    def with_vehicles(**changes: Any) -> ProductionProblem:
        return replace(problem, fleet=tuple(replace(vehicle, **changes) for vehicle in problem.fleet))

    customers = problem.nodes - 1
    everything = float(problem.needed[:, -1].sum() + problem.free_stock.sum() + 1)
    if np.isfinite(problem.production_capacity).any():
        name = "the production capacity" if problem.production_capacity.any() else "the supply"
        yield name, replace(problem, production_capacity=np.full(problem.periods, np.inf))
    if Rule.SETUP_TIMES in problem.rules:
        yield "the setup times", replace(problem, setup_times=np.zeros(problem.products))
    for name, nodes in (("the plant's stock limits", slice(1)), ("the customers' stock limits", slice(1, None))):
        if np.isfinite(problem.most_stocks[nodes]).any():
            most = problem.most_stocks.copy()
            most[nodes] = np.inf
            yield name, replace(problem, most_stocks=most)
    if min(vehicle.count for vehicle in problem.fleet) < customers:
        more = tuple(replace(vehicle, count=vehicle.count + _MORE_VEHICLES) for vehicle in problem.fleet)
        yield "the number of vehicles", replace(problem, fleet=more, vehicles=problem.vehicles + _MORE_VEHICLES)
    yield (
        "what the vehicles hold",
        with_vehicles(capacities=np.full(problem.products, everything), shared_capacity=everything),
    )
    if Rule.BARRED_CUSTOMERS in problem.rules:
        yield "the customers that vehicles are barred from", with_vehicles(barred=np.zeros(problem.nodes, dtype=bool))
    if problem.timing is not None and Rule.TIME_WINDOWS in problem.rules:
        always = np.tile([0, np.inf], (problem.nodes, 1))
        yield "the time windows", replace(problem, timing=replace(problem.timing, windows=always))
    if Rule.SHIFTS in problem.rules:
        yield "the shifts", with_vehicles(shift=(0, math.inf), max_minutes=math.inf)
    if Rule.RANGES in problem.rules:
        yield "the vehicles' ranges", with_vehicles(max_travel=math.inf)
    if (roads := problem.network.given) is not None and not problem.network.complete and problem.timing is None:
        network = replace(problem.network, given=np.where(np.isinf(roads), 0, roads))
        yield "the missing roads", replace(problem, network=network)


def _in_words(instance: PRP, unit: float, shortage: Shortage) -> str:
    assert shortage.lacking is not None and shortage.excess is not None

    def amount(value: float) -> str:
        return figure(float(f"{value * unit:.6g}"))

    def product(at: int) -> str:
        return f"product {instance.products[at]!r}"

    lacking, excess = shortage.lacking, shortage.excess
    least_named = _LEAST_NAMED_SHARE * shortage.found
    cells = sorted(np.argwhere(lacking > least_named).tolist(), key=lambda cell: -lacking[*cell])
    violations = [
        f"the plant with {amount(excess[at])} of {product(at)} above its stock limit"
        for at in np.flatnonzero(excess > least_named).tolist()
    ]
    violations += [
        f"{place_label(instance, node)} short of {product(at)} by {amount(lacking[node, at])}" for node, at in cells
    ]
    named = short_listing(violations)
    if shortage.found > shortage.least * (1 + _OPTIMALITY_GAP):
        return f"every plan is off by at least {amount(shortage.least)} in all, and the best one found leaves {named}"
    in_all = f"; that is {amount(shortage.found)} in all" if len(violations) > 1 else ""
    return f"even the best plan leaves {named}{in_all}"
