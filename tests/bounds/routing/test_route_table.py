import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.route_table import RouteTable
from routebound.instances.plan import Plan, Route, Stop
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.numeric.segments import merge_times, visit


def test_a_route_costs_no_more_than_with_a_stop_as_late_as_the_checker_forgives():
    noon = 3e7
    windows = noon + np.array([[0, 999], [10, 10], [60, 300]])
    van = rb.Vehicle(capacities=[2], hour_cost=60)
    instance = rb.MCVRP(coordinates=[[0, 0], [10, 0], [20, 0]], demands=[1, 1], windows=windows, speed=60, fleet=[van])
    checked = rb.check(instance, Plan((Route((Stop("1", starts=noon + 10.029), Stop("2"))),)))
    assert checked.feasible
    assert 119.9 < RouteTable.of([Tour(0, [0, 1])]).costs(RoutingProblem.of(instance))[0] <= checked.cost < 120


def test_the_waiting_of_many_routes_at_once_is_that_of_their_time_segments():
    rng = np.random.default_rng(0)
    opens = np.append(0, np.sort(rng.uniform(20, 600, 9)))
    windows = np.column_stack([opens, opens + np.append(999, rng.uniform(30, 120, 9))])
    durations = rng.uniform(1, 9, (10, 10))
    instance = rb.MCVRP(
        distances=durations, durations=durations, demands=[1] * 9, capacities=9, windows=windows, stop_minutes=3
    )
    problem = RoutingProblem.of(instance)
    timing = problem.timing
    tours = [Tour(0, sorted(rng.choice(9, size, replace=False).tolist())) for size in rng.integers(1, 5, 30)]
    expected = []
    for tour in tours:
        route, tail, busy = visit(*windows[0], 0, 0), 0, 0
        for head in [*problem.stops(tour.orders), 0]:
            route = merge_times(route, durations[tail, head], visit(*windows[head], timing.stop_minutes[head], 0))
            busy += durations[tail, head] + timing.stop_minutes[head]
            tail = head
        assert route.time_warp == 0
        expected.append(route.duration - busy)
    assert max(expected) > 100
    assert RouteTable.of(tours).waiting(problem) == pytest.approx(expected, abs=1e-5)
