"""What the engine knows of an MC-VRP or LRP."""

import numpy as np

from routebound.heuristics.search.metric import Metric, build_metric
from routebound.instances.numeric.routing import SOLVER_SLACK, RoutingProblem
from routebound.jit import Floats, Floats2, Links, Links2, Record

_NEIGHBOURS = 80


class Data(Record):
    """Loads are shares of a compartment. A customer goes by its first order, and has a site for each order."""

    metric: Metric
    order_nodes: Links
    owner: Links
    order_count: Links
    order_loads: Floats2
    customer_loads: Floats2
    largest_load: Floats
    neighbours: Links2
    route_cost: float
    route_limit: float
    service_time: float
    depots: int
    spacing: float
    # To measure an excess in typical stops.
    stops_per_load: float
    stops_per_length: float


def build_data(problem: RoutingProblem) -> Data:
    first, nodes = problem.first_order, problem.order_nodes
    loads = problem.order_demands / (problem.capacities * SOLVER_SLACK)
    # Products that fill their compartments alike are one load.
    loads = loads[:, np.sort(np.unique(loads, axis=1, return_index=True)[1])]
    totals = np.add.reduceat(loads, first[problem.depots : -1])[nodes - problem.depots]
    nearest = problem.network.nearest(problem.depots, _NEIGHBOURS)
    customers = np.arange(problem.depots, len(problem.network))[:, None]
    hops = problem.network.between(customers, nearest[:, :5]) + problem.network.between(nearest[:, :5], customers)
    scales = (hops.mean() / 2 if hops.size else 0, 0.05 * problem.round_trips.mean(), problem.route_cost, 1)
    spacing = next(float(scale) for scale in scales if scale > 0)
    return Data(
        metric=build_metric(problem.network, spacing),
        order_nodes=nodes,
        owner=first[nodes],
        order_count=np.diff(first)[nodes],
        order_loads=loads,
        customer_loads=totals,
        largest_load=totals.max(axis=1),
        neighbours=first[nearest][nodes - problem.depots],
        route_cost=problem.route_cost,
        route_limit=problem.route_limit * SOLVER_SLACK,
        service_time=problem.service_time,
        depots=problem.depots,
        spacing=spacing,
        stops_per_load=1 / max(float(totals.max(axis=1).mean()), 1e-4),
        stops_per_length=1 / (spacing + problem.service_time),
    )
