"""Methods that misbehave: the caller still gets the ledger's best."""

import subprocess
import sys
import threading

import pytest

import routebound as rb
from routebound.runtime.supervision import supervise
from tests.support import ROOT, new_run, route_plan, tiny_lrp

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


def find_a_plan_and_fail(run, failure):
    def work():
        run.ledger.offer(route_plan(["1"]))
        raise failure

    return work


ONE_SHOP = rb.MCVRP(coordinates=[(0, 0), (3, 4)], demands=[1], capacities=1)


@pytest.mark.parametrize("failure", [RuntimeError("HiGHS gave\n up"), rb.InputError("HiGHS gave up")])
def test_any_failure_after_the_first_plan_becomes_a_note(failure, monkeypatch):
    monkeypatch.delenv("ROUTEBOUND_DEBUG")
    run = new_run(ONE_SHOP)
    assert not supervise(find_a_plan_and_fail(run, failure), run, None, print)
    assert run.ledger.cost == 10 and "Error: HiGHS gave up" in run.ledger.notes[0]


def test_in_the_tests_no_failure_is_swallowed():
    run = new_run(ONE_SHOP)
    with pytest.raises(ZeroDivisionError):
        supervise(find_a_plan_and_fail(run, ZeroDivisionError()), run, None, print)


def test_a_failure_is_raised_when_no_plan_is_lost_by_it(monkeypatch):
    monkeypatch.delenv("ROUTEBOUND_DEBUG")
    with pytest.raises(ZeroDivisionError):
        supervise(lambda: 1 / 0, new_run(ONE_SHOP), None, print)
    run = new_run(ONE_SHOP, route_plan(["1"]))
    with pytest.raises(rb.InputError, match="too large"):
        supervise(find_a_plan_and_fail(run, rb.InputError("too large")), run, None, print)
