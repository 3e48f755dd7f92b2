"""Where a box of counts is divided."""

import numpy as np

from routebound.bounds.routing.partitioning.rows import Box, Partition
from routebound.common.arrays import Array


def location_count(partition: Partition, box: Box, values: Array, is_far: bool) -> int | None:
    """The dearest undecided depot. Where depots fill up, also all routes; and if the cutoff `is_far`, a depot's."""
    depots, free = partition.problem.depots, box.lower < box.upper
    fraction = np.abs(values - np.round(values)) * free
    fill_up = depots > 1 and partition.problem.depot_capacities.min() < partition.problem.order_demands.sum()
    if fraction[:depots].max() > 1e-4:
        return int(np.argmax(fraction[:depots] * partition.count_costs[:depots]))
    if fill_up and fraction[-1] > 0.02:
        return len(values) - 1
    if free[:depots].any():
        return int(np.argmax(free[:depots] * (1 + values[:depots])))
    routes = partition.route_counts[np.argmax(fraction[partition.route_counts])]
    return int(routes) if fill_up and is_far and fraction[routes] > 0.1 else None


def fractional_counts(partition: Partition, box: Box, values: Array, most: int) -> list[int]:
    """All routes and each type's vehicles come first."""
    fraction = np.abs(values - np.round(values)) * (box.lower < box.upper)
    merit = (fraction > 1e-3) * (fraction + np.isin(np.arange(len(values)), [*partition.type_counts, len(values) - 1]))
    if partition.problem.depots == 1:
        merit[partition.route_counts] = 0
    return [int(column) for column in np.argsort(-merit, kind="stable")[:most] if merit[column]]


def halves(box: Box, column: int, value: float) -> tuple[Box, Box]:
    cut = np.clip(np.floor(value), box.lower[column], box.upper[column] - 1)
    below, above = Box(box.lower, box.upper.copy()), Box(box.lower.copy(), box.upper)
    below.upper[column], above.lower[column] = cut, cut + 1
    return below, above
