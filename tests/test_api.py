import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import routebound as rb
from routebound.hybrid.routing.team import RoutingTeam
from routebound.methods import METHODS
from tests.solving import SMALL, solve
from tests.support import tiny_lrp


@pytest.mark.parametrize(
    ("method", "problem"),
    [key for key, entry in METHODS.items() if entry.improves and not entry.takes_model and key[0] != "auto"],
)
def test_an_initial_plan_is_never_made_worse(method, problem):
    best = solve(SMALL[problem], "search", max_iterations=3000)
    result = solve(SMALL[problem], method, initial=best, max_iterations=3)
    assert result.cost <= best.cost == result.stages[0].cost


def test_bound_reports_the_users_plan_and_no_other():
    instance = SMALL["mcvrp"]
    poor = rb.Plan(tuple(rb.Route((rb.Stop(name),)) for name in instance.customers))
    alone, with_plan = rb.bound(instance, time_limit=120), rb.bound(instance, plan=poor, time_limit=120)
    assert (alone.plan, alone.cost, alone.status) == (None, None, "unknown")
    assert alone.bound == pytest.approx(solve(instance, "exact").cost)
    assert (with_plan.cost, with_plan.status) == (rb.check(instance, poor).cost, "feasible")
    assert with_plan.gap == pytest.approx(with_plan.cost / alone.bound - 1)


@pytest.mark.parametrize("problem", SMALL)
def test_bound_has_an_answer_at_any_time_limit(problem):
    assert 0 < rb.bound(SMALL[problem], time_limit=1e-3).bound <= solve(SMALL[problem], "search").cost


def test_a_loose_gap_ends_the_solve_before_a_proof():
    result = rb.solve(rb.generate.random_cvrp(150), gap=5, time_limit=600)
    assert result.status == "feasible" and 1e-3 < result.gap <= 5 and result.seconds < 600


def test_solve_works_from_threads_and_from_a_script_with_no_main_guard(tmp_path):
    with ThreadPoolExecutor(3) as pool:
        assert [result.status for result in pool.map(lambda instance: solve(instance, "auto"), SMALL.values())] == [
            "optimal"
        ] * 3
    (tmp_path / "models.py").write_text("raise SystemExit('not ours')")
    (script := tmp_path / "script.py").write_text(
        "import routebound as rb\nprint(rb.solve(rb.generate.lrp(5, 2)).status)"
    )
    assert (
        subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=tmp_path, check=True).stdout
        == "optimal\n"
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "tabu"}, "not for the LRP"),
        ({"method": "serach"}, "did you mean 'search'"),
        ({"time_limit": -1}, "time limit: must be a number"),
        ({"method": "ma", "parameters": {"max_label": 3}}, "did you mean 'max_labels'"),
        ({"method": "ma", "parameters": {"local_search_rate": 2}}, "local_search_rate: must be a number from 0 to 1"),
        ({"initial": rb.Plan()}, "not feasible: customer '1' is not visited"),
        ({"method": "exact", "model": rb.models.build(tiny_lrp(1))}, "built for another instance"),
    ],
)
def test_a_bad_request_is_refused(options, message):
    with pytest.raises(rb.InputError, match=message):
        rb.solve(SMALL["lrp"], **options)


def test_an_error_inside_a_search_leaves_the_checked_plan_and_a_note(monkeypatch):
    def give_up(*_):
        raise RuntimeError("HiGHS gave up")

    monkeypatch.delenv("ROUTEBOUND_DEBUG")
    monkeypatch.setattr(RoutingTeam, "conclude", give_up)
    result = solve(SMALL["lrp"], "search")
    assert result.status == "feasible" and rb.check(SMALL["lrp"], result.plan).cost == result.cost
    assert "RuntimeError: HiGHS gave up" in result.notes[0]


def test_bound_costs_a_plan_at_the_times_that_it_gives():
    van = rb.Vehicle("van", capacity=1, hour_cost=60)
    instance = rb.MCVRP(coordinates=[(0, 0), (3, 4)], demands=[1], windows=[None, (100, 200)], fleet=[van])
    early = {"routes": [{"vehicle": "van", "leaves": 0, "stops": [{"customer": "1"}]}]}
    result = rb.bound(instance, plan=early)
    assert (result.cost, result.bound) == pytest.approx((10 + 105, 10 + 10))
