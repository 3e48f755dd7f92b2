"""Columns of times, in which all cells together show what a bare number means."""

from collections.abc import Callable, Sequence
from datetime import date

from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.cells import is_number, with_unit
from routebound.io.tables.words.headings import heading
from routebound.io.tables.words.times import DATED, DAY, TWO_NUMBERS, Span, as_length, clock_minutes, is_span, span
from routebound.io.tables.words.units import HOUR, MINUTE, Scale, Unit, converted


def duration(row: Row, column: int, *, needs_unit: bool = False) -> float:
    """A length of time. A bare number is in the unit of its heading, or else in minutes."""
    cell = row.cell(column)
    if not is_number(cell) and (minutes := as_length(cell)) is not None:
        return minutes
    value = row.number(column, scale=Scale("times", [], MINUTE))
    if needs_unit and row.unit(column) is None and value:
        raise row.error(column, "the unit is missing; add (min) or (h) to the heading")
    return value


def _run_together(value: float) -> float:
    hours, minutes = divmod(round(value), 100)
    return 60 * hours + minutes


# From a bare number to minutes.
_STYLES: dict[str, Callable[[float], float]] = {
    "parts of a day": lambda value: round(value * DAY, 2),
    "hours": lambda value: converted(value, HOUR, MINUTE),
    "hours and minutes": lambda value: _run_together(100 * value),
    "hours and minutes run together": _run_together,
    "hours, minutes and seconds": lambda value: _run_together(value / 100),
    "minutes from midnight": lambda value: value,
    "seconds from midnight": lambda value: value / 60,
}


class Clock:
    """Reads the times of day in some columns. What a bare number means is decided for all of them together."""

    def __init__(self, table: Table, columns: Sequence[int | None], spans: int | None = None) -> None:
        self._table = table
        self._spans_in_minutes = spans is not None and self._are_minutes(spans)
        self._bare = [
            (row, at)
            for at in columns
            if at is not None and self._unit(at) is None
            for row in table.rows
            if row.has(at) and is_number(row.cell(at)) and clock_minutes(row.cell(at)) is None
        ]
        dated = (DATED.match(row.text(at).lower()) for at in columns for row in table.rows)
        if len(days := sorted({found[1] for found in dated if found and found[1][:4] not in ("1899", "1900")})) > 1:
            table.warn(f"the times are on different days ({listing(days, 4)}), but all are planned as one day")
        self._style = self._find_style() if self._bare else ""
        if self._style:
            row, at = max(self._bare, key=lambda cell: cell[0].number(cell[1]))
            table.note(f"Times are read as {self._style}, so {row.text(at)} is {clock_text(self.time(row, at))}")

    def _unit(self, column: int) -> Unit | None:
        unit = self._table.headings[column].unit
        return unit if unit and unit.kind == "time" and unit != HOUR else None

    def _are_minutes(self, column: int) -> bool:
        """Of cells such as "540-1020", which may also be 5:40 to 10:20."""
        pairs = [found for row in self._table.rows if (found := TWO_NUMBERS.fullmatch(row.text(column)))]
        texts = [text for found in pairs for text in found.groups()]
        values = list(map(int, texts))
        is_round = not any(value % 15 for value in values) and any(value % 100 % 15 for value in values)
        are_minutes = self._unit(column) == MINUTE or any(value % 100 >= 60 for value in values)
        if pairs and not any(text[0] == "0" != text for text in texts):
            are_minutes = are_minutes or (is_round and max(values) <= DAY)
            style = "minutes from midnight" if are_minutes else "hours and minutes run together"
            self._table.note(f"Times such as {pairs[0][0]} are read as {style}")
        return are_minutes

    def _find_style(self) -> str:
        values, texts = [row.number(at) for row, at in self._bare], [row.text(at) for row, at in self._bare]
        if max(values) <= 1 and any(value % 1 for value in values):
            return "parts of a day"
        if max(values) <= 24 or all(self._table.headings[at].unit == HOUR for _, at in self._bare):
            hundredths = {round(100 * (value % 1), 6) for value in values}
            is_clock = hundredths <= set(range(0, 60, 5)) and not hundredths <= {0, 25, 50}
            return "hours and minutes" if is_clock else "hours"
        if max(values) > 10_000 and all(value % 10_000 in range(0, 6000, 1500) for value in values):
            return "hours, minutes and seconds"
        if max(values) > 10_000 and not any(value % 60 for value in values):
            return "seconds from midnight"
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
        return _STYLES[self._style](value) if self._style else value

    def window(self, row: Row, opens: int | None, closes: int | None, both: int | None) -> Span:
        """From a column for each end, or from one cell."""
        filled = [at for at in (both, opens, closes) if at is not None and row.has(at)]
        if not filled:
            return None, None
        cell = row.cell(filled[0])
        start: float | None
        end: float | None
        if self._spans_in_minutes and (numbers := TWO_NUMBERS.fullmatch(row.text(both))):
            start, end = map(int, numbers.groups())
        elif (found := span(cell)) is not None and (len(filled) == 1 or filled[0] == both or found == (None, None)):
            start, end = found
        elif filled[0] == both:
            hint = "; the spreadsheet turned it into a date" if isinstance(cell, date) else ""
            hint = "; a place can have only one" if is_span(cell) else hint
            hint = "; if nothing is to be delivered, delete its order" if heading(cell).words == {"close"} else hint
            raise row.error(both, f"{row.text(both)!r:.40} is not one window of time, such as 8:00-12:00{hint}")
        else:
            start, end = (self.time(row, at) if at in filled and at is not None else None for at in (opens, closes))
        if end is not None and (end < (start or 0) or end == 0 == start):
            if end and not (end <= DAY / 2 and (start or 0) >= 17 * 60):
                raise row.error(
                    filled[-1],
                    f"ends at {clock_text(end)}, before it starts at {clock_text(start or 0)}; "
                    + f"for the afternoon, write {clock_text(end + 720)}, and "
                    * (end + 720 > (start or 0) and end < 720)
                    + f"for the next day, write {clock_text(end + DAY)}",
                )
            if end:
                self._table.note(f"The hours in row {row.position} run past midnight, into the next day")
            end += DAY
        return start, end


def clock_text(minutes: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(minutes), 60))
