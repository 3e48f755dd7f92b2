import math

import numpy as np
import pytest

from routebound.common.child import ChildFailed
from routebound.runtime.isolation import run_isolated
from tests.solving import solve
from tests.support import new_run, tiny_lrp


def crash(instance, run, how):
    import os
    import signal

    os.kill(os.getpid(), signal.SIGKILL) if how == "killed" else np.ones(2**50)


def load_crash():
    return crash


@pytest.mark.parametrize("how", ["killed", "out of memory"])
def test_a_crash_of_the_mip_side_keeps_the_plan_and_is_reported(how, monkeypatch):
    monkeypatch.delenv("ROUTEBOUND_DEBUG")
    instance = tiny_lrp(1)
    run = new_run(instance, solve(instance, "search").plan)
    run_isolated(load_crash, instance, run, how)
    assert run.ledger.cost < math.inf
    assert "ran out of memory" in run.ledger.notes[0]


def test_in_the_tests_no_crash_is_swallowed():
    instance = tiny_lrp(1)
    with pytest.raises(ChildFailed, match="killed"):
        run_isolated(load_crash, instance, new_run(instance), "killed")
