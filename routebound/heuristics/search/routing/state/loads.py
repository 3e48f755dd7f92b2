"""Everything that adds up along a route and has a limit, as columns of one table.

Products and measures are such loads, and so is access: an order that a kind may not take weighs something in
a column for which only that kind has no room. Each column is in shares of the largest capacity for it.
"""

from typing import NamedTuple

import numpy as np

from routebound.common.arrays import Array
from routebound.heuristics.search.routing.bundles import owners
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.numeric.fleet import VehicleType
from routebound.numeric.routing import RoutingProblem

# A load that is added and taken out again leaves less than this behind.
RESIDUE = 1e-11
# A barred order counts as this many typical stops too many.
_BARRED_STOPS = 2


class Loads(NamedTuple):
    """The first column, in multiples of `unit`, is what depots ship.

    If some kind has flexible compartments, the products come next, in the same unit.
    """

    by_order: Array
    capacity: Array
    unit: float
    stops_per_load: float


def is_flexible(vehicle_type: VehicleType) -> bool:
    """Whether the room for one product depends on the others in more ways than by their sum."""
    return bool(
        len(vehicle_type.tanks) or vehicle_type.step or vehicle_type.compartments < len(vehicle_type.capacities)
    )


def build_loads(problem: RoutingProblem) -> Loads:
    if problem.rules:
        amounts, capacity, units = _limited_amounts(problem)
        loads, capacity = amounts / (units * SOLVER_SLACK), capacity / units
        loads[amounts > 0] = np.maximum(loads[amounts > 0], 10 * RESIDUE)
    else:
        units = problem.capacities
        loads = problem.order_demands / (units * SOLVER_SLACK)
        # Products that fill their compartments alike are one load.
        loads = np.column_stack(list({column.tobytes(): column for column in loads.T}.values()))
        capacity = np.ones((1, loads.shape[1]))
    stops_per_load = 1 / max(float(by_customer(problem, loads).max(axis=1).mean()), 1e-4)
    if problem.rules:
        barred, room = _access(problem)
        loads, capacity = np.hstack([loads, barred * _BARRED_STOPS / stops_per_load]), np.hstack([capacity, room])
    return Loads(loads, capacity, float(units[0]), stops_per_load)


def by_customer(problem: RoutingProblem, loads: Array) -> Array:
    """For each order, the loads of all its customer's orders together."""
    firsts, customers = np.unique(owners(problem), return_inverse=True)
    return np.add.reduceat(loads, firsts)[customers]


def _limited_amounts(problem: RoutingProblem) -> tuple[Array, Array, Array]:
    """Orders x columns, kinds x columns, and the unit of each column."""
    demands, fleet = problem.order_demands, problem.fleet
    flexible, products = np.array([is_flexible(vehicle_type) for vehicle_type in fleet]), demands.shape[1]
    amounts = np.column_stack([demands.sum(axis=1), demands, problem.order_measures])
    capacity = np.array(
        [[vehicle_type.shared_capacity, *vehicle_type.capacities, *vehicle_type.limits] for vehicle_type in fleet]
    )
    # A product with no compartment is a matter of access, and one in a shared space needs no limit of its own.
    own = capacity[:, 1 : 1 + products]
    own[(own == 0) | (own >= capacity[:, :1]) | flexible[:, None]] = np.inf
    capacity[flexible, 0] = np.inf
    kept = np.isfinite(capacity).any(axis=0)
    if products == 1 and not flexible.any():
        capacity[:, 0], kept[:2] = capacity[:, :2].min(axis=1), (True, False)
    kept[0] |= np.isfinite(problem.depot_capacities).any() or not kept.any()
    kept[: 1 + products] |= flexible.any()
    units = np.where(np.isfinite(capacity), capacity, 0).max(axis=0)
    bodies = [
        min(vehicle_type.shared_capacity, vehicle_type.tanks.sum() or vehicle_type.capacities.sum())
        for vehicle_type in fleet
    ]
    units[: 1 + products * flexible.any()] = min(max(bodies), max(amounts[:, 0].sum(), 1e-300))
    units = np.where(units > 0, units, 1)
    return amounts[:, kept], np.maximum(capacity, RESIDUE * units)[:, kept], units[kept]


def _access(problem: RoutingProblem) -> tuple[Array, Array]:
    """Orders x columns and kinds x columns. Kinds that may not take the same orders share a column."""
    ordered = problem.order_demands > 0
    refused = [
        vehicle_type.barred[problem.order_nodes] | ordered[:, vehicle_type.capacities == 0].any(axis=1)
        for vehicle_type in problem.fleet
    ]
    columns, column_of = np.unique(refused, axis=0, return_inverse=True)
    room = np.where(column_of.reshape(-1, 1) == np.arange(len(columns)), RESIDUE, np.inf)
    return columns[columns.any(axis=1)].T.astype(float), room[:, columns.any(axis=1)]
