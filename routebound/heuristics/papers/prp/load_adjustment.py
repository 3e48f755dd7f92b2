"""Moving quantities between periods, and the adjustment that relieves an overloaded vehicle."""

import math

import numpy as np

from routebound.heuristics.papers.prp.individual import (
    UNVISITED,
    Individual,
    add_stop,
    deliver,
    drop_if_idle,
    drop_size,
    ensure_stop,
    read_route,
    remove_stop,
)
from routebound.jit import inline, jit

# A forced shift goes to the nearest period, then to an existing stop, and only then by cost. An arctangent spans
# less than 4, so these weights make one key of the three.
_NEW_STOP_WEIGHT = 4
_PERIOD_WEIGHT = 8


@jit
def leeway(individual: Individual, customer: int, product: int, source: int, target: int) -> float:
    """How much the customer's stock allows to arrive in `target` instead of `source`."""
    plant = individual.plant
    amount = np.inf
    received = 0.0
    for period in range(max(source, target)):
        received += individual.delivered[period, customer, product]
        if period >= target:
            amount = min(amount, plant.room[customer, period, product] - received)
        elif period >= source:
            amount = min(amount, received - plant.needed[customer, period, product])
    return amount if amount > plant.epsilon else 0.0


@inline
def movable(individual: Individual, customer: int, product: int, source: int, target: int) -> float:
    amount = individual.delivered[source, customer, product]
    return min(amount, leeway(individual, customer, product, source, target)) if amount > 0 else 0.0


@jit
def update_prices(individual: Individual) -> None:
    """What it costs the plant to hold a unit from the last setup until it is shipped."""
    plant, made = individual.plant, individual.lots.made
    for product in range(made.shape[1]):
        price = 0.0 if plant.first_stock[product] > 0 else plant.setup_costs[product]
        for period in range(len(made)):
            price = 0.0 if made[period, product] > 0 else price + plant.holding_costs[0, product]
            individual.price[period, product] = price


@inline
def shift_cost(individual: Individual, customer: int, product: int, source: int, target: int) -> float:
    """For one unit, with the setups as they are."""
    holding = individual.plant.holding_costs[customer, product] * (source - target)
    return holding + individual.price[target, product] - individual.price[source, product]


@jit
def _cheapest_shift(individual: Individual, period: int, vehicle: int, force: bool) -> tuple[int, int, int, float]:
    """Customer, product, period and amount. With `force`, it may go to a full vehicle or a new stop."""
    plant = individual.plant
    periods, _, products = individual.delivered.shape
    best = (0, 0, 0, 0.0)
    least = np.inf
    customer = individual.first[period, vehicle]
    while customer:
        for target in range(period if force else periods):
            host = individual.vehicle[target, customer]
            if target == period or (host == UNVISITED and not force):
                continue
            space = np.inf if force else plant.capacity - individual.load[target, host]
            if space <= plant.epsilon:
                continue
            for product in range(products):
                cost = shift_cost(individual, customer, product, period, target)
                if force:
                    cost = math.atan(cost) + _NEW_STOP_WEIGHT * (host == UNVISITED) + _PERIOD_WEIGHT * (period - target)
                amount = movable(individual, customer, product, period, target) if cost < least else 0.0
                if amount > plant.epsilon:
                    best = (customer, product, target, min(amount, space))
                    least = cost
        customer = individual.following[period, customer]
    return best


@jit
def _move_a_stop(individual: Individual, period: int, vehicle: int) -> bool:
    """Give the largest stop that fits elsewhere to another vehicle."""
    plant = individual.plant
    space = 0.0
    for other in range(plant.vehicles):
        space = max(space, plant.capacity - individual.load[period, other])
    chosen = 0
    largest = plant.epsilon
    for position in range(read_route(individual, period, vehicle, individual.third)):
        size = drop_size(individual, period, individual.third[position])
        if largest < size <= space:
            chosen = individual.third[position]
            largest = size
    if chosen:
        remove_stop(individual, period, chosen)
        # The vehicle it came from must not take it back.
        individual.load[period, vehicle] += plant.capacity
        add_stop(individual, period, chosen, largest)
        individual.load[period, vehicle] -= plant.capacity
    return chosen > 0


@jit
def adjust_loads(individual: Individual) -> None:
    """From the last period back: shift excess load to the same customers' other stops, then to other
    vehicles, and as a last resort into earlier periods, whose turn is still to come."""
    plant = individual.plant
    for period in range(len(individual.load) - 1, -1, -1):
        for vehicle in range(plant.vehicles):
            while individual.load[period, vehicle] > plant.capacity + plant.epsilon:
                customer, product, target, amount = _cheapest_shift(individual, period, vehicle, False)
                if not customer:
                    if _move_a_stop(individual, period, vehicle):
                        continue
                    customer, product, target, amount = _cheapest_shift(individual, period, vehicle, True)
                if not customer:
                    break
                amount = min(amount, individual.load[period, vehicle] - plant.capacity)
                ensure_stop(individual, target, customer, amount)
                deliver(individual, target, customer, product, amount)
                deliver(individual, period, customer, product, -amount)
                drop_if_idle(individual, period, customer)
