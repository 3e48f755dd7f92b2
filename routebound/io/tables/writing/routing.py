"""The tables of an MC-VRP or an LRP."""

from typing import Any

from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.io.tables.words.headings import bare
from routebound.io.tables.writing.columns import (
    Columns,
    Tables,
    filled,
    hours,
    limit,
    places,
    plain_details,
    speed_setting,
    table,
    times,
    vehicle_types,
)

# A product of such a name could not head a column among the customers'.
_TAKEN = {"name", "x", "y", "lat", "lon", "latitude", "opens", "closes", "ready", "stop minutes", "unserved cost"}


def routing_tables(instance: MCVRP | LRP) -> Tables:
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
    rules = hours(("opens", "closes"), windows[first:]) + _customer_rules(instance) + plain_details(instance)
    as_lines = bool(set(map(bare, products)) & _TAKEN)
    tables = {"customers": places(instance, instance.customers, first, rules if as_lines else orders + rules)}
    if as_lines:
        rows = [[customer, name, sizes[at]] for name, sizes in orders for at, customer in enumerate(instance.customers)]
        tables["demand"] = [["customer", "product", "quantity"], *rows]
    opening = hours(("opens", "closes"), windows[:first])
    if isinstance(instance, LRP):
        tables["depots"] = places(instance, instance.depots, 0, _depot_columns(instance) + opening)
    else:
        tables["depot"] = places(instance, instance.origins, 0, opening)
    if has_products:
        sizes = [] if instance.capacities is None else [("capacity", instance.capacities.tolist())]
        each = [(f"{name} per unit", values.tolist()) for name, values in instance.measures.items() if values.ndim == 1]
        tables["products"] = table([("name", products), *sizes, *each])
    if whole := {name: values for name, values in instance.measures.items() if values.ndim == 2}:
        tables["measures"] = [["customer", "product", *whole]] + [
            [instance.customers[at], products[kind], *(values[at, kind] for values in whole.values())]
            for at, kind in zip(*instance.ordered.nonzero(), strict=True)
        ]
    return (
        tables
        | ({"vehicle types": vehicle_types(instance)} if instance.fleet else {})
        | {"vehicle": _settings(instance)}
    )


def _customer_rules(instance: MCVRP | LRP) -> Columns:
    stops, ready, prices = (
        list[float]() if values is None else values.tolist()
        for values in (instance.stop_minutes, instance.ready_times, instance.unserved_costs)
    )
    return filled(
        [
            ("stop minutes", stops),
            times("ready", [time or None for time in ready]),
            ("unserved cost", list(map(limit, prices))),
        ]
    )


def _depot_columns(instance: LRP) -> Columns:
    forced = dict.fromkeys(instance.forced_open, "open") | dict.fromkeys(instance.forced_closed, "closed")
    return [
        ("capacity", map(limit, instance.depot_capacities)),
        ("opening cost", instance.opening_costs.tolist()),
        ("status", map(forced.get, instance.depots)),
    ]


def _settings(instance: MCVRP | LRP) -> list[list[Any]]:
    is_lrp = isinstance(instance, LRP)
    rows = [
        (is_lrp and instance.capacities is None, "capacity", getattr(instance, "capacity", None)),
        (not is_lrp or instance.route_limit, "route limit", instance.route_limit),
        (not is_lrp or instance.service_time, "service time", instance.service_time),
        (not is_lrp or len(instance.products) > 1 or not instance.split, "split", "yes" if instance.split else "no"),
        *((True, *row) for row in speed_setting(instance)),
        (instance.divide_large_orders, "divide large orders", "yes"),
        (getattr(instance, "visit_all", False) and not instance.ordered.any(axis=1).all(), "visit all", "yes"),
    ]
    return [[label, value] for is_said, label, value in rows if is_said]
