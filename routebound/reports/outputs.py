"""Writes a result in the form that the file's name asks for."""

import math
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

from routebound.common.files import PathLike, require_writable, write_atomically
from routebound.errors import InputError, located
from routebound.instances.base import Instance
from routebound.io.formats.irp_plan import irp_plan_text, suits_challenge
from routebound.io.formats.rounds.copies import PLAN_CODE
from routebound.io.formats.sol import sol_text
from routebound.io.tables.spreadsheets import csv_bytes
from routebound.reports import comparison, tables
from routebound.reports.cells import Cell, Clock, Table, show
from routebound.reports.geojson import geojson
from routebound.reports.handouts import code, handouts
from routebound.reports.outcome import Compared, Outcome, idle_customers, vehicle_days
from routebound.reports.terminal import harmless
from routebound.result import Result

_NEED_A_PLAN = (".sol", ".geojson", ".png", ".svg")
_MOST_SHEETS = 1000


def require_output(instance: Instance, path: PathLike) -> None:
    """Refuse now what could not be written after the solve."""
    suffix = Path(path).suffix.lower()
    with located(path):
        if suffix == ".sol" and instance.problem == "prp" and not suits_challenge(instance):
            raise InputError(
                "a .sol file has no periods, except in inventory routing with one product, one type of vehicle "
                "and no production; use .json, .xlsx or .csv"
            )
        if suffix == ".geojson" and not (instance.geographic and instance.coordinates is not None):
            raise InputError("GeoJSON needs an instance with latitudes and longitudes")
        if suffix in (".xls", ".ods", ".pdf", ".docx"):
            raise InputError(f"cannot write {suffix}; choose from: .json, {', '.join(_WRITERS)}")
    require_writable(path)


def _kind(instance: Instance, path: PathLike) -> str:
    """The inventory-routing challenge calls its solutions .txt."""
    suffix = Path(path).suffix.lower()
    is_challenge = suffix == ".txt" and suits_challenge(instance) and getattr(instance, "supply", None) is not None
    return ".sol" if is_challenge else suffix


def can_hold(instance: Instance, result: Result, path: PathLike) -> bool:
    return result.plan is not None or _kind(instance, path) not in _NEED_A_PLAN


def write_result(
    instance: Instance, result: Result, path: PathLike, *, kind: str | None = None, compare: Compared = None
) -> None:
    """As .xlsx, .csv, .sol, .geojson, .html, a map in .png or .svg, or under any other name as JSON.

    With `compare`, the report and the tables also show what the plan saves against that one.
    """
    require_output(instance, path)
    if not can_hold(instance, result, path):
        raise InputError(f"{path}: there is no plan to write")
    writer = _WRITERS.get(kind or _kind(instance, path))
    write_atomically(path, result.to_json() if writer is None else writer(Outcome.of(instance, result, compare)))


def _all_tables(outcome: Outcome, *more_notes: str) -> list[Table]:
    """The summary comes first, and starts with the warnings."""
    facts: list[Any] = [*(("Warning", text) for text in outcome.warnings), *tables.overview(outcome).rows]
    notes = [*outcome.notes, *more_notes]
    if outcome.checked is not None:
        facts.append((PLAN_CODE, code(outcome.instance, outcome.checked)))
        facts += [("Ordered nothing", name) for name in idle_customers(outcome.instance, outcome.checked)]
        notes += filter(None, (comparison.sentence(outcome), outcome.saving_left))
    summary = Table("Summary", ("Item", "Value"), [*facts, *(("Note", note) for note in notes)])
    return [summary, *tables.plan_tables(outcome, detailed=True), *comparison.tables(outcome)]


def _workbook(outcome: Outcome) -> bytes:
    from routebound.reports.workbook import workbook

    if outcome.checked is None:
        return workbook(_all_tables(outcome), ())
    is_cut = len(vehicle_days(outcome.checked)) > _MOST_SHEETS
    notes = [f"Only the first {_MOST_SHEETS:,} vehicles have a sheet of their own."] if is_cut else []
    return workbook(_all_tables(outcome, *notes), islice(handouts(outcome.instance, outcome.checked), _MOST_SHEETS))


def _csv(outcome: Outcome) -> bytes:
    """One table for all, with a column that says which each row belongs to: the warnings, the stops and the rest."""

    def plain(cell: Cell) -> Cell:
        if isinstance(cell, Clock):
            return show(cell)
        return None if cell == math.inf else cell

    found = sorted(_all_tables(outcome), key=lambda table: table.title != "Stops")
    # At the end, the optional columns move no other.
    optional = {"Split", "Period name", *tables.details(outcome.instance)}
    header = sorted(dict.fromkeys(label for table in found for label in table.header), key=optional.__contains__)
    records = [(table.title, dict(zip(table.header, row, strict=True))) for table in found for row in table.rows]
    records.sort(key=lambda record: record[1].get("Item") != "Warning")
    rows = ([title, *(plain(record.get(label)) for label in header)] for title, record in records)
    return csv_bytes([["Table", *header], *rows])


def _sol(outcome: Any) -> str:
    if outcome.instance.problem == "prp":
        return irp_plan_text(outcome.instance, outcome.checked, outcome.result.seconds or 0)
    comments = "".join(f"# {harmless(' '.join(text.split()))}\n" for text in outcome.warnings)
    return comments + sol_text(outcome.instance, outcome.result.plan, outcome.checked.cost)


def _html(outcome: Outcome) -> str:
    from routebound.reports.page import html_page

    return html_page(outcome)


def _map(kind: str) -> Callable[[Any], bytes]:
    def draw(outcome: Any) -> bytes:
        from routebound.reports import figures, plots

        return figures.picture(
            figures.with_warnings(plots.routes(outcome.instance, outcome.checked), outcome.warnings), kind
        )

    return draw


_WRITERS: dict[str, Callable[[Outcome], str | bytes]] = {
    ".xlsx": _workbook,
    ".csv": _csv,
    ".sol": _sol,
    ".geojson": geojson,
    ".html": _html,
    ".png": _map("png"),
    ".svg": _map("svg"),
}
