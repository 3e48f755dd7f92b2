"""Times of day and lengths of time, as people type them and as spreadsheets store them. All become minutes."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from routebound.instances.tables.cells import is_number, with_unit
from routebound.instances.tables.layout.table import Table, listing
from routebound.instances.tables.sheet import Row
from routebound.instances.tables.words.spelling import folded
from routebound.instances.tables.words.units import HOUR, MINUTE, Scale, Unit, converted

DAY = 1440

_TIME = re.compile(
    r"(?P<hour>\d{1,3})(?:\s*(?P<mark>[:.hu])\s*(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m?\.?|(?P<word>uhr|uur|hrs?|h|u|o'clock))?"
)
_DATED = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4})[ t]+(?=\d)")
_BETWEEN = re.compile(r"\s*(?:[-\u2013\u2014~]|\.\.+|\b(?:to|till|until|and|bis|a|al|alle|tot|do|ate|as)\b)\s*")
_LEAD = r"(?:between|from|von|de|das|dalle|van|od)\s+"
_ONLY_END = re.compile(r"(?:before|by|until|till|to|bis|vor|avant|hasta|antes de|entro|tot|voor|<=?)\s*(.+)")
_ONLY_START = re.compile(r"(?:after|from|ab|nach|apres|des|desde|dopo|dalle|vanaf|na|>=?)\s*(.+)")
_ANY_TIME = re.compile(r"any ?(time)?|all ?day|24 ?h(rs|ours)?|24/7|open|always|ganztag(s|ig)|egal|flexible")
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
    text = _DATED.sub("", folded(cell).strip())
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
    """From one cell, such as "8-12", "9am to 5pm" or "before 10:30"."""
    text = folded(cell).strip() if isinstance(cell, str) and len(cell) < 60 else ""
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
    return None


def _end_of_span(text: str) -> float | None:
    minutes = _typed(re.sub(r"^([012]?\d)([0-5]\d)$", r"\1:\2", _NAMED.get(text, text)))
    return minutes if minutes is not None and minutes <= 2 * DAY else None


def is_time(cell: Any) -> bool:
    """A date alone is none."""
    if isinstance(cell, datetime) and cell.year > 1900 and cell.time() == time():
        return False
    return _as_length(cell) is not None or is_number(cell) or is_span(cell)


def _as_length(cell: Any) -> float | None:
    if isinstance(cell, str) and (
        found := re.fullmatch(r"(\d+)\s*h\D{0,6}?\s*(\d\d?)\s*m\D{0,7}", cell.strip().lower())
    ):
        return 60 * int(found[1]) + int(found[2])
    return clock_minutes(cell)


def is_span(cell: Any) -> bool:
    """Also if it has several, or was turned into a date, so that these are named when they are read."""
    return span(cell) is not None or (isinstance(cell, str) and span(re.split(r"[,;/&+]", cell)[0]) is not None)


def duration(row: Row, column: int, *, needs_unit: bool = False) -> float:
    """A length of time. A bare number is in the unit of its heading, or else in minutes."""
    cell = row.cell(column)
    if not is_number(cell) and (minutes := _as_length(cell)) is not None:
        return minutes
    value = row.number(column, scale=Scale("times", [], MINUTE))
    if needs_unit and row.unit(column) is None and value:
        raise row.error(column, "the unit is missing; add (min) or (h) to the heading")
    return value


class Clock:
    """Reads the times of day in some columns. What a bare number means is decided for all of them together."""

    def __init__(self, table: Table, columns: Sequence[int | None]) -> None:
        self._table = table
        self._bare = [
            (row, at)
            for at in columns
            if at is not None and self._unit(at) is None
            for row in table.rows
            if row.has(at) and is_number(row.cell(at)) and clock_minutes(row.cell(at)) is None
        ]
        dated = (_DATED.match(row.text(at).lower()) for at in columns for row in table.rows)
        if len(days := sorted({found[1] for found in dated if found and found[1][:4] not in ("1899", "1900")})) > 1:
            table.warn(f"the times are on different days ({listing(days, 4)}), but all are planned as one day")
        self._style = self._find_style() if self._bare else ""
        if self._style:
            row, at = max(self._bare, key=lambda cell: cell[0].number(cell[1]))
            table.note(f"Times are read as {self._style}, so {row.text(at)} is {clock_text(self.time(row, at))}")

    def _unit(self, column: int) -> Unit | None:
        unit = self._table.headings[column].unit
        return unit if unit and unit.kind == "time" and unit != HOUR else None

    def _find_style(self) -> str:
        values, texts = [row.number(at) for row, at in self._bare], [row.text(at) for row, at in self._bare]
        if max(values) <= 1 and any(value % 1 for value in values):
            return "parts of a day"
        if max(values) <= 24 or all(self._table.headings[at].unit == HOUR for _, at in self._bare):
            hundredths = {round(100 * (value % 1), 6) for value in values}
            is_clock = hundredths <= set(range(0, 60, 5)) and not hundredths <= {0, 25, 50}
            return "hours and minutes" if is_clock else "hours"
        if (
            not all(value <= 2400 and value % 100 in range(0, 60, 5) for value in values)
            or min(filter(None, values)) < 100
        ):
            return "minutes from midnight"
        if any(text[0] == "0" != text for text in texts) or any(value > DAY or value % 15 for value in values):
            return "hours and minutes run together"
        row, at = max(self._bare, key=lambda cell: cell[0].number(cell[1]))
        raise row.error(
            at,
            f"{row.text(at)} could be minutes from midnight or a clock time; write 8:30, or add (min) to the heading",
        )

    def time(self, row: Row, column: int) -> float:
        cell = row.cell(column)
        if (minutes := clock_minutes(cell)) is not None:
            return minutes
        if not is_number(cell):
            raise row.error(column, f"{row.text(column)!r:.40} is not a time of day, such as 8:30")
        value = row.number(column, scale=Scale("times", []))
        if unit := with_unit(cell)[1] or self._unit(column):
            return converted(value, unit, MINUTE)
        if self._style == "parts of a day":
            return round(value * DAY, 2)
        if self._style.startswith("hours and minutes"):
            hours, minutes = divmod(round(value if self._style.endswith("together") else 100 * value), 100)
            return 60 * hours + minutes
        return converted(value, HOUR, MINUTE) if self._style == "hours" else value

    def window(self, row: Row, opens: int | None, closes: int | None, both: int | None) -> Span:
        """From a column for each end, or from one cell."""
        filled = [at for at in (both, opens, closes) if at is not None and row.has(at)]
        if not filled:
            return None, None
        cell = row.cell(filled[0])
        if (found := span(cell)) is not None and (len(filled) == 1 or filled[0] == both or found == (None, None)):
            start, end = found
        elif filled[0] == both:
            hint = "; the spreadsheet turned it into a date" if isinstance(cell, date) else ""
            hint = "; a place can have only one" if is_span(cell) else hint
            raise row.error(both, f"{row.text(both)!r:.40} is not one window of time, such as 8:00-12:00{hint}")
        else:
            start, end = (self.time(row, at) if at in filled and at is not None else None for at in (opens, closes))
        if end is not None and (end < (start or 0) or end == 0 == start):
            if end and not (end <= DAY / 2 and (start or 0) >= 17 * 60):
                raise row.error(
                    filled[-1],
                    f"ends at {clock_text(end)}, before it starts at {clock_text(start or 0)}; "
                    f"for the next day, write {clock_text(end + DAY)}",
                )
            if end:
                self._table.note(f"The hours in row {row.position} run past midnight, into the next day")
            end += DAY
        return start, end


def clock_text(minutes: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(minutes), 60))
