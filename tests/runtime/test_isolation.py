import math
import threading

import numpy as np
import pytest

from routebound.common.child import ChildFailed
from routebound.runtime.isolation import run_isolated, standing_by
from tests.solving import solve
from tests.support import new_run, tiny_lrp


def crash(instance, run, how):
    import os
    import signal

    os.kill(os.getpid(), signal.SIGKILL) if how == "killed" else np.ones(2**50)


def load_crash():
    return crash


@pytest.mark.parametrize("how", ["killed", "out of memory"])
def test_a_crash_of_the_child_keeps_the_plan_and_is_reported(how, monkeypatch):
    monkeypatch.delenv("ROUTEBOUND_DEBUG")
    instance = tiny_lrp(1)
    run = new_run(instance, solve(instance, "search").plan)
    run_isolated(load_crash, instance, run, how)
    assert run.ledger.cost < math.inf
    assert "ran out of memory" in run.ledger.notes[0]


def load_for_ever():
    threading.Event().wait()


def test_a_child_that_never_got_to_work_is_reported_unless_it_was_not_needed():
    instance = tiny_lrp(1)
    for bound_share, notes in ((0.5, 1), (1, 0)):
        run = new_run(instance, solve(instance, "search").plan)
        run.ledger.raise_bound(bound_share * run.ledger.cost, "the test")
        with standing_by(load_for_ever, instance) as call:
            call(run.within(0))
        assert sum("The time ran out" in note for note in run.ledger.notes) == notes


def test_in_the_tests_no_crash_is_swallowed():
    instance = tiny_lrp(1)
    with pytest.raises(ChildFailed, match="killed"):
        run_isolated(load_crash, instance, new_run(instance), "killed")
