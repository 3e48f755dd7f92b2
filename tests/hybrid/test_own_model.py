import pyomo.environ as pyo
import pytest

import routebound as rb
from tests.solving import SMALL, solve
from tests.support import optimum, tiny_mcvrp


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
