import pyomo.environ as pyo
import pytest

import routebound as rb
from routebound.bounds import compact_models
from routebound.bounds.compact_models import user_program
from routebound.hybrid import own_model
from tests.solving import SMALL, solve
from tests.support import optimum, route_plan, tiny_mcvrp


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


@pytest.mark.parametrize("problem", SMALL)
def test_a_model_fixed_at_its_own_solution_gives_that_solution_again(problem):
    model = rb.models.build(SMALL[problem])
    first = solve(SMALL[problem], "exact", model=model)
    model.fix_all_vars()
    again = solve(SMALL[problem], "exact", model=model)
    assert (again.status, again.cost) == ("optimal", pytest.approx(first.cost))


def test_a_stepped_domain_is_obeyed_and_a_start_off_its_steps_is_not_taken():
    instance = rb.MCVRP(coordinates=[(0, 0), (5, 0), (6, 0), (7, 0)], demands=[1, 1, 1], capacities=2)
    model = rb.models.build(instance)
    model.routes = pyo.Var(within=pyo.RangeSet(1, 3, 2))
    model.routes.set_value(2, skip_validation=True)
    model.counted = pyo.Constraint(expr=model.routes == sum(model.drive[0, :]))
    result = solve(instance, "exact", model=model)
    assert (result.status, result.cost, model.routes.value) == ("optimal", 36, pytest.approx(3))


def test_a_changed_total_cost_gives_no_bound():
    instance = tiny_mcvrp(1)
    model = rb.models.build(instance)
    model.total_cost += 1000 * sum(model.drive[0, :]) - 1000 * len(solve(instance, "exact").plan.routes)
    result = solve(instance, "exact", model=model)
    assert (result.status, result.bound) == ("feasible", None)
    assert "own objective" in result.notes[1]


def test_a_model_that_pays_for_an_idle_depot_gives_no_bound_on_the_plan():
    instance = rb.LRP(coordinates=[(0, 0), (90, 0), (3, 4)], demands=[1], capacity=1, opening_costs=[5, 7])
    model = rb.models.build(instance)
    model.open[1].fix(1)
    result = solve(instance, "exact", model=model)
    assert (result.status, result.cost, result.bound) == ("feasible", 15, None)


def test_exact_starts_from_a_search_and_completes_it_for_added_variables(monkeypatch):
    instance, starts = SMALL["mcvrp"], []
    model = rb.models.build(instance)
    model.routes = pyo.Var(within=pyo.Integers)
    model.counted = pyo.Constraint(expr=model.routes == sum(model.drive[0, :]))

    def record_start(instance, run, program, start, send):
        starts.append(None if start is None else program.value(start))
        user_program(instance, run, program, start, send)

    monkeypatch.setattr(compact_models, "user_program", record_start)
    monkeypatch.setattr(own_model, "run_isolated", lambda load, *rest, on_data: load()(*rest, on_data))
    result = solve(instance, "exact", model=model)
    assert [stage.name for stage in result.stages] == ["search", "mip"]
    assert starts == [None, pytest.approx(solve(instance, "search").cost)]
    assert model.routes.value == len(result.plan.routes)


def test_an_initial_plan_that_satisfies_the_model_is_kept_when_the_searchs_does_not(monkeypatch):
    instance = SMALL["mcvrp"]
    model = rb.models.build(instance)
    model.many = pyo.Constraint(expr=sum(model.drive[0, :]) >= len(instance.customers))
    monkeypatch.setattr(own_model, "run_isolated", lambda *_, **__: None)
    alone = route_plan(*([name] for name in instance.customers))
    assert solve(instance, "exact", model=model, initial=alone).cost == rb.check(instance, alone).cost


def test_the_model_with_rules_can_be_extended_by_its_named_parts():
    instance = rb.MCVRP(
        coordinates=[(0, 0), (10, 0), (20, 0), (0, 10)],
        demands=[1, 1, 1],
        windows=[(480, 600), None, None, (500, 560)],
        fleet=[rb.Vehicle("van", capacity=2), rb.Vehicle("truck", capacity=3, route_cost=5)],
    )
    model = rb.models.build(instance)
    model.early = pyo.Constraint(expr=model.starts[2] <= 500)
    model.on_a_truck = pyo.Constraint(expr=model.visit[1, 0, 3] == 1)
    result = solve(instance, "exact", model=model)
    assert (result.status, result.cost) == ("optimal", pytest.approx(20 + 500**0.5 + 10 + 5))
    (route,) = result.plan.routes
    assert (route.vehicle, route.stops[1].customer, route.stops[1].starts) == ("truck", "2", 500)
