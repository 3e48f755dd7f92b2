from dataclasses import replace

import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.production.annealer import Annealer, Candidate
from routebound.heuristics.search.production.data import build_data
from routebound.heuristics.search.production.patterns import Pattern, has_exact_prices
from routebound.hybrid.production.polishing import Polisher
from routebound.numeric.production import ProductionProblem, Schedule
from tests.support import new_run


def tanks(seed, **rules):
    """Twelve, whose needs fill two of the three vehicles of a period."""
    rng = np.random.default_rng(seed)
    use = rng.integers(10, 100, 12)
    given = {
        "coordinates": rng.integers(0, 100, (13, 2)),
        "demands": np.tile(use[:, None], 5),
        "vehicles": 3,
        "supply": use.sum(),
        "production_capacity": 0,
        "stock_limits": [None, *(3 * use)],
        "initial_stocks": [3 * use.sum(), *use],
        "holding_costs": [0.3, *rng.uniform(0.1, 0.5, 12)],
        "limit_on_delivery": True,
    }
    return rb.PRP(**given, **(rules or {"capacity": use.sum() // 2}))


def annealed(instance):
    """The annealer's best plan with its own quantities, and with the LP's."""
    problem, run = ProductionProblem.of(instance), new_run(instance)
    annealer = Annealer(problem, build_data(problem))
    just_in_time = Schedule(np.zeros_like(problem.supply), problem.net_demands, [[]] * problem.periods)
    start = Candidate(just_in_time, Pattern(problem.largest_lots > 0, None))
    assert annealer.load(start)
    annealer.anneal(Budget(run, 2000, counted=True), (1,), start_temperature=2)
    best, _ = annealer.schedules()[0]
    polished = Polisher(problem, run, annealer.prohibitive).polish(replace(start, schedule=best))
    return rb.check(instance, problem.to_plan(best)), polished


@pytest.mark.parametrize("seed", range(3))
def test_with_ample_supply_the_annealer_keeps_the_quantities_as_good_as_the_lp_does(seed):
    assert has_exact_prices(ProductionProblem.of(tanks(seed)))
    own, polished = annealed(tanks(seed))
    assert own.feasible
    assert own.cost == pytest.approx(polished.cost, rel=1e-3)


def test_prices_are_not_exact_where_the_supply_can_run_out_or_overflow():
    instance = tanks(0)
    assert not has_exact_prices(ProductionProblem.of(instance.replace(supply=300)))
    limits = np.minimum(instance.stock_limits, instance.initial_stocks[0] + 100)
    assert not has_exact_prices(ProductionProblem.of(instance.replace(stock_limits=limits)))


@pytest.mark.parametrize("seed", range(3))
def test_the_best_plan_keeps_windows_shifts_ranges_counts_and_access(seed):
    opens = np.random.default_rng(seed).integers(0, 200, 12)
    fleet = [
        rb.Vehicle("large", count=1, capacity=500, barred=["1", "2", "3"], max_minutes=330, hour_cost=20),
        rb.Vehicle("small", count=2, capacity=250, max_distance=290, shift=(20, 420), distance_cost=1.5),
    ]
    windows = [(0, 500), *zip(opens, opens + 150, strict=True)]
    own, _ = annealed(tanks(seed, fleet=fleet, windows=windows, stop_minutes=10))
    assert own.feasible
