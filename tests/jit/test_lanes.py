import numpy as np
import pytest

from routebound.jit import jit, lanes


def test_lanes_compute_what_numpy_does():
    @jit
    def nearest(rows, x):
        distances = np.floor(np.sqrt(max(lanes.load(rows, 0) - x, 0.0) * 2.0) + lanes.load(rows, 1))
        lanes.store(rows, 2, lanes.where_below(distances, 5.0, distances, -1))
        least = lanes.smallest(distances)
        return least, lanes.find(distances, least), lanes.find(distances, -1.0), lanes.pick(distances, 9)

    rows = lanes.blocks(3, np.float32)
    rows[:2] = np.random.default_rng(1).uniform(0, 9, (2, lanes.WIDTH))
    expected = np.floor(np.sqrt(np.maximum(rows[0] - 3, 0) * 2) + rows[1])
    assert nearest(rows, 3.0) == (expected.min(), expected.argmin(), lanes.WIDTH, expected[9])
    assert rows[2].tolist() == np.where(expected < 5, expected, -1).tolist()
    with pytest.raises(IndexError):
        nearest(rows[:2], 3.0)
