"""When to look for a shortage: beside a method that has no plan after a moment, and after one that ends without."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from routebound.common.deadline import Deadline
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.runtime.failures import in_words
from routebound.runtime.run import Ledger, Run

# A method gets this long to find a plan by itself, but no more than this share of its time.
_PATIENCE_SECONDS = 2.0
_PATIENCE_SHARE = 0.2
# Of the time that is then left.
_DIAGNOSIS_SHARE = 0.6
_POLL_SECONDS = 0.05


def explain(
    instance: Instance, ledger: Ledger, deadline: Deadline, offers: bool, stop: Callable[[], bool] = lambda: False
) -> None:
    """Enters the proof that there is no plan, and its reason, if one is found and none has been given.

    With `offers`, a plan that turns up instead is entered too.
    """
    if ledger.plan is not None or any(note.startswith("Infeasible: ") for note in ledger.notes):
        return
    from routebound.diagnosis.shortage.explanation import shortage_reason
    from routebound.solver.highs import SolverError

    def is_needless() -> bool:
        return stop() or ledger.plan is not None

    def offer(plan: Plan) -> None:
        if offers and not is_needless() and ledger.offer(plan):
            ledger.note(
                "The search was slow to find any plan, so a MIP found one without regard to cost. More time may help."
            )

    try:
        reason = shortage_reason(instance, deadline, is_needless, offer)
    except (SolverError, MemoryError) as failure:
        ledger.note(f"The search for a reason why there is no plan ended on an error ({in_words(failure)}).")
        return
    with ledger.lock:
        if reason is not None and not is_needless():
            ledger.note(f"Infeasible: {reason}.")
            ledger.raise_bound(float("inf"), "least shortage")


@contextmanager
def watching(instance: Instance, run: Run, offers: bool) -> Iterator[None]:
    over = threading.Event()

    def watch() -> None:
        while not over.wait(_POLL_SECONDS) and run.ledger.plan is None:
            if run.deadline.elapsed > min(_PATIENCE_SECONDS, _PATIENCE_SHARE * run.deadline.seconds):
                own_deadline = deadline.within(_DIAGNOSIS_SHARE * deadline.remaining)
                explain(instance, run.ledger, own_deadline, offers, over.is_set)
                return

    deadline = run.deadline.within(run.deadline.remaining)
    threading.Thread(target=watch, name="routebound", daemon=True).start()
    try:
        yield
    finally:
        over.set()
        deadline.cancel()
