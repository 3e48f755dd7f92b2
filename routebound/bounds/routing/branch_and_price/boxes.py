"""How a box of counts is narrowed, and where it is divided."""

import numpy as np

from routebound.bounds.routing.partitioning.rows import Box, Partition
from routebound.instances.validation import Array


def tightened(box: Box, reduced: Array, gap: float) -> Box:
    """Reduced-cost fixing: a count cannot move so far that the bound rises by more than the gap."""
    if gap <= 0:
        return box
    leeway = np.floor(gap / np.maximum(np.abs(reduced), 1e-12 * gap) + 1e-6)
    lower = np.where(reduced < 0, np.maximum(box.lower, box.upper - leeway), box.lower)
    return Box(lower, np.where(reduced > 0, np.minimum(box.upper, box.lower + leeway), box.upper))


def branching_column(partition: Partition, box: Box, values: Array, is_far: bool) -> int | None:
    """The dearest undecided depot; all routes; a type's vehicles; and if the cutoff `is_far`, any other count."""
    depots, types, free = partition.problem.depots, partition.type_counts, box.lower < box.upper
    fraction = np.abs(values - np.round(values)) * free
    if fraction[:depots].max() > 1e-4:
        return int(np.argmax(fraction[:depots] * partition.count_costs[:depots]))
    if fraction[-1] > 0.02:
        return len(values) - 1
    if fraction[types].max(initial=0) > 0.02:
        return int(types[np.argmax(fraction[types])])
    if free[:depots].any():
        return int(np.argmax(free[:depots] * (1 + values[:depots])))
    return int(np.argmax(fraction)) if is_far and fraction.max() > 0.1 else None


def halves(box: Box, column: int, value: float) -> tuple[Box, Box]:
    cut = np.clip(np.floor(value), box.lower[column], box.upper[column] - 1)
    below, above = Box(box.lower, box.upper.copy()), Box(box.lower.copy(), box.upper)
    below.upper[column], above.lower[column] = cut, cut + 1
    return below, above
