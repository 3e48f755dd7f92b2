"""The distance types of TSPLIB (Reinelt 1995), and those that VRPLIB's users added."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from routebound.common.arrays import Array
from routebound.io.formats.lines import Line
from routebound.io.formats.vrplib.file import File

# No field says that EUC_2D is not rounded as TSPLIB defines it, so the files that we write say it in a comment.
COMMENTS = {
    "none": "distances are not rounded",
    "tenths": "distances are cut to one decimal",
    "thousandths": "distances are rounded to three decimals",
}
PLANE_ROUNDINGS = {"EUC_2D": "nearest", "CEIL_2D": "ceil", "FLOOR_2D": "floor", "EXACT_2D": "none", "ATT": "ceil"}
# The rules under which the costs of these types' benchmark sets are published.
_TYPE_ROUNDINGS = dict.fromkeys(("VRPTW", "CVRPTW", "PCVRPTW", "MTVRPTW", "MTVRPTWR"), "tenths")
_TYPE_ROUNDINGS |= {"MDVRPTW": "thousandths", "SDVRPTW": "thousandths", "HFVRP": "none"}
_MOST_PLACES_IN_A_MATRIX = 5000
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


def _degrees(points: Array) -> Array:
    """From TSPLIB's DDD.MM, whose decimals are minutes."""
    return np.trunc(points) + 5 * (points - np.trunc(points)) / 3


def _geographical(point: Array, others: Array) -> Array:
    # TSPLIB fixes these digits of pi and of the Earth's radius.
    (lat, lon), (lats, lons) = (3.141592 * _degrees(part.T) / 180 for part in (point, others))
    across = np.cos(lon - lons)
    cosine = 0.5 * ((1 + across) * np.cos(lat - lats) - (1 - across) * np.cos(lat + lats))
    return np.asarray(np.floor(6378.388 * np.arccos(np.clip(cosine, -1, 1)) + 1))


def _norm(order: float) -> Callable[[Array, Array], Array]:
    return lambda point, others: np.floor(np.linalg.norm(others - point, order, axis=1) + 0.5)


def _x_ray(speeds: tuple[float, float, float]) -> Callable[[Array, Array], Array]:
    def slowest_motor(point: Array, others: Array) -> Array:
        turns = np.abs(others - point)
        turns[:, 0] = np.minimum(turns[:, 0], np.abs(turns[:, 0] - 360))
        return np.asarray(np.floor(100 * (turns / speeds).max(axis=1) + 0.5))

    return slowest_motor


# For these we work out the matrix. Each has its number of coordinates.
_FORMULAS = {
    "EUC_3D": (3, _norm(2)),
    "MAN_2D": (2, _norm(1)),
    "MAN_3D": (3, _norm(1)),
    "MAX_2D": (2, _norm(np.inf)),
    "MAX_3D": (3, _norm(np.inf)),
    "GEO": (2, _geographical),
    "XRAY1": (3, _x_ray((1, 1, 1))),
    "XRAY2": (3, _x_ray((1.25, 1.5, 1.15))),
}


def distance_type(file: File) -> str:
    edge_type = file.text("EDGE_WEIGHT_TYPE").upper() or ("EXPLICIT" if file.has("EDGE_WEIGHT") else "")
    if edge_type not in (known := [*PLANE_ROUNDINGS, *_FORMULAS, "EXPLICIT"]):
        raise file.field("EDGE_WEIGHT_TYPE").error(f"EDGE_WEIGHT_TYPE must be one of {', '.join(known)}")
    return edge_type


def dimensions(edge_type: str) -> int:
    return _FORMULAS[edge_type][0] if edge_type in _FORMULAS else 2


def geometry(file: File, edge_type: str, points: list[list[float]], nodes: list[int], is_vigo: bool) -> dict[str, Any]:
    """The instance's arguments for places and distances. `points` and `nodes` are in the order of its places."""
    if edge_type == "EXPLICIT":
        ranks = np.argsort(np.argsort(nodes))
        return {"coordinates": points or None, "distances": _matrix(file, len(nodes))[np.ix_(ranks, ranks)]}
    if file.has("EDGE_WEIGHT"):
        file.notes.append(f"EDGE_WEIGHT_SECTION is not used, because EDGE_WEIGHT_TYPE is {edge_type} and not EXPLICIT.")
    places = np.array(points)
    if edge_type in PLANE_ROUNDINGS:
        rounding = _euclidean_rounding(file, is_vigo) if edge_type == "EUC_2D" else PLANE_ROUNDINGS[edge_type]
        return {"coordinates": places / np.sqrt(10) if edge_type == "ATT" else places, "rounding": rounding}
    if len(places) > _MOST_PLACES_IN_A_MATRIX:
        raise file.field("EDGE_WEIGHT_TYPE").error(
            f"{edge_type} needs a matrix, "
            f"and {len(places):,} places is more than the limit of {_MOST_PLACES_IN_A_MATRIX:,}"
        )
    given: dict[str, Any] = {"distances": np.array([_FORMULAS[edge_type][1](point, places) for point in places])}
    if edge_type == "GEO":
        return given | ({"coordinates": _degrees(places), "geographic": True} if _on_earth(places) else {})
    return given | ({"coordinates": places} if dimensions(edge_type) == 2 else {})


def _on_earth(places: Array) -> bool:
    return bool((np.abs(_degrees(places)) <= (90, 180)).all())


def _euclidean_rounding(file: File, is_vigo: bool) -> str:
    for rounding, comment in COMMENTS.items():
        if comment in map(str.lower, file.comments):
            return rounding
    problem = file.text("TYPE").upper()
    if problem in _TYPE_ROUNDINGS:
        rounding = _TYPE_ROUNDINGS[problem]
        file.notes.append(f"EUC_2D {COMMENTS[rounding]} by default, as in the published sets of TYPE {problem}.")
        return rounding
    if is_vigo or re.fullmatch(r"\d+\.\d+", file.text("COMMENT")):
        reason = "this is Vigo's layout" if is_vigo else "the COMMENT is a bare decimal, as in the CMT and Golden files"
        file.notes.append(f"EUC_2D is taken as unrounded by default, because {reason}.")
        return "none"
    return "nearest"


def _matrix(file: File, size: int) -> Array:
    lines: list[Line] = file.section("EDGE_WEIGHT")
    values = np.concatenate([line.roads(0, len(line.words)) for line in lines])
    layout = file.text("EDGE_WEIGHT_FORMAT").upper() or ("FULL_MATRIX" if len(values) == size**2 else "")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        choices = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise file.field("EDGE_WEIGHT_FORMAT").error(f"EDGE_WEIGHT_FORMAT must be one of {choices}")
    wanted = size**2 if layout == "FULL_MATRIX" else size * (size + (-1 if _TRIANGLES[layout][1] else 1)) // 2
    if len(values) != wanted:
        raise lines[-1].error(f"EDGE_WEIGHT_SECTION has {len(values)} values, but {layout} needs {wanted}")
    if layout == "FULL_MATRIX":
        return values.reshape(size, size)
    indices, offset = _TRIANGLES[layout]
    matrix = np.zeros((size, size))
    matrix[indices(size, offset)] = values
    return matrix + matrix.T
