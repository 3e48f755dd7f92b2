"""Runs the bounds and MIPs in a child process, whose ledger is kept in step with the solve's own.

Neither Pyomo nor HiGHS's presolve can be interrupted, but a process can be killed at the deadline; and
if it crashes, the plans found so far are safe.
"""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from routebound.common.child import Channel, Child
from routebound.common.deadline import Deadline, clock
from routebound.instances.base import Instance
from routebound.runtime.failures import note_failure
from routebound.runtime.run import Ledger, Run

Listener = Callable[[Any], None]
# Imports and returns what the child is to call. It is pickled by name, so it must stand at the top of a module.
Loader = Callable[[], Callable[..., None]]

_POLL_SECONDS = 0.01
# The child stops early by this share of its time, up to so many seconds, so that its last bound is still taken in.
_MARGIN_SHARE = 0.03
_MOST_MARGIN_SECONDS = 0.3
_NOT_READY = "The time ran out before a good lower bound was found. Try a longer time limit."
_WITHOUT_IT = "the result is what was found without it."


class _Mirror:
    """Sends what is new in a ledger, and enters what the other side sends."""

    def __init__(self, ledger: Ledger, channel: Channel) -> None:
        self._ledger = ledger
        self._channel = channel
        # What the other side already has.
        self._cost = math.inf
        self._bound = -math.inf
        self._notes = len(ledger.notes)
        self._days = len(ledger.suggested_days)

    def send_news(self) -> None:
        ledger = self._ledger
        with ledger.lock:
            plan, cost = ledger.plan, ledger.cost
            bound, source = ledger.bound, ledger.bound_source
            notes = ledger.notes[self._notes :]
            days = ledger.suggested_days[self._days :]
        if cost < self._cost:
            self._channel.send(("plan", plan, cost))
        if bound is not None and bound > self._bound:
            self._channel.send(("bound", bound, source))
            self._bound = bound
        for note in notes:
            self._channel.send(("note", note))
        if days:
            self._channel.send(("days", days))
        self._days += len(days)
        self._cost = min(cost, self._cost)
        self._notes += len(notes)

    def enter(self, kind: str, *content: Any) -> None:
        if kind == "plan":
            self._cost = min(self._cost, content[1])
            self._ledger.offer(content[0])
        elif kind == "bound":
            self._bound = max(self._bound, content[0])
            self._ledger.raise_bound(*content)
        elif kind == "days":
            self._days += len(content[0])
            self._ledger.suggest(*content)
        elif kind == "note":
            self._ledger.note(*content)


@contextmanager
def standing_by(load: Loader, instance: Instance) -> Iterator[Callable[..., None]]:
    """Starts a child, which calls `load` meanwhile, and gives a function that does `run_isolated` in it."""
    with ExitStack() as stack:
        try:
            child = stack.enter_context(Child(_serve))
        except OSError as error:
            failure = error
            trouble = f"The process for bounds and MIPs could not start ({error}); {_WITHOUT_IT}"
            yield lambda run, *_, **__: note_failure(run.ledger, failure, trouble)
        else:
            child.channel.send((load, instance))
            yield partial(_run_in_child, child)


def run_isolated(load: Loader, instance: Instance, run: Run, *arguments: Any, on_data: Listener | None = None) -> None:
    """Call `load()(instance, run, *arguments)` in a child, until it returns or the run is done.

    With `on_data`, it gets one more argument: a function whose argument reaches `on_data`.
    """
    if not run.done:
        with standing_by(load, instance) as call:
            call(run, *arguments, on_data=on_data)


def _run_in_child(child: Child, run: Run, *arguments: Any, on_data: Listener | None = None) -> None:
    mirror = _Mirror(run.ledger, child.channel)
    compiling = is_ready = False
    try:
        # Compilation is waited out, or the next solve would have to do it again.
        while not run.done or compiling:
            kind, *content = child.channel.receive(_POLL_SECONDS) or ("idle",)
            mirror.enter(kind, *content)
            mirror.send_news()
            if kind == "finished":
                return
            if kind == "ready":
                is_ready = True
                limits = (run.deadline.remaining, run.seed, run.ledger.target_gap, run.ledger.known)
                child.channel.send(("start", *limits, arguments, on_data is not None))
            elif kind == "compiling":
                compiling = content[0]
                if compiling:
                    clock.pause()
                else:
                    clock.resume()
            elif kind == "data" and on_data is not None:
                on_data(*content)
        if not is_ready and not run.ledger.settled:
            run.ledger.note(_NOT_READY)
    except EOFError:
        failure = child.failure()
        note_failure(run.ledger, failure, f"The process for bounds and MIPs stopped early ({failure}); {_WITHOUT_IT}")
    finally:
        if compiling:
            clock.resume()


@contextmanager
def beside(load: Loader, instance: Instance, run: Run, *arguments: Any) -> Iterator[None]:
    """`run_isolated` while the block runs. Leaving the block waits for it."""
    own = run.share(1)
    outcome: Future[None] = Future()

    def work() -> None:
        try:
            run_isolated(load, instance, own, *arguments)
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        yield
    except BaseException:
        own.deadline.cancel()
        raise
    finally:
        outcome.result()


def _serve(channel: Channel) -> None:
    load, instance = channel.receive()
    function = load()
    ledger = Ledger(instance, Deadline(math.inf))
    mirror = _Mirror(ledger, channel)
    finished = threading.Event()
    channel.send(("ready",))
    while (message := channel.receive())[0] != "start":
        mirror.enter(*message)
    _, seconds, seed, ledger.target_gap, ledger.known, arguments, sends_data = message
    if sends_data:
        arguments += (lambda data: channel.send(("data", data)),)

    def relay() -> None:
        compiling = False
        while not finished.is_set():
            if message := channel.receive(_POLL_SECONDS):
                mirror.enter(*message)
            if compiling != clock.paused:
                compiling = not compiling
                channel.send(("compiling", compiling))
            mirror.send_news()

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    run = Run(ledger, Deadline(seconds - min(_MOST_MARGIN_SECONDS, _MARGIN_SHARE * seconds)), seed)
    try:
        function(instance, run, *arguments)
    finally:
        finished.set()
        thread.join()
        mirror.send_news()
    channel.send(("finished",))
