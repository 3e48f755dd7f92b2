"""The methods as users call them."""

import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pyomo.environ as pyo
import pytest

import routebound as rb
from routebound.common.deadline import clock
from routebound.hybrid import portfolio
from routebound.methods import METHODS
from routebound.runtime.isolation import run_isolated
from tests.support import TINY, new_run, optimum, tiny_lrp, tiny_mcvrp

SMALL = {
    "mcvrp": rb.generate.mcvrp(rb.generate.random_cvrp(7)),
    "lrp": rb.generate.lrp(7, 3),
    "prp": rb.generate.prp(3, 2, 4),
}


def solve(instance, method, **options):
    return rb.solve(instance, method, **{"time_limit": 120, "max_iterations": 300, "threads": 2} | options)


@pytest.mark.parametrize("method", ["auto", "exact", "hybrid"])
@pytest.mark.parametrize(("problem", "threads"), [("mcvrp", 1), ("lrp", 2), ("prp", 2)])
def test_the_methods_with_a_bound_prove_the_optimum(problem, threads, method):
    instance = TINY[problem](1)
    result = solve(instance, method, threads=threads)
    assert (result.status, result.notes) == ("optimal", ())
    assert result.cost == rb.check(instance, result.plan).cost == pytest.approx(optimum(instance))
    assert result.bound_source is not None


@pytest.mark.parametrize(("limit", "expected"), [(2, []), (3, [1.5]), (100, [35])])
def test_on_one_thread_the_bounds_get_a_useful_turn_or_none(limit, expected, monkeypatch):
    turns = []
    monkeypatch.setattr(clock, "now", lambda: 0.0)
    monkeypatch.setattr(
        portfolio, "standing_by", lambda *_: nullcontext(lambda run: turns.append(run.deadline.seconds))
    )
    assert solve(rb.generate.random_cvrp(12), "auto", threads=1, time_limit=limit).gap > 0
    assert turns == pytest.approx(expected)


@pytest.mark.parametrize("problem", SMALL)
def test_the_hybrid_shows_its_stages_and_never_loses_its_start(problem):
    result = solve(SMALL[problem], "hybrid", max_iterations=0)
    memetic, mip = result.stages
    assert (memetic.name, mip.name) == ("ma", "mip")
    assert memetic.bound < mip.bound <= result.cost == mip.cost <= memetic.cost


@pytest.mark.parametrize(
    ("method", "problem"),
    [key for key, entry in METHODS.items() if entry.improves and not entry.takes_model and key[0] != "auto"],
)
def test_an_initial_plan_is_never_made_worse(method, problem):
    best = solve(SMALL[problem], "search", max_iterations=3000)
    result = solve(SMALL[problem], method, initial=best, max_iterations=3)
    assert result.cost <= best.cost == result.stages[0].cost


def odd_instances():
    rng = np.random.default_rng(0)
    points, demands = rng.integers(0, 30, (5, 2)), np.array([3.0, 2, 4, 1])
    variants = {
        "one customer": (points[:2], demands[:1], 1, 1),
        "no demand": (points, 0 * demands, 1, 1),
        "coinciding points": (0 * points, demands, 1, 1),
        "exact fit": (points, demands, 0.1, 1),
        "large units": (points, demands, 1e10, 1e9),
        "small units": (points, demands, 1e-9, 1e-8),
    }
    for name, (places, amounts, unit, money) in variants.items():
        shared = {"coordinates": places * money, "route_cost": money * places.any(), "vehicles": 2, "name": name}
        yield rb.MCVRP(demands=np.column_stack([amounts, amounts]) * unit, capacities=5 * unit, **shared)
        yield rb.PRP(
            demands=amounts[:, None] * unit * np.ones(1 + (unit != 1)),
            capacity=5 * unit,
            setup_costs=9 * money,
            holding_costs=money / unit,
            **shared,
        )
        shared["coordinates"] = np.vstack([places[-1:], places]) * money
        yield rb.LRP(
            demands=amounts * unit,
            capacity=5 * unit,
            depot_capacities=5 * unit,
            opening_costs=[money, 2 * money],
            **shared,
        )


@pytest.mark.parametrize("instance", list(odd_instances()), ids=lambda instance: f"{instance.problem} {instance.name}")
def test_every_method_handles_odd_instances(instance):
    results = {
        method: solve(instance, method, max_iterations=100)
        for method, problem in METHODS
        if problem == instance.problem and method != "exact"
    }
    proven = results["auto"]
    assert proven.status == results["hybrid"].status == "optimal"
    for method, result in results.items():
        assert result.notes == (), method
        assert method == "construct" or result.cost == pytest.approx(proven.cost, rel=0.3), method
        assert result.plan is None or (
            rb.check(instance, result.plan).feasible and result.cost >= proven.bound * (1 - 1e-9)
        )


def test_infeasibility_that_counting_misses_is_proven_by_exact_and_not_claimed_by_a_heuristic():
    instance = rb.MCVRP(coordinates=np.arange(12).reshape(6, 2), demands=[4, 4, 4, 4, 4], capacities=10, vehicles=2)
    assert [solve(instance, method).status for method in ("exact", "hybrid", "search", "ma")] == ["infeasible"] * 2 + [
        "unknown"
    ] * 2


@pytest.mark.parametrize("method", ["exact", "hybrid"])
def test_a_constraint_added_to_the_model_is_obeyed(method):
    instance = SMALL["lrp"]
    free = solve(instance, "exact")
    closed = free.plan.routes[0].depot
    model = rb.models.build(instance)
    model.not_there = pyo.Constraint(expr=model.open[instance.depots.index(closed)] == 0)
    result = solve(instance, method, model=model, initial=free)
    assert result.status == "optimal"
    assert free.cost < result.cost == solve(instance.replace(forced_closed=[closed]), "exact").cost
    assert pyo.value(model.objective) == pytest.approx(result.cost)


def test_a_model_with_another_objective_gives_no_bound():
    instance = tiny_mcvrp(1)
    model = rb.models.build(instance).clone()
    model.objective.set_value(-model.total_cost)
    result = solve(instance, "exact", model=model)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.cost > optimum(instance)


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


def crash(instance, run, how):
    import os
    import signal

    os.kill(os.getpid(), signal.SIGKILL) if how == "killed" else np.ones(2**50)


def load_crash():
    return crash


@pytest.mark.parametrize("how", ["killed", "out of memory"])
def test_a_crash_of_the_mip_side_keeps_the_plan_and_is_reported(how):
    instance = tiny_lrp(1)
    run = new_run(instance, solve(instance, "search").plan)
    run_isolated(load_crash, instance, run, how)
    assert run.ledger.cost < math.inf
    assert "ran out of memory" in run.ledger.notes[0]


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


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("mcvrp/small/E-n13-k4.vrp", 247),
        ("lrp/barreto/coordGaspelle2.dat", 585.11),
        ("prp/multiproduct/PRP1_C5_P3_V1_T6_S1.dat", 200744),
    ],
)
def test_published_optima_are_proven(data, name, cost):
    result = solve(rb.read(data / name), "exact", time_limit=300)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, abs=0.01))
