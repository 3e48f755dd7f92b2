import pyomo.environ as pyo
import pytest

import routebound as rb
from routebound.common.deadline import Deadline
from routebound.models.catalog import formulate
from routebound.solver.highs import solve_mip
from routebound.solver.pyomo_arrays import CompiledModel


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


def restate(model):
    model.objective.deactivate()
    model.mine = pyo.Objective(expr=-model.total_cost, sense=pyo.maximize)


@pytest.mark.parametrize(
    ("change", "is_cost"),
    [
        (restate, True),
        (lambda model: model.open[0].fix(1), True),
        (lambda model: setattr(model, "total_cost", model.total_cost.__iadd__(1)), False),
        (lambda model: setattr(model, "total_cost", model.total_cost.__imul__(2)), False),
        (lambda model: model.total_cost.set_value(model.total_cost.expr + 1e-3 * model.open[0]), False),
        (lambda model: model.objective.set_value(model.total_cost + model.serve[0, 3]), False),
        (lambda model: model.objective.set_sense(pyo.maximize), False),
    ],
)
def test_any_change_of_the_objective_is_noticed_also_in_a_clone(change, is_cost):
    model = rb.models.build(rb.generate.lrp(3, 2)).clone()
    change(model)
    assert model._formulation.minimises_cost() == is_cost
