"""Everything that adds up along a route and has a limit, as columns of one table.

Products and measures are such loads, and so is access: an order that a vehicle type may not take weighs something in
a column for which only that type has no room. Each column is in shares of the largest capacity for it.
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
# The smallest order must not be taken for a residue.
_LEAST_LOAD = 10 * RESIDUE
# As a scale for excesses, a typical customer's load is taken to be at least this.
_LEAST_TYPICAL_LOAD = 1e-4
# A barred order counts as this many typical stops too many.
_BARRED_STOPS = 2


class Loads(NamedTuple):
    """`by_order` is orders x columns, and `capacity` vehicle types x columns.

    The first column, in multiples of `unit`, is what depots ship. If some type has flexible compartments, the products
    come next, in the same unit.
    """

    by_order: Array
    capacity: Array
    unit: float
    stops_per_load: float


def is_flexible(vehicle_type: VehicleType) -> bool:
    """Whether the room for one product depends on the others in more ways than by their sum."""
    has_too_few_compartments = vehicle_type.compartments < len(vehicle_type.capacities)
    return bool(len(vehicle_type.tanks) or vehicle_type.step or has_too_few_compartments)


def build_loads(problem: RoutingProblem) -> Loads:
    return _loads_under_rules(problem) if problem.rules else _loads_by_compartment(problem)


def by_customer(problem: RoutingProblem, loads: Array) -> Array:
    """For each order, the loads of all its customer's orders together."""
    firsts, customers = np.unique(owners(problem), return_inverse=True)
    return np.add.reduceat(loads, firsts)[customers]


def _loads_by_compartment(problem: RoutingProblem) -> Loads:
    """For one vehicle type with fixed compartments."""
    loads = problem.order_demands / (problem.capacities * SOLVER_SLACK)
    # Products that fill their compartments alike are one load.
    loads = np.column_stack(list({column.tobytes(): column for column in loads.T}.values()))
    return Loads(loads, np.ones((1, loads.shape[1])), float(problem.capacities[0]), _stops_per_load(problem, loads))


def _loads_under_rules(problem: RoutingProblem) -> Loads:
    amounts, capacity, units = _limited_amounts(problem)
    loads = amounts / (units * SOLVER_SLACK)
    loads[amounts > 0] = np.maximum(loads[amounts > 0], _LEAST_LOAD)
    stops_per_load = _stops_per_load(problem, loads)
    barred, room = _access(problem)
    return Loads(
        by_order=np.hstack([loads, barred * _BARRED_STOPS / stops_per_load]),
        capacity=np.hstack([capacity / units, room]),
        unit=float(units[0]),
        stops_per_load=stops_per_load,
    )


def _stops_per_load(problem: RoutingProblem, loads: Array) -> float:
    typical = float(by_customer(problem, loads).max(axis=1).mean())
    return 1 / max(typical, _LEAST_TYPICAL_LOAD)


def _limited_amounts(problem: RoutingProblem) -> tuple[Array, Array, Array]:
    """Orders x columns, vehicle types x columns, and the unit of each column.

    The columns are the total, the products and the measures, as far as they are needed.
    """
    demands, fleet = problem.order_demands, problem.fleet
    products = demands.shape[1]
    flexible = np.array([is_flexible(vehicle_type) for vehicle_type in fleet])
    amounts = np.column_stack([demands.sum(axis=1), demands, problem.order_measures])
    capacity = np.array([[each.shared_capacity, *each.capacities, *each.limits] for each in fleet])
    # A product with no compartment is a matter of access, and one in a shared space needs no limit of its own.
    # Flexible compartments have their own test of fit, in `compartments`.
    by_product = capacity[:, 1 : 1 + products]
    by_product[(by_product == 0) | (by_product >= capacity[:, :1]) | flexible[:, None]] = np.inf
    capacity[flexible, 0] = np.inf

    is_needed = np.isfinite(capacity).any(axis=0)
    if products == 1 and not flexible.any():
        # The one product is the total.
        capacity[:, 0] = capacity[:, :2].min(axis=1)
        is_needed[:2] = True, False
    is_needed[0] |= np.isfinite(problem.depot_capacities).any() or not is_needed.any()
    is_needed[: 1 + products] |= flexible.any()

    units = np.where(np.isfinite(capacity), capacity, 0).max(axis=0)
    largest_body = max(min(each.shared_capacity, each.tanks.sum() or each.capacities.sum()) for each in fleet)
    in_unit_of_total = 1 + products if flexible.any() else 1
    units[:in_unit_of_total] = min(largest_body, max(amounts[:, 0].sum(), 1e-300))
    units = np.where(units > 0, units, 1)
    capacity = np.maximum(capacity, RESIDUE * units)
    return amounts[:, is_needed], capacity[:, is_needed], units[is_needed]


def _access(problem: RoutingProblem) -> tuple[Array, Array]:
    """Orders x columns and vehicle types x columns. Types that may not take the same orders share a column."""
    ordered = problem.order_demands > 0
    refused = [
        vehicle_type.barred[problem.order_nodes] | ordered[:, vehicle_type.capacities == 0].any(axis=1)
        for vehicle_type in problem.fleet
    ]
    columns, column_of = np.unique(refused, axis=0, return_inverse=True)
    room = np.where(column_of.reshape(-1, 1) == np.arange(len(columns)), RESIDUE, np.inf)
    is_needed = columns.any(axis=1)
    return columns[is_needed].T.astype(float), room[:, is_needed]
