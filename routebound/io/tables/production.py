"""From a book of tables to a PRP."""

from collections.abc import Mapping

from routebound.errors import InputError
from routebound.instances.prp import PRP
from routebound.io.tables.layout.book import Book
from routebound.io.tables.parts.bodies import Bodies
from routebound.io.tables.parts.fleet import ROUTING_ROLES, Fields, Garage, yes_or_no
from routebound.io.tables.parts.geometry import Geometry
from routebound.io.tables.parts.horizon import Horizon
from routebound.io.tables.parts.hours import driving_times, place_rules
from routebound.io.tables.parts.leftovers import details_and_doubts
from routebound.io.tables.parts.loads import Loads
from routebound.io.tables.parts.measures import Measures
from routebound.io.tables.parts.orders import Orders
from routebound.io.tables.parts.places import Places, read_places
from routebound.io.tables.parts.products import read_products
from routebound.io.tables.parts.schedule import read_schedule
from routebound.io.tables.parts.stocks import prices, read_stocks
from routebound.io.tables.parts.varying import vary_by_period
from routebound.io.tables.parts.vehicles import vehicle_fields
from routebound.io.tables.words.headings import heading
from routebound.io.tables.words.units import Scale


def production_instance(book: Book) -> PRP:
    customers, plant, products = read_places(book, "customers"), read_places(book, "plant"), read_products(book)
    if len(plant.names) > 1:
        raise plant.groups[1][0].error(None, "there can be only one plant")
    if book.options.depot is not None:
        book.warn(f"--depot is not used: routes start at the plant, {plant.names[0]!r}.")
    garage, load = Garage(book, ROUTING_ROLES, products.names), Scale("the demand", book.notes)
    geometry = Geometry(book, plant, customers, garage.priced)
    demands, horizon, lines = read_schedule(book, customers, products, load)
    fields: Fields = _making(plant, products, horizon, load) | read_stocks(book, plant, customers, products, load)
    fields |= vary_by_period(book, fields, horizon, plant, customers, products, load)
    fields["limit_on_delivery"] = _is_limited_on_delivery(plant, garage)
    loads = _loads(book, garage, customers, products, Orders(lines, products.only(()), None, ()), load)
    fields |= vehicle_fields(book, garage, loads, geometry, plant, customers, is_lrp=True)
    fields |= place_rules(book, plant, customers, customers, fields)
    driving_times(book, geometry, fields)
    geometry.confirm_unit()
    if fields.pop("visit_all", False):
        raise InputError("visit all: the PRP visits a customer only to keep it in stock")
    fields["service_time"] = fields.get("service_time") or None
    # A supply of 0 is still a supply: without one, production would be free and unlimited.
    if not fields["supply"].any() and not _speaks_of_supply(book):
        del fields["supply"]
    instance = PRP(
        **fields | geometry.fields,
        customers=customers.names,
        products=products.names,
        plant=plant.names[0],
        demands=demands,
        period_names=horizon.names,
        details=details_and_doubts(book, customers, None, True),
    )
    if fields["production_capacity"] is None and "supply" in fields:
        _say_what_is_made(book, instance)
    return instance


def _say_what_is_made(book: Book, instance: PRP) -> None:
    if instance.production_capacity.any():
        book.warn(
            "there is a supply, and a cost or time of production but no capacity, so the plan makes whatever it lacks. "
            "Give a production capacity: 0 if nothing can be made, or unlimited."
        )
    else:
        book.notes.append("There is a supply, and no capacity or cost of production, so nothing is made.")


def _making(plant: Places, products: Places, horizon: Horizon, load: Scale) -> Fields:
    # With times for each unit, the production capacity is one of time and not of goods.
    work = Scale("production", products.table.notes) if products.table.candidates("production time") else None
    for _, at in () if work else products.table.candidates("setup time"):
        for row in products.table.rows:
            if row.has(at) and (unit := row.unit(at)) and unit.kind == "time":
                raise row.error(at, "a setup time needs a column 'production time', with the time that one unit takes")
    (supply,) = plant.numbers("supply", 0, load)
    if supply and len(products.names) > 1:
        raise plant.table.error("say which product the supply is of: put that column in the table of products")
    return {
        "production_times": products.numbers("production time", 1, work),
        "setup_times": products.numbers("setup time", 0, work or load),
        "production_capacity": horizon.capacities(plant, load, work),
        "unit_costs": prices(products, "unit cost", 0, load),
        "setup_costs": products.numbers("setup cost", 0),
        "supply": products.numbers("supply", supply, load),
    }


def _speaks_of_supply(book: Book) -> bool:
    # In other tables, the word may be part of a customer's name.
    tables = (table for table, name in book.opened.items() if name in ("plant", "products", "periods"))
    columns = (table.headings[at] for table in tables for at in table.used if table.sample(at))
    return any("supply" in said.words for said in (*map(heading, book.opened.values()), *columns))


def _is_limited_on_delivery(plant: Places, garage: Garage) -> bool:
    """It is a setting, or stands in the plant's row."""
    tables = [plant.table, *(source.table for source in garage.tables)]
    cells = [(row, at) for table in tables if (at := table.role("limit on delivery")) is not None for row in table.rows]
    answers = {yes_or_no(row, at) for row, at in cells if row.text(at)}
    if len(answers) > 1:
        raise InputError("limit on delivery: it is given as both yes and no")
    return any(answers)


def _loads(book: Book, garage: Garage, customers: Places, products: Places, orders: Orders, load: Scale) -> Loads:
    bodies = Bodies(book, garage, products, orders, Measures(book, customers, products, orders), False)
    # Beside a vehicle's own capacity, a product's might as well be that of its store or its line.
    table, given = products.table, book.options.capacity
    is_shared = bodies.is_shared or not isinstance(given, Mapping | None)
    has_compartments = any("compartment" in table.headings[at].words for _, at in table.candidates("capacity"))
    loads = Loads(book, products if has_compartments or not is_shared else None, orders, bodies)
    loads.share(load)
    return loads
