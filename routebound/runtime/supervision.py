"""Runs a method in a thread, so that the caller's own can keep the time and take Ctrl-C."""

import atexit
import threading
import time
from collections.abc import Callable

from routebound.common.deadline import clock
from routebound.errors import InputError
from routebound.result import Progress
from routebound.runtime.run import Run

Listener = Callable[[Progress], None]

_COMPILING = "Compiling for first use. This happens once, and does not count against the time limit."

_THREAD = "routebound"
# How long a method may take to wind up, before the result goes out without it.
_GRACE_SECONDS = 0.6


def supervise(
    work: Callable[[], None], run: Run, on_progress: Listener | None, on_notice: Callable[[str], None]
) -> bool:
    """Says if Ctrl-C ended the work."""
    failures: list[BaseException] = []
    finished = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            failures.append(error)
        finally:
            finished.set()

    interrupted = told = False
    try:
        threading.Thread(target=guarded, name=_THREAD, daemon=True).start()
        while not finished.wait(0.05) and not run.done:
            if clock.paused and not told:
                told = True
                on_notice(_COMPILING)
            if on_progress is not None:
                on_progress(run.ledger.progress())
    except KeyboardInterrupt:
        interrupted = True
    finally:
        run.deadline.cancel()
        interrupted |= _wait_briefly(finished, interrupted)
    for failure in failures:
        if not isinstance(failure, MemoryError):
            raise failure
        if run.ledger.plan is None and run.ledger.bound is None:
            raise InputError("there is not enough memory for this method; --method search needs the least")
        run.ledger.note("Memory ran out, so the solve ended early.")
    return interrupted


@atexit.register
def _let_threads_end() -> None:
    """A method that was left behind may still be inside HiGHS, and would then abort the interpreter's exit."""
    for thread in threading.enumerate():
        if thread.name == _THREAD:
            thread.join(10)


def _wait_briefly(finished: threading.Event, hurry: bool) -> bool:
    """Says whether Ctrl-C came meanwhile. Unless in a hurry, compilation is waited out."""
    now = time.monotonic if hurry else clock.now
    end = now() + _GRACE_SECONDS
    try:
        while not finished.wait(0.01) and now() < end:
            pass
    except KeyboardInterrupt:
        return True
    return False
