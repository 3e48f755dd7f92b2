"""Finds the header of a planner's table: under titles, in two rows, or with a row of units below it."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from routebound.io.tables.sheet import HEADER_SEARCH_ROWS, Grid
from routebound.io.tables.words.cells import as_text, is_blank, is_number
from routebound.io.tables.words.headings import bare, heading, key
from routebound.io.tables.words.periods import is_period
from routebound.io.tables.words.roles import ROLES
from routebound.io.tables.words.units import CURRENCY, unit_named

_OTHER_UNITS = re.compile(rf"{CURRENCY}|°|deg\w*|grad|units?|einheit|hh?:mm|text|wgs ?84|-", re.IGNORECASE)
_MOST_JUDGED = 200
_USUAL = {label for role in ROLES.values() for label in role.headings.split(", ")} - {"depot", "plant"}


class Header(NamedTuple):
    """`top` and `first` count from 0: the header's row, and the first row below it."""

    labels: list[Any]
    top: int
    first: int


def find_header(grid: Grid, expected: Collection[str] = ()) -> Header | None:
    """The row near the top that reads most like one. `expected` are headings of the user's own, as keys."""
    rows = [(at, row) for at, row in enumerate(grid.rows[: 4 * HEADER_SEARCH_ROWS]) if _filled(row)]
    rows = rows[:HEADER_SEARCH_ROWS]
    if not rows:
        return None
    width = max(len(_filled(row)) for _, row in rows)
    scores, words_above = [], 0
    for _, row in rows:
        has_numbers = any(map(is_number, row[:_MOST_JUDGED]))
        # Below a full row of words, one with numbers is data, even if it starts with "Depot".
        scores.append(_likeness(row, expected, width) / (10 if has_numbers and words_above >= width > 2 else 1))
        words_above = max(words_above, 0 if has_numbers else len(_filled(row)))
    best = scores.index(max(scores))
    top, labels = rows[best][0], list(rows[best][1])
    if best and rows[best - 1][0] == top - 1 and _is_group_row(rows[best - 1][1], labels):
        labels = _stacked(rows[best - 1][1], labels)
    elif best + 1 < len(rows) and _is_lower_row(labels, rows[best + 1][1]):
        best, labels = best + 1, _stacked(labels, rows[best + 1][1])
    if best + 1 < len(rows) and _is_unit_row(units := rows[best + 1][1]):
        best, labels = best + 1, [_with_unit(label, _at(units, at)) for at, label in enumerate(labels)]
    return Header(labels, top, rows[best][0] + 1)


def _likeness(row: Sequence[Any], expected: Collection[str], width: int) -> float:
    score, seen = 0.0, set()
    for cell in (row[at] for at in _filled(row)[:_MOST_JUDGED]):
        said = heading(cell)
        if is_number(cell) or not isinstance(cell, str):
            score -= 0.01
        elif bare(cell) in _USUAL and said.words not in seen:
            score += 1.5
        elif key(cell) in expected or bare(cell) in expected:
            score += 0.7
        elif said.words and said.words not in seen:
            score += 1 if said.understood else 0.3
        else:
            score += 0.1
        seen.add(said.words)
    # A title may well be the word "customer".
    return score / 4 if len(_filled(row)) == 1 < width else score


def _filled(row: Sequence[Any]) -> list[int]:
    return [at for at, cell in enumerate(row) if not is_blank(cell)]


def _at(row: Sequence[Any], column: int) -> Any:
    return row[column] if column < len(row) else None


def _is_group_row(upper: Sequence[Any], lower: Sequence[Any]) -> bool:
    """It heads columns that have no other heading, or it stands over some of them only. A title does neither."""
    above, below = _filled(upper), _filled(lower)
    if any(is_number(upper[at]) for at in above) or above[-1] > below[-1] + 3:
        return False
    repeats = len({key(lower[at]) for at in below}) < len(below)
    return above[0] > below[0] or (len(above) > 1 and (above[0] < below[0] or repeats))


def _is_lower_row(upper: Sequence[Any], lower: Sequence[Any]) -> bool:
    above, below = _filled(upper), _filled(lower)
    if len(below) < 2 or _is_unit_row(lower):
        return False
    under_a_group = any(at > above[0] and key(_at(upper, at)) in ("", key(_at(upper, at - 1))) for at in below)
    words = all(isinstance(lower[at], str) and not re.search(r"\d", bare(lower[at])) for at in below)
    periods = below[0] > above[0] and all(is_period(lower[at]) for at in below)
    return under_a_group and (words or periods)


def _stacked(upper: Sequence[Any], lower: Sequence[Any]) -> list[Any]:
    """The lower heading, with the upper one where it needs that to make sense."""
    labels, group, counts = [], "", Counter(map(key, lower))
    for at in range(max(len(upper), len(lower))):
        own, group = _at(lower, at), as_text(_at(upper, at)) or group
        said = heading(own)
        is_vague = said.understood and said.words <= {"from", "to", "name", "id", "max"} and heading(group).understood
        if is_blank(own):
            labels.append(_at(upper, at))
        elif key(own) != key(group) and (counts[key(own)] > 1 or is_vague):
            labels.append(f"{group} {as_text(own)}".strip())
        elif (unit := heading(group).unit) and not said.unit and not is_period(own):
            labels.append(_with_unit(own, unit.name))
        else:
            labels.append(own)
    return labels


def _is_unit_row(row: Sequence[Any]) -> bool:
    texts = [as_text(row[at]).strip("()[] ") for at in _filled(row)]
    are_units = all(unit_named(text) or _OTHER_UNITS.fullmatch(text) for text in texts)
    return are_units and (is_blank(row[0]) or (set(texts) != {"-"} and bool(_OTHER_UNITS.fullmatch(texts[0]))))


def _with_unit(label: Any, unit: Any) -> Any:
    text = as_text(unit).strip("()[] ")
    return f"{as_text(label)} ({text})" if unit_named(text) and not is_blank(label) else label
