"""The five crossovers with their mutations (Section 4.6). The child comes out unrepaired."""

from routebound.heuristics.papers.prp.individual import (
    UNVISITED,
    Individual,
    copy,
    copy_production,
    copy_routing,
    drop_size,
    read_route,
    write_route,
)
from routebound.heuristics.papers.prp.route_searches import random_route
from routebound.heuristics.rng import below, uniform
from routebound.jit import Ints, jit


@jit
def _swap_two_customers(child: Individual, rate: float) -> None:
    period, vehicle = random_route(child, 0, len(child.first))
    if uniform(child.rng) < rate and vehicle != UNVISITED:
        count = read_route(child, period, vehicle, child.one)
        i, j = below(child.rng, count), below(child.rng, count)
        child.one[i], child.one[j] = child.one[j], child.one[i]
        write_route(child, period, vehicle, child.one, count)


@jit
def _inherit_from_cut(child: Individual, father: Individual, rate: float, routing: bool) -> None:
    """Algorithms 2 and 3. The mutation keeps the mother's part in one period after the cut."""
    mutated = False
    for period in range(below(child.rng, len(child.first)), len(child.first)):
        if not mutated and uniform(child.rng) < rate:
            mutated = True
        elif routing:
            copy_routing(child, father, period)
        else:
            copy_production(child, father, period)


@jit
def _giant_tour(individual: Individual, period: int, tour: Ints) -> int:
    count = 0
    for vehicle in range(individual.plant.vehicles):
        node = individual.first[period, vehicle]
        while node:
            tour[count] = node
            node = individual.following[period, node]
            count += 1
    return count


@jit
def _order_crossover(child: Individual, father: Individual, period: int) -> None:
    mothers, fathers, tour = child.one, child.other, child.third
    count, fathers_count = _giant_tour(child, period, mothers), _giant_tour(father, period, fathers)
    if count == 0:
        return
    start = below(child.rng, count)
    placed = 1 + below(child.rng, count)
    placed = min(placed, count - start)
    # Customers count as unvisited once they have their place in the child.
    for position in range(start, start + placed):
        tour[position] = mothers[position]
        child.vehicle[period, mothers[position]] = UNVISITED
    end = start + placed
    # The father need not visit all of the mother's customers; those follow in her order.
    for step in range(fathers_count + count):
        node = fathers[(end + step) % fathers_count] if step < fathers_count else mothers[step - fathers_count]
        if child.vehicle[period, node] != UNVISITED:
            tour[(start + placed) % count] = node
            child.vehicle[period, node] = UNVISITED
            placed += 1
    position = 0
    for vehicle in range(child.plant.vehicles):
        size = 0
        room = child.plant.capacity + child.plant.epsilon
        while position < count:
            room -= drop_size(child, period, tour[position])
            if room < 0 and size > 0 and vehicle < child.plant.vehicles - 1:
                break
            mothers[size] = tour[position]
            size, position = size + 1, position + 1
        write_route(child, period, vehicle, mothers, size)


def cross_xlf(child: Individual, mother: Individual, father: Individual, rate: float) -> None:
    """Algorithm 1: one parent's production with the other's routing."""
    producer, router = (mother, father) if uniform(child.rng) < 0.5 else (father, mother)
    copy(child, router)
    child.lots.made[:] = producer.lots.made
    _swap_two_customers(child, rate)


def cross_opr(child: Individual, mother: Individual, father: Individual, rate: float) -> None:
    copy(child, mother)
    _inherit_from_cut(child, father, rate, True)


def cross_opp(child: Individual, mother: Individual, father: Individual, rate: float) -> None:
    copy(child, mother)
    _inherit_from_cut(child, father, rate, False)


def cross_twp(child: Individual, mother: Individual, father: Individual, rate: float) -> None:
    cross_opp(child, mother, father, rate)
    _inherit_from_cut(child, father, rate, True)


def cross_ox1(child: Individual, mother: Individual, father: Individual, rate: float) -> None:
    copy(child, mother)
    for period in range(len(child.first)):
        _order_crossover(child, father, period)
    _swap_two_customers(child, rate)


CROSSOVERS = {"XLF": cross_xlf, "OPR": cross_opr, "OPP": cross_opp, "TWP": cross_twp, "OX1": cross_ox1}
