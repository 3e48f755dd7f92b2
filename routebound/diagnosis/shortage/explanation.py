"""The first period that no plan gets through, what is short then, and which limits cause it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from routebound.checker.audit import period_label, place_label
from routebound.common.deadline import Deadline
from routebound.common.wording import figure, listing
from routebound.diagnosis.shortage.program import Shortage, ShortageProgram
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP, throughput
from routebound.instances.tolerances import BOUND_SHARE, TOLERANCE
from routebound.numeric.production import ProductionProblem
from routebound.numeric.rules import PERIOD_ROUTES, PLANT_AND_STOCKS, Coverage, Rule

# The most columns for deliveries: with the vehicles of a type pooled, and one by one.
_MOST_COLUMNS = {False: 100_000, True: 20_000}
# With figures farther apart than this, HiGHS's verdict is no proof.
_WIDEST_RANGE = 1e7
_MOST_NAMED = 5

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
    if instance.demands.size > _MOST_COLUMNS[False] or not _is_well_scaled(problem := ProductionProblem.of(instance)):
        return None
    if not COVERAGE.covers(problem.rules):
        return None
    failing, reason = None, None
    for by_vehicle, most in _MOST_COLUMNS.items():
        if (inquiry := _Inquiry(instance, problem, by_vehicle, deadline, stop)).program.size > most:
            break
        if (failing := inquiry.first_failing(failing)) is not None:
            reason = inquiry.reason(failing) or reason or f"no plan gets through {period_label(instance, failing)}"
        elif by_vehicle and on_plan is not None and (schedule := inquiry.program.schedule(deadline)) is not None:
            on_plan(problem.to_plan(schedule))
    return reason


class _Inquiry:
    def __init__(
        self, instance: PRP, problem: ProductionProblem, by_vehicle: bool, deadline: Deadline, stop: Callable[[], bool]
    ) -> None:
        self._instance, self._problem, self._by_vehicle = instance, problem, by_vehicle
        self._deadline, self._stop = deadline, stop
        self.program = ShortageProgram(problem, by_vehicle, self._is_over)
        # More than HiGHS errs, and than the checker forgives at both limits of every stock in every period.
        share = 1e-6 + 2 * BOUND_SHARE * TOLERANCE * problem.periods
        self._enough = share * float(throughput(instance).sum()) / problem.unit + 1e-5

    def _is_over(self) -> bool:
        return self._deadline.passed or self._stop()

    def _share(self, share: float) -> Deadline:
        return self._deadline.within(share * self._deadline.remaining)

    def first_failing(self, failing: int | None) -> int | None:
        """The fewest periods that are proven to have no plan, given that so many are. Few periods are tried first."""
        fine, last = 0, self._problem.periods
        while fine < (last if failing is None else failing - 1):
            tried = min(2 * fine + 1, last if failing is None else (fine + failing) // 2)
            share = self._share(0.7 if tried == last else 0.3)
            fails = self.program.solve(tried, share, self._stop, self._enough).least >= self._enough
            fine, failing = (fine, tried) if fails else (tried, failing)
        return failing

    def reason(self, period: int) -> str | None:
        if (shortage := self.program.solve(period, self._share(0.5), self._stop)).found == math.inf:
            return None
        most = _MOST_COLUMNS[self._by_vehicle]
        causes = [
            name
            for name, eased in _eased(self._problem)
            if (lighter := ShortageProgram(eased, self._by_vehicle, self._is_over)).size <= most
            and lighter.solve(period, self._share(0.25), self._stop).found < shortage.least - self._enough / 2
        ]
        eased = "" if self._by_vehicle else ", even if vehicles could share their loads"
        words = _in_words(self._instance, self._problem.unit, shortage)
        limits = f". The limits that cause it: {listing(causes)}" * bool(causes)
        return f"no plan gets through {period_label(self._instance, period)}{eased}: {words}{limits}"


def _is_well_scaled(problem: ProductionProblem) -> bool:
    sizes = [kind.capacities for kind in problem.fleet]
    goods = [problem.demands, problem.supply, problem.least_stocks, problem.initial_stocks, *sizes]
    figures = np.concatenate([part.ravel() for part in goods])
    return all(
        part.max() <= _WIDEST_RANGE * np.min(part, where=part > 0, initial=np.inf)
        for part in (figures, np.append(problem.production_times, problem.setup_times / figures.max()))
    )


def _eased(problem: ProductionProblem) -> Iterator[tuple[str, ProductionProblem]]:
    """Each limit that the problem has, and the problem with that one eased."""

    def with_vehicles(**changes: Any) -> ProductionProblem:
        return replace(problem, fleet=tuple(replace(kind, **changes) for kind in problem.fleet))

    customers, everything = problem.nodes - 1, float(problem.needed[:, -1].sum() + problem.free_stock.sum() + 1)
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
    if min(kind.count for kind in problem.fleet) < customers:
        more = tuple(replace(kind, count=kind.count + 2) for kind in problem.fleet)
        yield "the number of vehicles", replace(problem, fleet=more, vehicles=problem.vehicles + 2)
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

    cells = np.argwhere(shortage.lacking > 1e-5 * shortage.found).tolist()
    cells.sort(key=lambda cell: -np.asarray(shortage.lacking)[*cell])
    faults = [
        f"the plant with {amount(shortage.excess[at])} of {product(at)} above its stock limit"
        for at in np.flatnonzero(shortage.excess > 1e-5 * shortage.found).tolist()
    ]
    faults += [
        f"{place_label(instance, node)} short of {product(at)} by {amount(shortage.lacking[node, at])}"
        for node, at in cells
    ]
    named = listing(faults[:_MOST_NAMED] + [f"{len(faults) - _MOST_NAMED} more"] * (len(faults) > _MOST_NAMED))
    if shortage.found > shortage.least * (1 + 1e-4):
        return f"each misses by {amount(shortage.least)} or more in all, and the nearest one found leaves {named}"
    return f"one that misses by least leaves {named}" + f"; that is {amount(shortage.found)} in all" * (len(faults) > 1)
