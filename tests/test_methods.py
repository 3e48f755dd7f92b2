import numpy as np
import pytest

import routebound as rb
from routebound.methods import METHODS
from tests.solving import feasible_rich, solve
from tests.support import KINDS, TINY, optimum, tiny_rich


@pytest.mark.parametrize("method", ["auto", "exact", "hybrid"])
@pytest.mark.parametrize(("problem", "threads"), [("mcvrp", 1), ("lrp", 2), ("prp", 2)])
def test_the_methods_with_a_bound_prove_the_optimum(problem, threads, method):
    instance = TINY[problem](1)
    result = solve(instance, method, threads=threads)
    assert (result.status, result.notes) == ("optimal", ())
    assert result.cost == rb.check(instance, result.plan).cost == pytest.approx(optimum(instance))
    assert result.bound_source is not None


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
        assert result.notes == result.warnings, method
        assert method == "construct" or result.cost == pytest.approx(proven.cost, rel=0.3), method
        assert result.plan is None or (
            rb.check(instance, result.plan).feasible and result.cost >= proven.bound * (1 - 1e-9)
        )


def test_infeasibility_that_counting_misses_is_proven_by_exact_and_not_claimed_by_a_heuristic():
    instance = rb.MCVRP(coordinates=np.arange(12).reshape(6, 2), demands=[4, 4, 4, 4, 4], capacities=10, vehicles=2)
    assert [solve(instance, method).status for method in ("exact", "hybrid", "search", "ma")] == ["infeasible"] * 2 + [
        "unknown"
    ] * 2


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        ("ma", {}),
        ("tabu", {}),
        ("construct", {}),
        *((method, {"formulation": "paper"}) for method in ("exact", "hybrid")),
    ],
)
def test_the_papers_methods_and_models_refuse_a_rule_by_name(method, parameters):
    with pytest.raises(rb.InputError, match="the paper's, which has no time windows and no tanks; use"):
        solve(tiny_rich(1, "time windows", "tanks", problem="mcvrp"), method, parameters=parameters)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("kind", KINDS)
def test_each_rule_is_solved_to_the_brute_force_optimum(kind, method):
    instance = feasible_rich(kind)
    result = solve(instance, method)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum(instance)))
