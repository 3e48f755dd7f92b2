import math

import pytest

from routebound.bounds.routing.ladder import climb
from routebound.bounds.routing.one_product import one_product_relaxation
from tests.bounds.cases import MARGIN
from tests.support import new_run, optimum, tiny_mcvrp


@pytest.mark.parametrize("seed", range(4, 120, 4))
def test_the_one_product_relaxation_stays_below_the_optimum(seed):
    instance = tiny_mcvrp(seed).replace(split=True)
    run = new_run(instance)
    climb(*one_product_relaxation(instance, run))
    assert 0 < (run.ledger.bound or math.inf) <= optimum(instance) * MARGIN
