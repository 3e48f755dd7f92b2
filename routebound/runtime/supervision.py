"""Runs a method in a thread, so that the caller's own can keep the time and take Ctrl-C."""

import atexit
import threading
import time
from collections.abc import Callable

from routebound.common.deadline import clock
from routebound.errors import InputError
from routebound.instances.plan import Plan
from routebound.result import Progress
from routebound.runtime.failures import in_words, note_failure
from routebound.runtime.run import Ledger, Run

Listener = Callable[[Progress], None]

_COMPILING = "Compiling for first use. This happens once, and does not count against the time limit."

_THREAD = "routebound"
# How long a method may take to wind up, before the result goes out without it.
_GRACE_SECONDS = 0.6
_POLL_SECONDS = 0.05
_EXIT_SECONDS = 10


def supervise(
    work: Callable[[], None], run: Run, on_progress: Listener | None, on_notice: Callable[[str], None]
) -> bool:
    """Says if Ctrl-C ended the work."""
    failures: list[BaseException] = []
    finished = threading.Event()
    given = run.ledger.plan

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
        while not finished.wait(_POLL_SECONDS) and not run.done:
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
        _keep_the_plan(run.ledger, failure, given)
    return interrupted


def _keep_the_plan(ledger: Ledger, failure: BaseException, given: Plan | None) -> None:
    """Turns the failure into a note, unless the solve has found nothing that raising it would lose."""
    if isinstance(failure, MemoryError):
        if ledger.plan is None and ledger.bound is None:
            raise InputError("there is not enough memory for this method; --method search needs the least")
        ledger.note("Memory ran out, so the solve ended early.")
    elif ledger.plan is None or (isinstance(failure, InputError) and ledger.plan is given):
        raise failure
    else:
        note = f"The solve ended early on an error ({in_words(failure)}); this is the best checked plan until then."
        note_failure(ledger, failure, note)


@atexit.register
def _let_threads_end() -> None:
    """A method that was left behind may still be inside HiGHS, and would then abort the interpreter's exit."""
    for thread in threading.enumerate():
        if thread.name == _THREAD:
            thread.join(_EXIT_SECONDS)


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
