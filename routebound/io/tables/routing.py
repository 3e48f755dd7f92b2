"""From a book of tables to the arguments of an MC-VRP or an LRP."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.table import listing
from routebound.io.tables.parts.bodies import Bodies
from routebound.io.tables.parts.depots import depots_and_customers
from routebound.io.tables.parts.fleet import ROUTING_ROLES, Fields, Garage
from routebound.io.tables.parts.geometry import Geometry
from routebound.io.tables.parts.hours import driving_times, place_rules
from routebound.io.tables.parts.leftovers import details_and_doubts
from routebound.io.tables.parts.loads import Loads
from routebound.io.tables.parts.measures import Measures
from routebound.io.tables.parts.orders import Orders, order_lines
from routebound.io.tables.parts.places import Places
from routebound.io.tables.parts.products import read_products
from routebound.io.tables.parts.quantities import are_measures
from routebound.io.tables.parts.vehicles import vehicle_fields
from routebound.io.tables.words.cells import is_number
from routebound.io.tables.words.headings import heading, key


def routing_instance(book: Book) -> MCVRP | LRP:
    given, listed = book.options.capacity, read_products(book) if "products" in book.grids else None
    names = listed.names if listed else list(given) if isinstance(given, Mapping) else []
    depots, customers = depots_and_customers(book, names)
    has_costs = depots.table is not customers.table or len(depots.names) > 1
    is_lrp = len(depots.names) > 1 or (has_costs and bool(depots.table.candidates("opening cost", is_number)))
    garage, lines = Garage(book, ROUTING_ROLES, names), order_lines(book, customers, names)
    geometry = Geometry(book, depots, customers, garage.priced)
    orders = Orders(lines, depots, listed, names)
    if is_lrp and listed and not any(map(orders.has, names)) and (given or garage.tables):
        book.opened.pop(listed.table)
        listed = None
    measures = Measures(book, customers, listed, orders)
    loads = Loads(book, listed, orders, Bodies(book, garage, listed, orders, measures, not is_lrp))
    is_limited = is_lrp and any(depots.table.sample(at) for _, at in depots.table.candidates("capacity", is_number))
    if is_limited and are_measures(loads.products):
        raise depots.table.error(
            f"a depot's capacity is over all products together, but {listing(loads.products)} cannot be added up; "
            "give the vehicle a capacity for one of them, and a setting such as 'max weight' for the other"
        )
    fields = _demands(book, loads, customers, is_limited) | geometry.fields
    fields |= vehicle_fields(book, garage, loads, geometry, depots, customers, is_lrp)
    fields |= place_rules(book, depots, customers, lines, fields)
    driving_times(book, geometry, fields)
    geometry.confirm_unit()
    _keep_loads_whole(book, loads, fields)
    fields |= _depots(depots, loads) if is_lrp else {"depot": depots.names[0]}
    fields |= {"customers": customers.names, "details": details_and_doubts(book, customers, lines, False)}
    if not is_lrp:
        return MCVRP(**fields)
    fields.pop("visit_all", None)
    if loads.products == ["demand"] and not listed:
        del fields["products"]
    return LRP(**fields)


def _demands(book: Book, loads: Loads, customers: Places, is_shared: bool) -> Fields:
    if (demands := loads.read(is_shared)) is not None:
        return {"demands": demands, "products": loads.products, "measures": loads.measures.values}
    book.notes.append("There are no quantities, so every place on the list is visited.")
    if customers.remarks:
        customers.table.warn(
            f"row {listing(row.position for row in customers.remarks)} has no coordinates, and is not visited"
        )
    return {"demands": np.zeros((len(customers.names), 1)), "products": ["demand"], "visit_all": True}


def _keep_loads_whole(book: Book, loads: Loads, fields: Fields) -> None:
    """An order's weight cannot go on one vehicle and its volume on another."""
    if not (are_measures(loads.products) or loads.measures.is_lumped):
        are_packs = len(loads.products) > 1 and all(heading(name).measure for name in loads.products)
        if are_packs and "split" not in {*fields, *book.options.changes} and not book.options.no_split:
            book.warn(
                f"{listing(loads.products)} are taken as different goods, which may come on different vehicles. "
                "If they measure the same load, give --no-split."
            )
        return
    measures = listing([name for name in loads.products if heading(name).measure] or loads.measures.values)
    is_allowed = book.options.changes.get("split", fields.get("split")) and not book.options.no_split
    if is_allowed and not loads.measures.is_lumped:
        book.warn(
            f"Splitting is allowed, but {measures} look like measures of one load, so an order's weight may go on one "
            "vehicle and the rest on another. Set split to no, or give --no-split."
        )
    else:
        book.notes.append(f"Each customer is served by one vehicle, as its whole load is measured in {measures}.")
        fields["split"] = False


def _depots(depots: Places, loads: Loads) -> dict[str, Any]:
    table, forced = depots.table, dict[str, list[str]](open=[], closed=[], optional=[])
    status = table.role("status")
    for name, (row, *_) in zip(depots.names, depots.groups, strict=True):
        said = heading(row.text(status)).words
        choice = "open" if said == {"open"} else "closed" if said == {"close"} else key(row.text(status)) or "optional"
        if choice not in forced:
            raise row.error(status, f"must be open, closed or empty, but is {row.text(status)!r}")
        forced[choice].append(name)
    has_costs = bool(table.candidates("opening cost", is_number))
    if not has_costs:
        table.note("There is no column 'opening cost', so any of the depots may be used for nothing")
    return {
        "depots": depots.names,
        "opening_costs": depots.numbers("opening cost", None if has_costs else 0),
        "depot_capacities": depots.numbers("capacity", math.inf, loads.scale),
        "forced_open": forced["open"],
        "forced_closed": forced["closed"],
    }
