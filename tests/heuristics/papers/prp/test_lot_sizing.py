from itertools import product

import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.papers.prp import lot_sizing
from tests.heuristics.papers.prp.cases import blank


@pytest.mark.parametrize("seed", range(5))
def test_wagner_whitin_finds_the_cheapest_lots(seed):
    demands = np.random.default_rng(seed).integers(0, 30, 7)
    instance = rb.PRP(distances=np.ones((2, 2)), demands=[demands], capacity=99, setup_costs=40, holding_costs=1)
    lots = blank(instance).lots
    lots.shipped[:, 0] = demands
    lot_sizing.wagner_whitin(lots, 0, 40.0)

    def cost(setups):
        last = np.maximum.accumulate(np.where(setups, np.arange(7), -999))
        return 40 * sum(setups) + demands @ (np.arange(7) - last)

    assert lot_sizing.production_cost(lots) == (min(map(cost, product((0, 1), repeat=7))), 0)
