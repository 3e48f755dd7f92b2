"""Where a box of counts is divided."""

import numpy as np

from routebound.bounds.routing.partitioning.rows import Box, Partition
from routebound.common.arrays import Array

# From these distances to a whole number on, a value is branched on: a depot's opening, all routes where depots fill up,
# one depot's routes, and any count.
_FRACTIONAL_OPENING = 1e-4
_FRACTIONAL_TOTAL = 0.02
_FRACTIONAL_DEPOT_ROUTES = 0.1
_FRACTIONAL = 1e-3


def location_count(partition: Partition, box: Box, values: Array, is_far: bool) -> int | None:
    """The dearest undecided depot. Where depots fill up, also all routes; and if the cutoff `is_far`, a depot's."""
    problem = partition.problem
    depots = problem.depots
    is_free = box.lower < box.upper
    fraction = np.abs(values - np.round(values)) * is_free
    can_fill_up = depots > 1 and problem.depot_capacities.min() < problem.order_demands.sum()
    if fraction[:depots].max() > _FRACTIONAL_OPENING:
        return int(np.argmax(fraction[:depots] * partition.count_costs[:depots]))
    if can_fill_up and fraction[-1] > _FRACTIONAL_TOTAL:
        return len(values) - 1
    if is_free[:depots].any():
        return int(np.argmax(is_free[:depots] * (1 + values[:depots])))
    routes = partition.route_counts[np.argmax(fraction[partition.route_counts])]
    return int(routes) if can_fill_up and is_far and fraction[routes] > _FRACTIONAL_DEPOT_ROUTES else None


def fractional_counts(partition: Partition, box: Box, values: Array, most: int) -> list[int]:
    """All routes and each type's vehicles come first."""
    fraction = np.abs(values - np.round(values)) * (box.lower < box.upper)
    comes_first = np.isin(np.arange(len(values)), [*partition.type_counts, len(values) - 1])
    merit = (fraction > _FRACTIONAL) * (fraction + comes_first)
    if partition.problem.depots == 1:
        merit[partition.route_counts] = 0
    return [int(column) for column in np.argsort(-merit, kind="stable")[:most] if merit[column]]


def halves(box: Box, column: int, value: float) -> tuple[Box, Box]:
    most_below = np.clip(np.floor(value), box.lower[column], box.upper[column] - 1)
    below = Box(box.lower, box.upper.copy())
    below.upper[column] = most_below
    above = Box(box.lower.copy(), box.upper)
    above.lower[column] = most_below + 1
    return below, above
