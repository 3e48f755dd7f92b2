"""Looks for a plan by diving, and suggests the LP's routes to the search's set partitioning.

A dive fixes the heaviest columns that can be driven, and generates columns again for the orders that are left. It works
on a master of its own, so no bound comes from it.
"""

import math

import numpy as np

from routebound.bounds.ceiling import Ceiling
from routebound.bounds.routing.branch_and_price.convergence import Convergence
from routebound.bounds.routing.branch_and_price.master import Master, Snapshot
from routebound.bounds.routing.pricing.columns import ColumnTable
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.neighbourhoods import forbid_cycles
from routebound.common.arrays import Array, Indices
from routebound.jit import Flags
from routebound.numeric.routing import Tour
from routebound.runtime.run import Run

# A step fixes columns of at least this weight, and otherwise this share of the routes that are left.
_NEARLY_WHOLE = 0.9
_SHARE_A_STEP = 0.1
# If no column that can be driven has this weight, pricing takes in the resources that the others break.
_LEAST_WEIGHT = 0.3


def has_drivable_columns(pricers: FleetPricers) -> bool:
    """Trips that were priced alone make no days."""
    return all(
        pricer.uses.has_whole_days or not pricer.problem.fleet[pricer.vehicle_type].reloads for pricer in pricers
    )


def suggest_routes(pricers: FleetPricers, solved: Snapshot, run: Run) -> None:
    """The columns of least reduced cost that can be driven."""
    problem = solved.used.problem
    columns = ColumnTable.of(problem, solved.columns, pricers[0].visit_orders)
    if len(columns):
        columns = columns.subset(np.flatnonzero(_can_be_driven(pricers, columns)))
        run.ledger.suggest(columns.days())


def dive(root: Master, solved: Snapshot, ceiling: Ceiling, run: Run) -> None:
    problem = root.problem
    master = Master(root.pricers, ceiling.cap, run.deadline)
    master.add_columns(solved.columns)
    master.set_box(root.box)
    centre: Array | None = solved.duals[: master.partition.rows]
    fixed: list[Tour] = []
    while len(solved.used):
        chosen = _heaviest(master.pricers, solved)
        if len(chosen):
            columns = solved.used.subset(chosen)
            fixed += columns.tours()
            master.fix(columns)
        elif not _tighten(master, solved):
            return
        # The fixed columns' costs are not in the master's value, so the ceiling must not end it.
        convergence = Convergence(master, Ceiling(lambda: math.inf), run, None, lambda _: None, math.inf)
        centre = convergence.roughly(centre)
        if convergence.result.snapshot is None:
            return
        solved = convergence.result.snapshot
        run.ledger.suggest(solved.used.subset(np.flatnonzero(_can_be_driven(master.pricers, solved.used))).days())
    run.ledger.offer(problem.to_plan(fixed))


def _can_be_driven(pricers: FleetPricers, columns: ColumnTable) -> Flags:
    """Waiting only makes a column dearer."""
    nodes, starts = columns.paths()
    owners = np.repeat(np.arange(len(columns)), np.diff(starts))
    is_stop = nodes >= columns.problem.depots
    stops, counts = np.unique(np.column_stack([owners, nodes])[is_stop], axis=0, return_counts=True)
    has_cycle = np.isin(np.arange(len(columns)), stops[counts > 1, 0])
    return ~(has_cycle | pricers.breaks_a_limit(columns))


def _heaviest(pricers: FleetPricers, solved: Snapshot) -> Indices:
    """Columns that share no order."""
    weights = solved.weights * _can_be_driven(pricers, solved.used)
    orders = solved.used.summed(solved.used.trips.incidence(solved.used.problem.orders).toarray()) > 0
    is_taken = np.zeros(len(orders), dtype=bool)
    chosen: list[int] = []
    for column in np.argsort(-weights, kind="stable").tolist():
        is_enough = len(chosen) >= _SHARE_A_STEP * solved.weights.sum()
        if weights[column] < (_NEARLY_WHOLE if is_enough else _LEAST_WEIGHT):
            break
        if not (is_taken & orders[:, column]).any():
            chosen.append(column)
            is_taken |= orders[:, column]
    if not chosen and weights.max() > 0 and weights.max() == solved.weights.max():
        chosen.append(int(np.argmax(weights)))
    return np.sort(np.array(chosen, dtype=np.intp))


def _tighten(master: Master, solved: Snapshot) -> bool:
    """Says whether pricing could be kept from these columns' faults."""
    pricers = master.pricers
    violations = pricers.violations(solved.used, solved.weights)
    added = {
        vehicle_type: frozenset(resource for resource, by_type in violations.items() if by_type[vehicle_type])
        for vehicle_type in range(len(pricers))
    }
    has_grown = forbid_cycles(pricers.neighbourhoods, solved.used, solved.weights)
    tighter = pricers.tightened(added)
    master.price_with(tighter)
    return has_grown or tighter != pricers
