import pytest

import routebound as rb
from tests.support.samples import on_a_line, trip, violations

VAN = rb.Vehicle("van", capacity=10)
SHOPS = on_a_line(windows={"depot": (360, 900), "Ash": (480, 540), "Birch": (600, 660)}, stop_minutes=10, fleet=[VAN])


def with_van(instance=SHOPS, **fields):
    return instance.replace(fleet=[VAN.replace(**fields)])


def test_the_vehicle_starts_late_to_save_waiting():
    checked = rb.check(with_van(hour_cost=30), rb.Plan((trip("Ash", "Birch"),)))
    (facts,) = checked.routes
    assert (facts.leaves, facts.arrivals, facts.starts, facts.ends, facts.returns) == (
        510,
        (540, 580),
        (540, 600),
        (550, 610),
        670,
    )
    assert checked.costs == {"travel": 120, "vehicles": 0, "hours": 80} and facts.cost == 200 and checked.feasible


def test_given_times_are_paid_as_they_are():
    checked = rb.check(with_van(hour_cost=60), rb.Plan((trip("Ash", rb.Stop("Birch", starts=630), leaves=400),)))
    assert checked.feasible and checked.costs["hours"] == 300


def test_driving_minutes_come_from_a_speed_or_a_matrix():
    plan = rb.Plan((trip("Ash", "Birch"),))
    assert rb.check(on_a_line(speed=40), plan).routes[0].starts == (45, 90)
    assert rb.check(on_a_line(durations=[[0, 1, 2], [3, 0, 4], [5, 6, 0]]), plan).routes[0].minutes == 10
    assert rb.check(on_a_line(), plan).routes[0].minutes is None


def test_a_second_trip_waits_for_the_reload_and_for_its_goods():
    instance = with_van(on_a_line(), reload_minutes=15, hour_cost=60, route_cost=7)
    plan = rb.Plan((trip("Ash", number=1), trip("Birch", number=1)))
    assert [facts.leaves for facts in rb.check(instance, plan).routes] == [0, 75]
    checked = rb.check(instance.replace(ready_times=[0, 200], windows={"Ash": (0, 100)}), plan)
    assert [(facts.trip, facts.leaves) for facts in checked.routes] == [(1, 70), (2, 200)]
    assert checked.costs == {"travel": 180, "vehicles": 7, "hours": 250}


@pytest.mark.parametrize(
    ("instance", "route", "violation"),
    [
        (
            SHOPS,
            trip("Birch", "Ash"),
            "route 1 starts at customer 'Ash' at 10:40 at the earliest, but it closes at 09:00: 100 minutes late",
        ),
        (
            SHOPS,
            trip(rb.Stop("Ash", starts=470), "Birch"),
            "customer 'Ash' at 07:50, but it opens at 08:00: 10 minutes early",
        ),
        (
            SHOPS,
            trip(rb.Stop("Ash", starts=500), "Birch", leaves=490),
            "at 08:20, but the vehicle cannot do so before 08:40",
        ),
        (SHOPS, trip("Ash", "Birch", leaves=300), "route 1 leaves at 05:00, but 'depot' opens at 06:00"),
        (
            SHOPS.replace(ready_times=[0, 420]),
            trip("Ash", "Birch", leaves=400),
            "the goods for 'Birch' are ready at 07:00",
        ),
        (
            with_van(shift=(0, 660)),
            trip("Ash", "Birch"),
            "is back at 'depot' at 11:10 at the earliest, but the shift ends at 11:00",
        ),
        (with_van(shift=(400, 700)), trip("Ash", "Birch", leaves=390), "but the shift starts at 06:40"),
        (
            with_van(max_minutes=159),
            trip("Ash", "Birch"),
            "vehicle 'van' 1 (route 1) works 160 minutes, but may work 159 minutes at most",
        ),
    ],
)
def test_each_broken_time_is_put_in_words(instance, route, violation):
    (found,) = violations(instance, route)
    assert violation in found


def test_a_window_that_closes_at_minute_0_has_a_tolerance_too():
    instance = on_a_line([1], windows={"Ash": (0, 0)}, durations=[[0, 1e-12], [1, 0]])
    assert not violations(instance, trip("Ash"))
    assert violations(instance.replace(durations=[[0, 1e-4], [1, 0]]), trip("Ash"))


def test_the_tolerance_does_not_add_up_along_a_route():
    stops = (rb.Stop(name, starts=at * (30 - 9e-7)) for at, name in enumerate(["Ash", "Birch", "Cedar"], start=1))
    assert violations(on_a_line([1, 1, 1], speed=60), trip(*stops))


@pytest.mark.parametrize("leaves", [0, 1e6 / 3, 1e12, 1e20])
def test_a_late_start_neither_shortens_a_day_nor_lengthens_it(leaves):
    plan = rb.Plan((trip("Ash", "Birch", leaves=leaves),))
    shops = on_a_line(stop_minutes=10, fleet=[VAN])
    checked = rb.check(with_van(shops, max_minutes=140, hour_cost=60), plan)
    assert checked.feasible and checked.costs["hours"] == 140
    assert not rb.check(with_van(shops, max_minutes=140 - 1e-5), plan).feasible


@pytest.mark.parametrize("time", [float("inf"), float("nan"), 1e300])
def test_a_time_beyond_all_others_does_not_hide_the_waiting(time):
    windows = {"Ash": (30, 30), "Birch": (400, float("inf"))}
    instance = on_a_line(windows=windows, fleet=[VAN.replace(max_minutes=200)])
    assert not rb.check(instance, rb.Plan((trip("Ash", rb.Stop("Birch", starts=time)),))).feasible
    assert not rb.check(instance, rb.Plan((trip("Ash", "Birch", leaves=time),))).feasible
