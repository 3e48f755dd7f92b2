"""Numbers as people type them. Where a comma or a point could mean two things, nothing is guessed."""

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

from routebound.errors import InputError

_SPACES = dict.fromkeys(map(ord, " \u00a0\u202f\u2009'\u2019"), "_")
_CURRENCY = "€$£¥"
_EXPONENT = r"(e[-+]?\d+)?"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(([{thousands}]\d{{3}})+|(_\d{{3}})+))"
    return re.compile(rf"[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}", re.ASCII | re.IGNORECASE)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_blank(cell: Any) -> bool:
    """Empty, or how a data frame marks a missing value."""
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, Real) and math.isnan(cell)) or type(cell).__name__ in ("NAType", "NaTType")


def as_text(cell: Any) -> str:
    if is_blank(cell):
        return ""
    is_whole = isinstance(cell, float) and cell.is_integer()
    return str(int(cell) if is_whole else cell).strip()


def readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that makes sense of it."""
    plain = text.strip().removeprefix("'").strip(_CURRENCY).strip().replace("\u2212", "-").translate(_SPACES)
    return {
        mark: float(re.sub(f"[_{',' if mark == '.' else '.'}]", "", plain).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(plain)
    }


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that some cell cannot be read without."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell) and len(found := readings(cell)) == 1:
            marks.update(found)
    return marks


def as_number(cell: Any, mark: str | None) -> float:
    """`mark` is the decimal mark if it is known."""
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return float(cell)
    found = readings(cell) if isinstance(cell, str) else {}
    if not found:
        kind = "a date" if hasattr(cell, "year") else "not a number"
        raise InputError(f"{str(cell).strip()!r:.40} is {kind}" + ", not a number" * hasattr(cell, "year"))
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if mark is None:
        raise InputError(
            f"{cell.strip()!r} could be {min(found.values()):g} or {max(found.values()):g}; "
            "say which with --decimal point or --decimal comma"
        )
    return found[mark]
