from importlib import import_module

import pytest

import routebound as rb

# The `__all__` lists of 0.2 that `routebound` itself does not lead to.
RELEASED = {
    "instances.checker": "Check Compartment RouteFacts check",
    "instances.formats.vrplib": "is_vrplib read_vrplib write_vrplib",
    "instances.numeric.production": "ProductionProblem Schedule difference",
    "instances.numeric.routing": "BOUND_SLACK SOLVER_SLACK RoutingProblem Tour days",
    "solver.highs": "LinearProgram Optimum Outcome Program SolverError matrix_of solve_lp solve_mip",
}


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_name_can_be_imported_from_where_it_was(module):
    assert set(RELEASED[module].split()) <= vars(import_module(f"routebound.{module}")).keys()


def test_an_old_name_gives_the_same_module_and_not_a_copy():
    assert import_module("routebound.instances.checker").Check is rb.Check
    assert import_module("routebound.instances.numeric.routing") is import_module("routebound.numeric.routing")
