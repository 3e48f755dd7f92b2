"""The plan that the PRP search is changing.

Customers' stocks always keep to their limits. Vehicles and the plant may break theirs, at a price.
"""

import numpy as np

from routebound.heuristics.rng import Rng, seeded
from routebound.heuristics.search.metric import build_metric
from routebound.heuristics.search.production.data import Data
from routebound.heuristics.search.routing.state.timetable import Timetable, empty_timetable
from routebound.heuristics.search.tours import Tours, clear, empty_tours, link, touch, unlink
from routebound.jit import Flags, Floats, Floats2, Ints, Record, flags, inline, ints, jit, unsigned
from routebound.numeric.production import ProductionProblem


class State(Record):
    """Period t has the routes from t * width on. It may drive `fleet[t]`, and has driven none past `reach[t]`."""

    data: Data
    tours: Tours
    times: Timetable
    rng: Rng
    width: int
    fleet: Ints
    reach: Ints
    # By site and product. `received` is the sum so far.
    quantity: Floats2
    received: Floats2
    # By period and product. `price` is what a unit shipped is taken to cost at the plant.
    shipped: Floats2
    price: Floats2
    # By hold. `rent` is what a unit of its room is worth.
    load: Floats
    rent: Floats
    # By route. Its `minutes`, its `violation` of rules other than load, and its timetable hold if it `is_inspected`.
    kind: Ints
    load_weight: Floats
    rule_weight: Floats
    minutes: Floats
    lateness: Floats
    violation: Floats
    is_inspected: Flags
    # As they were before this change.
    kept_load: Floats
    kept_rent: Floats
    kept_kind: Ints
    kept_cost: Floats
    kept_penalty: Floats
    kept_violation: Floats
    logged_site: Ints
    logged_product: Ints
    logged_amount: Floats
    logged: int = 0
    # What this change has added in holding costs, and at the plant's prices.
    held: float = 0.0
    bought: float = 0.0
    # Of the routes and the customers' stocks before this change, and how many routes then broke a rule.
    cost: float = 0.0
    broken: int = 0
    pays_for_vehicles: bool = True


def empty_state(problem: ProductionProblem, data: Data, most_routes: int) -> State:
    periods, products = problem.periods, problem.products
    # An empty route of each kind is on offer besides.
    width = most_routes + len(problem.fleet)
    routes, log = periods * width, 2000 + 400 * products
    holds = routes * data.fleet.capacity.shape[1]
    tours = empty_tours(build_metric(problem.network), np.repeat(np.arange(problem.nodes), periods), routes, 1)
    return State(
        data=data,
        tours=tours,
        times=empty_timetable(problem.timing, problem.fleet, problem.network, tours, 0),
        rng=seeded(0),
        width=width,
        fleet=ints(periods),
        reach=ints(periods),
        quantity=np.zeros_like(data.needed),
        received=np.zeros_like(data.needed),
        shipped=np.zeros((periods, products)),
        price=np.zeros((periods, products)),
        load=np.zeros(holds),
        rent=np.zeros(holds),
        kind=ints(routes),
        load_weight=np.zeros(routes),
        rule_weight=np.zeros(routes),
        minutes=np.zeros(routes),
        lateness=np.zeros(routes),
        violation=np.zeros(routes),
        is_inspected=flags(routes),
        kept_load=np.zeros(holds),
        kept_rent=np.zeros(holds),
        kept_kind=ints(routes),
        kept_cost=np.zeros(routes),
        kept_penalty=np.zeros(routes),
        kept_violation=np.zeros(routes),
        logged_site=ints(log),
        logged_product=ints(log),
        logged_amount=np.zeros(log),
    )


def clear_state(state: State) -> None:
    clear(state.tours)
    for name in ("reach", "quantity", "shipped", "load", "rent", "is_inspected"):
        getattr(state, name)[:] = 0
    for kept in (state.kept_load, state.kept_rent, state.kept_cost, state.kept_penalty, state.kept_violation):
        kept[:] = 0
    state.cost = state.held = state.bought = state.broken = state.logged = 0


@inline
def is_visited(state: State, site: int) -> bool:
    return state.tours.route[unsigned(site)] != state.tours.nowhere


@inline
def period_of(state: State, site: int) -> int:
    return site - state.tours.node[unsigned(site)] * state.data.periods


@inline
def kind_of(state: State, route: int) -> int:
    return state.kind[unsigned(route)] if state.data.has_route_rules else 0


@inline
def is_divided(state: State, route: int) -> bool:
    return bool(state.data.divided[state.kind[route]]) if state.data.has_compartments else False


@inline
def holds_a_route(state: State) -> int:
    return int(state.data.fleet.capacity.shape[1]) if state.data.has_compartments else 1


@inline
def hold_of(state: State, route: int, product: int) -> int:
    return unsigned(route * holds_a_route(state) + product * is_divided(state, route))


@inline
def spare(state: State, hold: int) -> float:
    route, column = divmod(hold, holds_a_route(state))
    return state.data.fleet.capacity[unsigned(kind_of(state, route)), column] - state.load[unsigned(hold)]


@inline
def book(state: State, site: int, product: int, amount: float) -> None:
    """In the customer's accounts alone."""
    state.quantity[unsigned(site), unsigned(product)] += amount
    for later in range(site, site - period_of(state, site) + state.data.periods):
        state.received[unsigned(later), unsigned(product)] += amount


@jit
def deliver(state: State, site: int, product: int, amount: float) -> None:
    """Add to the quantity at an existing stop, or take from it."""
    site, product, entry = unsigned(site), unsigned(product), unsigned(state.logged)
    route, period = state.tours.route[site], unsigned(period_of(state, site))
    touch(state.tours, route)
    state.logged_site[entry], state.logged_product[entry], state.logged_amount[entry] = site, product, amount
    state.logged += 1
    book(state, site, product, amount)
    state.shipped[period, product] += amount
    state.load[hold_of(state, route, product)] += amount
    state.held += amount * state.data.holding[site, product]
    state.bought += amount * state.price[period, product]


@inline
def _stow(state: State, site: int, sign: float) -> None:
    route = state.tours.route[site]
    for product in range(state.quantity.shape[1]):
        state.load[hold_of(state, route, product)] += sign * state.quantity[site, product]


@jit
def add_visit(state: State, site: int, previous: int) -> None:
    route, period = state.tours.route[previous], period_of(state, site)
    link(state.tours, site, previous)
    state.reach[period], state.is_inspected[route] = max(state.reach[period], route + 1), False


@jit
def _drop_visit(state: State, site: int) -> None:
    state.is_inspected[state.tours.route[site]] = False
    unlink(state.tours, site)


@jit
def remove_visit(state: State, site: int) -> None:
    for product in range(state.quantity.shape[1]):
        if state.quantity[site, product] != 0:
            deliver(state, site, product, -state.quantity[site, product])
    _drop_visit(state, site)


@jit
def move_visit(state: State, site: int, previous: int) -> None:
    """With its load, within its period."""
    _stow(state, site, -1.0)
    _drop_visit(state, site)
    add_visit(state, site, previous)
    _stow(state, site, 1.0)


@jit
def set_kind(state: State, route: int, kind: int) -> None:
    tours, anchor = state.tours, state.tours.first_anchor + route
    touch(tours, route)
    state.kind[route], state.is_inspected[route] = kind, False
    for column in range(holds_a_route(state)):
        state.load[route * holds_a_route(state) + column] = 0.0
    site = tours.after[anchor]
    while site != anchor:
        _stow(state, site, 1.0)
        site = tours.after[site]
