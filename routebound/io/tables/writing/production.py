"""The tables of a PRP."""

from typing import Any

import numpy as np

from routebound.instances.prp import PRP, by_period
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
    vehicle_types,
)


def production_tables(instance: PRP) -> Tables:
    # Beside a supply, empty cells would mean that nothing is made.
    unlimited = None if instance.supply is None else "unlimited"
    periods = range(1, instance.periods + 1)
    output = [unlimited if value is None else value for value in map(limit, instance.production_capacity)]
    is_steady, names = len(set(output)) == 1, (instance.plant, *instance.customers)
    windows = [None] * len(names) if instance.windows is None else instance.windows.tolist()
    of_customers = hours(("opens", "closes"), windows[1:]) + _given([("stop minutes", instance.stop_minutes)])
    of_plant: Columns = [("production capacity", [output[0] if is_steady else None])]
    of_plant += hours(("opens", "closes"), windows[:1]) + [("limit on delivery", ["yes"])] * instance.limit_on_delivery
    by_product = [
        ("unit cost", instance.unit_costs),
        ("setup cost", instance.setup_costs),
        ("production time", instance.production_times),
        ("setup time", instance.setup_times),
        ("supply", instance.supply),
        ("compartment capacity", instance.capacities),
    ]
    pairs = [(place, product) for place in names for product in instance.products]
    tables: Tables = {
        "customers": places(instance, instance.customers, 1, of_customers + plain_details(instance)),
        "plant": places(instance, instance.origins, 0, of_plant),
        "products": table([("name", instance.products), *_given(by_product)]),
        "vehicle": [["capacity", instance.capacity]] * (instance.capacity is not None) + speed_setting(instance),
        "demand": [["customer", "product", *periods]],
        "stocks": table([*zip(("place", "product"), zip(*pairs, strict=True), strict=True), *_stocks(instance)]),
    }
    demands = instance.demands.reshape(-1, instance.periods).tolist()
    tables["demand"] += [[*pair, *row] for pair, row in zip(pairs[len(instance.products) :], demands, strict=True)]
    if columns := filled([("name", instance.period_names or ()), ("production capacity", () if is_steady else output)]):
        tables["periods"] = table([("period", periods), *columns])
    if instance.supply is not None and instance.supply.ndim > 1:
        rows = zip(instance.products, instance.supply.tolist(), strict=True)
        tables["supply"] = [["product", *periods], *([name, *row] for name, row in rows)]
    tables |= {"costs": _costs(instance)} if instance.costs_vary else {}
    return tables | ({"vehicle types": vehicle_types(instance)} if instance.fleet else {})


def _given(columns: Columns, axes: int = 1) -> Columns:
    """Those that the instance has, and that do not vary by period."""
    return [(label, values.ravel().tolist()) for label, values in columns if np.ndim(values) == axes]


def _stocks(instance: PRP) -> Columns:
    others = [
        ("holding cost", instance.holding_costs),
        ("safety stock", instance.safety_stocks),
        ("closing stock", instance.closing_stocks),
    ]
    limits = ("stock limit", list(map(limit, instance.stock_limits.ravel())))
    return [*_given([("initial stock", instance.initial_stocks)], 2), limits, *_given(others, 2)]


def _costs(instance: PRP) -> list[list[Any]]:
    """The costs that vary. Those of making stand in the plant's rows."""
    holding_varies = instance.holding_costs.ndim > 2
    names = (instance.plant, *instance.customers) if holding_varies else (instance.plant,)
    cells = list(np.ndindex(instance.periods, len(names), len(instance.products)))
    columns: Columns = [
        ("period", [period + 1 for period, _, _ in cells]),
        *[("place", [names[place] for _, place, _ in cells])] * holding_varies,
        ("product", [instance.products[product] for _, _, product in cells]),
    ]
    for label, field in (("unit cost", "unit_costs"), ("setup cost", "setup_costs")):
        if getattr(instance, field).ndim > 1:
            costs = by_period(instance, field).tolist()
            columns.append((label, [None if place else costs[period][product] for period, place, product in cells]))
    if holding_varies:
        columns.append(("holding cost", by_period(instance, "holding_costs").ravel().tolist()))
    return table(columns)
