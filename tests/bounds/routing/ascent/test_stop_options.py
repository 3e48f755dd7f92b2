import numpy as np
import pytest

from routebound.bounds.routing.ascent.stop_options import whole_weights
from routebound.bounds.subsets.days import members


@pytest.mark.parametrize("seed", range(10))
def test_every_load_that_fits_is_within_the_whole_capacity(seed):
    rng = np.random.default_rng(seed)
    shares = rng.uniform(0, 0.6, (10, 3)) * (rng.random((10, 3)) < 0.6)
    (weights,) = whole_weights([shares], [np.ones(10, dtype=bool)], finest_scale=rng.choice([3, 12, 200]))
    fitting = members(10)[(members(10) @ shares <= 1).all(axis=1)]
    assert weights.of_order.min() >= 1
    assert (fitting @ weights.of_order).max() <= weights.capacity


def test_whole_demands_keep_their_own_scale():
    demands = np.array([3, 5, 7, 2, 11, 4])
    (weights,) = whole_weights([demands[:, None] / 13], [np.ones(6, dtype=bool)], finest_scale=500)
    assert (weights.of_order.tolist(), weights.capacity) == (demands.tolist(), 13)


def test_all_types_are_weighed_by_the_same_load():
    demands = np.array([[1, 4], [4, 1], [2, 2]])
    truck, van = whole_weights([demands / [4, 7], demands / [5, 4]], np.ones((2, 3), dtype=bool), finest_scale=50)
    assert (truck.of_order.tolist(), truck.capacity) == ([1, 4, 2], 4)
    assert (van.of_order.tolist(), van.capacity) == ([1, 4, 2], 5)
