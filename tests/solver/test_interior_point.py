import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from routebound.common.deadline import Deadline
from routebound.solver.interior_point import central_optimum


@pytest.mark.parametrize("seed", range(4))
def test_with_a_weak_proximal_term_it_finds_the_optimum_and_feasible_duals(seed):
    rng = np.random.default_rng(seed)
    matrix, costs, needs = 1.0 * (rng.random((12, 60)) < 0.3), rng.uniform(0.5, 1.5, 60), np.ones(12)
    centre = central_optimum(costs, sparse.csc_array(matrix), needs, np.zeros(12), 1e-8, 1e-8, Deadline(60))
    best = linprog(costs, -matrix, -needs).fun
    assert costs @ centre.solution[:60] == pytest.approx(best) == needs @ centre.duals
    assert (centre.duals @ matrix <= costs + 1e-7).all()


def test_a_row_that_nothing_can_meet_raises_its_dual_as_far_as_the_proximal_term_allows():
    centre = central_optimum(np.ones(1), sparse.csc_array((1, 1)), np.ones(1), np.full(1, 3.0), 0.5, 1e-9, Deadline(60))
    assert centre.duals == pytest.approx([5])
