import math
from itertools import product

import numpy as np
import pytest
from scipy import sparse

from routebound.common.deadline import Deadline
from routebound.solver.highs import solve_lp, solve_mip
from routebound.solver.program import Program

SUBSETS = np.array(list(product((0, 1), repeat=12)))


def covering(costs, matrix, needs, integer=True):
    ones = np.ones(len(costs))
    rows = sparse.csc_array(np.array(matrix, dtype=float)), np.array(needs, dtype=float), np.full(len(needs), np.inf)
    return Program(np.array(costs, dtype=float), 0 * ones, ones, (ones > 0) & integer, *rows)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("dear", [1e8, 1e15])
@pytest.mark.parametrize("starts_from_everything", [False, True])
def test_a_few_real_costs_among_many_huge_ones_are_told_apart(unit, dear, starts_from_everything):
    rng = np.random.default_rng(1)
    costs, matrix = unit * np.append(rng.uniform(1, 2, 5), np.full(7, dear)), rng.integers(1, 9, (3, 12))
    best = (SUBSETS @ costs)[(SUBSETS @ matrix.T >= 11).all(axis=1)].min()
    program, claimed = covering(costs, matrix, [11] * 3), []
    start = np.ones(12) if starts_from_everything else None
    outcome = solve_mip(program, Deadline(60), start=start, on_bound=claimed.append)
    assert best < 10 * unit
    assert program.value(outcome.solution) == pytest.approx(best, rel=1e-9, abs=0)
    assert max(claimed) == outcome.bound == pytest.approx(best, rel=1e-7, abs=0)


def test_a_huge_cost_that_cannot_be_avoided_is_in_the_bound():
    program = covering([1, 1, 1, 1e15, 2e15], [[1, 1, 1, 0, 0], [0, 0, 0, 1, 1]], [1, 1])
    assert solve_mip(program, Deadline(60)).bound == pytest.approx(1e15)


@pytest.mark.parametrize("unit", [1e-12, 1e18])
def test_rows_of_any_size_keep_their_meaning(unit):
    program = covering([3, 4, 5], unit * np.array([[2, 3, 4]]), [6 * unit])
    assert solve_mip(program, Deadline(60)).bound == pytest.approx(8)
    assert solve_mip(covering([3], [[unit]], [2 * unit]), Deadline(60)).bound == math.inf


def test_terms_too_small_for_their_row_never_make_it_infeasible():
    program = covering([1, 1], [[1e12, 1]], [1e12 + 1])
    assert 1 <= solve_mip(program, Deadline(60)).bound <= 2


def test_an_lp_comes_back_in_its_own_units():
    optimum = solve_lp(covering([2e-9, 9e-9], [[4e12, 1e12]], [1e12], integer=False), Deadline(60))
    assert optimum.solution == pytest.approx([0.25, 0])
    assert (optimum.value, *optimum.duals) == pytest.approx((5e-10, 5e-22), rel=1e-9, abs=0)
