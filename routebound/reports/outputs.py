"""Writes a result in the form that the file's name asks for."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from routebound.common.files import PathLike, require_writable, write_atomically
from routebound.errors import InputError, located
from routebound.instances.base import Instance
from routebound.instances.checker import Check, check
from routebound.instances.formats.plans import sol_text
from routebound.instances.mcvrp import MCVRP
from routebound.instances.tables.spreadsheets import csv_bytes, workbook_bytes
from routebound.reports import tables
from routebound.reports.tables import Table
from routebound.result import Result

_NEED_A_PLAN = (".sol", ".geojson", ".png", ".svg")


def require_output(instance: Instance, path: PathLike) -> None:
    """Refuse now what could not be written after the solve."""
    suffix = Path(path).suffix.lower()
    with located(path):
        if suffix == ".sol" and not isinstance(instance, MCVRP):
            raise InputError("a .sol file has no depots or periods; use .json, .xlsx or .csv")
        if suffix == ".geojson" and not (instance.geographic and instance.coordinates is not None):
            raise InputError("GeoJSON needs an instance with latitudes and longitudes")
        if suffix in (".xls", ".ods", ".pdf", ".docx"):
            raise InputError(f"cannot write {suffix}; choose from: .json, {', '.join(_WRITERS)}")
    require_writable(path)


def can_hold(result: Result, path: PathLike) -> bool:
    return result.plan is not None or Path(path).suffix.lower() not in _NEED_A_PLAN


def write_result(instance: Instance, result: Result, path: PathLike, *, kind: str | None = None) -> None:
    """As .xlsx, .csv, .sol, .geojson, .html, a map in .png or .svg, or under any other name as JSON."""
    require_output(instance, path)
    if not can_hold(result, path):
        raise InputError(f"{path}: there is no plan to write")
    writer = _WRITERS.get(kind or Path(path).suffix.lower())
    checked = None if result.plan is None or writer is None else check(instance, result.plan)
    write_atomically(path, result.to_json() if writer is None else writer(instance, result, checked))


def _all_tables(instance: Instance, result: Result, checked: Check | None) -> list[Table]:
    facts = [*tables.overview(instance, result, checked).rows, *(("Note", note) for note in result.notes)]
    found = [Table("Summary", ("Item", "Value"), facts)]
    if result.plan is not None and checked is not None:
        found += tables.plan_tables(instance, result.plan, checked, detailed=True)
    return found


def _workbook(instance: Instance, result: Result, checked: Check | None) -> bytes:
    return workbook_bytes(
        {table.title: [table.header, *table.rows] for table in _all_tables(instance, result, checked)}
    )


def _csv(instance: Instance, result: Result, checked: Check | None) -> bytes:
    """One table for all, with the stops first and a column that says which each row belongs to."""
    found = sorted(_all_tables(instance, result, checked), key=lambda table: table.title != "Stops")
    header = list(dict.fromkeys(label for table in found for label in table.header))
    records = ((table.title, dict(zip(table.header, row, strict=True))) for table in found for row in table.rows)
    return csv_bytes([["Table", *header], *([title, *map(record.get, header)] for title, record in records)])


def _geojson(instance: Instance, _: Result, checked: Check) -> str:
    assert instance.coordinates is not None
    points, origins = instance.coordinates[:, ::-1].tolist(), len(instance.origins)

    def feature(shape: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}

    used, table = {route.nodes[0] for route in checked.routes}, tables.routes(instance, checked)
    features = [
        feature("Point", points[at], {"kind": "depot", "name": name, "open": at in used})
        for at, name in enumerate(instance.origins)
    ]
    features += [
        feature("Point", points[origins + at], {"kind": "customer", "name": name})
        for at, name in enumerate(instance.customers)
    ]
    for route, row in zip(checked.routes, table.rows, strict=True):
        properties = {label[0].lower() + label[1:]: cell for label, cell in zip(table.header, row, strict=True)}
        features.append(
            feature(
                "LineString",
                [points[node] for node in route.nodes],
                {"kind": "route"} | properties | {"stops": route.customers},
            )
        )
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"


def _html(instance: Instance, result: Result, checked: Check | None) -> str:
    from routebound.reports.page import html_page

    return html_page(instance, result, checked)


def _map(kind: str) -> Callable[[Instance, Result, Check], bytes]:
    def draw(instance: Instance, _: Result, checked: Check) -> bytes:
        from routebound.reports import page, plots

        return page.picture(plots.routes(instance, checked), kind)

    return draw


_WRITERS: dict[str, Callable[[Any, Any, Any], str | bytes]] = {
    ".xlsx": _workbook,
    ".csv": _csv,
    ".sol": lambda instance, result, checked: sol_text(instance, result.plan, checked.cost),
    ".geojson": _geojson,
    ".html": _html,
    ".png": _map("png"),
    ".svg": _map("svg"),
}
