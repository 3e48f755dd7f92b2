import pytest

from routebound.common import deadline
from routebound.heuristics.search import budget as budget_module
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.weights import Adaptation
from routebound.runtime import run
from tests.solving import SMALL
from tests.support import new_run


class CoarseTime:
    """Stands in for the module `time`. It ticks every 16 ms, and moves only by work and by being read."""

    TICK = 0.016

    def __init__(self):
        self.seconds = 0.0
        self.seconds_a_reading = 0.0

    def perf_counter(self):
        self.seconds += self.seconds_a_reading
        return self.seconds // self.TICK * self.TICK

    monotonic = perf_counter


@pytest.fixture
def coarse_time(monkeypatch):
    stand_in = CoarseTime()
    for module in (deadline, budget_module, run):
        monkeypatch.setattr(module, "time", stand_in)
    return stand_in


def test_a_share_is_at_most_one_wherever_the_tick_falls(coarse_time):
    coarse_time.seconds_a_reading = CoarseTime.TICK / 40
    shares = []
    for reading in range(40):
        coarse_time.seconds = reading * coarse_time.seconds_a_reading
        shares += [share for _, share in Budget(new_run(SMALL["mcvrp"]), 0.001, counted=False).slices()]
    assert (min(shares), max(shares)) == (0, 1)


@pytest.mark.parametrize("seconds", [0.005, 0.05, 0.3, 3])
def test_slices_that_seem_to_take_no_time_do_not_inflate_the_pace(coarse_time, seconds):
    rate = 100_000
    budget = Budget(new_run(SMALL["mcvrp"]), seconds, counted=False)
    for iterations, _ in budget.slices():
        coarse_time.seconds += iterations / rate
    assert rate / 3 < budget.rate < rate * 3
    assert coarse_time.seconds < seconds + 5 * CoarseTime.TICK


def test_the_floor_of_the_weights_stops_growing_at_the_end_of_a_run():
    adaptation = Adaptation(first_target=0.15, strict_from=0.78, reach=60, steps=(0.005, 1.0))
    assert adaptation.floor_factor(16) == adaptation.floor_factor(1) == 1000


def test_time_is_set_aside_only_from_a_budget_in_seconds():
    budgets = [Budget(new_run(SMALL["mcvrp"]), 100, counted) for counted in (False, True)]
    for budget in budgets:
        budget.set_aside(30)
    assert [budget.amount for budget in budgets] == [70, 100]
