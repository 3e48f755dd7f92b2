"""For each node, buckets over the resources, each with a threshold: the cost from which a label is dominated.

Most labels are turned away by one look at their bucket. Rows follow the lead resource, and columns all the others.
"""

import numpy as np

from routebound.jit import Floats, Floats2, Record, inline

# The lead resource is divided into so many rows, here and in the completion bounds. Alone, it gets a multiple.
ROWS = 64
_ROWS_ALONE = 8 * ROWS
_COLUMNS = 32


class Buckets(Record):
    """`cost_limit` is node x row: what the completion bounds leave of a gap. `scales` makes the resources alike.

    The cell `beyond` the last turns every label away.
    """

    cost: Floats2
    cost_limit: Floats2
    scales: Floats
    lead: int
    rows: int = 0
    columns: int = 1
    beyond: int = 1


def empty_buckets(nodes: int, scales: Floats, lead: int) -> Buckets:
    cells = (ROWS + 1) * _COLUMNS if len(scales) > 1 else _ROWS_ALONE + 1
    return Buckets(
        cost=np.zeros((nodes, cells + 1)), cost_limit=np.full((nodes, ROWS + 1), np.inf), scales=scales, lead=lead
    )


@inline
def clear_buckets(grid: Buckets, by_resources: bool) -> None:
    """Unless `by_resources`, a node has just one bucket."""
    is_alone = len(grid.scales) == 1
    grid.rows = (_ROWS_ALONE if is_alone else ROWS) * by_resources
    grid.columns = _COLUMNS if by_resources and not is_alone else 1
    grid.beyond = (grid.rows + 1) * grid.columns
    for node in range(len(grid.cost)):
        grid.cost[node, grid.beyond] = -np.inf
        for row in range(grid.rows + 1):
            limit = grid.cost_limit[node, row * ROWS // max(grid.rows, 1)]
            for column in range(grid.columns):
                grid.cost[node, row * grid.columns + column] = limit


@inline
def close_rows_after(grid: Buckets, node: int, most_used: float) -> None:
    for cell in range((int(max(most_used, 0.0) * grid.rows) + 1) * grid.columns, grid.beyond):
        grid.cost[node, cell] = -np.inf


@inline
def column_below(grid: Buckets, used: Floats, widest: float) -> int:
    """The columns of a path and of a visit add up, if their `widest` shares of all columns add up to one."""
    share = widest
    for resource in range(len(used)):
        if resource != grid.lead:
            share = min(share, used[resource] * grid.scales[resource])
    return int(share * (grid.columns - 1))


@inline
def lower_thresholds(grid: Buckets, node: int, used: Floats, tolerance: float, cost: float) -> None:
    """For all labels that use at least as much, less the tolerance."""
    thresholds = grid.cost[node]
    share = 0.0
    for resource in range(len(used)):
        if resource != grid.lead:
            share = max(share, (used[resource] - tolerance) * grid.scales[resource])
    first_column = int(np.ceil(share * (grid.columns - 1)))
    first_row = int(np.ceil(max(0.0, used[grid.lead] - tolerance) * grid.rows))
    for row in range(first_row, grid.rows + 1):
        cell = row * grid.columns + first_column
        end = (row + 1) * grid.columns
        if cell >= end or thresholds[cell] <= cost:
            break
        while cell < end and thresholds[cell] > cost:
            thresholds[cell] = cost
            cell += 1
