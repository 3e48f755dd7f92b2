"""Instances for testing rungs against brute force. A ledger with no plan cannot hide a bound that is too high."""

import pytest

from tests.support import tiny_lrp, tiny_mcvrp

ROUTING = [pytest.param(tiny_mcvrp(seed), id=f"mcvrp{seed}") for seed in range(40)]
ROUTING += [
    pytest.param(tiny_mcvrp(seed, 8).replace(split=False, vehicles=None), id=f"whole{seed}") for seed in range(12)
]
ROUTING += [pytest.param(tiny_lrp(seed, 6), id=f"lrp{seed}") for seed in range(28)]
MARGIN = 1 + 1e-7
