"""The summary for a terminal."""

import textwrap
from collections.abc import Iterable, Iterator

from rich.cells import cell_len

from routebound.checker import Check, RouteFacts
from routebound.errors import warnings_among
from routebound.instances.base import Instance
from routebound.io.formats.rounds.copies import ARROW
from routebound.plausibility import some
from routebound.reports import comparison, tables
from routebound.reports.cells import Cell, Clock, Names, Table, counted, show
from routebound.reports.outcome import (
    Compared,
    Outcome,
    all_warnings,
    has_no_time_of_day,
    idle_customers,
    split_customers,
)
from routebound.reports.terminal import harmless, in_reading_order
from routebound.result import Result

_WIDTH = 110
# With less room than this, a long last column goes under the others, indented.
_LEAST_LAST_WIDTH = 45
_INDENT = 7
_MOST_ROWS = 250
_MOST_NAMES = 30


def summary(instance: Instance, result: Result, *, compare: Compared = None) -> str:
    """The result and its plan as readable text; with `compare`, also what it saves against that plan."""
    outcome = Outcome.of(instance, result, compare)
    overview = "\n".join(f"{label:<15} {_text(value)}" for label, value in tables.overview(outcome).rows)
    blocks = [_lines(outcome.warnings), overview, _lines(outcome.notes)]
    if result.status == "unknown" and result.method != "bound" and result.plan is None:
        blocks.append("No plan was found, but none was proven impossible. Try a longer time limit, or --method exact.")
    blocks += [comparison.sentence(outcome), *map(layout, comparison.tables(outcome))]
    if len(result.stages) > 1:
        blocks.append(layout(tables.stages(result)))
    if outcome.checked is not None:
        for table in (table for table in tables.plan_tables(outcome, detailed=False) if table.rows):
            blocks.append(layout(tables.for_people(_for_terminal(instance, outcome.checked, table), outcome.checked)))
        blocks.append(_lines(_remarks(instance, outcome.checked)))
    return "\n\n".join(filter(None, blocks))


def verdict(instance: Instance, checked: Check) -> str:
    lines = [f"Not feasible: {counted(len(checked.violations), 'violation')}" if checked.violations else "Feasible"]
    lines += [f"  - {violation}" for violation in checked.violations]
    notes = [f"Distances: {instance.distance_rule}", *(note for note in instance.notes if not warnings_among([note]))]
    if checked.unserved:
        notes.append(f"Left out: {some(checked.unserved, _MOST_NAMES)}.")
    if split := list(split_customers(checked)):
        notes.append(f"Split between routes: {some(split, _MOST_NAMES)}.")
    avoidable = "" if checked.avoidable_cost is None else f"\nAvoidable cost: {show(checked.avoidable_cost)}"
    blocks = [_lines(all_warnings(instance, checked)), _lines(lines), _lines(notes), layout(tables.costs(checked))]
    return "\n\n".join(filter(None, blocks)) + avoidable


def _lines(lines: Iterable[str]) -> str:
    return "\n".join(harmless(in_reading_order(line)) for line in lines)


def _text(cell: Cell) -> str:
    return harmless(in_reading_order(show(cell)))


def _remarks(instance: Instance, checked: Check) -> Iterator[str]:
    if split := split_customers(checked):
        yield f"* Split between routes: {some(list(map(in_reading_order, split)), _MOST_NAMES)}."
    if has_no_time_of_day(instance):
        yield "With no opening hours or shifts, times count from leaving the depot."
    if idle := idle_customers(instance, checked):
        yield f"Not visited, as they ordered nothing: {some(list(map(in_reading_order, idle)), _MOST_NAMES)}."


def _for_terminal(instance: Instance, checked: Check, table: Table) -> Table:
    """There is no room for a row for each stop or each compartment, so they are listed in their route's row."""
    if table.title == "Left out":
        return Table(table.title, ("Left out", *table.header[1:]), table.rows)
    if table.title == "Compartments":
        contents: dict[Cell, list[str]] = {}
        for route, _, product, load, size in table.rows:
            contents.setdefault(route, []).append(f"{product} {show(load)} of {show(size)}" if product else "empty")
        return Table(
            table.title, ("Route", "Compartments"), [(at, Names(parts, " | ")) for at, parts in contents.items()]
        )
    if table.title != "Routes":
        return table
    split = split_customers(checked)
    column = table.header.index("Stops")
    rows = [
        (*row[:column], Names(list(_stops(instance, route, split)), ARROW), *row[column + 1 :])
        for row, route in zip(table.rows, checked.routes, strict=True)
    ]
    return Table(table.title, table.header, rows)


def _stops(instance: Instance, route: RouteFacts, split: dict[str, list[int]]) -> Iterator[str]:
    names = tables.products(instance)
    for at, (customer, drops) in enumerate(zip(route.customers, route.drops, strict=True)):
        text = in_reading_order(customer)
        if customer in split:
            brought = [
                f"{name} " * (names != ("1",)) + show(drop) for name, drop in zip(names, drops, strict=True) if drop
            ]
            text += f"* ({', '.join(brought)})"
        yield f"{show(Clock(route.starts[at]))} {text}" if route.starts else text


def layout(table: Table, most_rows: int | None = _MOST_ROWS) -> str:
    rows = [list(map(_text, row)) for row in (table.header, *table.rows[:most_rows])]
    numeric = table.numeric
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        cells = [gap + cell if right else cell + gap for cell, gap, right in zip(row, gaps, numeric, strict=True)]
        start = "".join(f"{cell}  " for cell in cells[:-1])
        indent = sum(widths[:-1]) + 2 * len(widths[:-1])
        if numeric[-1] or indent + widths[-1] <= _WIDTH:
            lines.append((start + cells[-1]).rstrip())
        elif indent <= _WIDTH - _LEAST_LAST_WIDTH:
            lines.append((start + f"\n{' ' * indent}".join(_wrapped(row[-1], _WIDTH - indent))).rstrip())
        else:
            lines.append(start.rstrip())
            if row is not rows[0]:
                lines += [" " * _INDENT + line for line in _wrapped(row[-1], _WIDTH - _INDENT)]
    if len(table.rows) >= len(rows):
        lines.append(f"... and {len(table.rows) - len(rows) + 1:,} more rows, which --output writes")
    return "\n".join(lines)


def _wrapped(text: str, width: int) -> list[str]:
    """A stop stays on one line if it fits: while wrapping, NUL stands for its spaces."""
    joined = "\0→ ".join(part.replace(" ", "\0") if len(part) < width - 2 else part for part in text.split(ARROW))
    return [line.replace("\0", " ") for line in textwrap.wrap(joined, width, break_on_hyphens=False)]
