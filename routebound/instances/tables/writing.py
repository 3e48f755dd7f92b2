"""From an instance to the tables that describe it."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.prp import PRP

Tables = dict[str, list[list[Any]]]


def to_tables(instance: Instance) -> Tables:
    """Rows by table, each under its header."""
    tables = _WRITERS[instance.problem](instance)
    tables["vehicle"] = [
        ["setting", "value"],
        *tables["vehicle"],
        ["vehicles", instance.vehicles],
        ["cost per route", instance.route_cost],
        ["cost per km" if instance.geographic else "cost per distance", instance.distance_cost],
        ["rounding", instance.rounding],
    ]
    if instance.distances is not None:
        names = [*instance.origins, *instance.customers]
        tables["distances"] = [
            [None, *names],
            *([name, *row] for name, row in zip(names, instance.distances.tolist(), strict=True)),
        ]
    return tables


def _limit(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _places(
    instance: Instance, names: Sequence[str], first: int, columns: Sequence[tuple[str, Any]] = ()
) -> list[list[Any]]:
    if instance.coordinates is not None:
        axes = ("lat", "lon") if instance.geographic else ("x", "y")
        columns = [*zip(axes, instance.coordinates[first : first + len(names)].T.tolist(), strict=True), *columns]
    return _table([("name", names), *columns])


def _table(columns: Sequence[tuple[str, Any]]) -> list[list[Any]]:
    return [[label for label, _ in columns], *map(list, zip(*(cells for _, cells in columns), strict=True))]


def _mcvrp(instance: MCVRP) -> Tables:
    orders = [
        (name, [amount or None for amount in column])
        for name, column in zip(instance.products, instance.demands.T.tolist(), strict=True)
    ]
    tables = {"customers": _places(instance, instance.customers, 1, orders)}
    if {name.lower() for name in instance.products} & {"name", "x", "y", "lat", "lon", "latitude"}:
        rows = [
            [customer, name, column[at]] for name, column in orders for at, customer in enumerate(instance.customers)
        ]
        tables = {
            "customers": _places(instance, instance.customers, 1),
            "demand": [["customer", "product", "quantity"], *rows],
        }
    return tables | {
        "depot": _places(instance, instance.origins, 0),
        "products": _table([("name", instance.products), ("capacity", instance.capacities.tolist())]),
        "vehicle": [
            ["route limit", instance.route_limit],
            ["service time", instance.service_time],
            ["split", "yes" if instance.split else "no"],
        ],
    }


def _lrp(instance: LRP) -> Tables:
    forced = dict.fromkeys(instance.forced_open, "open") | dict.fromkeys(instance.forced_closed, "closed")
    columns = [
        ("capacity", map(_limit, instance.depot_capacities)),
        ("opening cost", instance.opening_costs.tolist()),
        ("status", map(forced.get, instance.depots)),
    ]
    return {
        "customers": _places(
            instance, instance.customers, len(instance.depots), [("demand", instance.demands.tolist())]
        ),
        "depots": _places(instance, instance.depots, 0, columns),
        "vehicle": [["capacity", instance.capacity]],
    }


def _prp(instance: PRP) -> Tables:
    periods, output = range(1, instance.periods + 1), list(map(_limit, instance.production_capacity))
    is_steady, places = len(set(output)) == 1, (instance.plant, *instance.customers)
    costs = [
        ("unit cost", instance.unit_costs),
        ("setup cost", instance.setup_costs),
        ("production time", instance.production_times),
    ]
    tables: Tables = {
        "customers": _places(instance, instance.customers, 1),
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
    return tables if is_steady else tables | {"periods": _table([("period", periods), ("production capacity", output)])}


_WRITERS: dict[str, Callable[[Any], Tables]] = {"mcvrp": _mcvrp, "lrp": _lrp, "prp": _prp}
