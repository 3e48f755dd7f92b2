"""Instances for testing rungs against brute force. A ledger with no plan cannot hide a bound that is too high."""

import numpy as np
import pytest

from tests.support import new_run, tiny_lrp, tiny_mcvrp

ROUTING = [pytest.param(tiny_mcvrp(seed), id=f"mcvrp{seed}") for seed in range(40)]
ROUTING += [
    pytest.param(tiny_mcvrp(seed, 8).replace(split=False, vehicles=None), id=f"whole{seed}") for seed in range(12)
]
ROUTING += [pytest.param(tiny_lrp(seed, 6), id=f"lrp{seed}") for seed in range(28)]
MARGIN = 1 + 1e-7


def claims(instance, rung):
    """The ledger after `rung(run)`, which starts with no plan; and every bound claimed, even one that was dropped."""
    run, claimed = new_run(instance), [0.0]
    enter = run.ledger.raise_bound

    def record(value, source):
        claimed.append(value)
        enter(value, source)

    run.ledger.raise_bound = record
    rung(run)
    return run.ledger, np.array(claimed)


def assert_all_below(optimum, claimed):
    """To a fifth of the gap that counts as a proof. NaN fails too."""
    assert (claimed <= optimum * (1 + 2e-7)).all()
