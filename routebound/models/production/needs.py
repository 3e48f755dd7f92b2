"""How many visits and trips every plan needs. Valid inequalities and bounds both rest on this."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from routebound.common.arrays import Array, Indices
from routebound.instances.tolerances import ROUNDING_MARGIN
from routebound.numeric.network import Network
from routebound.numeric.production import ProductionProblem, difference

_LONGEST_WINDOW = 12
_MOST_NODES_FOR_PATHS = 2000


def whole_trips(problem: ProductionProblem, loads: Any) -> Any:
    return np.ceil(loads / problem.capacity - ROUNDING_MARGIN)


def unavoidable_stocks(problem: ProductionProblem) -> Array:
    """Node x period x product: a customer's least stock, or what is left of its first. The plant's row is zero."""
    stocks = np.maximum(problem.least_stocks, -problem.shortfall)
    stocks[0] = 0
    return stocks


def unavoidable_holding(problem: ProductionProblem) -> float:
    """Less the problem's rebate. This is the constant in the objective of every relaxation."""
    return float((unavoidable_stocks(problem) * problem.holding_costs_by_period).sum()) - problem.rebate


def _lacking(problem: ProductionProblem, first: int, last: int) -> Array:
    """Node x product: what must arrive in these periods, even after the fullest possible stock."""
    if not first:
        return problem.needed[:, last]
    # From the periods' own demands, since a difference of running totals would lose a small one.
    held = np.maximum(problem.least_stocks[:, first - 1], -problem.shortfall[:, first - 1])
    fits = np.maximum(problem.most_stocks[:, first - 1] - held, 0)
    return np.maximum(difference(problem.net_demands[:, first : last + 1].sum(axis=1), fits), 0)


def forced_deliveries(problem: ProductionProblem) -> Iterator[tuple[int, int, Array]]:
    """First and last period, and what must be delivered in them even if all stocks are full before, by product."""
    for first in range(problem.periods):
        for last in range(first, min(first + _LONGEST_WINDOW, problem.periods) if first else problem.periods):
            yield first, last, _lacking(problem, first, last).sum(axis=0)


def visits_needed(problem: ProductionProblem, first: int, last: int) -> Indices:
    """For each node, in these periods, even if it enters them with the fullest possible stock."""
    lacking = _lacking(problem, first, last)
    largest = problem.largest_drops[:, first : last + 1].max(axis=1)
    by_product = np.divide(lacking, largest, out=np.zeros_like(lacking), where=largest > 0).max(axis=1)
    return np.ceil(np.maximum(by_product, lacking.sum(axis=1) / problem.capacity) - ROUNDING_MARGIN).astype(np.intp)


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
    """Type x node: no route that stops there costs less to drive, with its hours. Infinite if there is none."""
    if problem.nodes > _MOST_NODES_FOR_PATHS:
        return np.zeros((len(problem.fleet), problem.nodes))
    travel = _there_and_back(problem.network)
    is_reached = travel < np.inf
    minutes = np.zeros(problem.nodes)
    if (timing := problem.timing) is not None and timing.given is None:
        minutes = travel * timing.minutes_per_cost
    elif timing is not None:
        minutes = _there_and_back(replace(problem.network, given=timing.given, rounding="none", rate=1.0))
    trips = np.full((len(problem.fleet), problem.nodes), np.inf)
    for by_node, vehicle in zip(trips, problem.fleet, strict=True):
        nodes = is_reached & ~vehicle.barred
        by_node[nodes] = vehicle.rate * travel[nodes] + vehicle.minute_cost * minutes[nodes]
    return trips


def _there_and_back(network: Network) -> Array:
    return network.shortest_paths(0) + network.shortest_paths(0, homeward=True)
