"""What the engine knows of an MC-VRP or LRP."""

import numpy as np

from routebound.common.arrays import Array, Indices
from routebound.heuristics.missing_roads import least_stand_in, mean_road
from routebound.heuristics.search.metric import Metric, build_metric
from routebound.heuristics.search.routing.bundles import owners, with_siblings
from routebound.heuristics.search.routing.state.fleet import Fleet, build_fleet
from routebound.heuristics.search.routing.state.loads import build_loads, by_customer, is_flexible
from routebound.heuristics.search.routing.state.neighbours import find_neighbours
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.jit import Floats, Floats2, Links, Links2, Record, Switch
from routebound.numeric.routing import RoutingProblem

_CLOSEST = 5
# Coming late by a typical hop and its stop counts as this many stops too many.
_LATE_STOPS = 0.6


class Data(Record):
    """A customer goes by its first order, and has a site for each order. A bundle counts as a customer."""

    metric: Metric
    fleet: Fleet
    order_nodes: Links
    owner: Links
    order_count: Links
    order_loads: Floats2
    customer_loads: Floats2
    largest_load: Floats
    unserved_costs: Floats
    neighbours: Links2
    route_cost: float
    route_limit: float
    service_time: float
    depots: int
    weighs_depots: bool
    misses_roads: bool
    load_unit: float
    # What a typical hop between neighbours costs. Temperatures and weights are multiples of it.
    spacing: float
    # To measure an excess in typical stops.
    stops_per_load: float
    stops_per_length: float
    stops_per_minute: float
    # An instance with none of these gets kernels that know nothing of them. All imply a roster.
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
    first, nodes, timing, loads = problem.first_order, problem.order_nodes, problem.timing, build_loads(problem)
    fleet = build_fleet(problem.fleet, problem.network, problem.customers, loads.capacity)
    totals = by_customer(problem, loads.by_order)
    owner = owners(problem)
    nearest = find_neighbours(problem)
    hop = _typical_hop(problem, nearest)
    minutes = 0.0 if timing is None else _typical_minutes(problem, nearest)
    # Cheap vehicles are small, and so drive most of the hops.
    rate = 1 / np.mean(1 / fleet.rate) if fleet.rate.all() else np.median(fleet.rate)
    spacing = float(rate * hop + np.median(fleet.minute_cost) * minutes)
    has_ready_times = timing is not None and bool(timing.ready_times.any())
    has_durations = bool(fleet.minute_cost.any() or np.isfinite(fleet.max_minutes).any())
    return Data(
        metric=build_metric(problem.network, hop),
        fleet=fleet,
        order_nodes=nodes,
        owner=owner,
        order_count=np.bincount(owner)[owner],
        order_loads=loads.by_order,
        customer_loads=totals,
        largest_load=totals.max(axis=1),
        unserved_costs=problem.unserved_costs[nodes],
        neighbours=with_siblings(problem, first[nearest][nodes - problem.depots]),
        route_cost=problem.route_cost,
        route_limit=problem.route_limit * SOLVER_SLACK,
        service_time=problem.service_time,
        depots=problem.depots,
        misses_roads=bool(np.isfinite(least_stand_in(problem.network))),
        weighs_depots=bool(np.isfinite(problem.depot_capacities).any()),
        load_unit=loads.unit,
        spacing=spacing or max(float(fleet.rate.max() * hop), float(fleet.route_cost.mean()) / 10) or hop,
        stops_per_load=loads.stops_per_load,
        stops_per_length=1 / (hop + problem.service_time),
        stops_per_minute=_LATE_STOPS / (minutes or 1),
        has_roster=bool(problem.rules),
        has_several_types=len(problem.fleet) > 1,
        has_flexible_compartments=any(map(is_flexible, problem.fleet)),
        has_range=bool(np.isfinite(fleet.max_travel).any()),
        has_reloads=bool(np.isfinite(fleet.reload_minutes).any()),
        has_times=timing is not None,
        has_durations=timing is not None and (has_durations or has_ready_times),
        has_ready_times=has_ready_times,
        has_optional_customers=bool(np.isfinite(problem.unserved_costs[nodes]).any()),
    )


def _hops(problem: RoutingProblem, nearest: Indices) -> tuple[Indices, Indices, Array]:
    customers, closest = np.arange(problem.depots, len(problem.network))[:, None], nearest[:, :_CLOSEST]
    tails, heads = np.broadcast_arrays(customers, closest)
    tails, heads = np.append(tails, heads), np.append(heads, tails)
    return tails, heads, problem.network.between(tails, heads)


def _typical_hop(problem: RoutingProblem, nearest: Indices) -> float:
    network = problem.network
    scales = (mean_road(network, _hops(problem, nearest)[2]), 0.05 * mean_road(network, problem.round_trips))
    return next(float(scale) for scale in (*scales, problem.route_cost, 1) if scale > 0)


def _typical_minutes(problem: RoutingProblem, nearest: Indices) -> float:
    """Of a hop and its stop."""
    assert problem.timing is not None
    driving = problem.timing.between(*_hops(problem, nearest)[:2])
    driving = driving[np.isfinite(driving)]
    return float((np.median(driving) if driving.size else 0) + problem.timing.stop_minutes[problem.depots :].mean())
