import math

import pyomo.environ as pyo
import pytest

import routebound as rb
from routebound.bounds.subsets.proof import prove_by_subsets
from routebound.common.deadline import Deadline
from routebound.models.catalog import formulate, model_size
from routebound.numeric.routing import RoutingProblem
from routebound.solver.highs import solve_mip
from routebound.solver.mip import solve_formulation
from routebound.solver.pyomo_arrays import CompiledModel
from tests.models.routing.rich.awkward import awkward_rich
from tests.solving import feasible_rich
from tests.support import KINDS, new_run, optimum, tiny_rich
from tests.support.magnitudes import case_seeds

TWINS = {"coordinates": [(0, 0), (1, 0), (1, 0), (1, 0)]}


def proven(instance):
    run = new_run(instance)
    solve_formulation(formulate(instance, "strong"), run)
    assert run.ledger.settled and not run.ledger.notes
    return run.ledger.cost


def by_subsets(instance):
    prove_by_subsets(RoutingProblem.of(instance), run := new_run(instance))
    return run.ledger


@pytest.mark.parametrize("kind", KINDS)
def test_each_rule_alone_matches_brute_force(kind):
    instance = feasible_rich(kind)
    assert proven(instance) == pytest.approx(optimum(instance))


@pytest.mark.parametrize("seed", case_seeds(12))
def test_rules_mixed_at_random_match_brute_force(seed):
    assert proven(tiny_rich(seed)) == pytest.approx(optimum(tiny_rich(seed)))


@pytest.mark.parametrize("seed", case_seeds(6))
def test_awkward_magnitudes_change_nothing(seed):
    instance = awkward_rich(seed)
    assert proven(instance) == pytest.approx(by_subsets(instance).cost, rel=1e-6, abs=0)


@pytest.mark.parametrize("make", [tiny_rich, awkward_rich])
def test_a_plan_gives_a_complete_start_at_its_cost_and_comes_back(make):
    solved = [(instance, by_subsets(instance)) for instance in (make(seed) for seed in range(len(KINDS)))]
    feasible = [(instance, ledger) for instance, ledger in solved if ledger.plan is not None]
    assert len(feasible) > 10
    for instance, ledger in feasible:
        formulation = formulate(instance, "strong").model.clone()._formulation
        formulation.set_plan(ledger.plan)
        assert CompiledModel(formulation.model).values() is not None
        assert pyo.value(formulation.model.objective) == pytest.approx(ledger.cost)
        assert rb.check(instance, formulation.get_plan()).cost == pytest.approx(ledger.cost)


@pytest.mark.parametrize(
    "given",
    [
        {"demands": [5e7, 5e7 + 1, 5e7 + 2], "capacities": 1e8, "unserved_costs": 99},
        {"demands": [1, 1, 1], "capacities": 9, "stop_minutes": 1000, "windows": [None] + [(0, 1001 - 2e-5)] * 3},
        {"demands": [[1, 0], [0, 1e-9], [2, 0]], "fleet": [rb.Vehicle("tanker", tanks=[2])]},
    ],
)
def test_a_limit_that_is_passed_within_highs_tolerance_is_still_kept(given):
    assert proven(rb.MCVRP(**TWINS, **given)) == pytest.approx(6)


def test_trips_cannot_follow_each_other_without_a_vehicle():
    van = rb.Vehicle("van", capacity=1, reload_minutes=0, route_cost=100, max_distance=4)
    assert proven(rb.MCVRP(**TWINS, demands=[1, 1, 1], fleet=[van])) == pytest.approx(206)


def test_a_second_stop_at_a_customer_is_no_shortcut_in_time():
    slow = 50
    minutes = [[0, 1, 1, slow], [1, 0, 1, 1], [1, 1, 0, slow], [slow, 1, slow, 0]]
    van = rb.Vehicle("van", capacities=[9, 9], max_minutes=20)
    assert proven(rb.MCVRP(**TWINS, durations=minutes, demands=[[1, 1], [1, 0], [1, 0]], fleet=[van])) == math.inf


@pytest.mark.parametrize(
    ("kind", "variables"),
    [
        ("vehicle types", set()),
        ("tanks", {"fill"}),
        ("ranges", {"driven"}),
        ("hourly costs", set()),
        ("time windows", {"clock", "wait"}),
        ("reloading", {"begin", "end", "reload", "visited"}),
    ],
)
def test_an_instance_pays_only_for_its_own_rules(kind, variables):
    model = rb.models.build(tiny_rich(1, kind, problem="lrp"))
    declared = {variable.name for variable in model.component_objects(pyo.Var) if len(variable)}
    always = {"drive", "drive_by", "visit", "vehicles", "open", "serve", "carry"}
    assert declared - {"tag", "tagged_lower"} == always | variables


def test_the_estimate_of_its_size_is_not_far_too_low():
    for instance in (tiny_rich(seed, orders=14) for seed in range(4)):
        model = rb.models.build(instance)
        assert model.nvariables() + model.nconstraints() < 1.3 * model_size(instance, "strong")


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({"demands": [0, 0, 0]}, 0),
        ({"fleet": [rb.Vehicle("van", capacity=5, shift=(20, 30))]}, math.inf),
        ({"fleet": [rb.Vehicle("van", capacity=5, shift=(20, 30))], "unserved_costs": 3}, 9),
        ({"demands": [1, 1, 1e14], "unserved_costs": 3}, 5),
    ],
)
def test_a_model_with_nothing_to_choose_is_still_right(changes, cost):
    given = {"demands": [1, 1, 1], "fleet": [rb.Vehicle("van", capacity=5)], "windows": [(0, 9)] * 4}
    assert proven(rb.MCVRP(**TWINS, **given | changes)) == pytest.approx(cost)


def test_presolve_keeps_the_optimum_where_loads_fill_a_vehicle_exactly():
    instance = tiny_rich(367)
    program = CompiledModel(rb.models.build(instance)).program
    bounds = [solve_mip(program, Deadline(120), random_seed=seed).bound for seed in range(6)]
    assert bounds == pytest.approx([optimum(instance)] * 6)
