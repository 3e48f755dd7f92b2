"""The plan that the PRP search is changing. A site is a customer in a period.

Customers' stocks always keep to their limits. Vehicles and the plant may be overloaded, at a price.
"""

import numpy as np

from routebound.heuristics.plant import Plant
from routebound.heuristics.rng import Rng
from routebound.heuristics.search.metric import build_metric
from routebound.heuristics.search.tours import Tours, commit, empty_tours, link, rollback, touch, unlink
from routebound.heuristics.search.weights import growth
from routebound.instances.numeric.production import ProductionProblem
from routebound.jit import Flags2, Floats, Floats2, Ints, Record, flags, inline, ints, jit


class State(Record):
    """Period t has the routes from t * width on, and may use `fleet[t]` of them."""

    plant: Plant
    tours: Tours
    rng: Rng
    periods: int
    width: int
    fleet: Ints
    setups: Flags2
    quantity: Floats2
    shipped: Floats2
    # What a unit shipped in a period is taken to cost at the plant.
    price: Floats2
    by_urgency: Ints
    backlog: Floats
    unshipped: Floats
    logged_cell: Ints
    logged_change: Floats
    load_weight: Floats
    route_cost: float = 0.0
    plant_weight: float = 1.0
    cost: float = 0.0
    overload: float = 0.0
    penalty: float = 0.0
    logged: int = 0


def empty_state(problem: ProductionProblem, plant: Plant, width: int, rng: Rng) -> State:
    periods, products = problem.periods, problem.products
    log = 2000 + 400 * products
    return State(
        plant=plant,
        tours=empty_tours(
            build_metric(problem.network), np.repeat(np.arange(problem.nodes), periods), periods * width, 1
        ),
        rng=rng,
        periods=periods,
        width=width,
        fleet=ints(periods),
        setups=flags(periods, products),
        quantity=np.zeros((problem.nodes * periods, products)),
        shipped=np.zeros((periods, products)),
        price=np.zeros((periods, products)),
        by_urgency=np.argsort(-problem.holding_costs[0] / problem.production_times, kind="stable"),
        backlog=np.zeros(products),
        unshipped=np.zeros(products),
        load_weight=np.zeros(periods * width),
        logged_cell=ints(log),
        logged_change=np.zeros(log),
    )


@inline
def is_visited(state: State, site: int) -> bool:
    return state.tours.route[site] != state.tours.nowhere


@inline
def spare(state: State, route: int) -> float:
    return state.plant.capacity - state.tours.load[route, 0]


@jit
def deliver(state: State, customer: int, period: int, product: int, amount: float) -> None:
    """Add to the quantity at an existing stop, or take from it."""
    tours, site = state.tours, customer * state.periods + period
    route = tours.route[site]
    touch(tours, route)
    state.logged_cell[state.logged] = site * state.quantity.shape[1] + product
    state.logged_change[state.logged] = amount
    state.logged += 1
    state.quantity[site, product] += amount
    state.shipped[period, product] += amount
    state.cost += amount * state.plant.holding_costs[customer, product] * (state.periods - period)
    overload = growth(tours.load[route, 0], amount, state.plant.capacity)
    state.overload += overload
    state.penalty += state.load_weight[route] * overload
    tours.load[route, 0] += amount


@jit
def add_visit(state: State, site: int, previous: int) -> None:
    state.cost += state.route_cost * (state.tours.size[state.tours.route[previous]] == 0)
    state.cost += link(state.tours, site, previous)


@jit
def remove_visit(state: State, customer: int, period: int) -> None:
    site = customer * state.periods + period
    for product in range(state.quantity.shape[1]):
        if state.quantity[site, product] != 0:
            deliver(state, customer, period, product, -state.quantity[site, product])
    state.cost -= state.route_cost * (state.tours.size[state.tours.route[site]] == 1)
    state.cost += unlink(state.tours, site)


@jit
def settle(state: State, keep: bool) -> None:
    """End a change. Whoever undoes it also restores `cost`, `overload` and `penalty`."""
    products = state.quantity.shape[1]
    for entry in range(-1 if keep else state.logged - 1, -1, -1):
        site, product = divmod(state.logged_cell[entry], products)
        state.quantity[site, product] -= state.logged_change[entry]
        state.shipped[site % state.periods, product] -= state.logged_change[entry]
    state.logged = 0
    if keep:
        commit(state.tours)
    else:
        rollback(state.tours)


@jit
def plant_cost(state: State, made: Floats2) -> tuple[float, float]:
    """Of making each lot as late as the setups and the capacity allow; and by how much that fails."""
    plant, (periods, products) = state.plant, state.shipped.shape
    cost = fault = 0.0
    for product in range(products):
        state.backlog[product], state.unshipped[product] = 0.0, plant.first_stock[product]
        for period in range(periods):
            state.unshipped[product] -= state.shipped[period, product]
    for period in range(periods - 1, -1, -1):
        available = plant.production_capacity[period]
        for product in state.by_urgency:
            # `unshipped` is what is left of the first stock; below zero, it is what production must cover.
            stock = state.backlog[product] + max(state.unshipped[product], 0.0)
            cost += plant.holding_costs[0, product] * stock
            fault += max(0.0, stock - plant.stock_limit[product])
            state.backlog[product] += min(state.shipped[period, product], max(-state.unshipped[product], 0.0))
            state.unshipped[product] += state.shipped[period, product]
            lot = min(state.backlog[product], available / plant.production_times[product])
            lot = made[period, product] = lot if state.setups[period, product] and lot > plant.epsilon else 0.0
            cost += plant.unit_costs[product] * lot + plant.setup_costs[product] * (lot > 0)
            state.backlog[product] -= lot
            available -= lot * plant.production_times[product]
    for product in range(products):
        fault += state.backlog[product]
        cost += plant.unit_costs[product] * state.backlog[product]
    return cost, fault
