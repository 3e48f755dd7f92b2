"""What becomes of a failure inside a solve: a note, so that the plans found so far are not lost."""

import os

from routebound.runtime.run import Ledger


def note_failure(ledger: Ledger, failure: BaseException, note: str) -> None:
    """With ROUTEBOUND_DEBUG=1, as in the tests, or while a known plan is watched, the failure is raised instead."""
    if os.environ.get("ROUTEBOUND_DEBUG") == "1" or ledger.known is not None:
        raise failure
    ledger.note(note)


def in_words(failure: BaseException) -> str:
    return ": ".join(filter(None, [type(failure).__name__, " ".join(str(failure).split())[:200]]))
