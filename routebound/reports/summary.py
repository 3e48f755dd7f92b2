"""The summary for a terminal."""

import textwrap

from routebound.instances.base import Instance
from routebound.instances.checker import Check, check
from routebound.reports import tables
from routebound.reports.tables import Table, show
from routebound.reports.terminal import harmless
from routebound.result import Result

_WIDTH = 110
_MOST_ROWS = 250


def summary(instance: Instance, result: Result) -> str:
    """The result and its plan as readable text."""
    checked = None if result.plan is None else check(instance, result.plan)
    overview = tables.overview(instance, result, checked)
    blocks = ["\n".join(f"{label:<15} {harmless(show(value))}" for label, value in overview.rows)]
    blocks += ["\n".join(map(harmless, result.notes))] * bool(result.notes)
    if result.status == "unknown" and result.method != "bound":
        blocks.append("No plan was found, but none was proven impossible. Try a longer time limit, or --method exact.")
    shown = [tables.stages(result)] * (len(result.stages) > 1)
    if result.plan is not None and checked is not None:
        shown += tables.plan_tables(instance, result.plan, checked, detailed=False)
    return "\n\n".join(blocks + [layout(table) for table in shown if table.rows])


def verdict(instance: Instance, checked: Check) -> str:
    count = len(checked.violations)
    lines = [f"Not feasible: {count} violation{'s' * (count > 1)}" if count else "Feasible"]
    lines += [f"  - {harmless(violation)}" for violation in checked.violations]
    lines += ["", f"Distances: {instance.distance_rule}", *map(harmless, instance.notes), ""]
    lines += [layout(tables.costs(checked))]
    if checked.avoidable_cost is not None:
        lines.append(f"Avoidable cost: {show(checked.avoidable_cost)}")
    return "\n".join(lines)


def layout(table: Table, most_rows: int | None = _MOST_ROWS) -> str:
    rows = [[harmless(show(cell)) for cell in row] for row in (table.header, *table.rows[:most_rows])]
    numeric = [any(isinstance(cell, int | float) for cell in column) for column in zip(*table.rows, strict=True)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        ]
        start = "".join(f"{cell}  " for cell in cells[:-1])
        rest = (
            [cells[-1]] if numeric[-1] else textwrap.wrap(row[-1], max(30, _WIDTH - len(start)), break_on_hyphens=False)
        )
        lines.append((start + f"\n{' ' * len(start)}".join(rest)).rstrip())
    if len(table.rows) >= len(rows):
        lines.append(f"... and {len(table.rows) - len(rows) + 1:,} more rows, which --output writes")
    return "\n".join(lines)
