"""Local searches (v) to (viii), which change the order of stops and no quantity (Section 4.8).

Each draws one move and makes it if it pays, or with `blindly` in any case. It says whether it did.
"""

from routebound.heuristics.papers import COST_NOISE
from routebound.heuristics.papers.prp.individual import (
    UNVISITED,
    Individual,
    drop_size,
    read_route,
    route_cost,
    write_route,
)
from routebound.heuristics.rng import below
from routebound.jit import Ints, jit


@jit
def random_route(individual: Individual, first_period: int, end_period: int) -> tuple[int, int]:
    """Period and vehicle, each route as likely as any other. The vehicle is UNVISITED if there is none."""
    vehicles = individual.plant.vehicles
    count = 0
    for period in range(first_period, end_period):
        for vehicle in range(vehicles):
            count += individual.first[period, vehicle] > 0
    skip = below(individual.rng, count)
    for period in range(first_period, end_period):
        for vehicle in range(vehicles):
            skip -= individual.first[period, vehicle] > 0
            if skip < 0:
                return period, vehicle
    return 0, UNVISITED


@jit
def _reverse(stops: Ints, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        stops[start + offset], stops[end - 1 - offset] = stops[end - 1 - offset], stops[start + offset]


@jit
def _keep_if_cheaper(individual: Individual, period: int, vehicle: int, count: int, blindly: bool) -> bool:
    """Compare the stops in `one` with the route as it is."""
    plant = individual.plant
    before = route_cost(plant, individual.third, read_route(individual, period, vehicle, individual.third))
    change = route_cost(plant, individual.one, count) - before
    if change < -COST_NOISE * before or blindly:
        write_route(individual, period, vehicle, individual.one, count)
        individual.cost += change
        return True
    return False


@jit
def two_opt(individual: Individual, period: int, vehicle: int, blindly: bool) -> bool:
    count = read_route(individual, period, vehicle, individual.one)
    i, j = below(individual.rng, count), below(individual.rng, count)
    _reverse(individual.one, min(i, j), max(i, j) + 1)
    return _keep_if_cheaper(individual, period, vehicle, count, blindly)


@jit
def swap_customers(individual: Individual, period: int, vehicle: int, blindly: bool) -> bool:
    stops = individual.one
    count = read_route(individual, period, vehicle, stops)
    i, j = below(individual.rng, count), below(individual.rng, count)
    stops[i], stops[j] = stops[j], stops[i]
    return _keep_if_cheaper(individual, period, vehicle, count, blindly)


@jit
def three_opt(individual: Individual, period: int, vehicle: int, blindly: bool) -> bool:
    """Cut three edges, and try the seven other ways to join the pieces."""
    rng, stops = individual.rng, individual.one
    count = read_route(individual, period, vehicle, stops)
    a = below(rng, count + 1)
    b = below(rng, count + 1)
    c = below(rng, count + 1)
    start = min(a, b, c)
    end = max(a, b, c)
    middle = a + b + c - start - end
    shift = below(rng, 7)
    if not start < middle < end:
        return False
    # The three bits of a way say which stretches are reversed.
    for attempt in range(7):
        way = 1 + (attempt + shift) % 7
        read_route(individual, period, vehicle, stops)
        for bit, low, high in ((1, start, middle), (2, middle, end), (4, start, end)):
            if way & bit:
                _reverse(stops, low, high)
        if _keep_if_cheaper(individual, period, vehicle, count, blindly):
            return True
    return False


@jit
def _splice(individual: Individual, period: int, head: Ints, kept: int, tail: Ints, cut: int, count: int) -> float:
    """Put head[:kept] and tail[cut:count] in `third`, and give their load."""
    load = 0.0
    for position in range(kept + count - cut):
        individual.third[position] = head[position] if position < kept else tail[cut + position - kept]
        load += drop_size(individual, period, individual.third[position])
    return load


@jit
def two_opt_between(individual: Individual, period: int, vehicle: int, blindly: bool) -> bool:
    """Exchange the ends of two routes of one period."""
    plant, one, other = individual.plant, individual.one, individual.other
    partner = random_route(individual, period, period + 1)[1]
    if partner == vehicle:
        return False
    count = read_route(individual, period, vehicle, one)
    partner_count = read_route(individual, period, partner, other)
    i, j = below(individual.rng, count + 1), below(individual.rng, partner_count + 1)
    sides = ((vehicle, one, i, other, j, partner_count), (partner, other, j, one, i, count))
    before = route_cost(plant, one, count) + route_cost(plant, other, partner_count)
    change = -before
    for _, head, kept, tail, cut, end in sides:
        if _splice(individual, period, head, kept, tail, cut, end) > plant.capacity + plant.epsilon:
            return False
        change += route_cost(plant, individual.third, kept + end - cut)
    if change >= -COST_NOISE * before and not blindly:
        return False
    for driver, head, kept, tail, cut, end in sides:
        _splice(individual, period, head, kept, tail, cut, end)
        write_route(individual, period, driver, individual.third, kept + end - cut)
    individual.cost += change
    return True
