"""What the search knows of an MC-VRP or LRP, and the plan that it is changing."""

import numpy as np

from routebound.heuristics.rng import Rng
from routebound.heuristics.search.metric import Metric, build_metric
from routebound.heuristics.search.routing.edges import Edges, empty_edges
from routebound.heuristics.search.tours import Tours, empty_tours, touch
from routebound.instances.numeric.routing import SOLVER_SLACK, RoutingProblem
from routebound.jit import Flags, Floats, Floats2, Ints, Links, Links2, Record, flags, ints, jit
from routebound.jit.lanes import WIDTH, Singles2, blocks

_NEIGHBOURS = 80


class Data(Record):
    """Loads are shares of a compartment. A customer goes by its first order, and has a site for each order."""

    metric: Metric
    order_nodes: Links
    owner: Links
    order_count: Links
    order_loads: Floats2
    customer_loads: Floats2
    bulk: Floats
    neighbours: Links2
    route_cost: float
    route_limit: float
    service_time: float
    depots: int
    spacing: float
    # To measure an excess in typical stops.
    stops_per_load: float
    stops_per_time: float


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
        bulk=totals.max(axis=1),
        neighbours=first[nearest][nodes - problem.depots],
        route_cost=problem.route_cost,
        route_limit=problem.route_limit * SOLVER_SLACK,
        service_time=problem.service_time,
        depots=problem.depots,
        spacing=spacing,
        stops_per_load=1 / max(float(totals.max(axis=1).mean()), 1e-4),
        stops_per_time=1 / (spacing + problem.service_time),
    )


class State(Record):
    data: Data
    tours: Tours
    edges: Edges
    rng: Rng
    # The stop that drops each order, and what each stop drops. A customer's first site is always in use.
    order_site: Links
    site_loads: Floats2
    depot_load: Floats
    depot_room: Floats
    depot_allowed: Flags
    home: Ints
    remoteness: Floats
    # By route and by depot: how badly a limit is broken, and the price of that.
    load_pain: Floats
    time_pain: Floats
    load_weight: Floats
    time_weight: Floats
    depot_weight: Floats
    # This change: the customers taken out, their former stops, and which of those dropped each order.
    removed: Ints
    taken: Links
    taken_in: Ints
    former_order_site: Links
    # The stops put back, in order; by site, the stop that each follows and its route.
    placed: Links
    placed_after: Links
    placed_route: Links
    keys: Floats
    ranks: Singles2
    removed_count: int = 0
    taken_count: int = 0
    placed_count: int = 0
    cost: float = 0.0
    penalty: float = 0.0
    broken: int = 0
    routes_used: int = 0
    # The routes from this one on have never been used.
    route_count: int = 0
    vehicles: int = 0
    splits: bool = False


def empty_state(data: Data, routes: int, rng: Rng) -> State:
    orders, products = data.order_loads.shape
    tours = empty_tours(data.metric, data.order_nodes, routes, products)
    return State(
        data=data,
        tours=tours,
        edges=empty_edges(tours),
        rng=rng,
        order_site=data.owner.copy(),
        site_loads=data.customer_loads.copy(),
        depot_load=np.zeros(data.depots),
        depot_room=np.zeros(data.depots),
        depot_allowed=flags(data.depots),
        home=ints(orders),
        remoteness=np.zeros(orders),
        load_pain=np.zeros(routes),
        time_pain=np.zeros(routes),
        load_weight=np.zeros(routes),
        time_weight=np.zeros(routes),
        depot_weight=np.zeros(data.depots),
        removed=ints(orders),
        former_order_site=ints(orders),
        taken=ints(orders),
        taken_in=ints(orders + routes),
        placed=ints(orders),
        placed_after=ints(orders),
        placed_route=ints(orders),
        keys=np.zeros(orders),
        ranks=blocks(orders // WIDTH + 1, np.float32),
    )


@jit
def open_route(state: State, depot: int) -> int:
    """An empty route, now at this depot."""
    tours, route = state.tours, 0
    while tours.size[route]:
        route += 1
    state.route_count = max(state.route_count, route + 1)
    touch(tours, route)
    tours.node[tours.first_anchor + route] = depot
    return route


@jit
def gather_loads(state: State, customer: int) -> None:
    """Bring the loads of a customer's stops in line with `order_site`."""
    data = state.data
    for product in range(data.order_loads.shape[1]):
        for order in range(customer, customer + data.order_count[customer]):
            state.site_loads[order, product] = 0.0
        for order in range(customer, customer + data.order_count[customer]):
            state.site_loads[state.order_site[order], product] += data.order_loads[order, product]
