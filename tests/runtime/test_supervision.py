"""Methods that misbehave: the caller still gets the ledger's best."""

import subprocess
import sys
import threading

import pytest

import routebound as rb
from routebound.runtime.supervision import supervise
from tests.support import ROOT, new_run, tiny_lrp

LEFT_BEHIND = """
import atexit, threading
from routebound.runtime.supervision import supervise
from tests.support import new_run, tiny_lrp

run, exiting = new_run(tiny_lrp(1)), threading.Event()
atexit.register(exiting.set)

def work():
    run.deadline.cancel()
    exiting.wait()
    threading.Event().wait(0.5)
    print("wound up")

supervise(work, run, None, print)
print("returned")
"""


def fill_memory():
    raise MemoryError


def test_a_method_that_overruns_is_left_behind_but_may_wind_up_before_python_exits():
    done = subprocess.run([sys.executable, "-c", LEFT_BEHIND], cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["returned", "wound up"]


def test_ctrl_c_cancels_the_run_and_is_not_raised():
    run, released = new_run(tiny_lrp(1)), threading.Event()

    def press_ctrl_c(_):
        raise KeyboardInterrupt

    assert supervise(released.wait, run, press_ctrl_c, print)
    released.set()
    assert run.done


def test_running_out_of_memory_keeps_the_plan_or_else_says_what_to_use():
    instance = tiny_lrp(1)
    run = new_run(instance, rb.solve(instance, "search", max_iterations=300).plan)
    assert not supervise(fill_memory, run, None, print)
    assert run.ledger.plan is not None and "Memory ran out" in run.ledger.notes[0]
    with pytest.raises(rb.InputError, match="--method search"):
        supervise(fill_memory, new_run(instance), None, print)
