"""From an instance to the tables that describe it."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.plan import plain_number
from routebound.instances.prp import PRP
from routebound.instances.tables.cells import is_nothing
from routebound.instances.tables.parts.clock import clock_text
from routebound.instances.tables.words.headings import bare, heading
from routebound.instances.tables.words.times import DAY

Tables = dict[str, list[list[Any]]]
Columns = list[tuple[str, Any]]

# A product of such a name could not head a column among the customers'.
_TAKEN = {"name", "x", "y", "lat", "lon", "latitude", "opens", "closes", "ready", "stop minutes", "unserved cost"}


def to_tables(instance: Any) -> Tables:
    """Rows by table, each under its header."""
    tables = _prp(instance) if instance.problem == "prp" else _routing(instance)
    tables["vehicle"] = [
        ["setting", "value"],
        *tables["vehicle"],
        ["vehicles", instance.vehicles],
        ["cost per route", instance.route_cost],
        [_distance_cost(instance), instance.distance_cost],
        ["rounding", instance.rounding],
    ]
    names = [*instance.origins, *instance.customers]
    for title, corner in (("distances", None), ("durations", "minutes")):
        if (matrix := getattr(instance, title, None)) is not None:
            tables[title] = [
                [corner, *names],
                *([name, *row] for name, row in zip(names, matrix.tolist(), strict=True)),
            ]
    plain = dict(_plain_details(instance))
    if others := [(label, texts) for label, texts in instance.details.items() if label not in plain]:
        tables["details"] = _table(
            [("customer" if "name" in map(bare, dict(others)) else "name", instance.customers), *others]
        )
    return tables


def _distance_cost(instance: Instance) -> str:
    return "cost per km" if instance.geographic else "cost per distance"


def _limit(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _places(
    instance: Instance, names: Sequence[str], first: int, columns: Iterable[tuple[str, Any]] = ()
) -> list[list[Any]]:
    if instance.coordinates is not None:
        axes = ("lat", "lon") if instance.geographic else ("x", "y")
        columns = [*zip(axes, instance.coordinates[first : first + len(names)].T.tolist(), strict=True), *columns]
    return _table([("name", names), *columns])


def _table(columns: Sequence[tuple[str, Any]]) -> list[list[Any]]:
    return [[label for label, _ in columns], *map(list, zip(*(cells for _, cells in columns), strict=True))]


def _filled(columns: Columns) -> Columns:
    return [(label, cells) for label, cells in columns if any(cell is not None for cell in cells)]


def _plain_details(instance: Instance) -> Columns:
    """Addresses and the like, which no rule could claim. Other details get a table of their own."""
    return [
        (label, [text or None for text in texts])
        for label, texts in instance.details.items()
        if (said := heading(label)).understood and not said.unit and said.words <= {"address", "town", "detail"}
        if said.words and not all(map(is_nothing, texts))
    ]


def _times(label: str, minutes: Iterable[float | None]) -> tuple[str, list[Any]]:
    """As the clock shows them if nothing is lost by that, and otherwise in minutes."""
    values = [None if value is None else _limit(value) for value in minutes]
    if all(value is None or (value.is_integer() and value <= 2 * DAY) for value in values):
        return label, [None if value is None else clock_text(value) for value in values]
    return f"{label} (min)", values


def _hours(labels: tuple[str, str], spans: Iterable[Any]) -> Columns:
    pairs = [(None, None) if span is None else (span[0] or None, span[1]) for span in spans]
    return _filled([_times(label, [pair[end] for pair in pairs]) for end, label in enumerate(labels)])


def _routing(instance: MCVRP | LRP) -> Tables:
    first, is_plain = len(instance.origins), instance.problem == "lrp" and instance.products == ("1",)
    products = ["demand"] if is_plain and not instance.measures and instance.capacities is None else instance.products
    has_products = products is instance.products or any(vehicle.capacities for vehicle in instance.fleet)
    products = instance.products if has_products else products
    orders = [
        (name, [size or None for size in sizes])
        for name, sizes in zip(products, instance.ordered.T.tolist(), strict=True)
    ]
    windows = (
        [None] * first + [None] * len(instance.customers) if instance.windows is None else instance.windows.tolist()
    )
    rules = _hours(("opens", "closes"), windows[first:]) + _customer_rules(instance) + _plain_details(instance)
    as_lines = bool(set(map(bare, products)) & _TAKEN)
    tables = {"customers": _places(instance, instance.customers, first, rules if as_lines else orders + rules)}
    if as_lines:
        rows = [[customer, name, sizes[at]] for name, sizes in orders for at, customer in enumerate(instance.customers)]
        tables["demand"] = [["customer", "product", "quantity"], *rows]
    hours = _hours(("opens", "closes"), windows[:first])
    if isinstance(instance, LRP):
        tables["depots"] = _places(instance, instance.depots, 0, _depot_columns(instance) + hours)
    else:
        tables["depot"] = _places(instance, instance.origins, 0, hours)
    if has_products:
        sizes = [] if instance.capacities is None else [("capacity", instance.capacities.tolist())]
        each = [(f"{name} per unit", values.tolist()) for name, values in instance.measures.items() if values.ndim == 1]
        tables["products"] = _table([("name", products), *sizes, *each])
    if whole := {name: values for name, values in instance.measures.items() if values.ndim == 2}:
        tables["measures"] = [["customer", "product", *whole]] + [
            [instance.customers[at], products[kind], *(values[at, kind] for values in whole.values())]
            for at, kind in zip(*instance.ordered.nonzero(), strict=True)
        ]
    return tables | ({"vehicle types": _fleet(instance)} if instance.fleet else {}) | {"vehicle": _settings(instance)}


def _customer_rules(instance: MCVRP | LRP) -> Columns:
    stops, ready, prices = (
        list[float]() if values is None else values.tolist()
        for values in (instance.stop_minutes, instance.ready_times, instance.unserved_costs)
    )
    return _filled(
        [
            ("stop minutes", stops),
            _times("ready", [time or None for time in ready]),
            ("unserved cost", list(map(_limit, prices))),
        ]
    )


def _depot_columns(instance: LRP) -> Columns:
    forced = dict.fromkeys(instance.forced_open, "open") | dict.fromkeys(instance.forced_closed, "closed")
    return [
        ("capacity", map(_limit, instance.depot_capacities)),
        ("opening cost", instance.opening_costs.tolist()),
        ("status", map(forced.get, instance.depots)),
    ]


def _settings(instance: MCVRP | LRP) -> list[list[Any]]:
    is_lrp = isinstance(instance, LRP)
    # In benchmark files a unit of distance takes a minute.
    speed = instance.speed or (60 if instance.timed and instance.durations is None else None)
    rows = [
        (is_lrp and instance.capacities is None, "capacity", getattr(instance, "capacity", None)),
        (not is_lrp or instance.route_limit, "route limit", instance.route_limit),
        (not is_lrp or instance.service_time, "service time", instance.service_time),
        (not is_lrp or len(instance.products) > 1 or not instance.split, "split", "yes" if instance.split else "no"),
        (speed, "speed (km/h)" if instance.geographic else "speed", speed),
        (instance.divide_large_orders, "divide large orders", "yes"),
        (getattr(instance, "visit_all", False) and not instance.ordered.any(axis=1).all(), "visit all", "yes"),
    ]
    return [[label, value] for is_said, label, value in rows if is_said]


def _fleet(instance: MCVRP | LRP) -> list[list[Any]]:
    fleet = instance.fleet

    def column(label: str, field: str) -> tuple[str, list[Any]]:
        return label, [getattr(vehicle, field) for vehicle in fleet]

    columns: Columns = [
        *(
            (f"{name} capacity", [vehicle.capacities and vehicle.capacities[at] for vehicle in fleet])
            for at, name in enumerate(instance.products)
        ),
        (
            "tanks",
            [vehicle.tanks and " + ".join(str(plain_number(size)) for size in vehicle.tanks) for vehicle in fleet],
        ),
        *(column(field, field) for field in ("capacity", "compartments", "step")),
        *((f"{name} limit", [vehicle.limits.get(name) for vehicle in fleet]) for name in instance.measures),
        column("fixed cost", "route_cost"),
        column(_distance_cost(instance), "distance_cost"),
        ("cost per hour", [vehicle.hour_cost or None for vehicle in fleet]),
        *_hours(("shift start", "shift end"), [vehicle.shift for vehicle in fleet]),
        *(
            column(field.replace("_", " "), field)
            for field in ("max_minutes", "max_distance", "depot", "reload_minutes")
        ),
        (
            "barred",
            [("\n" if ";" in "".join(vehicle.barred) else "; ").join(vehicle.barred) or None for vehicle in fleet],
        ),
    ]
    return _table([column("name", "name"), column("count", "count"), *_filled(columns)])


def _prp(instance: PRP) -> Tables:
    periods, output = range(1, instance.periods + 1), list(map(_limit, instance.production_capacity))
    is_steady, places = len(set(output)) == 1, (instance.plant, *instance.customers)
    costs = [
        ("unit cost", instance.unit_costs),
        ("setup cost", instance.setup_costs),
        ("production time", instance.production_times),
    ]
    tables: Tables = {
        "customers": _places(instance, instance.customers, 1, _plain_details(instance)),
        "plant": _places(instance, instance.origins, 0, [("production capacity", [output[0] if is_steady else None])]),
        "products": _table([("name", instance.products), *((label, values.tolist()) for label, values in costs)]),
        "vehicle": [["capacity", instance.capacity]],
        "demand": [["customer", "product", *periods]],
        "stocks": [["place", "product", "initial stock", "stock limit", "holding cost"]],
    }
    for at, place in enumerate(places):
        for kind, product in enumerate(instance.products):
            stock = (
                instance.initial_stocks[at, kind],
                _limit(instance.stock_limits[at, kind]),
                instance.holding_costs[at, kind],
            )
            tables["stocks"].append([place, product, *stock])
            if at:
                tables["demand"].append([place, product, *instance.demands[at - 1, kind].tolist()])
    columns = _filled([("name", instance.period_names or ()), ("production capacity", () if is_steady else output)])
    return tables | ({"periods": _table([("period", periods), *columns])} if columns else {})
