"""A pattern says when each product may be made, and how many vehicles each period may use.

These are the decisions whose costs come in lumps too large for annealing to step over.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from routebound.heuristics.lot_sizing import empty_lots, replan
from routebound.heuristics.plant import Plant
from routebound.instances.production import ProductionProblem
from routebound.instances.validation import Array
from routebound.jit import Flags2, Ints


@dataclass(frozen=True, eq=False)
class Pattern:
    """With no `fleet`, vehicles are cheap enough to be opened and closed freely."""

    setups: Flags2
    fleet: Ints | None

    @property
    def key(self) -> bytes:
        return self.setups.tobytes() + (b"" if self.fleet is None else self.fleet.tobytes())


def has_dear_vehicles(problem: ProductionProblem) -> bool:
    return bool(problem.route_cost > 2 * problem.network.matrix[0, 1:].mean())


def first_pattern(problem: ProductionProblem, plant: Plant) -> Pattern:
    """Lots for delivering just in time, and the fewest vehicles, each as late as it can be."""
    lots = empty_lots(plant)
    lots.shipped[:] = problem.net_demands.sum(axis=0)
    replan(lots)
    if not has_dear_vehicles(problem):
        return Pattern(lots.made > 0, None)
    trips = np.ceil(problem.needed.sum(axis=(0, 2)) / problem.capacity - 1e-9).astype(int)
    for period in reversed(range(problem.periods - 1)):
        trips[period] = max(trips[period], trips[period + 1] - problem.vehicles)
    fleet = np.minimum(np.diff(trips, prepend=0), problem.vehicles)
    return Pattern(lots.made > 0, with_vehicles_for(problem, fleet))


def with_vehicles_for(problem: ProductionProblem, fleet: Ints) -> Ints:
    """With a vehicle, taken from a later period if possible, wherever a customer would otherwise run out."""
    fleet, reachable = fleet.copy(), np.zeros_like(problem.needed[:, 0])
    for period in range(problem.periods):
        if not fleet[period] and (problem.needed[:, period] > reachable + 1e-9).any():
            later = period + np.argmax(fleet[period:] > 0)
            fleet[later] = max(0, fleet[later] - 1)
            fleet[period] = 1
        reachable = problem.room[:, period] if fleet[period] else reachable
    return fleet


def setup_changes(problem: ProductionProblem, pattern: Pattern) -> Iterator[Pattern]:
    """One setup more, one less, or one moved by a period; as far as the demand can still be made in time."""
    to_make = np.maximum(problem.needed.sum(axis=0) - problem.initial_stocks[0], 0) * problem.production_times
    for period, product in np.ndindex(pattern.setups.shape):
        for flipped in ([period], [period, period + 1]):
            setups = pattern.setups.copy()
            if flipped[-1] == problem.periods or (len(flipped) == 2 and setups[flipped, product].sum() != 1):
                continue
            setups[flipped, product] ^= True
            available = np.where(setups[:, product], problem.production_capacity, 0)
            if (available.cumsum() >= to_make[:, product] - 1e-9).all() and available[setups[:, product]].all():
                yield Pattern(setups, pattern.fleet)


def fleet_changes(problem: ProductionProblem, pattern: Pattern) -> Iterator[Pattern]:
    """One vehicle less, or one moved by a period; as far as the demand can still be carried in time."""
    if pattern.fleet is None:
        return
    trips, one = problem.needed.sum(axis=(0, 2)) / problem.capacity - 1e-9, np.eye(problem.periods, dtype=int)
    for change in (*-one, *(one[:-1] - one[1:]), *(one[1:] - one[:-1])):
        fleet = pattern.fleet + change
        if fleet.min() >= 0 and fleet.max() <= problem.vehicles and (fleet.cumsum() >= trips).all():
            yield Pattern(pattern.setups, with_vehicles_for(problem, fleet))


def unit_prices(problem: ProductionProblem, setups: Flags2, prohibitive: float) -> Array:
    """The plant's holding cost since the last setup. Before the first, only the first stock can be shipped."""
    prices, holding = np.zeros(setups.shape), problem.holding_costs[0]
    price = np.where(problem.initial_stocks[0] > 0, 0, prohibitive) - holding
    for period, is_set_up in enumerate(setups):
        prices[period] = price = np.where(is_set_up, 0, price + holding)
    return prices
