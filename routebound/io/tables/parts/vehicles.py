"""From the vehicles' tables to an instance's own capacities and costs, and to a fleet where it needs one."""

import math
from collections.abc import Mapping

from routebound.errors import InputError, located
from routebound.instances.vehicle import Vehicle
from routebound.io.tables.layout.book import Book
from routebound.io.tables.parts.fleet import OF_ALL, Fields, Garage, grouped_types
from routebound.io.tables.parts.geometry import Geometry
from routebound.io.tables.parts.loads import Loads
from routebound.io.tables.parts.orders import no_capacity
from routebound.io.tables.parts.places import Places

_PLAIN = {"name", "count", "capacity", "capacities", "route_cost", "distance_cost"}
_BODY = {"capacity", "capacities", "tanks"}


def vehicle_fields(
    book: Book, garage: Garage, loads: Loads, geometry: Geometry, depots: Places, customers: Places, is_lrp: bool
) -> Fields:
    rows = {
        source: [
            garage.fields(source, row, geometry, depots, customers) | loads.body(source, row)
            for row in source.table.rows
        ]
        for source in garage.tables
    }
    shared = rows[garage.settings][0] if garage.settings else {}
    types = rows[garage.types] if garage.types else []
    for name in sorted(OF_ALL & {name for own in types for name in own}):
        if len({own.get(name) for own in types}) > 1:
            assert garage.types is not None
            raise garage.types.table.error(f"all vehicles must have the same {name.replace('_', ' ')}")
        shared[name], *_ = [own.pop(name) for own in types]
    if garage.types:
        types = grouped_types(garage.types, types)
        if len(types) == 1 < len(garage.types.table.rows) and types[0].keys() <= _PLAIN - shared.keys():
            shared, types = shared | types[0] | {"name": ""}, []
    fields = {
        name: shared.pop(name)
        for name in list(shared)
        if name in OF_ALL | {"route_cost", "distance_cost", "route_limit"}
    }
    if "count" in shared:
        fields["vehicles"] = shared.pop("count")
    if book.options.capacity is not None and any(own.keys() & _BODY for own in types):
        raise InputError(
            "--capacity does not say which type of vehicle it is for; change the table of vehicles instead"
        )
    fields |= _usual_body(book, loads, shared, is_lrp, has_types=bool(types))
    shared = {name: value for name, value in shared.items() if value is not None and name != "name"}
    if shared and not types:
        types = [{"name": garage.settings.table.rows[0].text(garage.settings.name) if garage.settings else ""}]
        types[0]["name"] = types[0]["name"] or "vehicle"
    fleet = []
    for own in types:
        usual = {
            name: value
            for name, value in shared.items()
            if not (own.keys() & _BODY and name in {*_BODY, "step", "compartments"})
        }
        with located(garage.tables[-1].table.grid.place if garage.tables else "--capacity"):
            fleet.append(Vehicle(**usual | own))
    return fields | {"fleet": fleet}


def _usual_body(book: Book, loads: Loads, shared: Fields, is_lrp: bool, has_types: bool) -> Fields:
    """The instance's own capacities. What only a Vehicle can say stays in `shared`."""
    if not loads.products:
        return {"capacity": 1} if is_lrp else {"capacities": [1]}
    capacities = loads.capacities()
    if capacities is None and (single := loads.given_capacity()) is not None:
        for name in ("capacities", "tanks"):
            shared.pop(name, None)
        shared["capacity"] = single
    if capacities is not None:
        shared.pop("capacities", None)
    elif all(shared.get("capacities", [0])) and "capacity" not in shared:
        capacities = shared.pop("capacities")
    has_walls = bool(shared.keys() & {"compartments", "step"})
    if capacities is not None and not has_walls and (whole := shared.pop("capacity", math.inf)) < sum(capacities):
        if book.options.capacity is None or isinstance(book.options.capacity, Mapping):
            book.warn(
                f"The vehicle's capacity of {whole:g} is not used, so it may carry {sum(capacities):g}: "
                "its compartments are fixed by product. For one space that all products share, "
                "leave out the products' capacities."
            )
    if capacities is None and "capacity" in shared and not has_walls and "capacities" not in shared:
        if is_lrp:
            return {"capacity": shared.pop("capacity")}
        if len(loads.products) == 1:
            capacities = [shared.pop("capacity")]
    if capacities is None and not has_types and not shared.keys() & {*_BODY, "limits"}:
        raise no_capacity()
    return {"capacities": capacities}
