"""What the search knows of an MC-VRP or LRP, the plan that it is changing, and the price of not fitting.

Capacities of vehicles and depots and the route limit may be passed, at a price that adapts.
"""

import numpy as np

from routebound.heuristics.engine.metric import Metric, build_metric
from routebound.heuristics.engine.tours import Tours, depot_of, empty_tours, link, touch, unlink
from routebound.heuristics.rng import Rng
from routebound.instances.routing import SOLVER_SLACK, RoutingProblem
from routebound.jit import Flags, Floats, Floats2, Ints, Links, Links2, Record, flags, inline, ints, jit

_NEIGHBOURS = 80
LOAD, TIME, DEPOT = range(3)
# Below this, an excess is rounding noise.
NO_EXCESS = 2e-10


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
    return Data(
        metric=build_metric(problem.network),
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
        spacing=next(float(scale) for scale in scales if scale > 0),
    )


class State(Record):
    data: Data
    tours: Tours
    rng: Rng
    # The stop that drops each order, and what each stop drops. A customer's first site is always in use.
    order_site: Links
    site_loads: Floats2
    depot_load: Floats
    depot_room: Floats
    depot_allowed: Flags
    home: Ints
    remoteness: Floats
    excess: Floats
    weights: Floats
    # The customers taken out in this change, the stops that dropped their orders, and the holes left.
    removed: Ints
    former_order_site: Links
    holes: Links
    keys: Floats
    seen_in: Ints
    waiting: Floats
    removed_count: int = 0
    hole_count: int = 0
    seen: int = 0
    cost: float = 0.0
    routes_used: int = 0
    vehicles: int = 0
    splits: bool = False


def empty_state(data: Data, routes: int, rng: Rng) -> State:
    orders, products = data.order_loads.shape
    return State(
        data=data,
        tours=empty_tours(data.metric, data.order_nodes, routes, products),
        rng=rng,
        order_site=data.owner.copy(),
        site_loads=data.customer_loads.copy(),
        depot_load=np.zeros(data.depots),
        depot_room=np.zeros(data.depots),
        depot_allowed=flags(data.depots),
        home=ints(orders),
        remoteness=np.zeros(orders),
        excess=np.zeros(3),
        weights=np.zeros(3),
        removed=ints(orders),
        former_order_site=ints(orders),
        holes=ints(orders + 1),
        keys=np.zeros(orders),
        seen_in=ints(routes + 1),
        waiting=np.zeros(products),
    )


@inline
def growth(level: float, more: float, limit: float) -> float:
    """By how much adding `more` raises the excess over the limit."""
    return max(level + more - limit, 0.0) - max(level - limit, 0.0)


@inline
def duration(state: State, route: int) -> float:
    return state.tours.travel[route] + state.data.service_time * state.tours.size[route]


@inline
def objective(state: State) -> float:
    weights, excess = state.weights, state.excess
    return state.cost + weights[LOAD] * excess[LOAD] + weights[TIME] * excess[TIME] + weights[DEPOT] * excess[DEPOT]


@inline
def is_feasible(state: State) -> bool:
    return max(state.excess[LOAD], state.excess[TIME], state.excess[DEPOT]) < NO_EXCESS


@inline
def depot_price(state: State, depot: int, load: float) -> float:
    return state.weights[DEPOT] * growth(state.depot_load[depot], load, state.depot_room[depot])


@inline
def load_price(state: State, route: int, site: int) -> float:
    """For adding this site's loads to the route. With `time_price`, it is the engine's test of fit."""
    loads, more = state.tours.load, state.site_loads
    overload = growth(loads[route, 0], more[site, 0], 1.0)
    for product in range(1, loads.shape[1]):
        overload += growth(loads[route, product], more[site, product], 1.0)
    price = state.weights[LOAD] * overload
    return price + depot_price(state, depot_of(state.tours, route), more[site, 0]) if state.data.depots > 1 else price


@inline
def time_price(state: State, so_far: float, detour: float) -> float:
    """For adding a stop with this detour to a route that takes `so_far`."""
    data = state.data
    if data.route_limit == np.inf:
        return 0.0
    return state.weights[TIME] * growth(so_far, detour + data.service_time, data.route_limit) / data.route_limit


@inline
def _account(state: State, route: int, site: int, sign: int, change: float) -> None:
    data, tours, excess = state.data, state.tours, state.excess
    state.cost += change
    if tours.size[route] == (sign > 0):
        state.cost += sign * data.route_cost
        state.routes_used += sign
    if data.route_limit < np.inf:
        longer = change + sign * data.service_time
        excess[TIME] += growth(duration(state, route) - longer, longer, data.route_limit) / data.route_limit
    if data.depots > 1:
        depot = depot_of(tours, route)
        excess[DEPOT] += growth(state.depot_load[depot], sign * state.site_loads[site, 0], state.depot_room[depot])
        state.depot_load[depot] += sign * state.site_loads[site, 0]
    product = 0
    while product < tours.load.shape[1]:
        excess[LOAD] += growth(tours.load[route, product], sign * state.site_loads[site, product], 1.0)
        tours.load[route, product] += sign * state.site_loads[site, product]
        product += 1


@jit
def add_stop(state: State, site: int, previous: int) -> None:
    _account(state, state.tours.route[previous], site, 1, link(state.tours, site, previous))


@jit
def remove_stop(state: State, site: int) -> None:
    route = state.tours.route[site]
    _account(state, route, site, -1, unlink(state.tours, site))


@jit
def open_route(state: State, depot: int) -> int:
    """The anchor of an empty route, now at this depot."""
    tours, route = state.tours, 0
    while tours.size[route]:
        route += 1
    touch(tours, route)
    tours.node[tours.first_anchor + route] = depot
    return tours.first_anchor + route


@jit
def gather_loads(state: State, customer: int) -> None:
    """Bring the loads of a customer's stops in line with `order_site`."""
    data = state.data
    for product in range(data.order_loads.shape[1]):
        for order in range(customer, customer + data.order_count[customer]):
            state.site_loads[order, product] = 0.0
        for order in range(customer, customer + data.order_count[customer]):
            state.site_loads[state.order_site[order], product] += data.order_loads[order, product]
