"""A production routing problem as the search's kernels read it. A site is a customer in a period."""

import numpy as np

from routebound.common.arrays import Array
from routebound.heuristics.missing_roads import mean_road
from routebound.heuristics.plant import negligible_quantity, refuse_too_many_customers
from routebound.heuristics.search.routing.state.fleet import Fleet, build_fleet
from routebound.jit import Flags, Flags2, Floats2, Ints, Links2, Record, Switch
from routebound.numeric.periods import holds
from routebound.numeric.production import ProductionProblem

_NEIGHBOURS = 100


class Data(Record):
    # By site and product: the bounds on what has been received so far, and what a unit costs to hold from then on.
    needed: Floats2
    room: Floats2
    holding: Floats2
    # By customer, itself first.
    neighbours: Links2
    # By kind. A hold is a compartment of a `divided` vehicle, or else its whole body, which is then its first.
    fleet: Fleet
    counts: Ints
    divided: Flags
    barred: Flags2
    periods: int
    # The cost of a typical hop between neighbours, and how many of those a minute or a unit of travel is worth.
    spacing: float
    stops_per_minute: float
    stops_per_cost: float
    epsilon: float
    has_route_rules: Switch
    has_compartments: Switch
    has_times: Switch
    has_durations: Switch


def until_the_end(costs: Array) -> Array:
    """Sums over the periods from each on, which are the last axis but one."""
    return np.flip(np.flip(costs, -2).cumsum(axis=-2), -2)


def build_data(problem: ProductionProblem) -> Data:
    refuse_too_many_customers(problem)
    network, timing, kinds, products = problem.network, problem.timing, problem.fleet, problem.products
    nearest = np.column_stack([np.arange(1, problem.nodes), network.nearest(1, _NEIGHBOURS)])
    tails, heads = nearest[:, :1], nearest[:, 1:6]
    hop = mean_road(network, network.matrix[tails, heads]) or mean_road(network, network.matrix)
    drives = np.zeros(0) if timing is None else timing.between(tails, heads)
    drive = float(np.median(drives[np.isfinite(drives)])) if np.isfinite(drives).any() else 0.0
    minutes = drive + (0 if timing is None else float(timing.stop_minutes[1:].mean()))
    spacing = float(np.mean([kind.rate * hop + kind.minute_cost * drive for kind in kinds]))
    capacities, columns = holds(problem)
    divided = columns[:, -1] > 0
    return Data(
        needed=problem.needed.reshape(-1, products),
        room=problem.room.reshape(-1, products),
        holding=until_the_end(problem.holding_costs_by_period).reshape(-1, products),
        neighbours=np.vstack([nearest[:1], nearest]),
        fleet=build_fleet(kinds, network, problem.nodes - 1, capacities),
        counts=np.array([kind.count for kind in kinds]),
        divided=divided,
        barred=np.array([kind.barred for kind in kinds]),
        periods=problem.periods,
        spacing=spacing or max(kind.route_cost for kind in kinds) or 1.0,
        stops_per_minute=1 / (minutes or 1),
        stops_per_cost=1 / (hop or 1),
        epsilon=negligible_quantity(problem),
        has_route_rules=bool(problem.route_rules),
        has_compartments=bool(divided.any()),
        has_times=timing is not None,
        has_durations=timing is not None and any(kind.minute_cost or kind.max_minutes < np.inf for kind in kinds),
    )
