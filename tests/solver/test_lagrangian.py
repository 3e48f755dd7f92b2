from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy import sparse

from routebound.common.deadline import Deadline
from routebound.solver.highs import Program, solve_lp
from routebound.solver.lagrangian import Lagrangian, ReducedCosts, Rows, lagrangian_bound


def random_program(seed):
    """With an equation, a row of each sense and a range, all of which some whole solution keeps."""
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-3, 4, (4, 5)).astype(float)
    activity = matrix @ rng.integers(0, 3, 5)
    lower = activity - np.array([0, 1, np.inf, 2])
    upper = activity + np.array([0, np.inf, 1, 2])
    costs = rng.integers(-5, 9, 5).astype(float)
    return Program(costs, np.zeros(5), np.full(5, 2.0), np.ones(5, bool), sparse.csc_array(matrix), lower, upper, 3.0)


def whole_solutions(program):
    points = np.array(list(product(range(3), repeat=5)))
    activity = points @ program.matrix.T
    return points[((program.row_lower <= activity) & (activity <= program.row_upper)).all(axis=1)]


@pytest.mark.parametrize("seed", range(20))
def test_optimal_duals_give_the_optimum_and_any_others_less(seed):
    program, rng = random_program(seed), np.random.default_rng(seed)
    lagrangian, optimum = Lagrangian(program), solve_lp(program, Deadline(60))
    assert lagrangian.bound(optimum.duals, program.lower, program.upper) == pytest.approx(optimum.value)
    for size in (1e-9, 1, 1e15):
        duals = optimum.duals + size * rng.normal(size=4)
        assert -np.inf < lagrangian.bound(duals, program.lower, program.upper) <= optimum.value + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_fixing_by_reduced_costs_keeps_every_solution_within_the_gap(seed):
    program = random_program(seed)
    lagrangian, solutions = Lagrangian(program), whole_solutions(program)
    duals = lagrangian.rows.usable(solve_lp(program, Deadline(60)).duals)
    bound = lagrangian.bound(duals, program.lower, program.upper)
    columns = ReducedCosts(lagrangian.reduced_costs(duals), program.lower, program.upper)
    for solution in solutions:
        lower, upper = columns.narrowed(program.value(solution) - bound)
        assert ((lower <= solution) & (solution <= upper)).all()
    lower, upper = columns.narrowed(1e-3)
    assert (lower == upper)[np.abs(columns.values) > 1e-2].all()


@pytest.mark.parametrize("size", [1e9, 1e13, 1e17])
def test_huge_duals_that_cancel_leave_no_rounding_error_in_the_bound(size):
    # The same equation x = 0.1 twice, with x costing 1.
    for shift in np.random.default_rng(0).uniform(0, 3, 200):
        duals = np.array([size + shift, -size])
        reduced = ReducedCosts(1 - duals[0] - duals[1], 0, 1)
        assert lagrangian_bound(0, duals, Rows(0.1, 0.1, 1), reduced) <= Fraction(0.1)


def test_a_dual_of_the_wrong_sign_gives_no_bound():
    assert lagrangian_bound(5, np.array([-1.0]), Rows(lower=1, upper=np.inf, sizes=1)) == -np.inf


def test_a_ray_proves_infeasibility_only_within_the_bounds_that_cause_it():
    one = np.ones(1)
    lagrangian = Lagrangian(Program(one, 0 * one, 5 * one, one > 0, sparse.csc_array([[1.0]]), 3 * one, np.inf * one))
    assert lagrangian.proves_infeasible(one, 0 * one, 2 * one)
    assert not lagrangian.proves_infeasible(one, 0 * one, 3 * one)
