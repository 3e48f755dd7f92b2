"""Reads an instance from any file or folder, and writes one without loss or not at all."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from routebound.common.files import PathLike, decode, read_bytes, write_atomically, write_folder
from routebound.errors import InputError, located
from routebound.instances.base import Instance
from routebound.instances.prp import PRP
from routebound.io.formats import FORMATS, TABLES, detect, named
from routebound.io.tables import sources
from routebound.io.tables.options import Capacity, Options, amount
from routebound.io.tables.parts.products import by_product
from routebound.io.tables.reading import changed, from_grids, judged
from routebound.io.tables.sheet import Grid
from routebound.io.tables.spreadsheets import Rows, csv_bytes, workbook_bytes
from routebound.io.tables.workbooks import grids_from_workbook
from routebound.io.tables.writing import to_tables
from routebound.numeric.network import Network

_BY_SUFFIX = {".json": "json", ".vrp": "vrplib", ".prp": "prp", ".xlsx": TABLES, "": TABLES}
_DISTANCE_FIELDS = {"distances", "rounding", "distance_cost"}
_NAME_FIELDS = {"customers", "products", "depots", "depot", "plant"}


def read(
    path: PathLike,
    format: str | None = None,
    *,
    capacity: Capacity = None,
    depot: str | Sequence[float] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    sheet: str | Mapping[str, str] | None = None,
    skip_hidden: bool = False,
    strict: bool = False,
    **changes: Any,
) -> Instance:
    """The instance in a file, or in a folder of CSV files. The format is found from the content.

    These are for tables: `depot` is a row's name or a point; `columns` gives the heading for a role, as in
    {"name": "Store"}; `sheet` names the sheet to plan, or one for each table; `skip_hidden` leaves out hidden rows.
    With `strict`, a warning is an error. `changes` replace fields of the instance, as in `vehicles=3`.
    """
    options = Options(capacity, depot, decimal, encoding, columns, sheet, skip_hidden, changes)
    return read_with(path, format, options, strict)


def read_with(path: PathLike, format: str | None, options: Options, strict: bool = False) -> Instance:
    with located(path):
        notes: list[str] = []
        content = _content(Path(path), format and format.lower(), options.encoding, notes)
        instance = _adjusted(content, options) if isinstance(content, Instance) else from_grids(content, options, notes)
        if options.no_split and instance.problem != "prp":
            instance = instance.replace(split=False)
        stem = Path(path).resolve().stem.encode(errors="replace").decode()
        return judged(instance.replace(name=options.changes.get("name", instance.name or stem)), strict)


def _content(path: Path, format: str | None, encoding: str | None, notes: list[str]) -> Instance | dict[str, Grid]:
    if path.is_dir():
        return sources.grids_from_folder(path, encoding, notes)
    if sources.is_workbook(data := read_bytes(path)):
        return grids_from_workbook(data, notes)
    text = decode(data, encoding)
    is_csv = path.suffix.lower() in (".csv", ".tsv") and ("," in text.content or sources.is_table(text.content))
    format = format or (TABLES if is_csv else detect(text.content))
    if format in (TABLES, "csv"):
        notes += text.notes
        return {"customers": sources.grid_from_text(text.content)}
    instance = named(format).read(text.content)
    # Only our own format has names that a wrong code page could garble.
    return instance.replace(notes=instance.notes + text.notes) if text.notes and format == "json" else instance


def _adjusted(instance: Instance, options: Options) -> Instance:
    """An instance from a file that is no table, with what the user says of it."""
    if options.depot is not None:
        raise InputError("--depot names a row of a table, but this file says itself where its depot is")
    if options.columns or options.sheet:
        raise InputError("--column and --sheet are for tables, and this file is none")
    return changed(instance, _capacity_fields(instance, options.capacity) | dict(options.changes))


def _capacity_fields(instance: Any, given: Capacity) -> dict[str, Any]:
    def size(value: Any) -> float:
        number, unit = amount(value, "--capacity")
        if unit is not None:
            raise InputError("--capacity: this file names no units, so give a bare number")
        return number

    if given is None:
        return {}
    if any(vehicle.has_body for vehicle in getattr(instance, "fleet", ())):
        raise InputError("--capacity does not say which type of vehicle it is for; change the file's fleet instead")
    if instance.problem != "mcvrp" and getattr(instance, "capacities", None) is None:
        if isinstance(given, Mapping):
            raise InputError("this problem's vehicles have one capacity, so --capacity must be one number")
        return {"capacity": size(given)}
    if not isinstance(given, Mapping):
        return {"capacities": size(given)}
    own = dict(zip(instance.products, [] if instance.capacities is None else instance.capacities, strict=False))
    own |= {name: size(value) for name, value in by_product(list(instance.products), given).items()}
    return {"capacities": [own.get(name) for name in instance.products]}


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
    if isinstance(instance, PRP) and instance.costs_vary and chosen.problem:
        raise InputError(f"the {name} format would lose: costs by period; .json keeps everything")
    text = chosen.write(instance)
    _require_same(instance, chosen.read(text), f"the {name} format")
    return text


def write_tables(tables: Mapping[str, Rows], path: PathLike, instance: Instance) -> None:
    """As a workbook or as a folder of CSV files, provided that they read back as this instance."""
    is_workbook = Path(path).suffix.lower() == ".xlsx"
    with located(path):
        if is_workbook:
            workbook = workbook_bytes(tables)
            grids = grids_from_workbook(workbook)
        else:
            files = {name.replace(" ", "-") + ".csv": csv_bytes(rows) for name, rows in tables.items()}
            grids = {name[:-4]: sources.grid_from_text(decode(data).content, name) for name, data in files.items()}
        try:
            copy = from_grids(grids, Options(), [])
        except InputError as error:
            raise InputError(f"tables cannot hold this instance ({error}); .json keeps everything") from None
        _require_same(instance, copy, "tables")
    if is_workbook:
        write_atomically(path, workbook)
    else:
        write_folder(path, files)


def _require_same(original: Instance, copy: Instance, holder: str) -> None:
    # The instance's name lives on as the file's.
    fields = [field for field in original.differences(copy) if field != "name"]
    if "speed" in fields and getattr(original, "speed", 0) is None and getattr(copy, "speed", 0) == 60:
        # Without a speed, a unit of distance takes a minute.
        fields.remove("speed")
    if _DISTANCE_FIELDS & set(fields) and original.problem == "prp" and copy.distances is not None:
        # A matrix of the same costs serves as well as the rule that gave them.
        if (Network.of(original).matrix == Network.of(copy).matrix).all():
            fields = [field for field in fields if field not in _DISTANCE_FIELDS]
    if fields:
        lost = (f"the names of the {field}" if field in _NAME_FIELDS else field.replace("_", " ") for field in fields)
        raise InputError(f"{holder} would lose: {', '.join(lost)}; .json keeps everything")
