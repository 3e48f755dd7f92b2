"""The five routing starts and the three lot-sizing starts (Section 4.4)."""

import numpy as np

from routebound.heuristics.papers.prp.individual import (
    UNVISITED,
    Individual,
    drop_size,
    ensure_stop,
    evaluate,
    update_shipments,
    write_route,
)
from routebound.heuristics.papers.prp.load_adjustment import adjust_loads
from routebound.heuristics.papers.prp.lot_sizing import lot_for_lot, repair_capacity, wagner_whitin
from routebound.heuristics.rng import shuffle, uniform
from routebound.jit import jit
from routebound.jit.sorting import sort_by

ROUTING_STARTS = ("CW", "BFD", "BFD-Inverse", "BFD-Rand", "CW-Rand")
LOT_STARTS = ("WW", "LpL", "WW-Rand")
# CW-Rand varies each edge by up to this share, and WW-Rand each setup cost by up to so many doublings.
_SAVINGS_NOISE = 0.5
_SETUP_COST_DOUBLINGS = 2


@jit
def _list_orders(individual: Individual, period: int) -> int:
    """Put the customers with a delivery in `one`, and the deliveries' sizes in `keys`."""
    count = 0
    for customer in range(1, len(individual.keys)):
        individual.keys[customer] = drop_size(individual, period, customer)
        if individual.keys[customer] > 0:
            individual.one[count] = customer
            count += 1
    return count


@jit
def best_fit(individual: Individual, period: int, decreasing: bool, randomly: bool) -> None:
    """Each order goes on the fullest vehicle that can take it, or failing that on the emptiest."""
    plant = individual.plant
    load = individual.load[period]
    count = _list_orders(individual, period)
    sort_by(individual.one, count, individual.keys)
    if randomly:
        shuffle(individual.rng, individual.one, count)
    for rank in range(count):
        customer = individual.one[count - 1 - rank if decreasing else rank]
        chosen = 0
        least = np.inf
        for vehicle in range(plant.vehicles):
            left = plant.capacity - load[vehicle] - individual.keys[customer]
            misfit = left if left >= 0 else plant.capacity - left
            if misfit < least:
                chosen, least = vehicle, misfit
        individual.following[period, customer] = individual.first[period, chosen]
        individual.first[period, chosen] = customer
        individual.vehicle[period, customer] = chosen
        load[chosen] += individual.keys[customer]


@jit
def _best_saving(individual: Individual, waiting: int, ends: tuple[int, int], room: float, noise: float) -> int:
    """The place in `one` of the customer to append to the route, or its complement (~) to prepend it."""
    costs = individual.plant.costs
    first, last = ends
    chosen = waiting
    most = -np.inf
    for at in range(waiting):
        customer = individual.one[at]
        if individual.keys[customer] <= room:
            stretch = 1 + noise * (2 * uniform(individual.rng) - 1)
            behind = costs[last, 0] + costs[0, customer] - stretch * costs[last, customer]
            ahead = costs[customer, 0] + costs[0, first] - stretch * costs[customer, first]
            if max(behind, ahead) > most:
                chosen = at if behind >= ahead else ~at
                most = max(behind, ahead)
    return chosen


@jit
def sequential_savings(individual: Individual, period: int, noise: float) -> None:
    """Grow one route at a time, at either end, by the largest saving."""
    plant, stops = individual.plant, individual.other
    waiting = _list_orders(individual, period)
    for vehicle in range(plant.vehicles):
        count = 0
        room = plant.capacity
        chosen = 0
        # The farthest customer starts the route.
        for at in range(waiting):
            chosen = at if plant.costs[0, individual.one[at]] > plant.costs[0, individual.one[chosen]] else chosen
        while chosen < waiting:
            at = max(chosen, ~chosen)
            place = 0 if chosen < 0 else count
            for position in range(count, place, -1):
                stops[position] = stops[position - 1]
            stops[place] = individual.one[at]
            room -= individual.keys[individual.one[at]]
            count = count + 1
            waiting = waiting - 1
            individual.one[at] = individual.one[waiting]
            chosen = _best_saving(individual, waiting, (stops[0], stops[count - 1]), room, noise)
        write_route(individual, period, vehicle, stops, count)
    for at in range(waiting):
        ensure_stop(individual, period, individual.one[at], individual.keys[individual.one[at]])


def start(individual: Individual, routing: str, lot_sizing: str, rng: np.random.Generator) -> None:
    """Deliver each period's net demand, route it, adjust the loads, and then plan the production."""
    plant = individual.plant
    individual.delivered[:] = np.diff(plant.needed, axis=1, prepend=0).transpose(1, 0, 2)
    individual.first[:] = 0
    individual.load[:] = 0
    individual.vehicle[:] = UNVISITED
    individual.price[:] = 0
    for period in range(len(individual.delivered)):
        if routing.startswith("CW"):
            sequential_savings(individual, period, _SAVINGS_NOISE if routing == "CW-Rand" else 0.0)
        else:
            best_fit(individual, period, routing == "BFD", routing == "BFD-Rand")
    adjust_loads(individual)
    update_shipments(individual)
    for product, setup_cost in enumerate(plant.setup_costs.tolist()):
        if lot_sizing == "LpL":
            lot_for_lot(individual.lots, product)
        else:
            factor = 2 ** rng.uniform(-_SETUP_COST_DOUBLINGS, _SETUP_COST_DOUBLINGS) if lot_sizing == "WW-Rand" else 1
            wagner_whitin(individual.lots, product, setup_cost * factor)
    repair_capacity(individual.lots)
    evaluate(individual)
