"""An individual: production, deliveries and routes in full (Section 4.1), and its fitness (4.2)."""

import numpy as np

from routebound.heuristics.papers.prp.lot_sizing import Lots, empty_lots, production_cost
from routebound.heuristics.plant import Plant
from routebound.heuristics.rng import Rng
from routebound.jit import Floats, Floats2, Floats3, Ints, Ints2, Record, inline, ints, jit
from routebound.numeric.production import Schedule

UNVISITED = -1


class Individual(Record):
    """Arrays run period first. Routes are linked through `first` and `following`, and 0 ends them."""

    plant: Plant
    lots: Lots
    rng: Rng
    delivered: Floats3
    first: Ints2
    following: Ints2
    vehicle: Ints2
    load: Floats2
    # Scratch space: three lists of stops, a sort key by node, and the plant's price by period and product.
    one: Ints
    other: Ints
    third: Ints
    keys: Floats
    price: Floats2
    cost: float = 0.0
    violations: int = 0


def empty_individual(plant: Plant, rng: Rng) -> Individual:
    nodes, periods, products = plant.needed.shape
    return Individual(
        plant=plant,
        lots=empty_lots(plant),
        rng=rng,
        delivered=np.zeros((periods, nodes, products)),
        first=ints(periods, plant.vehicles),
        following=ints(periods, nodes),
        vehicle=ints(periods, nodes, fill=UNVISITED),
        load=np.zeros((periods, plant.vehicles)),
        one=ints(nodes),
        other=ints(nodes),
        third=ints(nodes),
        keys=np.zeros(nodes),
        price=np.zeros((periods, products)),
    )


def fitness(individual: Individual) -> tuple[int, float]:
    return individual.violations, individual.cost


def to_schedule(individual: Individual) -> Schedule:
    def stops(period: int, vehicle: int) -> list[int]:
        return individual.one[: read_route(individual, period, vehicle, individual.one)].tolist()

    routes = [[stops(period, int(at)) for at in np.flatnonzero(row)] for period, row in enumerate(individual.first)]
    return Schedule(individual.lots.made.copy(), individual.delivered.transpose(1, 0, 2).copy(), routes)


def adopt(individual: Individual, schedule: Schedule) -> None:
    individual.lots.made[:] = schedule.made
    individual.delivered[:] = schedule.delivered.transpose(1, 0, 2)
    individual.first[:] = 0
    individual.load[:] = 0
    individual.vehicle[:] = UNVISITED
    for period, routes in enumerate(schedule.routes):
        for vehicle, route in enumerate(routes):
            write_route(individual, period, vehicle, np.array(route), len(route))
    evaluate(individual)


@jit
def drop_size(individual: Individual, period: int, customer: int) -> float:
    size = 0.0
    for product in range(individual.delivered.shape[2]):
        size += individual.delivered[period, customer, product]
    return size


@jit
def read_route(individual: Individual, period: int, vehicle: int, stops: Ints) -> int:
    count = 0
    node = individual.first[period, vehicle]
    while node:
        stops[count] = node
        node = individual.following[period, node]
        count += 1
    return count


@jit
def write_route(individual: Individual, period: int, vehicle: int, stops: Ints, count: int) -> None:
    following = 0
    load = 0.0
    for position in range(count - 1, -1, -1):
        node = stops[position]
        individual.following[period, node] = following
        individual.vehicle[period, node] = vehicle
        load += drop_size(individual, period, node)
        following = node
    individual.first[period, vehicle] = following
    individual.load[period, vehicle] = load


@jit
def route_cost(plant: Plant, stops: Ints, count: int) -> float:
    cost = plant.route_cost * (count > 0)
    previous = 0
    for position in range(count):
        cost += plant.costs[previous, stops[position]]
        previous = stops[position]
    return cost + plant.costs[previous, 0]


@jit
def remove_stop(individual: Individual, period: int, customer: int) -> None:
    vehicle = individual.vehicle[period, customer]
    node = individual.first[period, vehicle]
    if node == customer:
        individual.first[period, vehicle] = individual.following[period, customer]
    else:
        while individual.following[period, node] != customer:
            node = individual.following[period, node]
        individual.following[period, node] = individual.following[period, customer]
    individual.load[period, vehicle] -= drop_size(individual, period, customer)
    individual.vehicle[period, customer] = UNVISITED


