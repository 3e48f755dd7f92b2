import math

import pyomo.environ as pyo
import pytest

import routebound as rb
from routebound.common.deadline import Deadline
from routebound.models.catalog import formulate
from routebound.solver.highs import solve_mip
from routebound.solver.mip import solve_formulation
from routebound.solver.pyomo_arrays import CompiledModel
from tests.support import TINY, new_run, optimum, tiny_lrp, tiny_mcvrp

SEEDS = {"mcvrp": range(20), "lrp": range(16), "prp": range(10)}
CASES = [(problem, seed) for problem, seeds in SEEDS.items() for seed in seeds]


@pytest.mark.parametrize("name", ["strong", "paper"])
@pytest.mark.parametrize(("problem", "seed"), CASES)
def test_both_formulations_reach_the_brute_force_optimum(problem, seed, name):
    instance = TINY[problem](seed)
    run = new_run(instance)
    solve_formulation(formulate(instance, name), run)
    assert run.ledger.cost == pytest.approx(optimum(instance))
    assert run.ledger.bound == pytest.approx(optimum(instance))


def test_the_tiny_instances_cover_splitting_and_binding_limits():
    def some_gain(instances, **relaxed):
        return any(optimum(each.replace(**relaxed)) < optimum(each) - 1e-6 for each in instances)

    mcvrps, lrps = [tiny_mcvrp(seed) for seed in SEEDS["mcvrp"]], [tiny_lrp(seed) for seed in SEEDS["lrp"]]
    assert any(optimum(each) < optimum(each.replace(split=False)) < math.inf for each in mcvrps)
    assert some_gain(mcvrps, vehicles=None)
    assert some_gain(mcvrps, route_limit=None)
    assert some_gain(lrps, depot_capacities=None)
    assert some_gain(lrps, vehicles=None)


def test_a_route_cannot_use_a_customer_twice_as_a_shortcut():
    # The hub is next to everyone, and has an order to spare for each passage.
    far = 50
    matrix = [[0, 1, 1, far], [1, 0, 1, 1], [1, 1, 0, far], [far, 1, far, 0]]
    instance = rb.MCVRP(distances=matrix, demands=[[1, 1], [1, 0], [1, 0]], capacities=[9, 9])
    run = new_run(instance)
    solve_formulation(formulate(instance, "strong"), run)
    assert run.ledger.cost == run.ledger.bound == optimum(instance) > far


@pytest.mark.parametrize("name", ["strong", "paper"])
@pytest.mark.parametrize(
    "instance",
    [
        rb.generate.mcvrp(rb.generate.random_cvrp(9)).replace(route_limit=260, service_time=5, rounding="nearest"),
        rb.generate.lrp(9, 3),
        rb.generate.prp(4, 2, 4),
    ],
    ids=lambda instance: instance.problem,
)
def test_highs_accepts_the_memetic_plan_as_its_start(instance, name):
    heuristic = rb.solve(instance, "ma", max_iterations=5)
    formulation = formulate(instance, name)
    compiled = CompiledModel(formulation.model)
    formulation.set_plan(heuristic.plan)

    def incumbent(start):
        # With no nodes and no presolve, HiGHS can have no solution but the one it was given.
        options = {"mip_max_nodes": 0, "presolve": "off", "mip_heuristic_run_feasibility_jump": False}
        return solve_mip(compiled.program, Deadline(60), start=start, **options).solution

    assert incumbent(None) is None
    accepted = incumbent(compiled.values())
    assert compiled.program.value(accepted) == pytest.approx(heuristic.cost)
    compiled.assign(accepted)
    assert rb.check(instance, formulation.get_plan()).cost == pytest.approx(heuristic.cost)


def test_a_start_that_overproduces_is_trimmed_and_accepted():
    instance = rb.PRP(coordinates=[[0, 0], [3, 4]], demands=[[2, 2]], capacity=20, unit_costs=1)
    route = {"stops": [{"customer": "1", "quantities": {"1": 9}}]}
    plan = rb.Plan.from_dict({"periods": [{"production": {"1": 12}, "routes": [route]}, {}]})
    formulation = formulate(instance, "strong")
    formulation.set_plan(plan)
    assert CompiledModel(formulation.model).values() is not None
    assert pyo.value(formulation.model.objective) == 4 + 10


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_the_same_optimum_in_another_solver_run(tmp_path, suffix):
    import highspy

    instance = tiny_lrp(3)
    rb.models.write(rb.models.build(instance), tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum(instance))


def test_a_model_too_large_for_memory_is_refused_with_advice():
    with pytest.raises(rb.InputError, match="--method auto"):
        rb.models.build(rb.generate.random_cvrp(3000))
