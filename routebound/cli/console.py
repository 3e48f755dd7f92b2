"""Exit codes, and what goes to standard error."""

import logging
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from routebound.errors import InputError, warnings_among

NO_PLAN = 1
USAGE = 2
INTERRUPTED = 130


def notify(message: str) -> None:
    from routebound.reports.terminal import harmless

    print(harmless(message), file=sys.stderr, flush=True)


def complain(message: str) -> None:
    notify(f"error: {message}")


@contextmanager
def library_notices() -> Iterator[None]:
    """What the library logs may quote the user's text, so it too goes through `notify`."""

    def divert(record: logging.LogRecord) -> bool:
        notify(record.getMessage())
        return False

    logger = logging.getLogger("routebound")
    logger.addFilter(divert)
    try:
        yield
    finally:
        logger.removeFilter(divert)


def refuse_warnings(notes: Iterable[str]) -> None:
    """What --strict does."""
    if found := warnings_among(notes):
        raise InputError(f"--strict allows no warnings. {' '.join(found)}")


def fetch_roads(instance: Any, url: str, quiet: bool = False) -> Any:
    """Shows its progress on one line of a terminal, and elsewhere in a line for each tenth."""
    from routebound.io.roads import with_roads

    redrawn = sys.stderr.isatty()
    shown = 0

    def show(done: int, total: int) -> None:
        nonlocal shown
        line = f"Fetching roads: {done:,} of {total:,} pairs of places"
        if redrawn:
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        elif 10 * done // total > shown:
            shown = 10 * done // total
            notify(line)

    try:
        return with_roads(instance, url, on_progress=None if quiet else show)
    finally:
        if redrawn and not quiet:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def live_progress(quiet: bool, warnings: Iterable[str]) -> Iterator[Callable[[Any], None] | None]:
    """One line that is redrawn, on a terminal only. Whoever watches it gets the warnings now, in time to stop."""
    if quiet or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    for warning in warnings:
        notify(warning)

    def describe(progress: Any) -> Text:
        figures = [
            f"{name} {value:,.2f}" for name in ("cost", "bound") if (value := getattr(progress, name)) is not None
        ]
        figures += [] if progress.gap is None else [f"gap {progress.gap:.2%}"]
        return Text("   ".join([f"{progress.seconds:5.1f} s", *(figures or ["starting"])]))

    with Live(console=Console(stderr=True), transient=True, refresh_per_second=5, redirect_stdout=False) as live:
        yield lambda progress: live.update(describe(progress))


@contextmanager
def undisturbed() -> Iterator[None]:
    """An impatient second Ctrl-C must not cost the plan that the first one saved."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = [(number, signal.signal(number, signal.SIG_IGN)) for number in numbers]
    try:
        yield
    finally:
        for number, handler in handlers:
            signal.signal(number, handler)