@jit
def add_stop(individual: Individual, period: int, customer: int, room: float) -> bool:
    """At the cheapest place among the vehicles with this much room, if there is any."""
    plant = individual.plant
    chosen = UNVISITED
    place = 0
    least = np.inf
    for vehicle in range(plant.vehicles):
        previous = 0
        node = individual.first[period, vehicle]
        fixed = 0.0 if node else plant.route_cost
        while individual.load[period, vehicle] + room <= plant.capacity + plant.epsilon:
            cost = fixed + plant.costs[previous, customer] + plant.costs[customer, node] - plant.costs[previous, node]
            if cost < least:
                chosen, place, least = vehicle, previous, cost
            if not node:
                break
            previous = node
            node = individual.following[period, node]
    if chosen == UNVISITED:
        return False
    if place:
        individual.following[period, customer] = individual.following[period, place]
        individual.following[period, place] = customer
    else:
        individual.following[period, customer] = individual.first[period, chosen]
        individual.first[period, chosen] = customer
    individual.vehicle[period, customer] = chosen
    individual.load[period, chosen] += drop_size(individual, period, customer)
    return True


@jit
def ensure_stop(individual: Individual, period: int, customer: int, room: float) -> None:
    """If no vehicle has the room, one is overloaded, for the load adjustment to mend."""
    if individual.vehicle[period, customer] == UNVISITED and not add_stop(individual, period, customer, room):
        add_stop(individual, period, customer, -np.inf)


@inline
def deliver(individual: Individual, period: int, customer: int, product: int, amount: float) -> None:
    """Add to the quantity at an existing stop, or take from it."""
    individual.delivered[period, customer, product] += amount
    individual.load[period, individual.vehicle[period, customer]] += amount


@jit
def drop_if_idle(individual: Individual, period: int, customer: int) -> None:
    if individual.vehicle[period, customer] != UNVISITED:
        if drop_size(individual, period, customer) <= individual.plant.epsilon:
            remove_stop(individual, period, customer)
            for product in range(individual.delivered.shape[2]):
                individual.delivered[period, customer, product] = 0.0


@jit
def copy_routing(target: Individual, source: Individual, period: int) -> None:
    nodes, products = target.delivered.shape[1:]
    for node in range(nodes):
        target.following[period, node] = source.following[period, node]
        target.vehicle[period, node] = source.vehicle[period, node]
    quantities = source.delivered[period]
    copies = target.delivered[period]
    for node in range(nodes):
        for product in range(products):
            copies[node, product] = quantities[node, product]
    for vehicle in range(target.plant.vehicles):
        target.first[period, vehicle] = source.first[period, vehicle]
        target.load[period, vehicle] = source.load[period, vehicle]


@jit
def copy_production(target: Individual, source: Individual, period: int) -> None:
    for product in range(target.delivered.shape[2]):
        target.lots.made[period, product] = source.lots.made[period, product]


@jit
def copy(target: Individual, source: Individual) -> None:
    for period in range(len(target.delivered)):
        copy_routing(target, source, period)
        copy_production(target, source, period)
    target.cost = source.cost
    target.violations = source.violations


@jit
def update_shipments(individual: Individual) -> None:
    periods, nodes, products = individual.delivered.shape
    for period in range(periods):
        for product in range(products):
            shipped = 0.0
            for node in range(1, nodes):
                shipped += individual.delivered[period, node, product]
            individual.lots.shipped[period, product] = shipped


@jit
def evaluate(individual: Individual) -> None:
    plant = individual.plant
    periods, nodes, products = individual.delivered.shape
    update_shipments(individual)
    cost, violations = production_cost(individual.lots)
    for node in range(1, nodes):
        for product in range(products):
            received = held = 0.0
            for period in range(periods):
                received += individual.delivered[period, node, product]
                held += received
                violations += received < plant.needed[node, period, product] - 2 * plant.epsilon
                violations += received > plant.room[node, period, product] + 2 * plant.epsilon
            cost += held * plant.holding_costs[node, product]
    for period in range(periods):
        for vehicle in range(plant.vehicles):
            if individual.first[period, vehicle]:
                cost += route_cost(plant, individual.third, read_route(individual, period, vehicle, individual.third))
                violations += individual.load[period, vehicle] > plant.capacity + 2 * plant.epsilon
    individual.cost = cost + plant.stock_offset
    individual.violations = violations
