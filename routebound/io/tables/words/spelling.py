"""Text reduced to what matters when two spellings are compared."""

import re
import unicodedata
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")

_UNACCENTED = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "đ": "d", "\u0131": "i"})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def folded(text: str) -> str:
    """Without letter case and accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_UNACCENTED)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def tokens(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(text))


def same_name(text: str) -> str:
    """A name without its letter case and stray spaces. Accents still tell names apart."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def dictionary(entries: Iterable[tuple[T, str]]) -> dict[str, T]:
    """From each word of a text to what the text stands for. Words joined by _ are a phrase, also if run together."""
    found = {
        folded(spelling).replace("_", " "): meaning
        for meaning, words in entries
        for word in words.split()
        for spelling in (word, word.translate(_UMLAUTS))
    }
    return {phrase.replace(" ", ""): meaning for phrase, meaning in found.items() if len(phrase) > 4} | found
