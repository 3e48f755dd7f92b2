"""Optima by brute force, which uses no solver of ours."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog

from tests.support.routing_optima import routing_optimum

_ROUNDED = {
    "none": lambda exact: exact,
    "nearest": lambda exact: np.floor(exact + 0.5),
    "tenths": lambda exact: np.floor(10 * exact + 1e-9) / 10,
    "thousandths": lambda exact: np.round(exact, 3),
    "ceil100": lambda exact: np.ceil(np.round(100 * exact, 9)),
    "ceil": np.ceil,
    "floor": np.floor,
}


def distances(instance):
    if instance.distances is not None:
        return _ROUNDED[instance.rounding](instance.distances)
    return _ROUNDED[instance.rounding](np.linalg.norm(instance.coordinates[:, None] - instance.coordinates, axis=2))


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [(items[0],), *rest]
        for at in range(len(rest)):
            yield [*rest[:at], (items[0], *rest[at]), *rest[at + 1 :]]


def _shortest_tours(instance):
    matrix = distances(instance)

    @cache
    def shortest(depot, nodes):
        return min(sum(matrix[arc] for arc in pairwise((depot, *order, depot))) for order in permutations(nodes))

    return shortest


def _prp_optimum(instance):
    """Every choice of routes and setups, cheapest first, each with an LP for the quantities."""
    shortest, (customers, products, periods) = _shortest_tours(instance), instance.demands.shape
    visited = (chosen for size in range(customers + 1) for chosen in combinations(range(1, customers + 1), size))
    days = [
        blocks
        for chosen in visited
        for blocks in partitions(list(chosen))
        if len(blocks) <= (instance.vehicles or math.inf)
    ]
    schedules = sorted(
        (sum(instance.route_cost + shortest(0, block) for blocks in routes for block in blocks), routes)
        for routes in product(days, repeat=periods)
    )
    patterns = sorted(
        (np.reshape(bits, (products, periods)) for bits in product((0, 1), repeat=products * periods)), key=np.sum
    )
    always, best = np.ones((products, periods)), math.inf
    floor = _flow_cost(instance, [[(at,) for at in range(1, customers + 1)]] * periods, always)
    for transport, routes in schedules:
        if transport + floor >= best:
            break
        least = transport + _flow_cost(instance, routes, always)
        for setups in patterns:
            if least + (fixed := instance.setup_costs @ setups.sum(axis=1)) < best:
                best = min(best, transport + fixed + _flow_cost(instance, routes, setups))
    return best


def _flow_cost(instance, routes, setups):
    """Variables are node x product x period: what the plant makes, and what each customer receives."""
    shape = (len(instance.customers) + 1, *instance.demands.shape[1:])
    unit = np.eye(math.prod(shape)).reshape(*shape, -1)
    inflow = unit.copy()
    inflow[0] -= unit[1:].sum(axis=0)
    stock = inflow.cumsum(axis=2)
    base = instance.initial_stocks[:, :, None] - np.pad(instance.demands, ((1, 0), (0, 0), (0, 0))).cumsum(axis=2)
    allowed = np.zeros(shape)
    allowed[0] = setups
    rows = [*-stock.reshape(-1, unit.shape[-1]), *stock.reshape(-1, unit.shape[-1])]
    limits = [*base.ravel(), *(instance.stock_limits[:, :, None] - base).ravel()]
    for period, blocks in enumerate(routes):
        rows.append(instance.production_times @ unit[0, :, period])
        limits.append(instance.production_capacity[period])
        for block in blocks:
            allowed[list(block), :, period] = 1
            rows.append(unit[list(block), :, period].sum(axis=(0, 1)))
            limits.append(instance.capacity)
    holding = instance.holding_costs[:, :, None]
    costs = (holding[..., None] * stock).sum(axis=(0, 1, 2)) + instance.unit_costs @ unit[0].sum(axis=1)
    solved = linprog(costs, rows, limits, bounds=[(0, None if free else 0) for free in allowed.ravel()])
    return solved.fun + (holding * base).sum() if solved.success else math.inf


@cache
def optimum(instance):
    """Infinite if there is no plan."""
    return float(
        _prp_optimum(instance) if instance.problem == "prp" else routing_optimum(instance, distances(instance))
    )
