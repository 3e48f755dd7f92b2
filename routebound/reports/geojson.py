"""Places and routes for a GIS."""

import json
import math
from typing import Any

from routebound.reports import tables
from routebound.reports.cells import Cell, Clock, show
from routebound.reports.outcome import Outcome, split_customers


def geojson(outcome: Outcome) -> str:
    instance, checked = outcome.instance, outcome.checked
    assert instance.coordinates is not None and checked is not None
    points = instance.coordinates[:, ::-1].tolist()
    used = {route.nodes[0] for route in checked.routes}
    features = [
        _feature("Point", points[at], {"kind": "depot", "name": name, "open": at in used})
        for at, name in enumerate(instance.origins)
    ]
    split = split_customers(checked)
    unserved = set(checked.unserved)
    for at, name in enumerate(instance.customers):
        details = {heading: texts[at] for heading, texts in instance.details.items()}
        more = {"split": name in split, "unserved": name in unserved, "details": details}
        properties = {"kind": "customer", "name": name} | {label: value for label, value in more.items() if value}
        features.append(_feature("Point", points[len(instance.origins) + at], properties))
    table = tables.routes(instance, checked)
    for route, row in zip(checked.routes, table.rows, strict=True):
        cells = {label[0].lower() + label[1:]: _plain(cell) for label, cell in zip(table.header, row, strict=True)}
        cells |= {"stops": route.customers} | (
            {"starts": [show(Clock(at)) for at in route.starts]} if route.starts else {}
        )
        if route.vehicle and route.vehicle.name:
            cells |= {"drops": route.drops, "compartments": [part._asdict() for part in route.compartments]}
        features.append(_feature("LineString", [points[node] for node in route.nodes], {"kind": "route"} | cells))
    warnings = {"warnings": outcome.warnings} if outcome.warnings else {}
    return json.dumps({"type": "FeatureCollection", **warnings, "features": features}, ensure_ascii=False) + "\n"


def _feature(shape: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}


def _plain(cell: Cell) -> Any:
    return show(cell) if isinstance(cell, Clock) else None if cell == math.inf else cell
