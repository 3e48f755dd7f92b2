"""What the engine knows of an MC-VRP or LRP. Nothing here changes during a search, so all threads share it."""

import numpy as np

from routebound.common.arrays import Indices
from routebound.heuristics.missing_roads import least_stand_in, mean_road
from routebound.heuristics.search.metric import Metric, build_metric
from routebound.heuristics.search.routing.bundles import owners, with_siblings
from routebound.heuristics.search.routing.state.fleet import Fleet, build_fleet
from routebound.heuristics.search.routing.state.loads import build_loads, by_customer, is_flexible
from routebound.heuristics.search.routing.state.neighbours import find_neighbours
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.jit import Floats, Floats2, Links, Links2, Record, Switch
from routebound.numeric.routing import RoutingProblem

# A typical hop is the mean of the arcs between each customer and this many nearest neighbours.
_CLOSEST = 5
# Where those cost nothing: as a share of the mean round trip, or of the mean route cost.
_HOP_PER_ROUND_TRIP = 0.05
_HOP_PER_ROUTE_COST = 0.1
# Coming late by a typical hop and its stop counts as this many stops too many.
_LATE_STOPS = 0.6


class Data(Record):
    """A site is a possible stop. A customer has one site for each of its orders, so that it can be split.

    Site i and order i have the same number, and a customer has the number of its first. A bundle counts as a customer.
    """

    metric: Metric
    fleet: Fleet
    # By order: its node, its customer, how many orders that has, and its loads in the columns of `loads`.
    order_nodes: Links
    owner: Links
    order_count: Links
    order_loads: Floats2
    # By order, but about its customer.
    customer_loads: Floats2
    largest_load: Floats
    unserved_costs: Floats
    neighbours: Links2
    route_cost: float
    route_limit: float
    service_time: float
    depots: int
    has_depot_capacities: bool
    misses_roads: bool
    load_unit: float
    # What a typical hop between neighbours costs. Temperatures and weights are multiples of it.
    spacing: float
    # Factors that turn an excess into a number of typical stops, so that one scale of weights suits all limits.
    stops_per_load: float
    stops_per_length: float
    stops_per_minute: float
    # An instance with none of these gets kernels that know nothing of them. Each of the others implies the first.
    has_roster: Switch
    has_several_types: Switch
    has_flexible_compartments: Switch
    has_range: Switch
    has_reloads: Switch
    has_times: Switch
    has_durations: Switch
    has_ready_times: Switch
    has_optional_customers: Switch


def build_data(problem: RoutingProblem) -> Data:
    nodes, timing = problem.order_nodes, problem.timing
    loads = build_loads(problem)
    fleet = build_fleet(problem.fleet, problem.network, problem.customers, loads.capacity)
    customer_loads = by_customer(problem, loads.by_order)
    owner = owners(problem)
    nearest = find_neighbours(problem)
    hop = _typical_hop(problem, nearest)
    minutes = _typical_minutes(problem, nearest)
    has_ready_times = timing is not None and bool(timing.ready_times.any())
    minutes_matter = bool(fleet.minute_cost.any() or np.isfinite(fleet.max_minutes).any())
    return Data(
        metric=build_metric(problem.network, hop),
        fleet=fleet,
        order_nodes=nodes,
        owner=owner,
        order_count=np.bincount(owner)[owner],
        order_loads=loads.by_order,
        customer_loads=customer_loads,
        largest_load=customer_loads.max(axis=1),
        unserved_costs=problem.unserved_costs[nodes],
        neighbours=with_siblings(problem, problem.first_order[nearest][nodes - problem.depots]),
        route_cost=problem.route_cost,
        route_limit=problem.route_limit * SOLVER_SLACK,
        service_time=problem.service_time,
        depots=problem.depots,
        misses_roads=bool(np.isfinite(least_stand_in(problem.network))),
        has_depot_capacities=bool(np.isfinite(problem.depot_capacities).any()),
        load_unit=loads.unit,
        spacing=_spacing(fleet, hop, minutes),
        stops_per_load=loads.stops_per_load,
        stops_per_length=1 / (hop + problem.service_time),
        stops_per_minute=_LATE_STOPS / (minutes or 1),
        has_roster=bool(problem.rules),
        has_several_types=len(problem.fleet) > 1,
        has_flexible_compartments=any(map(is_flexible, problem.fleet)),
        has_range=bool(np.isfinite(fleet.max_travel).any()),
        has_reloads=bool(np.isfinite(fleet.reload_minutes).any()),
        has_times=timing is not None,
        has_durations=timing is not None and (minutes_matter or has_ready_times),
        has_ready_times=has_ready_times,
        has_optional_customers=bool(np.isfinite(problem.unserved_costs[nodes]).any()),
    )


def _spacing(fleet: Fleet, hop: float, minutes: float) -> float:
    """What a typical vehicle pays for a typical hop. It is never zero."""
    # Cheap vehicles are small, and so drive most of the hops: hence the harmonic mean.
    rate = 1 / np.mean(1 / fleet.rate) if fleet.rate.all() else np.median(fleet.rate)
    spacing = float(rate * hop + np.median(fleet.minute_cost) * minutes)
    return spacing or max(float(fleet.rate.max() * hop), _HOP_PER_ROUTE_COST * float(fleet.route_cost.mean())) or hop


def _hops(problem: RoutingProblem, nearest: Indices) -> tuple[Indices, Indices]:
    """The tails and heads of the arcs between each customer and its closest neighbours, both ways."""
    customers = np.arange(problem.depots, len(problem.network))[:, None]
    tails, heads = np.broadcast_arrays(customers, nearest[:, :_CLOSEST])
    return np.append(tails, heads), np.append(heads, tails)


def _typical_hop(problem: RoutingProblem, nearest: Indices) -> float:
    """In the network's costs. It is never zero."""
    network = problem.network
    hop = mean_road(network, network.between(*_hops(problem, nearest)))
    return float(hop or _HOP_PER_ROUND_TRIP * mean_road(network, problem.round_trips) or problem.route_cost or 1)


def _typical_minutes(problem: RoutingProblem, nearest: Indices) -> float:
    """Of a hop and its stop."""
    if problem.timing is None:
        return 0.0
    driving = problem.timing.between(*_hops(problem, nearest))
    driving = driving[np.isfinite(driving)]
    return float((np.median(driving) if driving.size else 0) + problem.timing.stop_minutes[problem.depots :].mean())
