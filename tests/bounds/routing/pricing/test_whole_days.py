"""Pricing a reloading vehicle's whole day, against the dynamic program over subsets."""

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.branch_and_price import tightening
from routebound.bounds.routing.branch_and_price.closing import Closer
from routebound.bounds.routing.branch_and_price.master import Master
from routebound.bounds.routing.ladder import compute_bound
from routebound.bounds.routing.pricing.columns import ColumnTable
from routebound.bounds.routing.pricing.resources import Resource, Resources
from routebound.bounds.subsets.proof import prove_by_subsets
from routebound.numeric.routing import RoutingProblem, Tour
from tests.bounds.cases import assert_all_below, claims
from tests.support.magnitudes import case_seeds

LIMITS = [
    {"max_minutes": 170},
    {"max_distance": 110},
    {"hour_cost": 40, "max_minutes": 260},
    {"hour_cost": 40},
    {"shift": (0, 420)},
]


def reloading_day(seed):
    rng = np.random.default_rng(seed)
    size, products = (5, 2) if seed % 4 == 3 else (9, 1)
    opens = rng.uniform(45, 300, size)
    windows = [None, *((at, at + rng.choice([15, 60, 200])) for at in opens)] if seed % 5 > 1 else None
    van = rb.Vehicle(capacities=[7 - products] * products, route_cost=70, reload_minutes=15, **LIMITS[seed % 5])
    return rb.MCVRP(
        coordinates=rng.uniform(0, 30, (size + 1, 2)),
        demands=rng.integers(1, 5, (size, products)),
        windows=windows,
        stop_minutes=10,
        speed=60,
        fleet=[van],
        split=products > 1,
    )


@pytest.mark.parametrize("seed", case_seeds(15))
def test_whole_days_are_priced_to_the_optimum(seed, monkeypatch):
    instance, levels, price_with = reloading_day(seed), [], Master.price_with
    monkeypatch.setattr(tightening, "_FAIR_GAIN", -np.inf)
    monkeypatch.setattr(Closer, "try_to_close", lambda *_: None)
    monkeypatch.setattr(Master, "price_with", lambda master, new: (levels.append(new), price_with(master, new)))
    exact, _ = claims(instance, lambda run: prove_by_subsets(RoutingProblem.of(instance), run))
    ledger, claimed = claims(instance, lambda run: compute_bound(instance, run))
    assert exact.settled and levels[-1].holding(Resource.DAYS).all()
    assert_all_below(exact.cost, claimed)
    assert ledger.bound == pytest.approx(exact.cost, rel=0.02 if instance.split else 1e-6)


@pytest.mark.parametrize("seed", [2, 3, 8, 12, 13])
def test_a_day_is_late_and_waits_as_the_checker_finds(seed):
    instance = reloading_day(seed)
    instance = instance.replace(
        fleet=[instance.fleet[0].replace(max_minutes=None, capacities=[99] * len(instance.products))], split=False
    )
    problem, rng = RoutingProblem.of(instance), np.random.default_rng(seed)
    by_opening = np.argsort(problem.timing.windows[1:, 0])
    chosen = [by_opening[np.sort(rng.choice(problem.orders, 4, replace=False))].tolist() for _ in range(30)]
    days = [[Tour(0, orders[:2]), Tour(0, orders[2:], reloaded=True)] for orders in chosen]
    columns = ColumnTable.of_days(problem, days)
    paid = columns.summed(columns.trips.costs_without_waiting(problem)) + columns.times.waiting * 40 / 60 + 70 - 10
    on_time = 0
    for day, lateness, cost in zip(days, columns.times.lateness, paid, strict=True):
        checked = rb.check(instance, problem.to_plan(day))
        assert (lateness > 0) == any("late" in violation for violation in checked.violations)
        if not lateness:
            on_time += 1
            assert cost == pytest.approx(checked.cost)
    assert 0 < on_time < len(days)


def test_no_days_are_priced_where_a_trip_can_use_nothing():
    van = rb.Vehicle(capacities=[5], reload_minutes=0, max_distance=100)
    for place, has_days in (([0, 0], False), ([3, 0], True)):
        instance = rb.MCVRP(coordinates=[[0, 0], place, [9, 9]], demands=[4, 4], fleet=[van])
        assert (Resource.DAYS in Resources(RoutingProblem.of(instance), 0).all) == has_days


def test_the_limit_on_all_vehicles_holds_with_reloading():
    fleet = [
        rb.Vehicle("truck", capacities=[4], route_cost=500, reload_minutes=5),
        rb.Vehicle("van", capacities=[4], route_cost=1),
    ]
    instance = rb.MCVRP(coordinates=[[0, 0], [3, 4], [0, 5], [5, 0]], demands=[4, 4, 4], fleet=fleet, vehicles=2)
    assert claims(instance, lambda run: compute_bound(instance, run))[1].max() == pytest.approx(530)


def test_one_van_whose_range_and_day_both_just_suffice_gets_its_plan():
    # Each pair of shops is a load. One way round it is short and slow, and the other long and quick.
    extras = [3, 5, 8, 13, 21, 34]
    distances, durations = np.full((2, 13, 13), np.inf)
    distances[0] = distances[:, 0] = durations[0] = durations[:, 0] = 60
    for pair, extra in enumerate(extras):
        first, second = 2 * pair + 1, 2 * pair + 2
        distances[first, second] = durations[second, first] = 1
        distances[second, first] = durations[first, second] = 1 + extra
    van = rb.Vehicle(capacities=[2], count=1, reload_minutes=0, max_distance=726 + 37, max_minutes=726 + 47)
    instance = rb.MCVRP(distances=distances, durations=durations, demands=[1] * 12, fleet=[van])
    ledger, _ = claims(instance, lambda run: compute_bound(instance, run))
    assert ledger.cost == 763 == pytest.approx(ledger.bound)
