"""Periods as planners name them: by number, week, weekday, month or date."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from routebound.io.tables.words.cells import as_text
from routebound.io.tables.words.headings import bare, heading
from routebound.io.tables.words.spelling import dictionary, folded
from routebound.io.tables.words.vocabulary import MONTHS, WEEKDAYS

_WEEKDAYS, _MONTHS = dictionary(enumerate(WEEKDAYS)), dictionary(enumerate(MONTHS, start=1))
# A leap year, for dates that name none.
ANY_YEAR = 2000
_SERIAL_DATES = range(36526, 73051)


def is_period(label: Any) -> bool:
    return any(read(label) is not None for read in (numbered, weekday, month_of, year_and_week)) or bool(dates(label))


def _words(label: Any) -> list[str]:
    """Its words and numbers, without those that only say that it is a quantity."""
    found = re.findall(r"[^\W\d_]+|\d+", folded(bare(label)[:60]))
    return [word for word in found if word in _WEEKDAYS or word in _MONTHS or not _is_padding(word)]


def _is_padding(word: str) -> bool:
    said = heading(word)
    return word == "feira" or (len(word) > 1 and said.understood and said.words <= {"quantity", "order", "delivery"})


def numbered(label: Any) -> Any:
    # Data frames write whole numbers as 1.0.
    *prefix, number = _words(re.sub(r"^(\d+)\.0$", r"\1", as_text(label))) or [""]
    is_known = all(word in tuple("pdtwsmj") or heading(word).words & {"period", "date", "week"} for word in prefix)
    fits = number.isdecimal() and len(number) < 7 and len(prefix) < 2 and is_known and as_text(label)[0] != "-"
    # Larger numbers are dates as spreadsheets count them, or a year and a week.
    return int(number) if fits and 0 < int(number) < _SERIAL_DATES.start else None


def names_a_week(name: str) -> bool:
    return any(word in ("w", "s") or "week" in heading(word).words for word in _words(name))


def weekday(label: Any) -> Any:
    return _WEEKDAYS.get(words[0]) if len(words := _words(label)) == 1 else None


def month_of(label: Any) -> Any:
    """The month, counted on from year 0 if it has a year."""
    words = _words(label)
    if len(words) == 1 and words[0] in _MONTHS:
        return _MONTHS[words[0]]
    years = [int(word) for word in words if re.fullmatch(r"(19|2[01])\d\d", word)]
    others = [int(word) if word.isdecimal() and len(word) < 3 else _MONTHS.get(word, 0) for word in words]
    month = max(others, default=0)
    return 12 * years[0] + month if len(words) == 2 and years and 1 <= month <= 12 else None


def year_and_week(label: Any) -> Any:
    text = " ".join(word for word in _words(label) if word.isdecimal())
    found = re.fullmatch(r"(?P<year>20\d\d) ?(?P<week>\d\d?)", text) or re.fullmatch(
        r"(?P<week>\d\d?) (?P<year>20\d\d)", text
    )
    with suppress(ValueError):
        if found and (names_a_week(as_text(label)) or len(as_text(label)) == 6):
            return date.fromisocalendar(int(found["year"]), int(found["week"]), 1)
    return None


def dates(label: Any) -> dict[str, date]:
    """The date if the day comes first, and if the month does."""
    if re.fullmatch(r"\d{5}", as_text(label)) and int(as_text(label)) in _SERIAL_DATES:
        label = date(1899, 12, 30) + timedelta(int(as_text(label)))
    if isinstance(label, date):
        return dict.fromkeys(("dm", "md"), date(label.year, label.month, label.day))
    text = re.sub(r"[ T]\d\d?:\d\d.*|(?<=\d)(st|nd|rd|th)\b", "", as_text(label)[:60], flags=re.IGNORECASE)
    words = _words(re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text))
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    numbers = [int(word) for word in words if word.isdecimal()]
    strange = [word for word in words if len(word) > 2 and not (word.isdecimal() or word in _MONTHS | _WEEKDAYS)]
    ways: dict[str, Sequence[int]] = {}
    if strange:
        return {}
    if len(numbers) == 3 and numbers[0] > 31:
        ways = dict.fromkeys(("dm", "md"), numbers)
    # In "mar 17/03", mar is a Tuesday.
    elif months and (len(numbers) == 1 or (len(numbers) == 2 and (words[0] not in _WEEKDAYS or numbers[1] > 12))):
        ways = dict.fromkeys(("dm", "md"), ((*numbers, ANY_YEAR)[1], months[-1], numbers[0]))
    elif len(numbers) in (2, 3):
        first, second, year = (*numbers, ANY_YEAR)[:3]
        ways = {"dm": (year, second, first)} | ({} if "." in text else {"md": (year, first, second)})
    found = {}
    for way, (year, month, day) in ways.items():
        with suppress(ValueError, OverflowError):
            found[way] = date(year + 2000 * (year < 100), month, day)
    return found
