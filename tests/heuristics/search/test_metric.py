import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.metric import arc, build_metric
from routebound.numeric.network import Network


@pytest.mark.parametrize("rounding", ["none", "nearest", "ceil100", "ceil", "floor", "tenths", "thousandths"])
@pytest.mark.parametrize("geographic", [False, True])
def test_distances_computed_on_the_spot_match_the_table(rounding, geographic):
    points = np.random.default_rng(1).integers(-80, 80, (12, 2)) / 2
    instance = rb.MCVRP(
        coordinates=points,
        demands=np.ones(11),
        capacities=5,
        rounding=rounding,
        geographic=geographic,
        distance_cost=1.5,
    )
    network = Network.of(instance)
    metric = build_metric(network)
    metric.tabulated = False
    assert np.array([[arc(metric, i, j) for j in range(12)] for i in range(12)]) == pytest.approx(network.matrix)
