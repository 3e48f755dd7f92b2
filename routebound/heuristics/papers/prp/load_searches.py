"""Local searches (i) to (iv) and (ix), which move deliveries between periods and routes (Section 4.8).

Each changes the individual and says whether it did; the caller judges the outcome.
"""

import numpy as np

from routebound.heuristics.papers.prp.individual import (
    UNVISITED,
    Individual,
    deliver,
    drop_if_idle,
    drop_size,
    ensure_stop,
    read_route,
    remove_stop,
)
from routebound.heuristics.papers.prp.load_adjustment import movable, shift_cost
from routebound.heuristics.papers.prp.route_searches import random_route
from routebound.heuristics.rng import below, uniform
from routebound.jit import jit

# In place of a product: all products, or those that are cheaper to deliver in the other period.
_EVERYTHING = -1
_WHAT_PAYS = -2
# How often a shift moves one product or those that pay, and not everything.
_PARTIAL_SHIFT_RATE = 0.65


@jit
def transfer(individual: Individual, customer: int, source: int, target: int, choice: int) -> bool:
    """Move as much as the stocks allow: of one product, of those that pay, or of all."""
    moved = False
    for product in range(individual.delivered.shape[2]):
        pays = shift_cost(individual, customer, product, source, target) < 0
        if choice == product or choice == _EVERYTHING or (choice == _WHAT_PAYS and pays):
            amount = movable(individual, customer, product, source, target)
            if amount > 0:
                ensure_stop(individual, target, customer, amount)
                deliver(individual, target, customer, product, amount)
                deliver(individual, source, customer, product, -amount)
                moved = True
    drop_if_idle(individual, source, customer)
    return moved


@jit
def _half_of_horizon(individual: Individual, step: int) -> tuple[int, int]:
    """The second half to move loads back from, the first half to move them forward."""
    periods = len(individual.first)
    return (max(1, periods // 2), periods) if step < 0 else (0, min(periods - 1, (periods + 1) // 2))


@jit
def _adjacent_stop(individual: Individual, customer: int, period: int, step: int) -> int:
    """The customer's nearest stop in that direction, or the neighbouring period if there is none."""
    for target in range(period + step, -1 if step < 0 else len(individual.first), step):
        if individual.vehicle[target, customer] != UNVISITED:
            return target
    return period + step


@jit
def empty_vehicle(individual: Individual, step: int) -> bool:
    """(i) and (ii): move the loads of the emptiest vehicle to other periods."""
    period = 0
    vehicle = UNVISITED
    least = np.inf
    for candidate in range(*_half_of_horizon(individual, step)):
        for other in range(individual.plant.vehicles):
            if individual.first[candidate, other] and individual.load[candidate, other] < least:
                period = candidate
                vehicle = other
                least = individual.load[candidate, other]
    if vehicle == UNVISITED:
        return False
    moved = False
    for position in range(read_route(individual, period, vehicle, individual.one)):
        customer = individual.one[position]
        moved |= transfer(individual, customer, period, _adjacent_stop(individual, customer, period, step), _EVERYTHING)
    return moved


@jit
def _shift_load(individual: Individual, customer: int, period: int, step: int) -> bool:
    """To the next period or stop in that direction. Half the time, others on the route then use the room."""
    rng = individual.rng
    vehicle = individual.vehicle[period, customer]
    choice = _EVERYTHING
    if uniform(rng) < _PARTIAL_SHIFT_RATE:
        choice = below(rng, individual.delivered.shape[2]) if uniform(rng) < 0.5 else _WHAT_PAYS
    target = period + step if uniform(rng) < 0.5 else _adjacent_stop(individual, customer, period, step)
    if not transfer(individual, customer, period, target, choice):
        return False
    if below(rng, 2) == 0:
        return True
    for position in range(read_route(individual, period, vehicle, individual.one)):
        other = individual.one[position]
        if other != customer and individual.vehicle[target, other] != UNVISITED:
            transfer(individual, other, target, period, _WHAT_PAYS)
    return True


@jit
def shift_first_load(individual: Individual, step: int) -> bool:
    """(iii) and (iv): move the load of a random route's first customer."""
    period, vehicle = random_route(individual, *_half_of_horizon(individual, step))
    if vehicle == UNVISITED:
        return False
    return _shift_load(individual, individual.first[period, vehicle], period, step)


@jit
def relocate_customer(individual: Individual, period: int, vehicle: int) -> bool:
    """(ix): put a random customer of this route at its best place in this period or in another."""
    rng = individual.rng
    periods = len(individual.first)
    customer = individual.one[below(rng, read_route(individual, period, vehicle, individual.one))]
    step = below(rng, 3) - 1
    if step and 0 <= period + step < periods:
        return _shift_load(individual, customer, period, step)
    remove_stop(individual, period, customer)
    # Half the time the stop may overload its new vehicle, which the load adjustment then relieves.
    room = drop_size(individual, period, customer) if below(rng, 2) else 0.0
    ensure_stop(individual, period, customer, room)
    return True
