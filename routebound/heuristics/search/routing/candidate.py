"""Plans as the search passes them around, and what a run on a part of one may use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routebound.common.arrays import Array, Indices
from routebound.numeric.routing import RoutingProblem, Tour


class Weights(NamedTuple):
    """Penalty weights. Those of routes and vehicles are by limit and order, and zero for orders outside the plan."""

    orders: Array
    depots: Array


@dataclass(frozen=True)
class Candidate:
    """A plan and the depots that it may use. If it is not `feasible`, its cost includes its penalties."""

    tours: list[Tour]
    depots: tuple[int, ...]
    cost: float = math.inf
    feasible: bool = False
    weights: Weights | None = None

    @property
    def rank(self) -> tuple[bool, float]:
        """Lower is better: feasible plans come first."""
        return not self.feasible, self.cost


class Allowance(NamedTuple):
    """What a run may use. `vehicles` are by vehicle type, and then in all.

    The run may serve the optional customers `on_offer`, and pays if it does not. `cost_outside` is that of the routes
    and unserved customers that it does not see.
    """

    vehicles: Indices
    depot_capacities: Array
    on_offer: Indices
    cost_outside: float = 0.0

    @staticmethod
    def whole(problem: RoutingProblem, tours: Sequence[Tour]) -> "Allowance":
        counts = np.array([*(vehicle_type.count for vehicle_type in problem.fleet), problem.fleet_size])
        return Allowance(counts, problem.depot_capacities, left_out(problem, tours))


def vehicles_used(problem: RoutingProblem, tours: Sequence[Tour]) -> Indices:
    """By vehicle type, and then in all."""
    used = np.bincount([tour.kind for tour in tours if not tour.reloaded], minlength=len(problem.fleet))
    return np.append(used, used.sum())


def left_out(problem: RoutingProblem, tours: Sequence[Tour]) -> Indices:
    """The first orders of the optional customers that these tours do not serve."""
    nodes = np.flatnonzero(np.isfinite(problem.unserved_costs))
    if len(nodes):
        nodes = np.setdiff1d(nodes, problem.order_nodes[[order for tour in tours for order in tour.orders]])
    return problem.first_order[nodes]


def depot_loads(problem: RoutingProblem, tours: Sequence[Tour]) -> Array:
    loads = [problem.order_demands[list(tour.orders)].sum() for tour in tours]
    return np.bincount([tour.depot for tour in tours], loads, problem.depots).astype(float)
