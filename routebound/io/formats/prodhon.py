"""Prodhon's layout of the Prins, Tuzun and Barreto location-routing instances."""

import numpy as np

from routebound.instances.lrp import LRP
from routebound.io.formats.lines import Cursor, mostly, numeric_shape, page, row, split_lines
from routebound.io.formats.orlib import plain_capacities


def is_prodhon(text: str) -> bool:
    shape = numeric_shape(text)
    if shape[:1] != [2] and shape[:2] != [1, 1]:
        return False
    counts = text.split(None, 2)[:2]
    rows = shape[3 - shape[0] :]
    if not all(count.isdecimal() and len(count) < 15 for count in counts):
        return False
    customers, depots = map(int, counts)
    points, rest = rows[depots : depots + customers], rows[depots + customers :]
    reaches_customers = bool(points) or depots <= customers
    return reaches_customers and mostly(rows[:depots], 2, 4) and mostly(points, 2) and mostly(rest, 1)


def read_prodhon(text: str) -> LRP:
    cursor = Cursor(split_lines(text))
    customers = cursor.word("the number of customers").size(0, "customers")
    depots = cursor.word("the number of depots").size(0, "depots")
    # Some files have further columns on their depot lines.
    points = [cursor.line(f"the point of depot {at + 1}").point(0) for at in range(depots)]
    for at in range(customers):
        what = f"the point of customer {at + 1}"
        points.append(cursor.line(what).expect(2, what).point(0))
    capacity = cursor.number("the vehicle capacity", positive=True)
    depot_capacities = [cursor.number(f"the capacity of depot {at + 1}") for at in range(depots)]
    demands = [cursor.number(f"the demand of customer {at + 1}") for at in range(customers)]
    opening_costs = [cursor.number(f"the opening cost of depot {at + 1}") for at in range(depots)]
    route_cost = cursor.number("the route cost")
    flag = cursor.word("the rounding flag")
    if flag.number(0, "the rounding flag") not in (0, 1):
        raise flag.error(f"the rounding flag must be 0 or 1, but is {flag.words[0]}")
    cursor.expect_end("the rounding flag")
    return LRP(
        coordinates=points,
        rounding="none" if float(flag.words[0]) else "ceil100",
        demands=demands,
        capacity=capacity,
        depot_capacities=depot_capacities,
        opening_costs=opening_costs,
        route_cost=route_cost,
    )


def write_prodhon(instance: LRP) -> str:
    assert instance.coordinates is not None
    depots = len(instance.depots)
    capacities = np.nan_to_num(instance.depot_capacities, posinf=0)
    blocks = [
        [row(len(instance.customers)), row(depots)],
        [row(*point) for point in instance.coordinates[:depots]],
        [row(*point) for point in instance.coordinates[depots:]],
        *(list(map(row, values)) for values in (plain_capacities(instance)[:1], capacities, instance.ordered[:, 0])),
        list(map(row, instance.opening_costs)),
        [row(instance.route_cost)],
        [row(int(instance.rounding != "ceil100"))],
    ]
    return "\n".join(map(page, blocks))
