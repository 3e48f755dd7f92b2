"""One cell's time of day, length of time or window, as people type it and as spreadsheets store it, in minutes."""

import re
from datetime import datetime, time, timedelta
from typing import Any

from routebound.io.tables.words.cells import is_number, with_unit
from routebound.io.tables.words.spelling import folded
from routebound.io.tables.words.vocabulary import WEEKDAYS

DAY = 1440

_TIME = re.compile(
    r"(?P<hour>\d{1,3})(?:\s*(?P<mark>[:.hu])\s*(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m?\.?|(?P<word>uhr|uur|hrs?|h|u|o'clock))?"
)
DATED = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4})[ t]+(?=\d)")
_BETWEEN = re.compile(r"\s*(?:[-\u2013\u2014~]|\.\.+|\b(?:to|till|until|and|bis|a|al|alle|tot|do|ate|as)\b)\s*")
_LEAD = r"(?:between|from|von|de|das|dalle|van|od)\s+"
_ONLY_END = re.compile(r"(?:before|by|until|till|to|bis|vor|avant|hasta|antes de|entro|tot|voor|<=?)\s*(.+)")
_ONLY_START = re.compile(r"(?:after|from|ab|nach|apres|des|desde|dopo|dalle|vanaf|na|>=?)\s*(.+)")
_ANY_TIME = re.compile(r"any ?(time)?|all ?day|24 ?h(rs|ours)?|24/7|open|always|ganztag(s|ig)|egal|flexible")
_MONDAY, _LAST_DAY = ("|".join(folded(" ".join(days)).split()) for days in (WEEKDAYS[:1], WEEKDAYS[4:]))
_EVERY_DAY = re.compile(
    rf"\b(?:(?:{_MONDAY})\.?(?:{_BETWEEN.pattern})(?:{_LAST_DAY})|daily|weekdays|taglich|werktags)\b[.:,]?"
)
TWO_NUMBERS = re.compile(r"(\d{1,4})\s*[-\u2013]\s*(\d{3,4})")
_NAMED = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
# A spreadsheet keeps a time past 24:00 as a date just after its day 0.
_DAY_ZERO = datetime(1899, 12, 31)

Span = tuple[float | None, float | None]


def clock_minutes(cell: Any) -> float | None:
    """Minutes from midnight, if the cell is plainly a time. A bare number is not."""
    if isinstance(cell, datetime):
        early = cell.year <= 1900
        cell = max(cell.replace(tzinfo=None) - _DAY_ZERO, timedelta()) if early and cell >= _DAY_ZERO else cell.time()
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, timedelta):
        return round(cell.total_seconds(), 1) / 60
    if not isinstance(cell, str) or (is_number(cell) and with_unit(cell)[1] is None):
        return None
    text = DATED.sub("", folded(cell).strip())
    return _typed(_NAMED.get(text, text))


def _typed(text: str) -> float | None:
    if (found := _TIME.fullmatch(text)) is None:
        return None
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (found["half"] == "p")
    return 60 * hour + int(found["minute"] or 0) + float(found["second"] or 0) / 60


def span(cell: Any) -> Span | None:
    """From one cell, such as "8-12", "Mon-Fri 9am to 5pm" or "before 10:30"."""
    text = folded(cell).strip() if isinstance(cell, str) and len(cell) < 60 else ""
    text = _EVERY_DAY.sub("", text).strip()
    if _ANY_TIME.fullmatch(text):
        return None, None
    if found := re.fullmatch(r"[(\[](\d+), ?(\d+)[)\]]", text):
        # A pair as programs print it, in hours or in minutes.
        size = 60 if int(found[2]) <= 24 else 1
        return size * int(found[1]), size * int(found[2])
    parts = _BETWEEN.split(re.sub(f"^{_LEAD}", "", text))
    if (
        len(parts) == 2
        and (start := _end_of_span(parts[0])) is not None
        and (end := _end_of_span(parts[1])) is not None
    ):
        if re.search(r"p\.?m?\.?$", parts[1]) and not re.search("[ap]", parts[0]) and start + 720 < end:
            start += 720
        # "9-5" ends in the afternoon; "09:00-05:00" does not.
        is_afternoon = end < start <= 780 and not re.match(r"0|.*[ap]", parts[1])
        return start, end + 720 * is_afternoon
    for pattern, is_end in ((_ONLY_END, True), (_ONLY_START, False)):
        if (found := pattern.fullmatch(text)) and (only := _end_of_span(found[1])) is not None:
            return (None, only) if is_end else (only, None)
    return (
        (int(found[1]), int(found[2])) if (found := TWO_NUMBERS.fullmatch(text)) and int(found[2]) <= 2 * DAY else None
    )


def _end_of_span(text: str) -> float | None:
    minutes = _typed(re.sub(r"^([012]?\d)([0-5]\d)$", r"\1:\2", _NAMED.get(text, text)))
    return minutes if minutes is not None and minutes <= 2 * DAY else None


def is_time(cell: Any) -> bool:
    """A date alone is none."""
    if isinstance(cell, datetime) and cell.year > 1900 and cell.time() == time():
        return False
    return as_length(cell) is not None or is_number(cell) or is_span(cell)


def as_length(cell: Any) -> float | None:
    if isinstance(cell, str) and (
        found := re.fullmatch(r"(\d+)\s*h\D{0,6}?\s*(\d\d?)\s*m\D{0,7}", cell.strip().lower())
    ):
        return 60 * int(found[1]) + int(found[2])
    return clock_minutes(cell)


def is_span(cell: Any) -> bool:
    """Also if it has several, or was turned into a date, so that these are named when they are read."""
    return span(cell) is not None or (isinstance(cell, str) and span(re.split(r"[,;/&+]", cell)[0]) is not None)
