"""Numbers as people type them. Where a comma or a point could mean two things, nothing is guessed."""

import math
import re
from collections.abc import Iterable
from datetime import datetime, time
from decimal import Decimal
from numbers import Real
from typing import Any

from routebound.errors import InputError
from routebound.io.tables.words.units import CURRENCY, Unit, split_unit

_PLAIN_SIGNS = dict.fromkeys(map(ord, " \u00a0\u202f\u2009'\u2019"), "_")
# East Asian keyboards type digits and signs at full width.
_PLAIN_SIGNS |= {code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1A)}
_CURRENCY = re.compile(rf"^(?:{CURRENCY})|(?:{CURRENCY})$", re.IGNORECASE)
_NOTHING = {"-", "--", "\u2013", "\u2014", "\u2212", "n/a", "na", "n.a.", "null", "none", "nil", "(blank)"}
_EXPONENT = r"(e[-+]?\d+)?"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(([{thousands}]\d{{3}})+|(_\d{{3}})+))"
    return re.compile(rf"[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}", re.ASCII | re.IGNORECASE)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# Nearly all numbers in a large file are like this, and have one reading.
_PLAIN = re.compile(r"-?\d+(\.(?!\d{3}$)\d+)?", re.ASCII)


class Percentage(float):
    """A number that its workbook shows in percent."""


class Measured(float):
    """A number whose cell format shows a unit after it."""

    unit: Unit


class Uncalculated:
    """Stands for a formula whose result was never saved. It is an error only where it is read."""

    def __init__(self, place: str) -> None:
        self.place = place

    def __str__(self) -> str:
        return f"formula in {self.place} with no saved value"

    @property
    def complaint(self) -> str:
        return f"{str(self)!r}; open the file in a spreadsheet program and save it, so that its formulas are computed"


def is_blank(cell: Any) -> bool:
    """Empty, or how a data frame marks a missing value."""
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, Real) and math.isnan(cell)) or type(cell).__name__ in ("NAType", "NaTType")


def is_nothing(cell: Any) -> bool:
    """Blank, or how people and databases write that there is no value."""
    if not isinstance(cell, str) or not (text := cell.strip()):
        return is_blank(cell)
    return not text[-1].isdigit() and _CURRENCY.sub("", text).strip().lower() in _NOTHING


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if is_blank(cell):
        return ""
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    is_whole = isinstance(cell, float) and cell.is_integer()
    return str(int(cell) if is_whole else cell).strip()


def readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that makes sense of it."""
    if found := _PLAIN.fullmatch(text):
        return {".": float(text)} if found[1] else {".": float(text), ",": float(text)}
    plain = _CURRENCY.sub("", text.strip().removeprefix("'")).strip().replace("\u2212", "-").translate(_PLAIN_SIGNS)
    return {
        mark: float(re.sub(f"[_{',' if mark == '.' else '.'}]", "", plain).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(plain)
    }


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that some cell cannot be read without."""
    marks: set[str] = set()
    for cell in cells:
        may_tell = isinstance(cell, str) and ("," in cell or ("." in cell and (marks != {"."} or cell.count(".") > 1)))
        if may_tell and len(found := readings(split_unit(cell)[0])) == 1:
            marks.update(found)
    return marks


def with_unit(cell: Any) -> tuple[Any, Unit | None]:
    """The cell without the unit that it names, and that unit."""
    if isinstance(cell, Measured):
        return cell, cell.unit
    return split_unit(cell) if isinstance(cell, str) and not cell.replace(".", "").isdigit() else (cell, None)


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_PLAIN.fullmatch(cell) or readings(with_unit(cell)[0]))
    return isinstance(cell, Uncalculated) or (_is_real(cell) and not is_blank(cell))


def _is_real(cell: Any) -> bool:
    return isinstance(cell, (float, int, Real, Decimal)) and not isinstance(cell, bool)


def as_number(cell: Any, mark: str | None) -> float:
    """`mark` is the decimal mark if it is known."""
    if _PLAIN.fullmatch(cell) if isinstance(cell, str) else _is_real(cell):
        return float(cell)
    if isinstance(cell, Uncalculated):
        raise InputError(cell.complaint)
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
