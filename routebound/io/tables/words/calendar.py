"""Puts periods in the order of the calendar, and finds those that are missing in between."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from routebound.errors import InputError
from routebound.instances.validation import require_within_limit
from routebound.io.tables.words.cells import as_text
from routebound.io.tables.words.periods import (
    ANY_YEAR,
    dates,
    is_period,
    month_of,
    names_a_week,
    numbered,
    weekday,
    year_and_week,
)
from routebound.io.tables.words.vocabulary import MONTHS, WEEKDAYS

_DAY_NAMES = [words.split()[0].title() for words in WEEKDAYS]
_MONTH_NAMES = [words.split()[0].title() for words in MONTHS]


class Calendar(NamedTuple):
    """`positions` has the period of each label. `names` is None for plain 1, 2, ...; `skipped` lie in between."""

    positions: list[int]
    length: int
    names: list[str] | None = None
    skipped: Sequence[str] = ()


def calendar(labels: Sequence[Any], *, in_columns: bool, weeks: bool = False) -> Calendar:
    """`in_columns`: each label heads a column, so their order means something. `weeks`: numbers are of weeks."""
    require_within_limit("periods", len(labels))
    names = [as_text(label) for label in labels]
    readers = (numbered, weekday, month_of, year_and_week)
    numbers, weekdays, months, mondays = ([read(label) for label in labels] for read in readers)
    if None not in numbers:
        return _by_number(numbers, names, in_columns, weeks or any(map(names_a_week, names)))
    if None not in weekdays:
        return _by_weekday(weekdays, names, in_columns)
    if None not in months:
        return _by_month(months, names)
    if None not in mondays:
        return _by_date(mondays, names)
    if all(readings := [dates(label) for label in labels]):
        names = [
            str(*set(own.values())) if name.isdecimal() and len(name) == 5 else name
            for name, own in zip(names, readings, strict=True)
        ]
        # 03/04 is read in the way that suits all the dates, and of two ways in that which keeps them closer.
        ways = [[each[way] for each in readings] for way in ("dm", "md") if all(way in each for each in readings)]
        if ways:
            return _by_date(min(map(_over_new_year, ways), key=lambda days: max(days) - min(days)), names)
    odd = next((name for name, label in zip(names, labels, strict=True) if not is_period(label)), None)
    problem = f"{odd!r:.40} is no period" if odd is not None else f"the periods {', '.join(names):.80} differ in kind"
    raise InputError(f"{problem}; use numbers from 1, weeks, weekdays, months or dates")


def _over_new_year(days: list[date]) -> list[date]:
    """Without years, December comes before January."""
    if (
        all(day.year == ANY_YEAR for day in days)
        and {1, 12} <= (months := {day.month for day in days})
        and 6 not in months
    ):
        return [day.replace(year=ANY_YEAR - 1) if day.month > 6 else day for day in days]
    return days


def _in_order(ranks: Sequence[Any], names: Sequence[str], skipped: Sequence[str]) -> Calendar:
    order = {rank: at for at, rank in enumerate(sorted(set(ranks)))}
    first_names = dict(zip(reversed(ranks), reversed(names), strict=True))
    return Calendar([order[rank] for rank in ranks], len(order), [first_names[rank] for rank in order], skipped)


def _after_longest_gap(values: Sequence[int], cycle: int) -> int:
    ordered = sorted(set(values))
    return max(ordered, key=lambda value: (value - ordered[ordered.index(value) - 1] - 1) % cycle)


def _by_number(numbers: list[int], names: list[str], in_columns: bool, weeks: bool) -> Calendar:
    low, high = min(numbers), max(numbers)
    wraps = (weeks or in_columns) and high in (52, 53) and _after_longest_gap(numbers, high) != low
    if not wraps and not (low > 1 and (in_columns or (weeks and low > high - low + 1))):
        require_within_limit("periods", high)
        missing = [str(number) for number in range(1, high + 1) if number not in numbers]
        if in_columns and missing and not weeks:
            raise InputError(f"periods must be numbered 1, 2, ... once each, but {missing[0]} is not")
        by_number = dict(zip(numbers, names, strict=True))
        own = (
            None
            if all(name.isdecimal() for name in names)
            else [by_number.get(at, str(at)) for at in range(1, high + 1)]
        )
        return Calendar([number - 1 for number in numbers], high, own)
    start = _after_longest_gap(numbers, high) if wraps else low
    ranks = [(number - start) % high for number in numbers]
    require_within_limit("periods", max(ranks))
    return _in_order(ranks, names, [str((start + at - 1) % high + 1) for at in range(max(ranks)) if at not in ranks])


def _by_weekday(days: list[int], names: list[str], in_columns: bool) -> Calendar:
    steps = [(later - earlier) % 7 for earlier, later in pairwise(days)]
    runs_on = in_columns and all(1 <= step <= 3 for step in steps) and (sum(steps) < 7 or len(set(days)) < len(days))
    if in_columns and (len(set(days)) < len(days) or (runs_on and (names != sorted(names) or set(steps) <= {1}))):
        ranks = [sum(step or 7 for step in steps[:at]) for at in range(len(days))]
        start = days[0]
        if max(ranks) > 6:
            names = [f"{name} (week {rank // 7 + 1})" for name, rank in zip(names, ranks, strict=True)]
    else:
        start = _after_longest_gap(days, 7)
        start = start if max((day - start) % 7 for day in days) < len(set(days)) else min(days)
        ranks = [(day - start) % 7 for day in days]
    return _in_order(ranks, names, [_DAY_NAMES[(start + at) % 7] for at in range(max(ranks)) if at not in ranks])


def _by_month(months: list[int], names: list[str]) -> Calendar:
    has_years, is_whole_year = min(months) > 12, len(set(months)) == 12
    follows = all((later - earlier) % 12 == 1 for earlier, later in pairwise(months))
    start = min(months) if has_years else months[0] if is_whole_year and follows else _after_longest_gap(months, 12)
    ranks = [month - start if has_years else (month - start) % 12 for month in months]
    return _in_order(ranks, names, [_MONTH_NAMES[(start + at - 1) % 12] for at in range(max(ranks)) if at not in ranks])


def _by_date(days: list[date], names: list[str]) -> Calendar:
    ordered = sorted(set(days))
    gaps = [(later - earlier).days for earlier, later in pairwise(ordered)]
    if min(gaps, default=0) >= 28 and any(gap % 7 for gap in gaps):
        return _by_month([12 * day.year + day.month for day in days], names)
    step = 7 if all(gap % 7 == 0 for gap in gaps) else 1
    skipped = [
        f"{_DAY_NAMES[day.weekday()]} {day.day} {_MONTH_NAMES[day.month - 1]}"
        if day.year > ANY_YEAR
        else f"{day:%d %B}"
        for earlier, gap in zip(ordered, gaps, strict=False)
        for day in (earlier + timedelta(ahead) for ahead in range(step, min(gap, 400), step))
    ]
    return _in_order(days, names, skipped)
