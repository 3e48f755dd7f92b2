import pytest

import routebound as rb
from routebound.reports.outcome import Outcome
from routebound.runtime.replanning import Kept
from tests.support import optimum, tiny_rich_prp
from tests.support.samples import day, week

WEEK = week(setup_costs=50, holding_costs=1)
# Ash and Birch get each day's demand on that day.
DAILY = rb.Plan(periods=(day(5, Ash=4, Birch=1), day(13, Ash=4, Birch=9), day(5, Ash=4, Birch=1)))
QUICK = {"threads": 1, "max_iterations": 30}


@pytest.mark.parametrize("method", ["search", "construct"])
def test_the_first_periods_stay_and_the_rest_is_solved(method):
    result = rb.solve(WEEK, method, initial=DAILY, keep_periods=1, **QUICK)
    assert result.plan.periods[0] == DAILY.periods[0] and rb.check(WEEK, result.plan).cost == result.cost
    assert result.cost == 170 + 170 + 5 or (method == "construct" and result.cost > 345)


def test_status_and_bound_cover_only_plans_that_begin_so_also_once_stored(tmp_path):
    seen = []
    result = rb.solve(WEEK, "exact", initial=DAILY, keep_periods=1, on_progress=seen.append, **QUICK)
    assert result.status == "optimal" and result.bound == pytest.approx(345) and result.bound > optimum(WEEK)
    assert all(moment.cost is None or moment.cost >= 345 for moment in (*seen, *result.history, *result.stages))
    result.write(tmp_path / "plan.json")
    stored = rb.read_result(tmp_path / "plan.json")
    assert stored.to_dict()["version"] == 2 and "optimal with 1 kept period," in str(stored)
    assert "no plan that keeps the first period can save" in Outcome.of(WEEK, stored).saving_left


def test_the_rest_of_an_optimal_plan_is_optimal_under_any_rules():
    instance = tiny_rich_prp(4, "supply", "safety stocks", "closing stocks", "costs by period", "vehicle types")
    best = rb.solve(instance, "exact", parameters={"formulation": "strong"}).plan
    for kept in (Kept.of(instance, best, count) for count in range(3)):
        assert kept.start and kept.cost + optimum(kept.rest) == pytest.approx(optimum(instance))


def test_a_new_forecast_may_spoil_the_rest_but_not_the_kept_periods():
    result = rb.solve(WEEK.replace(demands=[(4, 4, 9), (1, 9, 1)]), "search", initial=DAILY, keep_periods=1, **QUICK)
    assert result.plan and "no longer works: period 3 leaves customer 'Ash' short" in " ".join(result.notes)
    with pytest.raises(
        rb.InputError, match=r"kept periods are not feasible.*period 1 leaves customer 'Ash' short .* by 2"
    ):
        rb.solve(WEEK.replace(demands=[(6, 4, 4), (1, 9, 1)]), initial=DAILY, keep_periods=1)


def test_a_beginning_that_leaves_no_way_on_is_explained_with_the_periods_own_numbers():
    result = rb.solve(WEEK.replace(production_capacity=[30, 13, 1]), initial=DAILY, keep_periods=2)
    assert result.status == "infeasible" and "in period 3, but has 1: short by 4" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep_periods": 1}, "give the plan that has them"),
        ({"initial": DAILY, "keep_periods": 3}, "leaves none to plan"),
        ({"initial": DAILY, "keep_periods": -1}, "periods to keep"),
        ({"initial": rb.Plan(periods=DAILY.periods[:1]), "keep_periods": 2}, "it has 1 periods, but 2 are to be kept"),
    ],
)
def test_what_cannot_be_kept_is_refused(options, message):
    with pytest.raises(rb.InputError, match=message):
        rb.solve(WEEK, **options)
