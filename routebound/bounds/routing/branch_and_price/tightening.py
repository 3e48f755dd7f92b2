"""Which resource pricing takes in next, and whether it stays.

A resource is tried once the LP's routes break it. It stays if pricing is still quick, or if it has lifted the bound by
a fair share of the gap. Otherwise the tree goes on with the quicker pricing, and tries again when the gap has shrunk.
"""

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from routebound.bounds.routing.branch_and_price.convergence import Relaxation
from routebound.bounds.routing.branch_and_price.generation import Cutting, Generation
from routebound.bounds.routing.branch_and_price.master import Snapshot
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.labels import EXACT
from routebound.bounds.routing.pricing.pricer import Pricer
from routebound.bounds.routing.pricing.resources import Resource
from routebound.common.arrays import Array
from routebound.common.deadline import clock
from routebound.runtime.run import Run

# A resource is much broken if routes of this share of the weight break it.
_MUCH_BROKEN = 0.2
# A resource stays if it gains this share of the gap.
_FAIR_GAIN = 0.1
# Its trial ends after this share of the time that is left.
_TRIAL_SHARE = 0.4
# There must be time for so many exact pricings to try a resource, to add subset rows, and to enumerate.
_PRICINGS_FOR_TRIAL = 25
# Fewer will do for a trial where no table offers a quick way to branch instead.
_PRICINGS_WITHOUT_TABLE = 10
PRICINGS_FOR_SUBSET_ROWS = 150
PRICINGS_FOR_ENUMERATION = 40
# With time for so many, pricing is as good as free.
_PRICINGS_WHEN_QUICK = 3000
# A labelling that did not finish is tried again, at better duals, once the run is this many times as old.
_TIME_BEFORE_RETRY = 2.5


class _Timing(NamedTuple):
    seconds: float
    taken_at: float


class Urgency(Enum):
    # Only loads, while they are all that pricing holds.
    LOADS = auto()
    MUCH_BROKEN = auto()
    # Whole days, which end enumeration, so that gets its turn first.
    DAYS = auto()
    ANY_BROKEN = auto()
    # Nothing else can lift the bound.
    LAST_RESORT = auto()


class Tightening:
    def __init__(self, generation: Generation, run: Run) -> None:
        self._generation = generation
        self._master = generation.master
        self._run = run
        # What each resource gained when it was last tried and did not stay.
        self._gains: dict[Resource, float] = {}
        self._timings: WeakKeyDictionary[Pricer, _Timing] = WeakKeyDictionary()

    def tighten(
        self, relaxation: Relaxation, gap: float, urgency: Urgency, on_bound: Callable[[float], None]
    ) -> Relaxation | None:
        """Where to go on from, if a resource was added. The master must be at this relaxation."""
        solved = relaxation.snapshot
        assert solved is not None
        for resource, vehicle_types in self._candidates(solved, gap, urgency):
            tighter = self._master.pricers.tightened(dict.fromkeys(vehicle_types, frozenset([resource])))
            # The loads themselves count for too much to go on with their sum.
            is_a_must = urgency is Urgency.LAST_RESORT or (urgency is Urgency.LOADS and resource is Resource.LOADS)
            if is_a_must or all(tighter[at].can_use_table for at in vehicle_types):
                self._master.price_with(tighter)
                return relaxation
            if urgency is not Urgency.LOADS and (tried := self._try(resource, tighter, relaxation, gap, on_bound)):
                return tried
        return None

    def _candidates(self, solved: Snapshot, gap: float, urgency: Urgency) -> Iterator[tuple[Resource, list[int]]]:
        pricers = self._master.pricers
        if urgency is Urgency.LOADS and not pricers.has_tables:
            return
        violations = pricers.violations(solved.used, solved.weights)
        has_one_load = all(pricer.resources.shares.shape[1] == 1 for pricer in pricers)
        for resource, by_type in sorted(violations.items(), key=_rank):
            if resource is Resource.SUMMED_LOAD and has_one_load:
                continue
            is_worth_a_try = {
                Urgency.LOADS: resource <= Resource.LAYOUT,
                Urgency.MUCH_BROKEN: by_type.sum() > _MUCH_BROKEN and resource is not Resource.DAYS,
                Urgency.DAYS: by_type.sum() > _MUCH_BROKEN and resource is Resource.DAYS,
            }.get(urgency, True)
            may_gain = self._gains.get(resource, math.inf) >= _FAIR_GAIN * gap
            if urgency is Urgency.LAST_RESORT or (is_worth_a_try and may_gain):
                yield resource, np.flatnonzero(by_type).tolist()

    def _try(
        self,
        resource: Resource,
        tighter: FleetPricers,
        start: Relaxation,
        gap: float,
        on_bound: Callable[[float], None],
    ) -> Relaxation | None:
        master = self._master
        former = master.pricers
        assert start.duals is not None and start.snapshot is not None
        self._gains[resource] = 0.0
        pricings = _PRICINGS_FOR_TRIAL if former.has_tables else _PRICINGS_WITHOUT_TABLE
        pairs = zip(former, tighter, strict=True)
        tighter = FleetPricers(
            new if new is old or self.has_time_for(pricings, tighter, start.duals, new) else old for old, new in pairs
        )
        if tighter == former:
            return None
        master.price_with(tighter)
        master.deadline = self._run.share(_TRIAL_SHARE).deadline
        tried = self._generation.relax(master.box, on_bound, Cutting())
        master.deadline = self._run.deadline
        gain = tried.bound - start.bound
        if gain >= _FAIR_GAIN * gap or (
            tried.snapshot and self.has_time_for(_PRICINGS_WHEN_QUICK, tighter, start.duals)
        ):
            del self._gains[resource]
            return Relaxation(tried.bound, tried.duals, tried.snapshot or start.snapshot)
        self._gains[resource] = max(gain, 0)
        master.price_with(former)
        self._generation.resume(start)
        return None

    def has_time_for(self, pricings: int, pricers: FleetPricers, duals: Array, only: Pricer | None = None) -> bool:
        """For so many exact labellings with these pricers, or `only` one of them."""
        seconds = self._run.deadline.remaining / pricings
        for pricer in pricers if only is None else [only]:
            timing = self._timings.get(pricer)
            now = self._run.deadline.elapsed
            if timing is None or (timing.seconds == math.inf and now > _TIME_BEFORE_RETRY * timing.taken_at):
                timing = self._timings[pricer] = _Timing(self._time_labelling(pricer, pricers, duals, seconds), now)
            seconds -= timing.seconds
        return seconds > 0

    def _time_labelling(self, pricer: Pricer, pricers: FleetPricers, duals: Array, most_seconds: float) -> float:
        """Infinite if it does not finish with the labels that fit in that time."""
        offers = [each for each in self._master.prices(duals, pricers) if each.vehicle_type == pricer.vehicle_type]
        if not offers:
            return 0.0
        while not self._run.done:
            start = clock.now()
            is_finished = pricer.label(offers[0], EXACT, 0).least_rate is not None
            seconds = (clock.now() - start) * len(offers)
            if is_finished:
                return seconds
            if 2 * seconds > most_seconds or not pricer.try_harder():
                break
        return math.inf


def _rank(violation: tuple[Resource, Array]) -> tuple[bool, float, Resource]:
    """The most broken first. Whole days come last, since every trip counts as breaking them."""
    resource, by_type = violation
    return resource is Resource.DAYS, -by_type.sum(), resource
