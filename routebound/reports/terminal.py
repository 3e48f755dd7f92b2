"""Users' text, made safe to show."""

import unicodedata

from routebound.reports.cells import Names

_REORDERING = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def harmless(text: str) -> str:
    """With control characters spelled out, so that a name cannot steer the terminal."""
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Cs") or letter in _REORDERING else letter
        for letter in text
    )


def in_reading_order(text: str) -> str:
    """Marks keep a right-to-left name from turning round the arrows, names and numbers beside it."""
    if isinstance(text, Names):
        return text.separator.join(map(in_reading_order, text.names))
    is_turning = not text.isascii() and any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)
    return f"\u200e{text}\u200e" if is_turning and "\u200e" not in text else text
