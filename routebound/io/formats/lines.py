"""Text as numbered lines of words, so that every complaint can name its line."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from routebound.errors import InputError, located
from routebound.instances.base import NO_ROAD
from routebound.instances.plan import plain_number
from routebound.instances.validation import MAX_MAGNITUDE, require_within_limit

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_NO_ROAD_WORDS = ("inf", "+inf", "infinity", "nan", "null", "none")
_SAMPLE_LENGTH = 8192


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def is_road(word: str) -> bool:
    """Whether a matrix can hold it: a number, or a word for no road."""
    return word.lower() in _NO_ROAD_WORDS or is_number(word)


class Line(NamedTuple):
    position: int
    words: list[str]

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.position}: {message}")

    def expect(self, count: int, layout: str) -> "Line":
        if len(self.words) != count:
            raise self.error(f"expected {count} values ({layout}), but found {len(self.words)}")
        return self

    def number(self, at: int, what: str, *, signed: bool = False, positive: bool = False) -> float:
        if at >= len(self.words):
            raise self.error(f"{what} is missing")
        word = self.words[at]
        if not is_number(word):
            hint = "; use a decimal point, not a comma" if is_number(word.replace(",", ".")) else ""
            raise self.error(f"{what} must be a number, not {word!r:.30}{hint}")
        value = float(word)
        if abs(value) > MAX_MAGNITUDE:
            raise self.error(f"{what} must be at most {MAX_MAGNITUDE:g} in size, but is {word:.30}")
        if (value < 0 and not signed) or (value == 0 and positive):
            raise self.error(f"{what} must {'be above zero' if positive else 'not be negative'}, but is {word}")
        return value

    def numbers(self, start: int, count: int, what: str, *, positive: bool = False) -> list[float]:
        return [self.number(at, what, positive=positive) for at in range(start, start + count)]

    def limit(self, at: int, what: str, *, positive: bool = False) -> float:
        """A number that may be infinite, as files write a missing road or no limit."""
        word = self.words[at] if at < len(self.words) else ""
        if word.lower() in _NO_ROAD_WORDS or (len(word) > 3 and is_number(word) and float(word) >= NO_ROAD):
            return math.inf
        return self.number(at, what, positive=positive)

    def roads(self, start: int, count: int) -> list[float]:
        return [self.limit(at, "a distance") for at in range(start, start + count)]

    def window(self, at: int) -> tuple[float, float]:
        opens = self.number(at, "the window's start")
        closes = self.limit(at + 1, "the window's end")
        if opens > closes:
            raise self.error(f"the window ends at {self.words[at + 1]}, before it starts at {self.words[at]}")
        return opens, closes

    def point(self, at: int) -> list[float]:
        return [self.number(at, "x", signed=True), self.number(at + 1, "y", signed=True)]

    def whole(self, at: int, what: str, *, positive: bool = False) -> int:
        value = self.number(at, what, positive=positive)
        if not value.is_integer():
            raise self.error(f"{what} must be a whole number, but is {self.words[at]}")
        return int(value)

    def size(self, at: int, kind: str, *, beside: int = 0) -> int:
        """A count from a header, refused before anything of that size is allocated."""
        count = self.whole(at, f"the number of {kind}") - beside
        if count < 1:
            raise self.error(f"there are no {kind}")
        with located(f"line {self.position}"):
            require_within_limit(kind, count)
        return count

    def expect_id(self, expected: int) -> "Line":
        if self.whole(0, "the row's number") != expected:
            raise self.error(f"expected the row numbered {expected}, but found {self.words[0]}")
        return self


def split_lines(text: str) -> Iterator[Line]:
    for position, content in enumerate(text.split("\n"), start=1):
        if words := content.split():
            yield Line(position, words)


def numeric_shape(text: str) -> list[int]:
    """How many values each of the first lines has; 0 for one that does not begin with a number."""
    lines = list(split_lines(text[:_SAMPLE_LENGTH]))
    if len(text) > _SAMPLE_LENGTH and len(lines) > 1:
        # The sample may end in the middle of its last line.
        lines.pop()
    return [len(line.words) if is_number(line.words[0]) else 0 for line in lines]


def mostly(widths: Sequence[int], *wanted: int) -> bool:
    """A slip in a few lines, or an early end, does not make a file one of another layout."""
    return 2 * sum(width in wanted for width in widths) >= len(widths)


class Cursor:
    """Hands out lines, or single values, in order."""

    def __init__(self, lines: Iterable[Line]) -> None:
        self._lines = iter(lines)
        self._unread: list[Line] = []
        self._last = 0

    def line(self, what: str) -> Line:
        line = self._unread.pop() if self._unread else next(self._lines, None)
        if line is None:
            raise InputError(f"after line {self._last}: {what} is missing; is the file cut short?")
        self._last = line.position
        return line

    def word(self, what: str) -> Line:
        """The next value as a line of its own, wherever the file breaks its lines."""
        line = self.line(what)
        self._unread += [Line(line.position, [word]) for word in reversed(line.words[1:])]
        return Line(line.position, line.words[:1])

    def number(self, what: str, *, positive: bool = False) -> float:
        return self.word(what).number(0, what, positive=positive)

    def expect_end(self, after: str) -> None:
        if extra := self._unread.pop() if self._unread else next(self._lines, None):
            raise extra.error(f"unexpected {' '.join(extra.words)!r:.40} after {after}")


def unlimited_from(value: float, threshold: float) -> float:
    return math.inf if value >= threshold else value


def row(*values: object) -> str:
    """A line of a file. Numbers keep every digit."""
    return " ".join(value if isinstance(value, str) else str(plain_number(value)) for value in values)  # type: ignore[arg-type]


def page(lines: Sequence[str]) -> str:
    return "\n".join(lines) + "\n"
