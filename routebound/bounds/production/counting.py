"""The instant bound of the PRP."""

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.tolerances import ROUNDING_MARGIN
from routebound.models.production.needs import round_trips, unavoidable_holding, whole_trips
from routebound.numeric.production import ProductionProblem, difference


def radial_cost(problem: ProductionProblem) -> float:
    """A route costs at least the round trip to any of its stops, so also their average by load."""
    loads = problem.needed[:, -1].sum(axis=1)
    return float(round_trips(problem)[loads > 0] @ loads[loads > 0] / problem.capacity)


def counting_bound(problem: ProductionProblem) -> float:
    """Unavoidable production and stocks, lots for one pooled stock, and the fewest, fullest trips."""
    wanted, free = problem.needed.sum(axis=0) + problem.least_stocks[0], -problem.shortfall[0]
    net = difference(wanted, free)
    made = np.maximum.accumulate(np.maximum(net, 0), axis=0)
    to_make = difference(made, np.pad(made[:-1], ((1, 0), (0, 0))))
    holding = problem.holding_costs.min(axis=0)
    stocks = unavoidable_holding(problem) + (problem.least_stocks[0] * problem.holding_costs_by_period[0]).sum()
    stocks += (made - net).sum(axis=0) @ holding
    transport = radial_cost(problem) + problem.route_cost * whole_trips(problem, problem.needed[:, -1].sum())
    return float(made[-1] @ problem.unit_costs + stocks + _lot_cost(problem, to_make, holding) + transport)


def _lot_cost(problem: ProductionProblem, to_make: Array, holding: Array) -> float:
    """Wagner and Whitin's recursion, for all products at once."""
    least = np.zeros((problem.periods + 1, problem.products))
    lots, held = np.zeros_like(to_make), np.zeros_like(to_make)
    for end in range(1, problem.periods + 1):
        lots[:end] += to_make[end - 1]
        held[:end] += np.outer(np.arange(end)[::-1], to_make[end - 1] * holding)
        least[end] = (least[:end] + held[:end] + problem.setup_costs * (lots[:end] > ROUNDING_MARGIN)).min(axis=0)
    return float(least[-1].sum())
