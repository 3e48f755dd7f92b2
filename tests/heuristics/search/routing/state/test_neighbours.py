import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.routing.state.neighbours import find_neighbours, minutes_apart
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.segments import merge_times


def first_neighbour(**rules):
    instance = rb.MCVRP(coordinates=[(0, 9), (0, 0), (1, 0), (3, 0)], demands=[1, 1, 1], **rules)
    return find_neighbours(RoutingProblem.of(instance))[0, 0]


def test_the_nearest_customer_comes_first():
    assert first_neighbour(capacities=5) == 2


def test_one_whose_window_is_hours_away_comes_later():
    assert first_neighbour(capacities=5, windows=[None, (60, 70), (600, 610), (60, 90)]) == 3


def test_one_that_shares_no_vehicle_comes_later():
    fleet = [rb.Vehicle("van", capacities=5, barred=["2"]), rb.Vehicle("truck", capacities=5, barred=["1"])]
    assert first_neighbour(fleet=fleet) == 3


def test_two_customers_are_apart_by_the_driving_waiting_and_time_warp_of_their_segments():
    timing = RoutingProblem.of(rb.generate.distribution(30, windows=True)).timing
    tails, heads = np.arange(1, 30), np.arange(2, 31)
    expected, waits, late = [], 0, 0
    for first, driving, second in zip(
        timing.visits(tails), timing.between(tails, heads), timing.visits(heads), strict=True
    ):
        both = merge_times(first, driving, second)
        waiting = both.duration - (first.duration + driving + second.duration)
        expected.append(driving + 0.2 * waiting + both.time_warp)
        waits += waiting > 0
        late += both.time_warp > 0
    assert minutes_apart(timing, tails, heads) == pytest.approx(expected)
    assert waits and late
