"""Users' text, made safe to show."""

import unicodedata

_REORDERING = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def harmless(text: str) -> str:
    """With control characters spelled out, so that a name cannot steer the terminal."""
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Cs") or letter in _REORDERING else letter
        for letter in text
    )
