"""The plan that the PRP search is changing.

Customers' stocks always keep to their limits. Vehicles and the plant may break theirs, at a penalty.
A move changes the state in place and is logged. `costs.keep` or `costs.undo` then ends it.
"""

import numpy as np

from routebound.heuristics.rng import Rng, seeded
from routebound.heuristics.search.metric import build_metric
from routebound.heuristics.search.production.data import Data
from routebound.heuristics.search.routing.state.timetable import Timetable, empty_timetable
from routebound.heuristics.search.tours import Tours, clear, empty_tours, link, touch, unlink
from routebound.jit import Flags, Floats, Floats2, Ints, Record, flags, inline, ints, jit, unsigned
from routebound.numeric.production import ProductionProblem

# The size of the log of quantities that one move changes.
_LOG_ENTRIES = 2000
_LOG_ENTRIES_PER_PRODUCT = 400


class State(Record):
    data: Data
    tours: Tours
    times: Timetable
    rng: Rng
    # Period t owns the route numbers from t * routes_per_period on, and those from routes_end[t] on are empty.
    routes_per_period: int
    routes_end: Ints
    # By period: how many routes may be driven.
    fleet_size: Ints
    # By site and product. `received` is the sum of `quantity` up to and including the period.
    quantity: Floats2
    received: Floats2
    # By period and product. `plant_price` estimates what it costs the plant to ship one more unit.
    shipped: Floats2
    plant_price: Floats2
    # By compartment, numbered route by route. `capacity_dual` is the dual price of a unit of its capacity.
    load: Floats
    capacity_dual: Floats
    # By route. The weights are the penalties for a unit of overload, and for a unit of `violation` of other rules.
    vehicle_type: Ints
    load_weight: Floats
    rule_weight: Floats
    # By route. These, and the route's timetable, are up to date only if it `is_evaluated`.
    minutes: Floats
    lateness: Floats
    violation: Floats
    is_evaluated: Flags
    # By compartment or by route: the values before the present move.
    kept_load: Floats
    kept_dual: Floats
    kept_vehicle_type: Ints
    kept_cost: Floats
    kept_penalty: Floats
    kept_violation: Floats
    # The changes of quantities in the present move.
    logged_site: Ints
    logged_product: Ints
    logged_amount: Floats
    logged: int = 0
    # What the present move has added in customers' holding costs, and in shipments at the `plant_price`.
    added_holding: float = 0.0
    added_at_plant_prices: float = 0.0
    # Before the present move: the cost of the routes and the customers' stocks, and how many routes had a penalty.
    cost: float = 0.0
    infeasible_routes: int = 0
    # False if the pattern fixes the number of vehicles, whose cost is then sunk.
    pays_for_vehicles: bool = True


def empty_state(problem: ProductionProblem, data: Data, most_routes: int) -> State:
    periods, products = problem.periods, problem.products
    # Insertion also tries an empty route of each vehicle type.
    routes_per_period = most_routes + len(problem.fleet)
    routes = periods * routes_per_period
    compartments = routes * data.fleet.capacity.shape[1]
    log_size = _LOG_ENTRIES + _LOG_ENTRIES_PER_PRODUCT * products
    tours = empty_tours(build_metric(problem.network), np.repeat(np.arange(problem.nodes), periods), routes, 1)
    return State(
        data=data,
        tours=tours,
        times=empty_timetable(problem.timing, problem.fleet, problem.network, tours, 0),
        rng=seeded(0),
        routes_per_period=routes_per_period,
        routes_end=ints(periods),
        fleet_size=ints(periods),
        quantity=np.zeros_like(data.needed),
        received=np.zeros_like(data.needed),
        shipped=np.zeros((periods, products)),
        plant_price=np.zeros((periods, products)),
        load=np.zeros(compartments),
        capacity_dual=np.zeros(compartments),
        vehicle_type=ints(routes),
        load_weight=np.zeros(routes),
        rule_weight=np.zeros(routes),
        minutes=np.zeros(routes),
        lateness=np.zeros(routes),
        violation=np.zeros(routes),
        is_evaluated=flags(routes),
        kept_load=np.zeros(compartments),
        kept_dual=np.zeros(compartments),
        kept_vehicle_type=ints(routes),
        kept_cost=np.zeros(routes),
        kept_penalty=np.zeros(routes),
        kept_violation=np.zeros(routes),
        logged_site=ints(log_size),
        logged_product=ints(log_size),
        logged_amount=np.zeros(log_size),
    )


