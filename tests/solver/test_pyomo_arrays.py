import math

import pyomo.environ as pyo
import pytest

import routebound as rb
from routebound.common.deadline import Deadline
from routebound.solver.highs import solve_mip
from routebound.solver.pyomo_arrays import CompiledModel


def least_from(floor, domain):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=domain)
    model.floor = pyo.Constraint(expr=model.x >= floor)
    model.objective = pyo.Objective(expr=model.x)
    return model


def minimum(model):
    return solve_mip(CompiledModel(model).program, Deadline(60)).bound


@pytest.mark.parametrize(
    ("domain", "least"),
    [
        (pyo.RangeSet(1, 5, 4), 5),
        (pyo.RangeSet(0.5, 3.5, 1), 2.5),
        (pyo.RangeSet(9, -3, -3), 3),
        (pyo.RangeSet(1, 5), 2),
        (pyo.RangeSet(1, 5, 0), 1.7),
        (pyo.Set(initialize=[0, 4, 8]), 4),
    ],
)
def test_a_variable_takes_only_the_values_of_its_domain_which_is_left_as_it_was(domain, least):
    domain.construct()
    model = least_from(1.7, domain)
    assert minimum(model) == pytest.approx(least)
    assert model.x.domain is domain and [part.name for part in model.component_objects()] == ["x", "floor", "objective"]


def test_a_domain_with_uneven_steps_is_refused():
    (domain := pyo.Set(initialize=[1, 2, 7])).construct()
    with pytest.raises(rb.InputError, match="domain of x"):
        CompiledModel(least_from(0, domain))


@pytest.mark.parametrize(("value", "feasible"), [(2, True), (2.5, False), (1, False)])
def test_a_start_must_be_whole_where_the_model_says_so(value, feasible):
    model = least_from(1.7, pyo.Integers)
    model.x.set_value(value, skip_validation=True)
    assert (CompiledModel(model).values() is not None) == feasible


@pytest.mark.parametrize(("value", "least"), [(0.3, 0.3), (0.2999, math.inf)])
def test_a_constant_row_is_tested_with_the_solvers_tolerance(value, least):
    model = least_from(0.1 + 0.2, pyo.Reals)
    model.x.fix(value)
    assert minimum(model) == least and model.floor.active


def test_a_variable_fixed_at_no_value_is_refused():
    model = least_from(1, pyo.Reals)
    model.x.fix()
    with pytest.raises(rb.InputError, match="fixed, but has no value"):
        CompiledModel(model)
