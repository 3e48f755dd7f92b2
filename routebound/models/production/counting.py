"""How many visits and trips every plan needs, and the instant bound that follows."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from routebound.instances.network import Indices
from routebound.instances.production import ProductionProblem
from routebound.instances.validation import Array

# Against rounding errors in quotients that are about to be rounded up.
_MARGIN = 1e-7
_LONGEST_WINDOW = 12
_MOST_NODES_FOR_PATHS = 2000


def whole_trips(problem: ProductionProblem, loads: Any) -> Any:
    return np.ceil(loads / problem.capacity - _MARGIN)


def forced_deliveries(problem: ProductionProblem) -> Iterator[tuple[int, int, Array]]:
    """First and last period, and what must be delivered in them even if all stocks are full before, by product."""
    for first in range(problem.periods):
        before = problem.room[:, first - 1] if first else 0
        for last in range(first, min(first + _LONGEST_WINDOW, problem.periods) if first else problem.periods):
            yield first, last, np.maximum(problem.needed[:, last] - before, 0).sum(axis=0)


def visits_needed(problem: ProductionProblem, first: int, last: int) -> Indices:
    """For each node, in these periods, even if it enters them with the fullest possible stock."""
    lacking = np.maximum(problem.needed[:, last] - (problem.room[:, first - 1] if first else 0), 0)
    largest = problem.largest_drops[:, first : last + 1].max(axis=1)
    by_product = np.divide(lacking, largest, out=np.zeros_like(lacking), where=largest > 0).max(axis=1)
    return np.ceil(np.maximum(by_product, lacking.sum(axis=1) / problem.capacity) - _MARGIN).astype(np.intp)


def fewest_visits(problem: ProductionProblem) -> Iterator[tuple[int, int, int, int]]:
    """Customer, first period, last period and visits, for the windows that no shorter one implies."""
    periods = problem.periods
    later = np.zeros((periods, problem.nodes), dtype=np.intp)
    for first in reversed(range(periods)):
        counts = np.zeros_like(later)
        for last in range(first, periods):
            implied = np.maximum(later[last], counts[last - 1] if last > first else 0)
            counts[last] = np.maximum(visits_needed(problem, first, last), implied)
            for customer in np.flatnonzero(counts[last] > implied).tolist():
                yield customer, first, last, int(counts[last, customer])
        later = counts


def round_trips(problem: ProductionProblem) -> Array:
    """No route through a node costs less."""
    network = problem.network
    if problem.nodes > _MOST_NODES_FOR_PATHS:
        return np.zeros(problem.nodes)
    return network.shortest_paths(0) + network.shortest_paths(0, homeward=True)


def radial_cost(problem: ProductionProblem) -> float:
    """A route costs at least the round trip to any of its stops, so also their average by load."""
    return float(round_trips(problem) @ problem.needed[:, -1].sum(axis=1) / problem.capacity)


def first_stock_cost(problem: ProductionProblem) -> float:
    """Of holding the customers' first stocks until they are used up."""
    return float((np.maximum(-problem.shortfall[1:], 0).sum(axis=1) * problem.holding_costs[1:]).sum())


def counting_bound(problem: ProductionProblem) -> float:
    """Unavoidable production and first stocks, lots for one pooled stock, and the fewest, fullest trips."""
    net = problem.needed.sum(axis=0) - problem.initial_stocks[0]
    to_make = np.diff(np.maximum(net, 0), axis=0, prepend=0)
    holding = problem.holding_costs.min(axis=0)
    first_stocks = first_stock_cost(problem) + np.maximum(-net, 0).sum(axis=0) @ holding
    transport = radial_cost(problem) + problem.route_cost * whole_trips(problem, problem.needed[:, -1].sum())
    return float(
        to_make.sum(axis=0) @ problem.unit_costs + first_stocks + _lot_cost(problem, to_make, holding) + transport
    )


def _lot_cost(problem: ProductionProblem, to_make: Array, holding: Array) -> float:
    """Wagner and Whitin's recursion, for all products at once."""
    least = np.zeros((problem.periods + 1, problem.products))
    lots, held = np.zeros_like(to_make), np.zeros_like(to_make)
    for end in range(1, problem.periods + 1):
        lots[:end] += to_make[end - 1]
        held[:end] += np.outer(np.arange(end)[::-1], to_make[end - 1] * holding)
        least[end] = (least[:end] + held[:end] + problem.setup_costs * (lots[:end] > _MARGIN)).min(axis=0)
    return float(least[-1].sum())
