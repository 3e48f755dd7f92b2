"""The periods of a PRP: those of its demand, and any others that the table of periods has."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from routebound.common.arrays import Array
from routebound.errors import InputError, located
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.layout.tidying import tidy
from routebound.io.tables.parts.places import Places
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.calendar import Calendar, calendar
from routebound.io.tables.words.cells import as_text, is_number
from routebound.io.tables.words.headings import heading, key
from routebound.io.tables.words.periods import is_period, weekday
from routebound.io.tables.words.units import Scale


class Horizon:
    """`positions` has the period of each of the `labels`, which stand in the column `when` or else are headings.

    `names` is None if the periods are just 1, 2, ...
    """

    def __init__(self, book: Book, table: Table, labels: Sequence[Any], when: int | None) -> None:
        self.table, own = None, dict[str, Any]()
        if "periods" in book.grids:
            tidy(listed := book.table("periods"), skip_hidden=False)
            self.table, self.when = listed, listed.need("period")
            own = period_labels(listed, self.when)
        weeks = when is not None and "week" in table.headings[when].words
        with located(table.header_row.where(when)):
            found = calendar(labels, in_columns=when is None, weeks=weeks)
            for at, period in enumerate(found.positions if when is None else ()):
                if period in found.positions[:at]:
                    raise InputError(f"the period {as_text(labels[at])!r} has two columns")
            texts = [as_text(label) for label in labels]
            # Whatever the demand calls its periods, the table of periods may count them from 1.
            counted = {text: int(text) - 1 for text in own if text.isdecimal() and 0 < int(text) <= found.length}
            counted = {} if found.names is None or any(text.isdecimal() for text in texts) else counted
            if more := [text for text in own if text not in texts and text not in counted]:
                weeks = weeks or (when is None and found.names is not None)
                found = calendar([*labels, *map(own.get, more)], in_columns=False, weeks=weeks)
        period_of = counted | dict(zip([*texts, *more], found.positions, strict=True))
        self.length, self.names, self.positions = found.length, found.names, found.positions[: len(labels)]
        _report(table, found, in_order=when is None and self.positions == sorted(self.positions))
        self._known, self._labels, self._weeks = period_of, [*labels, *map(own.get, more)], weeks
        self._rows: dict[int, Row] = {}
        for row in self.table.rows if self.table else ():
            if self._rows.setdefault(period_of[row.name(self.when)], row) is not row:
                raise row.error(self.when, "this period is given twice")
        if self.table and (title := self.table.find("name")) is not None:
            usual = self.names or [str(at + 1) for at in range(self.length)]
            self.names = [(at in self._rows and self._rows[at].text(title)) or name for at, name in enumerate(usual)]

    def period_of(self, row: Row, column: int) -> int:
        """Of a cell in any table, however it spells the period."""
        if (text := row.name(column)) not in self._known:
            names = [key(name) for name in self.names or ()]
            if key(text) in names:
                self._known[text] = names.index(key(text))
            elif (day := weekday(text)) is not None and (days := list(map(weekday, names))).count(day) == 1:
                self._known[text] = days.index(day)
            elif text.isdecimal() and 0 < int(text) <= self.length and not any(map(is_number, names)):
                self._known[text] = int(text) - 1
            elif is_period(row.cell(column)):
                with suppress(InputError):
                    found = calendar([*self._labels, row.cell(column)], in_columns=False, weeks=self._weeks)
                    alike = (
                        label
                        for label, at in zip(self._labels, found.positions, strict=False)
                        if at == found.positions[-1]
                    )
                    for label in alike:
                        self._known[text] = self._known[as_text(label)]
        if text not in self._known:
            periods = listing(self.names) if self.names else f"1 to {self.length}"
            raise row.error(column, f"the demand has no period {text!r:.40}; it has {periods}")
        return self._known[text]

    def capacities(self, plant: Places, load: Scale, work: Scale | None) -> Array | None:
        """By period, from the plant's row and from the table of periods. They are in `work`, or else of goods.

        None if no cell gives one.
        """

        def scale(table: Table) -> Scale:
            units = (table.headings[at].unit for _, at in table.candidates("production capacity"))
            return work or (Scale("", []) if any(unit and unit.kind == "time" for unit in units) else load)

        tables = [plant.table, *filter(None, [self.table])]
        cells = [(row, at) for each in tables for _, at in each.candidates("production capacity") for row in each.rows]
        is_given = any(row.has(at) for row, at in cells)
        for row, at in cells:
            if (said := heading(row.cell(at))).understood and said.words == {"unlimited"}:
                row.put(at, math.inf)
        (usual,) = plant.numbers("production capacity", math.inf, scale(plant.table))
        found = np.full(self.length, usual)
        if self.table is not None:
            own, column = scale(self.table), self.table.role("production capacity", is_number)
            for period, row in self._rows.items():
                found[period] = math.inf if row.cell(column) == math.inf else row.number(column, usual, scale=own)
        return found if is_given else None


def _report(table: Table, found: Calendar, in_order: bool) -> None:
    if found.names and not in_order:
        table.note(f"The periods are, in order: {listing(found.names, 31)}")
    if found.skipped:
        table.warn(
            f"there are no rows or columns for {listing(found.skipped)}; these are skipped, so nothing is made "
            "or delivered then and no stock is paid for. To plan one of them, give it a demand of 0"
        )
    if empty := sorted(set(range(found.length)) - set(found.positions)):
        table.warn(f"there are no rows for period {listing(at + 1 for at in empty)}, which is planned with no demand")


def period_labels(table: Table, column: int) -> dict[str, Any]:
    """The different cells of a column of periods, by their text."""
    found: dict[str, Any] = {}
    for row in table.rows:
        if (text := row.text(column)) in found or (not text and not any(map(is_number, row.cells))):
            continue
        if not is_period(row.cell(column)):
            raise row.error(
                column,
                f"periods are numbered from 1, or are weeks, weekdays, months or dates, but this is {text!r:.40}",
            )
        found[text] = row.cell(column)
    return found
