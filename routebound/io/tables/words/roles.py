"""The roles of columns and of tables, in the English words of the vocabulary."""

from typing import NamedTuple


class Role(NamedTuple):
    """`headings` are taken as they are, and before anything else. The first is the one that routebound writes.

    Otherwise a heading needs all the words of one of the `phrases`, the earlier the better, and may have those in
    `also`. If the role is `loose`, it may have unknown words as well. A unit counts as weight, volume, pack, distance
    or time.
    """

    headings: str
    phrases: str
    also: str = ""
    loose: bool = False


_WHERE = "point customer place delivery depot address to value id"
_WHEN = "time window delivery customer place depot"
_LOAD = "total order delivery load count id name customer quantity weight volume unit per date month year product line"
ROLES = {
    "name": Role(
        "name, customer, customer name, depot, plant, place, site, location, id",
        "customer name, name, customer, place name, place, depot name, plant name, customer id, place id, depot, plant,"
        " depot id, id",
        "delivery customer place point",
        loose=True,
    ),
    "lat": Role("lat, latitude", "customer lat, delivery lat, lat", _WHERE + " y", loose=True),
    "lon": Role("lon, longitude, lng, long", "customer lon, delivery lon, lon", _WHERE + " x", loose=True),
    "x": Role("x", "x", _WHERE, loose=True),
    "y": Role("y", "y", _WHERE, loose=True),
    "coordinates": Role("coordinates", "lat lon, x y, point, place", _WHERE, loose=True),
    "type": Role("", "depot, type", "yes id customer place point", loose=True),
    "quantity": Role(
        "quantity, demand, amount, qty, order",
        "quantity, pack, weight, volume, count, unit, load, order, total, delivery",
        _LOAD,
    ),
    "unit": Role("unit", "unit", "quantity measure order"),
    "product": Role("product", "product, compartment, type", "name id type detail order load"),
    "period": Role("period, day, week, month", "period, date, week", "delivery due order id name"),
    "opens": Role("opens", "open, from", _WHEN + " open"),
    "closes": Role("closes", "close, to, due", _WHEN + " open date"),
    "window": Role("window", "window, time", _WHEN + " open from to"),
    "stop minutes": Role("stop minutes", "service, customer time, delivery time", "time customer per delivery", True),
    "ready": Role("ready", "ready", "time from product order date"),
    "unserved cost": Role("unserved cost", "unserved", "cost per customer order"),
    "capacity": Role(
        "capacity, depot capacity, compartment capacity, compartment",
        "capacity, max, compartment",
        "max depot compartment weight volume quantity load total vehicle",
    ),
    "opening cost": Role(
        "opening cost, fixed cost",
        "open cost, fixed cost, setup cost, depot cost",
        "depot fixed per date week month year period",
        True,
    ),
    "status": Role("status", "status", "depot order delivery"),
    "production capacity": Role(
        "production capacity, capacity", "capacity, max production", "production max per period"
    ),
    "unit cost": Role("unit cost, production cost", "unit cost, production cost", "per unit production"),
    "setup cost": Role("setup cost", "setup", "cost per production"),
    "production time": Role("production time, time per unit", "production time", "per unit"),
    "setup time": Role("setup time", "setup time", "per production"),
    "supply": Role("supply", "supply", "per period date week month quantity fixed"),
    "safety stock": Role(
        "safety stock, min stock, minimum stock, min level, minimum level, min inventory, minimum inventory",
        "safety",
        "stock quantity",
    ),
    "closing stock": Role(
        "closing stock, final stock, ending stock, final inventory, ending inventory", "close stock, to stock"
    ),
    "limit on delivery": Role("limit on delivery, limits on delivery, stock limit on delivery", ""),
    "initial stock": Role("initial stock, first stock, opening stock", "initial stock, open stock, from stock, stock"),
    "stock limit": Role(
        "stock limit, max stock, max level, maximum level",
        "max stock, stock capacity, holding capacity, tank capacity",
        "max",
    ),
    "holding cost": Role("holding cost", "holding cost, stock cost", "per unit period date week month stock"),
    "from": Role("from", "from", "name id customer place"),
    "to": Role("to", "to", "name id customer place"),
    "distance": Role("distance, km, cost", "distance", "drive total route"),
    "duration": Role("duration", "time", "drive total route"),
    "vehicle": Role("name", "vehicle name, name, vehicle type, type, vehicle, vehicle id, id", "name id"),
    "vehicles": Role(
        "vehicles, number of vehicles, fleet, count, number",
        "count, count id, quantity, max vehicle, vehicle, name",
        "vehicle max count",
    ),
    "cost per route": Role(
        "cost per route, route cost, fixed cost",
        "fixed cost, route cost, vehicle cost, date cost",
        "per vehicle route date",
    ),
    "cost per km": Role(
        "cost per km, cost per kilometre, cost per distance, distance cost",
        "cost distance, per distance",
        "per unit vehicle drive",
        loose=True,
    ),
    "cost per hour": Role(
        "cost per hour, hour cost, hourly cost, hourly rate", "cost time", "per vehicle detail shift"
    ),
    "route limit": Role("route limit", "max route", "distance time length per"),
    "max distance": Role("max distance", "max distance", "per date vehicle drive"),
    "max time": Role("max minutes", "max time, max shift, time per date", "per date vehicle shift route length detail"),
    "service time": Role("service time", ""),
    "speed": Role("speed", "speed", "drive vehicle"),
    "shift start": Role("shift start", "from", "shift time count"),
    "shift end": Role("shift end", "to", "shift time count"),
    "shift": Role("shift", "shift, window, time", "time length"),
    "home": Role("depot", "depot, home", "home from name"),
    "reload minutes": Role("reload minutes", "reload", "time"),
    "barred": Role("barred", "barred", "customer place"),
    "tanks": Role("tanks", "tank", "quantity capacity volume"),
    "compartments": Role("compartments", "compartment", "max count quantity"),
    "step": Role("step", "step", "quantity compartment"),
    "split": Role("split, splitting, split deliveries, allow split, allow splitting", ""),
    "rounding": Role("rounding", ""),
    "divide large orders": Role("divide large orders", ""),
    "visit all": Role("visit all", ""),
}
TABLES = {
    "customers": Role(
        "customers, customer, clients", "customer, place, address", "matrix delivery address point detail"
    ),
    "depots": Role("depots, depot", "depot", "matrix place"),
    "plant": Role("plant, plants, factory", "plant", "matrix"),
    "products": Role("products, product, compartments", "product, compartment", "matrix"),
    "vehicle types": Role("vehicle types", "vehicle type", "matrix"),
    "vehicle": Role("vehicle, vehicles, fleet, settings", "vehicle, setting", "matrix setting"),
    "demand": Role("demand, demands, orders", "order, quantity, delivery", "matrix customer detail line order open"),
    "stocks": Role("stocks, stock, inventory", "stock", "matrix"),
    "periods": Role("periods", "period"),
    "distances": Role("distances, distance, matrix, distance matrix", "distance", "matrix drive from to"),
    "durations": Role("durations", "drive time, time", "matrix from to"),
    "windows": Role("", "window, open, time", "matrix time delivery customer service"),
    "measures": Role("measures", ""),
    "details": Role("details", ""),
}
