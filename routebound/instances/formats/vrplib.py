"""VRPLIB instances, in the standard layout and in Vigo's.

The vrplib package reads neither Vigo's layout nor lower case, and its errors name no line.
"""

import re
from typing import Any

import numpy as np

from routebound.errors import InputError
from routebound.instances.formats.lines import Line, is_number, page, row, split_lines
from routebound.instances.mcvrp import MCVRP
from routebound.instances.validation import Array

_FIELDS = {"NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "DISTANCE", "SERVICE_TIME", "VEHICLES"}
_FIELDS |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"}
_SECTIONS = {"NODE_COORD", "DEMAND", "DEPOT", "EDGE_WEIGHT", "DISPLAY_DATA"}
_ROUNDINGS = {"EUC_2D": "nearest", "EXACT_2D": "none", "EXPLICIT": "none"}
# A triangle by columns lists its numbers as the opposite triangle does by rows.
_TRIANGLES: dict[str, tuple[Any, int]] = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


def is_vrplib(text: str) -> bool:
    return re.search(r"^[ \t]*(NODE_COORD_SECTION|DEMAND_SECTION|EDGE_WEIGHT_\w+)", text, re.I | re.M) is not None


class _File:
    def __init__(self, text: str) -> None:
        self.fields: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        rows = None
        for line in split_lines(text):
            if line.words[0].startswith("#"):
                continue
            if rows is not None and (is_number(line.words[0]) or not line.words[0][0].isalpha()):
                rows.append(line)
                continue
            first, *rest = " ".join(line.words).replace(":", " ", 1).split() or [":"]
            key = first.upper()
            if key == "EOF":
                break
            if (key in self.fields and key != "COMMENT") or key.removesuffix("_SECTION") in self.sections:
                raise line.error(f"{key} appears twice")
            if key.endswith("_SECTION") and key.removesuffix("_SECTION") in _SECTIONS:
                rows = self.sections[key.removesuffix("_SECTION")] = [Line(line.position, rest)] * bool(rest)
            elif key in _FIELDS:
                self.fields[key], rows = Line(line.position, rest), None
            else:
                raise line.error(f"{first!r:.40} is not supported, and ignoring it could change the problem")

    def field(self, key: str) -> Line:
        if key not in self.fields:
            raise InputError(f"the field {key} is missing")
        return self.fields[key]

    def text(self, key: str) -> str:
        return " ".join(self.fields[key].words) if key in self.fields else ""

    def optional(self, key: str) -> float:
        return self.fields[key].number(0, key) if key in self.fields else 0

    def section(self, key: str) -> list[Line]:
        if not self.sections.get(key):
            raise InputError(f"{key}_SECTION is missing or empty; is the file cut short?")
        return self.sections[key]

    def by_node(self, key: str, count: int, width: int, layout: str) -> dict[int, Line]:
        found: dict[int, Line] = {}
        for line in self.section(key):
            node = line.expect(1 + width, f"node, {layout}").whole(0, "the node")
            if found.setdefault(node, line) is not line:
                raise line.error(f"node {node} appears twice in {key}_SECTION")
        if len(found) != count:
            raise line.error(f"{key}_SECTION ends after {len(found)} nodes, but DIMENSION calls for {count}")
        return found


def read_vrplib(text: str) -> MCVRP:
    file = _File(text)
    if file.text("TYPE").upper() not in ("", "CVRP", "ACVRP", "DCVRP", "VRP", "MCVRP"):
        raise file.field("TYPE").error(f"TYPE {file.text('TYPE')!r:.40} is not supported")
    kind = file.text("EDGE_WEIGHT_TYPE").upper()
    if kind not in _ROUNDINGS:
        raise file.field("EDGE_WEIGHT_TYPE").error(f"EDGE_WEIGHT_TYPE must be one of {', '.join(_ROUNDINGS)}")
    count = file.field("DIMENSION").size(0, "customers", beside=1)
    capacity = file.field("CAPACITY")
    capacities = capacity.numbers(0, max(1, len(capacity.words)), "CAPACITY", positive=True)
    depot_lines = file.sections.get("DEPOT", [])
    is_vigo = bool(depot_lines) and len(depot_lines[0].words) == 2 and len(file.section("DEMAND")) == count
    demands = file.by_node("DEMAND", count + (not is_vigo), len(capacities), "a demand for each capacity")
    nodes = list(demands) if is_vigo else _depot_first(depot_lines, demands)
    points = [depot_lines[0].point(0)] if is_vigo else []
    drawn = "DISPLAY_DATA" if kind == "EXPLICIT" and "NODE_COORD" not in file.sections else "NODE_COORD"
    if kind != "EXPLICIT" or drawn in file.sections or is_vigo:
        lines = file.by_node(drawn, len(nodes), 2, "x, y")
        for node in demands.keys() - lines.keys():
            raise demands[node].error(f"node {node} is not in {drawn}_SECTION")
        # Customers are numbered in the order of this section.
        nodes = nodes[: not is_vigo] + [node for node in lines if is_vigo or node != nodes[0]]
        points += [lines[node].point(1) for node in nodes]
    ranks = np.argsort(np.argsort(nodes))
    unrounded = kind == "EUC_2D" and (is_vigo or re.fullmatch(r"\d+\.\d+", file.text("COMMENT")) is not None)
    reason = "this is Vigo's layout" if is_vigo else "the COMMENT is a bare decimal, as in the CMT and Golden files"
    return MCVRP(
        coordinates=points or None,
        distances=_matrix(file, count + 1)[np.ix_(ranks, ranks)] if kind == "EXPLICIT" else None,
        rounding="none" if unrounded else _ROUNDINGS[kind],
        demands=[demands[node].numbers(1, len(capacities), "a demand") for node in nodes[-count:]],
        capacities=capacities,
        route_limit=file.optional("DISTANCE") or None,
        service_time=file.optional("SERVICE_TIME"),
        vehicles=file.field("VEHICLES").whole(0, "VEHICLES", positive=True) if file.text("VEHICLES") else None,
        notes=[f"EUC_2D is taken as unrounded by default, because {reason}."] * unrounded,
    )


def _depot_first(depot_lines: list[Line], demands: dict[int, Line]) -> list[int]:
    listed = [(line, at) for line in depot_lines for at, word in enumerate(line.words) if word != "-1"]
    if len(listed) > 1:
        raise listed[1][0].error("DEPOT_SECTION must name exactly one depot")
    depot = listed[0][0].whole(listed[0][1], "the depot") if listed else min(demands)
    if depot not in demands:
        raise depot_lines[0].error(f"the depot, node {depot}, is not in DEMAND_SECTION")
    if any(demands[depot].numbers(1, len(demands[depot].words) - 1, "a demand")):
        raise demands[depot].error(f"the depot, node {depot}, must have no demand")
    return [depot, *(node for node in demands if node != depot)]


def _matrix(file: _File, size: int) -> Array:
    layout, lines = file.text("EDGE_WEIGHT_FORMAT").upper(), file.section("EDGE_WEIGHT")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        choices = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise file.field("EDGE_WEIGHT_FORMAT").error(f"EDGE_WEIGHT_FORMAT must be one of {choices}")
    values = np.concatenate([line.numbers(0, len(line.words), "a distance") for line in lines])
    wanted = size**2 if layout == "FULL_MATRIX" else size * (size + (-1 if _TRIANGLES[layout][1] else 1)) // 2
    if len(values) != wanted:
        raise lines[-1].error(f"EDGE_WEIGHT_SECTION has {len(values)} values, but {layout} needs {wanted}")
    if layout == "FULL_MATRIX":
        return values.reshape(size, size)
    indices, offset = _TRIANGLES[layout]
    matrix = np.zeros((size, size))
    matrix[indices(size, offset)] = values
    return matrix + matrix.T


def write_vrplib(instance: MCVRP) -> str:
    by_points = "EUC_2D" if instance.rounding == "nearest" else "EXACT_2D"
    fields = {
        "NAME": " ".join(instance.name.split()),
        "TYPE": "CVRP",
        "DIMENSION": row(len(instance.customers) + 1),
        "EDGE_WEIGHT_TYPE": by_points if instance.distances is None else "EXPLICIT",
        "EDGE_WEIGHT_FORMAT": "" if instance.distances is None else "FULL_MATRIX",
        "CAPACITY": row(*instance.capacities),
        "DISTANCE": row(instance.route_limit or ""),
        "SERVICE_TIME": row(instance.service_time or ""),
        "VEHICLES": row(instance.vehicles or ""),
    }
    lines = [f"{key} : {value}" for key, value in fields.items() if value]
    if instance.coordinates is not None:
        lines += ["NODE_COORD_SECTION", *(row(at + 1, *point) for at, point in enumerate(instance.coordinates))]
    if instance.distances is not None:
        lines += ["EDGE_WEIGHT_SECTION", *(row(*distances) for distances in instance.distances)]
    demands = np.pad(instance.demands, ((1, 0), (0, 0)))
    lines += ["DEMAND_SECTION", *(row(at + 1, *amounts) for at, amounts in enumerate(demands))]
    return page([*lines, "DEPOT_SECTION", "1", "-1", "EOF"])
