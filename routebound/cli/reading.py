"""The options of every command that reads an instance."""

import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from routebound.cli.console import fetch_roads, refuse_warnings
from routebound.common.parameters import assignments
from routebound.errors import InputError, located

InstancePath = Annotated[
    Path, Argument(metavar="INSTANCE", help="A benchmark file, our JSON, a workbook, a CSV file or a folder of them.")
]


@dataclass(frozen=True)
class Reader:
    """Reads an instance with the options given, of which two also concern plans."""

    instance_at: Callable[[Path], Any]
    encoding: str | None
    strict: bool

    def __call__(self, path: Path) -> Any:
        return self.instance_at(path)


def _reader(
    format: Annotated[str | None, Option(metavar="NAME", help="Skip the detection of the format.")] = None,
    rounding: Annotated[str | None, Option(metavar="RULE", help="Round distances: none, nearest, ...")] = None,
    no_split: Annotated[bool, Option("--no-split", help="All of a customer's products on one vehicle.")] = False,
    vehicles: Annotated[int | None, Option(metavar="N", help="Limit the fleet (per period in the PRP).")] = None,
    capacity: Annotated[str | None, Option(metavar="NAME=N,...", help="The compartments, or one capacity.")] = None,
    depot: Annotated[
        str | None, Option(metavar="NAME|LAT,LON", help="Tables: the row that is the depot, or its point.")
    ] = None,
    column: Annotated[
        list[str] | None, Option(metavar="ROLE=HEADING", help="Tables: which column is what, as in name=Store.")
    ] = None,
    sheet: Annotated[
        list[str] | None, Option(metavar="[TABLE=]NAME", help="Tables: the sheet to plan, or that of a table.")
    ] = None,
    skip_hidden: Annotated[bool, Option("--skip-hidden", help="Tables: leave out hidden rows.")] = False,
    speed: Annotated[str | None, Option(metavar="X", help="Distance per hour, as in 50 or 30mph.")] = None,
    stop_minutes: Annotated[float | None, Option(metavar="X", help="The minutes that each stop takes.")] = None,
    divide_large_orders: Annotated[
        bool, Option("--divide-large-orders", help="Let an order larger than any vehicle go in parts.")
    ] = False,
    unserved_cost: Annotated[
        float | None, Option(metavar="X", help="Let any customer be left out, at this price.")
    ] = None,
    cost_per_km: Annotated[
        float | None, Option(metavar="X", help="The cost of a km, or of a unit of distance.")
    ] = None,
    route_cost: Annotated[float | None, Option(metavar="X", help="The fixed cost of a route.")] = None,
    route_limit: Annotated[float | None, Option(metavar="X", help="A route's most distance plus service.")] = None,
    service_time: Annotated[
        float | None, Option(metavar="X", help="Counted in the route limit for each stop, as distance.")
    ] = None,
    forced_open: Annotated[list[str] | None, Option("--open", metavar="DEPOT", help="LRP: force a depot open.")] = None,
    forced_closed: Annotated[
        list[str] | None, Option("--close", metavar="DEPOT", help="LRP: force a depot closed.")
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="Tables: the decimal mark, where it is ambiguous.")
    ] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The code page of a file that is not Unicode.")] = None,
    roads: Annotated[
        str | None, Option(metavar="URL", help="Get distances and driving times from your OSRM server.")
    ] = None,
    strict: Annotated[bool, Option("--strict", help="Treat a warning as an error.")] = False,
) -> Reader:
    changes = {
        "rounding": rounding,
        "vehicles": vehicles,
        "distance_cost": cost_per_km,
        "route_cost": route_cost,
        "route_limit": route_limit,
        "service_time": service_time,
        "speed": speed,
        "stop_minutes": stop_minutes,
        "unserved_costs": unserved_cost,
        "divide_large_orders": divide_large_orders or None,
    }
    given = {field: value for field, value in changes.items() if value is not None}

    def read(path: Path) -> Any:
        from routebound.io.storage import read_with
        from routebound.io.tables.options import Options

        options = Options(
            capacity=_capacities(capacity),
            depot=depot,
            decimal=decimal,
            encoding=encoding,
            columns=_columns(column or []),
            sheet=_sheets(sheet or []),
            skip_hidden=skip_hidden,
            changes=given,
            cost_per_km=cost_per_km is not None,
            no_split=no_split,
            roads_follow=roads is not None,
        )
        instance = read_with(path, format, options)
        instance = _with_forced_depots(instance, forced_open or [], forced_closed or [])
        instance = instance if roads is None else fetch_roads(instance, roads)
        if strict:
            refuse_warnings(instance.notes)
        return instance

    return Reader(read, encoding, strict)


def _capacities(text: str | None) -> Any:
    """The sizes stay text, as they may have units."""
    if text is None or "=" not in text:
        return text
    with located("--capacity"):
        settings = text.split(",")
        capacities = assignments(settings)
        if len(capacities) < len(settings):
            raise InputError("a product is named twice")
        return capacities


def _columns(settings: list[str]) -> dict[str, list[str]]:
    """One option may hold several, with commas between them, unless the comma is part of a heading."""
    columns: dict[str, list[str]] = {}
    with located("--column"):
        for setting in settings:
            parts = setting.split(",")
            for part in parts if all("=" in part for part in parts) else [setting]:
                for role, label in assignments([part]).items():
                    columns.setdefault(role, []).append(label)
    return columns


def _sheets(settings: list[str]) -> dict[str, str]:
    if sum("=" not in setting for setting in settings) > 1:
        raise InputError("--sheet: only one sheet can be planned at a time")
    return assignments(setting if "=" in setting else f"={setting}" for setting in settings)


def _with_forced_depots(instance: Any, opened: list[str], closed: list[str]) -> Any:
    """These win over what the file says of the same depots."""
    if not opened and not closed:
        return instance
    if instance.problem != "lrp":
        raise InputError("--open and --close are for location-routing only")
    opened, closed = (
        [part.strip() for name in names for part in ([name] if name in instance.depots else name.split(","))]
        for names in (opened, closed)
    )
    with located("--open or --close"):
        return instance.replace(
            forced_open={*instance.forced_open} - {*closed} | {*opened},
            forced_closed={*instance.forced_closed} - {*opened} | {*closed},
        )


def reads_instances(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command these options, and passes it the resulting reader as its first argument."""
    shared = inspect.signature(_reader).parameters

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        command(_reader(**{name: arguments.pop(name) for name in shared}), **arguments)

    own = list(inspect.signature(command).parameters.values())[1:]
    wrapper.__signature__ = inspect.Signature([*own, *shared.values()])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *shared.values())}
    return wrapper


def refuse_overwriting(source: Path, targets: Iterable[Path]) -> None:
    for target in (target for target in targets if target.exists() and source.exists()):
        is_one_of_its_tables = target.suffix.lower() == ".csv" and source.samefile(target.parent)
        if source.samefile(target) or is_one_of_its_tables:
            raise InputError(f"{target}: this is the input, and writing to it would destroy it")
