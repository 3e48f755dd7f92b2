"""For each node, a grid over the resources of the cost from which a new label is sure to be needless.

Most labels are turned away by one look at it. Rows follow the lead resource, and columns all the others.
"""

import numpy as np

from routebound.jit import Floats, Floats2, Record, inline

ROWS = 64
_COLUMNS = 32


class Ceilings(Record):
    """`allowance` is node x row: the ceiling before any label is known. `scales` makes the resources alike."""

    cost: Floats2
    allowance: Floats2
    scales: Floats
    lead: int
    rows: int = 0
    columns: int = 1
    beyond: int = 1


def empty_ceilings(nodes: int, scales: Floats, lead: int) -> Ceilings:
    cells = (ROWS + 1) * (_COLUMNS if len(scales) > 1 else 1) + 1
    return Ceilings(
        cost=np.zeros((nodes, cells)), allowance=np.full((nodes, ROWS + 1), np.inf), scales=scales, lead=lead
    )


@inline
def clear_ceilings(grid: Ceilings, by_resources: bool) -> None:
    grid.rows, grid.columns = ROWS * by_resources, _COLUMNS if by_resources and len(grid.scales) > 1 else 1
    grid.beyond = (grid.rows + 1) * grid.columns
    for node in range(len(grid.cost)):
        grid.cost[node, grid.beyond] = -np.inf
        for row in range(grid.rows + 1):
            for column in range(grid.columns):
                grid.cost[node, row * grid.columns + column] = grid.allowance[node, row]


@inline
def cell_below(grid: Ceilings, used: Floats, widest: float) -> int:
    """The cells of a path and of a visit add up, if their `widest` shares of the columns add up to one."""
    share = widest
    for resource in range(len(used)):
        if resource != grid.lead:
            share = min(share, used[resource] * grid.scales[resource])
    return int(min(used[grid.lead], 2.0) * grid.rows) * grid.columns + int(share * (grid.columns - 1))


@inline
def lower_ceilings(grid: Ceilings, node: int, used: Floats, blur: float, cost: float) -> None:
    """For all labels that use at least as much, less the blur."""
    share, ceilings = 0.0, grid.cost[node]
    for resource in range(len(used)):
        if resource != grid.lead:
            share = max(share, (used[resource] - blur) * grid.scales[resource])
    first = int(np.ceil(share * (grid.columns - 1)))
    for row in range(int(np.ceil(max(0.0, used[grid.lead] - blur) * grid.rows)), grid.rows + 1):
        cell, end = row * grid.columns + first, (row + 1) * grid.columns
        if cell >= end or ceilings[cell] <= cost:
            break
        while cell < end and ceilings[cell] > cost:
            ceilings[cell] = cost
            cell += 1
