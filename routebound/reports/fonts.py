"""Finds installed fonts for the letters that matplotlib's own lack, such as Chinese."""

import logging
from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text


def cover_all_letters(artist: Any) -> None:
    """Gives each text under `artist` the fonts to fall back on."""
    for text in (text for text in artist.findobj(Text) if not text.get_text().isascii()):
        own = _letters(font_manager.findfont(text.get_fontproperties()))
        families = (
            _family_with(letter) for letter in text.get_text() if letter.isprintable() and ord(letter) not in own
        )
        if fallbacks := [family for family in dict.fromkeys(families) if family]:
            text.set_fontfamily([*text.get_fontfamily(), *fallbacks])
            text.set_fontweight("normal")


@cache
def _family_with(letter: str) -> str | None:
    for path in _installed():
        if ord(letter) in _letters(path):
            return _registered(path)
    _say_once()
    return None


@cache
def _say_once() -> None:
    logging.getLogger("routebound").warning("No installed font has all letters of the names; a .png will show boxes.")


@cache
def _installed() -> list[str]:
    """Plain faces first. matplotlib's own list misses the fonts that were installed after it first ran."""
    paths = (path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower())
    return sorted(paths, key=lambda path: ("regular" not in path.lower(), "sans" not in path.lower(), len(path), path))


@cache
def _letters(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        # Colour emoji come in fixed sizes, which matplotlib cannot draw.
        if (font := FT2Font(path)).scalable:
            return frozenset(font.get_charmap())
    return frozenset()


@cache
def _registered(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return str(FT2Font(path).family_name)
