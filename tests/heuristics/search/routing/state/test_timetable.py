"""The timetable is the vector form of the time segment, so the two must agree."""

import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.routing.annealer import Annealer
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.state.data import build_data
from routebound.heuristics.search.routing.state.timetable import added_minutes, added_time_warp
from routebound.numeric.routing import RoutingProblem, Tour

CUSTOMERS = 7


def random_day(seed, ready_times):
    """A problem, the trips of one vehicle through all customers but the last, and the engine's state with them."""
    rng = np.random.default_rng(seed)
    opens = np.append(np.sort(rng.integers(0, 200, CUSTOMERS - 1)), 90)
    instance = rb.MCVRP(
        coordinates=rng.uniform(0, 20, (CUSTOMERS + 1, 2)),
        demands=np.ones(CUSTOMERS),
        windows=[(5, 330), *((at, at + rng.choice([15, 90, 200])) for at in opens)],
        stop_minutes=rng.integers(0, 12, CUSTOMERS),
        ready_times=opens * rng.choice([0, 0.5], CUSTOMERS) if ready_times else None,
        fleet=[rb.Vehicle("van", capacities=99, hour_cost=60, reload_minutes=8, shift=(9, 280))],
    )
    problem = RoutingProblem.of(instance)
    trips = [trip.tolist() for trip in np.split(np.arange(1, CUSTOMERS), [rng.integers(1, CUSTOMERS - 1)])]
    tours = [Tour(0, [node - 1 for node in trip], 0, number > 0) for number, trip in enumerate(trips)]
    annealer = Annealer(problem, build_data(problem), 1)
    annealer.evaluate(Candidate(tours, (0,)))
    return problem, trips, annealer._state


def test_a_day_has_the_time_warp_of_its_segment_and_if_on_time_the_duration():
    on_time = 0
    for seed in range(60):
        problem, trips, state = random_day(seed, ready_times=True)
        day = problem.timing.day(problem.fleet[0], 0, trips)
        assert state.plan.roster.time_warp[0] == pytest.approx(day.time_warp, abs=1e-5)
        if not day.time_warp:
            on_time += 1
            assert state.plan.roster.minutes[0] == pytest.approx(day.duration, abs=1e-5)
    assert 10 < on_time < 50


def test_an_insertion_adds_what_it_adds_to_the_segment():
    on_time = 0
    for seed in range(60):
        problem, (first, second), state = random_day(seed, ready_times=False)
        timing, times, position = problem.timing, state.trial.times, 1 + seed % len(first)
        before = timing.day(problem.fleet[0], 0, [first, second])
        after = timing.day(problem.fleet[0], 0, [[*first[:position], CUSTOMERS, *first[position:]], second])
        tail, head = [*first, 0][position - 1 : position + 1]
        inward, onward = timing.between([tail, CUSTOMERS], [CUSTOMERS, head])
        stop = (*timing.windows[CUSTOMERS], timing.stop_minutes[CUSTOMERS])
        entry = tail - 1
        leave, drive, due = times.leave[entry], times.drive[entry], times.due[times.after[entry]]
        time_warp = added_time_warp(leave, drive, due, inward, onward, stop)
        assert time_warp == pytest.approx(after.time_warp - before.time_warp, abs=1e-5)
        if not after.time_warp:
            on_time += 1
            lanes = (times.lane_work, times.head_early, times.head_late, times.tail_early, times.tail_late)
            work, *starts = (float(lane[times.slot[entry]]) for lane in lanes)
            minutes = added_minutes(times, 0, (work, drive), tuple(starts[:2]), tuple(starts[2:]), inward, onward, stop)
            assert minutes == pytest.approx(after.duration - before.duration, abs=1e-3)
    assert 10 < on_time < 50
