import numpy as np

import routebound as rb
from routebound.heuristics.search.routing.depots.estimates import DepotSets
from routebound.numeric.routing import RoutingProblem


def test_one_large_depot_is_exchanged_for_several_small_ones():
    loose = rb.generate.lrp(30, 6)
    shares = np.array([0.7, 0.7, 0.11, 0.11, 0.11, 0.11])
    instance = loose.replace(depot_capacities=shares * loose.demands.sum(), opening_costs=[90, 90, 20, 20, 20, 21])
    assert (0, 2, 3, 4) in DepotSets(RoutingProblem.of(instance), 1.0).neighbours((0, 1))
