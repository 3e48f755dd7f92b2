"""The one exception that users are meant to catch, and warnings."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_WARNING = "Warning: "


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def warning(text: str) -> str:
    """A note on something that probably makes the plan wrong for the user."""
    return _WARNING + text


def warnings_among(notes: Iterable[str]) -> tuple[str, ...]:
    return tuple(note for note in notes if note.startswith(_WARNING))


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones."""
    choices = list(known)
    close = get_close_matches(str(name), choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    listed = ", ".join(choices[:30]) + (", ..." if len(choices) > 30 else "")
    return InputError(f"unknown {kind} {name!r}{hint}; choose from: {listed or 'none'}")
