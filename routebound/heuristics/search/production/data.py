"""A production routing problem as the search's kernels read it.

A site is a customer in a period, which is a possible visit. Its number is node * periods + period.
"""

import numpy as np

from routebound.common.arrays import Array
from routebound.heuristics.missing_roads import mean_road
from routebound.heuristics.plant import negligible_quantity, refuse_too_many_customers
from routebound.heuristics.search.routing.state.fleet import Fleet, build_fleet
from routebound.jit import Flags, Flags2, Floats2, Ints, Links2, Record, Switch
from routebound.numeric.periods import compartment_layout
from routebound.numeric.production import ProductionProblem

_NEIGHBOURS = 100
# A typical hop is one from a customer to one of its so many nearest neighbours.
_HOP_NEIGHBOURS = 5


class Data(Record):
    # By site and product: the least and the most that the customer may have received by the end of the period.
    needed: Floats2
    room: Floats2
    # By site and product: the cost of holding a unit from this period to the end of the horizon.
    holding: Floats2
    # By customer: itself, and then the others by distance.
    neighbours: Links2
    # By vehicle type. A type that is not `divided` into fixed compartments has one, which all products share.
    fleet: Fleet
    counts: Ints
    divided: Flags
    barred: Flags2
    periods: int
    # The cost of a typical hop. It is the unit of temperatures and of the weights of route rules.
    hop_cost: float
    # These convert excess minutes and excess travel into one unit of violation, the typical stop.
    stops_per_minute: float
    stops_per_cost: float
    # A smaller quantity is rounding noise.
    epsilon: float
    has_route_rules: Switch
    has_compartments: Switch
    has_times: Switch
    has_durations: Switch


def until_the_end(costs: Array) -> Array:
    """For each period, the sum over it and all later ones. Periods are the last axis but one."""
    return np.flip(np.flip(costs, -2).cumsum(axis=-2), -2)


def build_data(problem: ProductionProblem) -> Data:
    refuse_too_many_customers(problem)
    network = problem.network
    timing = problem.timing
    fleet = problem.fleet
    nearest = np.column_stack([np.arange(1, problem.nodes), network.nearest(1, _NEIGHBOURS)])
    tails, heads = nearest[:, :1], nearest[:, 1 : 1 + _HOP_NEIGHBOURS]
    hop_travel = mean_road(network, network.matrix[tails, heads]) or mean_road(network, network.matrix)
    hop_minutes = stop_minutes = 0.0
    if timing is not None:
        drives = timing.between(tails, heads)
        drives = drives[np.isfinite(drives)]
        hop_minutes = float(np.median(drives)) if len(drives) else 0.0
        stop_minutes = float(timing.stop_minutes[1:].mean())
    hop_cost = float(np.mean([vehicle.rate * hop_travel + vehicle.minute_cost * hop_minutes for vehicle in fleet]))
    capacities, product_compartments = compartment_layout(problem)
    divided = product_compartments[:, -1] > 0
    duration_matters = any(vehicle.minute_cost or vehicle.max_minutes < np.inf for vehicle in fleet)
    return Data(
        needed=problem.needed.reshape(-1, problem.products),
        room=problem.room.reshape(-1, problem.products),
        holding=until_the_end(problem.holding_costs_by_period).reshape(-1, problem.products),
        # The plant's row is never read.
        neighbours=np.vstack([nearest[:1], nearest]),
        fleet=build_fleet(fleet, network, problem.nodes - 1, capacities),
        counts=np.array([vehicle.count for vehicle in fleet]),
        divided=divided,
        barred=np.array([vehicle.barred for vehicle in fleet]),
        periods=problem.periods,
        hop_cost=hop_cost or max(vehicle.route_cost for vehicle in fleet) or 1.0,
        stops_per_minute=1 / (hop_minutes + stop_minutes or 1),
        stops_per_cost=1 / (hop_travel or 1),
        epsilon=negligible_quantity(problem),
        has_route_rules=bool(problem.route_rules),
        has_compartments=bool(divided.any()),
        has_times=timing is not None,
        has_durations=timing is not None and duration_matters,
    )
