"""What becomes of a failure inside a solve: a note, so that the plans found so far are not lost."""

import os

from routebound.runtime.run import Ledger


def note_failure(ledger: Ledger, failure: BaseException, note: str) -> None:
    """With ROUTEBOUND_DEBUG=1 the failure is raised instead, with its traceback. The tests run that way."""
    if os.environ.get("ROUTEBOUND_DEBUG") == "1":
        raise failure
    ledger.note(note)


def in_words(failure: BaseException) -> str:
    return ": ".join(filter(None, [type(failure).__name__, " ".join(str(failure).split())[:200]]))
