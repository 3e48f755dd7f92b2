"""From named tables to an instance. docs/tables.md describes the tables."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from routebound.errors import InputError, warning
from routebound.instances.base import Instance
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import listing
from routebound.io.tables.options import Capacity, Options, amount
from routebound.io.tables.production import production_instance
from routebound.io.tables.routing import routing_instance
from routebound.io.tables.sheet import Grid
from routebound.io.tables.sources import grid_from_object
from routebound.plausibility import instance_warnings


def from_tables(
    *,
    capacity: Capacity = None,
    depot: Any = None,
    decimal: str | None = None,
    name: str = "",
    columns: Mapping[str, str | Sequence[str]] | None = None,
    sheet: str | Mapping[str, str] | None = None,
    strict: bool = False,
    speed: float | str | None = None,
    stop_minutes: float | None = None,
    unserved_costs: float | None = None,
    divide_large_orders: bool | None = None,
    **tables: Any,
) -> Instance:
    """An instance from tables given by name, each a data frame, a dict of columns or a list of rows.

    `depot` is the depot's own table, the name of its row among the customers, or its latitude and longitude.
    The other arguments are as in `read`.
    """
    is_point = isinstance(depot, list | tuple) and all(isinstance(part, Real) for part in depot)
    if depot is not None and not isinstance(depot, str) and not is_point:
        tables["depot"], depot = depot, None
    grids = {title: grid_from_object(title, table) for title, table in tables.items() if table is not None}
    rules = {
        "speed": speed,
        "stop_minutes": stop_minutes,
        "unserved_costs": unserved_costs,
        "divide_large_orders": divide_large_orders,
    }
    changes = {field: value for field, value in rules.items() if value is not None} | {"name": name}
    options = Options(capacity, depot, decimal, columns=columns, sheet=sheet, changes=changes)
    return judged(from_grids(grids, options, []), strict)


def from_grids(grids: Mapping[str, Grid], options: Options, notes: list[str]) -> Instance:
    book = Book(grids, options, notes)
    if options.skip_hidden and any(grid.hidden_rows is None for grid in grids.values()):
        book.warn("No row is skipped, as the hidden rows of an .xls file cannot be seen; save it as .xlsx.")
    instance = production_instance(book) if "plant" in book.grids else routing_instance(book)
    changes = dict(options.changes, notes=dict.fromkeys(notes))
    if changes.get("speed") is not None:
        # It has been read already, in the tables' unit of distance.
        del changes["speed"]
    return changed(instance, changes)


def changed(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    """With the fields that the user gave."""
    for field in sorted(changes.keys() - vars(instance).keys()):
        raise InputError(f"an instance of the {instance.problem.upper()} has no {field.replace('_', ' ')}")
    own = dict(changes)
    if own.get("speed") is not None:
        own["speed"], unit = amount(own["speed"], "--speed")
        if unit is not None:
            raise InputError("--speed: this file names no unit of distance, so give a bare number")
    for field in ("distance_cost", "route_cost"):
        priced = [each.name for each in getattr(instance, "fleet", ()) if getattr(each, field) is not None]
        if field in own and priced:
            subject = field.replace("_", " ")
            text = f"The {subject} that was given does not hold for {listing(priced)}, which have their own."
            own["notes"] = [*own.get("notes", instance.notes), warning(text)]
    # Either of the two replaces the other.
    for given, other in (("speed", "durations"), ("durations", "speed")):
        if own.get(given) is not None:
            own.setdefault(other, None)
    return instance.replace(**own)


def judged(instance: Instance, strict: bool) -> Instance:
    """With the warnings that its data calls for, which `strict` turns into an error."""
    instance = instance.replace(notes=dict.fromkeys([*instance.notes, *instance_warnings(instance)]))
    if strict and instance.warnings:
        raise InputError("strict reading stops at any warning. " + " ".join(instance.warnings))
    return instance