def clear_state(state: State) -> None:
    clear(state.tours)
    for present in (state.routes_end, state.quantity, state.shipped, state.load, state.capacity_dual):
        present[:] = 0
    for kept in (state.kept_load, state.kept_dual, state.kept_cost, state.kept_penalty, state.kept_violation):
        kept[:] = 0
    state.is_evaluated[:] = False
    state.cost = 0.0
    state.infeasible_routes = 0
    state.logged = 0
    state.added_holding = state.added_at_plant_prices = 0.0


@inline
def is_visited(state: State, site: int) -> bool:
    return state.tours.route[unsigned(site)] != state.tours.nowhere


@inline
def period_of(state: State, site: int) -> int:
    return site - state.tours.node[unsigned(site)] * state.data.periods


@inline
def vehicle_type_of(state: State, route: int) -> int:
    return state.vehicle_type[unsigned(route)] if state.data.has_route_rules else 0


@inline
def has_vehicle_choice(state: State) -> bool:
    return len(state.data.counts) > 1 if state.data.has_route_rules else False


@inline
def is_divided(state: State, route: int) -> bool:
    return bool(state.data.divided[state.vehicle_type[route]]) if state.data.has_compartments else False


@inline
def compartments_per_route(state: State) -> int:
    return int(state.data.fleet.capacity.shape[1]) if state.data.has_compartments else 1


@inline
def compartment_of(state: State, route: int, product: int) -> int:
    return unsigned(route * compartments_per_route(state) + product * is_divided(state, route))


@inline
def spare_capacity(state: State, compartment: int) -> float:
    """Negative if the compartment is overloaded."""
    route, column = divmod(compartment, compartments_per_route(state))
    capacity = state.data.fleet.capacity[unsigned(vehicle_type_of(state, route)), column]
    return capacity - state.load[unsigned(compartment)]


@inline
def add_to_stock(state: State, site: int, product: int, amount: float) -> None:
    """Change the customer's quantities alone: no vehicle, no shipment and no log."""
    state.quantity[unsigned(site), unsigned(product)] += amount
    for later in range(site, site - period_of(state, site) + state.data.periods):
        state.received[unsigned(later), unsigned(product)] += amount


@jit
def deliver(state: State, site: int, product: int, amount: float) -> None:
    """Add to the quantity of an existing visit, or take from it."""
    site, product = unsigned(site), unsigned(product)
    route = state.tours.route[site]
    period = unsigned(period_of(state, site))
    entry = unsigned(state.logged)
    touch(state.tours, route)
    state.logged_site[entry] = site
    state.logged_product[entry] = product
    state.logged_amount[entry] = amount
    state.logged += 1
    add_to_stock(state, site, product, amount)
    state.shipped[period, product] += amount
    state.load[compartment_of(state, route, product)] += amount
    state.added_holding += amount * state.data.holding[site, product]
    state.added_at_plant_prices += amount * state.plant_price[period, product]


@inline
def _add_to_load(state: State, site: int, sign: float) -> None:
    """Put the visit's quantities on its vehicle, or with a negative sign take them off."""
    route = state.tours.route[site]
    for product in range(state.quantity.shape[1]):
        state.load[compartment_of(state, route, product)] += sign * state.quantity[site, product]


@jit
def add_visit(state: State, site: int, previous: int) -> None:
    route = state.tours.route[previous]
    period = period_of(state, site)
    link(state.tours, site, previous)
    state.routes_end[period] = max(state.routes_end[period], route + 1)
    state.is_evaluated[route] = False


@jit
def _unlink_visit(state: State, site: int) -> None:
    state.is_evaluated[state.tours.route[site]] = False
    unlink(state.tours, site)


@jit
def remove_visit(state: State, site: int) -> None:
    for product in range(state.quantity.shape[1]):
        if state.quantity[site, product] != 0:
            deliver(state, site, product, -state.quantity[site, product])
    _unlink_visit(state, site)


@jit
def move_visit(state: State, site: int, previous: int) -> None:
    """Move a visit with its quantities to another position in its period."""
    _add_to_load(state, site, -1.0)
    _unlink_visit(state, site)
    add_visit(state, site, previous)
    _add_to_load(state, site, 1.0)


@jit
def set_vehicle_type(state: State, route: int, vehicle_type: int) -> None:
    tours = state.tours
    touch(tours, route)
    state.vehicle_type[route] = vehicle_type
    state.is_evaluated[route] = False
    # The new type may put the products in other compartments.
    for column in range(compartments_per_route(state)):
        state.load[route * compartments_per_route(state) + column] = 0.0
    anchor = tours.first_anchor + route
    site = tours.after[anchor]
    while site != anchor:
        _add_to_load(state, site, 1.0)
        site = tours.after[site]
