"""Reads an instance from any file or folder, and writes one without loss or not at all."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from routebound.common.files import PathLike, decode, read_bytes, write_atomically, write_folder
from routebound.errors import InputError, located
from routebound.instances.base import Instance
from routebound.instances.formats import FORMATS, TABLES, detect, named
from routebound.instances.mcvrp import MCVRP
from routebound.instances.numeric.network import Network
from routebound.instances.tables import sources
from routebound.instances.tables.reading import from_grids, with_capacities
from routebound.instances.tables.sheet import Grid
from routebound.instances.tables.spreadsheets import Rows, csv_bytes, workbook_bytes
from routebound.instances.tables.writing import to_tables

_BY_SUFFIX = {".json": "json", ".vrp": "vrplib", ".prp": "prp", ".xlsx": TABLES, "": TABLES}
_DISTANCE_FIELDS = {"distances", "rounding", "distance_cost"}
_NAME_FIELDS = {"customers", "products", "depots", "depot", "plant"}


def read(
    path: PathLike,
    format: str | None = None,
    *,
    capacity: Mapping[str, float] | float | None = None,
    depot: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **changes: Any,
) -> Instance:
    """The instance in a file, or in a folder of CSV files. The format is found from the content.

    `depot` and `decimal` are for tables. `changes` replace fields of the instance, as in `vehicles=3`.
    """
    with located(path):
        notes: list[str] = []
        content = _content(Path(path), format and format.lower(), encoding, notes)
        if isinstance(content, Instance):
            if depot is not None:
                raise InputError("--depot names a row of a table, but this file says itself where its depot is")
            instance = _with_capacity(content, capacity)
        else:
            instance = from_grids(content, notes, decimal, capacity=capacity, depot=depot)
        for field in sorted(changes.keys() - vars(instance).keys()):
            raise InputError(f"an instance of the {instance.problem.upper()} has no {field.replace('_', ' ')}")
        stem = Path(path).resolve().stem.encode(errors="replace").decode()
        return instance.replace(**{"name": instance.name or stem} | changes)


def _content(path: Path, format: str | None, encoding: str | None, notes: list[str]) -> Instance | dict[str, Grid]:
    if path.is_dir():
        return sources.grids_from_folder(path, encoding, notes)
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return sources.grids_from_workbook(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a password-protected workbook; save it as a plain .xlsx")
    text = decode(data, encoding)
    format = format or (
        TABLES if path.suffix.lower() in (".csv", ".tsv") and "," in text.content else detect(text.content)
    )
    if format in (TABLES, "csv"):
        notes += text.notes
        return {"customers": sources.grid_from_text(text.content)}
    instance = named(format).read(text.content)
    # Only our own format has names that a wrong code page could garble.
    return instance.replace(notes=instance.notes + text.notes) if text.notes and format == "json" else instance


def _with_capacity(instance: Instance, capacity: Mapping[str, float] | float | None) -> Instance:
    if capacity is None:
        return instance
    if isinstance(instance, MCVRP):
        own = dict(zip(instance.products, instance.capacities.tolist(), strict=True))
        return instance.replace(capacities=list(with_capacities(own, capacity).values()))
    return instance.replace(capacity=capacity)


def write(instance: Instance, path: PathLike, format: str | None = None) -> None:
    """Write an instance, or refuse and say what the format would lose.

    Without `format`, the name decides: .json, .vrp, .prp, .xlsx, or no suffix for a folder of CSV files.
    """
    with located(path):
        name = (format or _BY_SUFFIX.get(Path(path).suffix.lower()) or "").lower()
        if not name:
            raise InputError(
                "the name must end in .json, .xlsx, .vrp or .prp, or be a folder for CSV files; "
                f"or give a format: {', '.join(FORMATS)}"
            )
        if name != TABLES:
            text = _as_text(instance, name)
    if name == TABLES:
        write_tables(to_tables(instance), path, instance)
    else:
        write_atomically(path, text)


def _as_text(instance: Instance, name: str) -> str:
    chosen = named(name)
    if chosen.problem not in (None, instance.problem):
        raise InputError(f"the {name} format cannot hold an instance of the {instance.problem.upper()}")
    if chosen.needs_points and instance.coordinates is None:
        raise InputError(f"the {name} format needs coordinates, and would lose the distance matrix")
    text = chosen.write(instance)
    _require_same(instance, chosen.read(text), f"the {name} format")
    return text


def write_tables(tables: Mapping[str, Rows], path: PathLike, instance: Instance) -> None:
    """As a workbook or as a folder of CSV files, provided that they read back as this instance."""
    is_workbook = Path(path).suffix.lower() == ".xlsx"
    with located(path):
        if is_workbook:
            workbook = workbook_bytes(tables)
            grids = sources.grids_from_workbook(workbook)
        else:
            files = {f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()}
            grids = {name[:-4]: sources.grid_from_text(decode(data).content, name) for name, data in files.items()}
        _require_same(instance, from_grids(grids, [], None), "tables")
    if is_workbook:
        write_atomically(path, workbook)
    else:
        write_folder(path, files)


def _require_same(original: Instance, copy: Instance, holder: str) -> None:
    # The instance's name lives on as the file's.
    fields = [field for field in original.differences(copy) if field != "name"]
    if _DISTANCE_FIELDS & set(fields) and original.problem == "prp" and copy.distances is not None:
        # A matrix of the same costs serves as well as the rule that gave them.
        if (Network.of(original).matrix == Network.of(copy).matrix).all():
            fields = [field for field in fields if field not in _DISTANCE_FIELDS]
    if fields:
        lost = (f"the names of the {field}" if field in _NAME_FIELDS else field.replace("_", " ") for field in fields)
        raise InputError(f"{holder} would lose: {', '.join(lost)}; .json keeps everything")
