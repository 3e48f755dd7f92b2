import math

import numpy as np
import pytest

from routebound.bounds.routing.ladder import bound_problem
from routebound.bounds.routing.one_product import one_product_relaxation
from tests.bounds.cases import MARGIN
from tests.support import new_run, optimum, tiny_mcvrp, tiny_rich


@pytest.mark.parametrize("seed", range(4, 120, 4))
def test_the_one_product_relaxation_stays_below_the_optimum(seed):
    instance = tiny_mcvrp(seed).replace(split=True)
    run = new_run(instance)
    bound_problem(instance, *one_product_relaxation(instance, run))
    assert 0 < (run.ledger.bound or math.inf) <= optimum(instance) * MARGIN


@pytest.mark.parametrize("seed", range(12))
def test_it_holds_with_rules_and_without_the_triangle_inequality(seed):
    instance = tiny_rich(seed, ("tanks", "load limits", "movable walls")[seed % 3], "time windows", "vehicle types")
    run = new_run(instance := instance.replace(split=True))
    if (relaxation := one_product_relaxation(instance, run)) is None:
        assert (np.count_nonzero(instance.ordered, axis=1) <= 1).all()
    else:
        bound_problem(instance, *relaxation)
        assert 0 < run.ledger.bound <= optimum(instance) * MARGIN
        assert run.ledger.plan is None
