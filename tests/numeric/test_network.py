import numpy as np
import pytest

import routebound as rb
from routebound.instances.base import ROUNDINGS
from routebound.numeric.network import Network
from tests.support.samples import on_a_line, trip

ROUNDED = {"none": 2.6789, "nearest": 3, "ceil100": 268, "ceil": 3, "floor": 2, "tenths": 2.6, "thousandths": 2.679}


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_solvers_and_the_checker_round_alike(rounding):
    instance = on_a_line([1], coordinates=[[0, 0], [2.6789, 0]], rounding=rounding)
    assert (
        Network.of(instance).between(0, 1) == rb.check(instance, rb.Plan((trip("Ash"),))).cost / 2 == ROUNDED[rounding]
    )


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_a_network_is_metric_exactly_when_it_has_no_shortcuts(rounding):
    points = np.column_stack([np.random.default_rng(1).uniform(0, 9, 30), np.zeros(30)])
    network = Network.of(rb.MCVRP(coordinates=points, demands=[1] * 29, capacities=1, rounding=rounding))
    assert network.metric == (network.shortest_paths(0) > network.matrix[0] - 1e-9).all()


def test_a_node_without_roads_is_not_its_own_neighbour():
    network = Network.of(on_a_line([1, 1, 1], distances=np.full((4, 4), np.inf)))
    assert (network.nearest(1, 2) != np.arange(1, 4)[:, None]).all()


def test_a_missing_duration_is_a_missing_road():
    network = Network.of(on_a_line(durations=[[0, 1, None], [1, 0, 1], [1, 1, 0]], distance_cost=2))
    assert network.matrix[0].tolist() == [0, 60, np.inf] and not network.complete
