import math
from functools import reduce
from itertools import pairwise

import numpy as np
import pytest

import routebound as rb
from routebound.jit import jit
from routebound.numeric import compiled_segments
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.numeric.segments import close_trip, merge_loads, merge_times, stop_load, visit


def random_day(rng):
    """An instance, and the trips of one vehicle through all its customers. About half such days are on time."""
    customers = rng.integers(1, 7)
    opens = np.sort(rng.integers(0, 200, customers))
    van = rb.Vehicle("van", capacities=99, hour_cost=60, reload_minutes=rng.integers(0, 15), shift=(7, 260))
    instance = rb.MCVRP(
        coordinates=rng.uniform(0, 20, (customers + 1, 2)),
        demands=rng.uniform(1, 9, customers),
        windows=[(rng.integers(0, 20), 300), *((at, at + rng.choice([0, 30, 90, 200])) for at in opens)],
        stop_minutes=rng.integers(0, 12, customers),
        ready_times=opens * rng.choice([0, 0.3, 0.9], customers),
        fleet=[van],
    )
    cuts = np.flatnonzero(rng.random(customers - 1) < 0.3) + 1
    return instance, [trip.tolist() for trip in np.split(np.arange(1, customers + 1), cuts)]


def checked_without_times(instance, trips):
    stops = [tuple(rb.Stop(instance.customers[node - 1]) for node in trip) for trip in trips]
    return rb.check(instance, rb.Plan(tuple(rb.Route(trip, vehicle="van", number=1) for trip in stops)))


def test_a_day_has_time_warp_exactly_if_the_checker_finds_it_late_and_otherwise_the_checkers_times():
    rng, on_time = np.random.default_rng(1), 0
    for _ in range(300):
        instance, trips = random_day(rng)
        problem, checked = RoutingProblem.of(instance), checked_without_times(instance, trips)
        day = problem.timing.day(problem.fleet[0], 0, trips)
        tours = [Tour(0, [node - 1 for node in trip], 0, number > 0) for number, trip in enumerate(trips)]
        assert (day.time_warp < 1e-9) == checked.feasible == rb.check(instance, problem.to_plan(tours)).feasible
        if checked.feasible:
            on_time += 1
            assert day.duration == pytest.approx(checked.routes[-1].returns - checked.routes[0].leaves)
            assert day.earliest + day.duration == pytest.approx(checked.routes[-1].returns)
            assert problem.cost(tours) == pytest.approx(checked.cost)
            assert rb.check(instance, problem.to_plan(tours)).cost == pytest.approx(checked.cost)
    assert 80 < on_time < 220


def random_visits(rng, count):
    opens = rng.uniform(0, 100, count)
    closes = opens + rng.choice([0, 20, math.inf], count)
    return list(map(visit, opens, closes, rng.uniform(0, 9, count), rng.uniform(0, 30, count)))


def merged(visits):
    return reduce(lambda first, second: merge_times(first, 5.0, second), visits)


def test_a_stretch_is_the_same_wherever_it_is_cut():
    rng = np.random.default_rng(2)
    for _ in range(200):
        visits, cut = random_visits(rng, 6), rng.integers(1, 6)
        assert merge_times(merged(visits[:cut]), 5.0, merged(visits[cut:])) == pytest.approx(merged(visits))


def test_time_warp_is_the_lateness_of_a_vehicle_that_is_moved_back_at_each_late_stop():
    rng = np.random.default_rng(3)
    for _ in range(200):
        visits = [visit(0.0, math.inf, 0.0, 0.0), *random_visits(rng, 4)]
        time, lateness = max(stop.release for stop in visits), 0.0
        for previous, stop in pairwise(visits):
            time = max(time + previous.duration + 5, stop.earliest)
            lateness += max(time - stop.latest, 0)
            time = min(time, stop.latest)
        assert close_trip(merged(visits)).time_warp == pytest.approx(lateness)


def test_a_trips_highest_load_is_what_the_checker_finds_on_board():
    rng = np.random.default_rng(4)
    for _ in range(20):
        instance, trips = random_day(rng)
        for trip, route in zip(trips, checked_without_times(instance, trips).routes, strict=True):
            load = reduce(merge_loads, (stop_load(instance.demands[node - 1, 0], 0.0) for node in trip))
            assert load.highest == pytest.approx(route.compartments[0].amount)


def test_the_highest_load_follows_deliveries_and_pickups_wherever_the_trip_is_cut():
    rng = np.random.default_rng(5)
    for _ in range(200):
        deliveries, pickups = rng.integers(0, 9, (2, 6))
        stops, cut = list(map(stop_load, deliveries, pickups)), rng.integers(1, 6)
        on_board = deliveries.sum() + np.cumsum([0, *(pickups - deliveries)])
        load = merge_loads(reduce(merge_loads, stops[:cut]), reduce(merge_loads, stops[cut:]))
        assert load == (deliveries.sum(), pickups.sum(), on_board.max())


@jit
def in_a_kernel(first, opens):
    trip = compiled_segments.merge_times(first, 5.0, compiled_segments.visit(opens, opens + 9, 2.0, 40.0))
    load = compiled_segments.merge_loads(compiled_segments.stop_load(1.0, 4.0), compiled_segments.stop_load(2.0, opens))
    return compiled_segments.close_trip(trip), load


@pytest.mark.parametrize("opens", [0.0, 50.0, 90.0])
def test_kernels_get_the_same_segments(opens):
    first = visit(10.0, 60.0, 3.0, 0.0)
    trip = close_trip(merge_times(first, 5.0, visit(opens, opens + 9, 2.0, 40.0)))
    assert in_a_kernel(first, opens) == (trip, merge_loads(stop_load(1.0, 4.0), stop_load(2.0, opens)))
