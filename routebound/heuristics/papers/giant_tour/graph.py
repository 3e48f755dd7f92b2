"""A routing problem as the papers' kernels read it, and solutions as giant tours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routebound.errors import InputError
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.jit import Floats, Floats2, Ints, Ints2, Record, ints
from routebound.numeric.routing import RoutingProblem, Tour

_MOST_ORDERS = 6500
# A move must gain this share of the largest costs.
_LEAST_GAIN = 1e-9
CONTINUES = -1


class Graph(Record):
    """`neighbours` lists orders, by order. `penalty` exceeds the cost of any feasible plan."""

    costs: Floats2
    order_node: Ints
    demands: Floats2
    neighbours: Ints2
    capacities: Floats
    depot_capacities: Floats
    opening_costs: Floats
    route_cost: float
    route_limit: float
    service_time: float
    vehicles: int
    penalty: float
    epsilon: float


class Solution(NamedTuple):
    """Orders in one sequence. `starts` has the depot where a trip begins, and CONTINUES elsewhere."""

    cost: float
    genes: Ints
    starts: Ints

    def tours(self) -> list[Tour]:
        cuts = np.flatnonzero(self.starts != CONTINUES)
        pieces = np.split(self.genes, cuts[1:])
        return [Tour(int(self.starts[cut]), piece.tolist()) for cut, piece in zip(cuts, pieces, strict=True)]

    @staticmethod
    def of(tours: Sequence[Tour], cost: float = np.inf) -> "Solution":
        genes = np.array([order for tour in tours for order in tour.orders])
        starts = ints(len(genes), fill=CONTINUES)
        starts[np.cumsum([0, *(len(tour.orders) for tour in tours[:-1])])] = [tour.depot for tour in tours]
        return Solution(cost, genes, starts)


def build_graph(problem: RoutingProblem, neighbours: int = 1) -> Graph:
    """Moves are tried towards the orders of each customer's `neighbours` nearest; 0 means all."""
    if problem.orders > _MOST_ORDERS:
        raise InputError(
            f"the papers' methods keep a full matrix and take up to {_MOST_ORDERS:,} orders, "
            f"but there are {problem.orders:,}; use --method search or auto"
        )
    costs = problem.network.matrix
    longest = float(costs.max()) + problem.route_cost
    return Graph(
        costs=costs,
        order_node=problem.order_nodes,
        demands=problem.order_demands,
        neighbours=_neighbouring_orders(problem, neighbours or problem.customers),
        capacities=problem.capacities * SOLVER_SLACK,
        depot_capacities=problem.depot_capacities * SOLVER_SLACK,
        opening_costs=problem.opening_costs,
        route_cost=problem.route_cost,
        route_limit=problem.route_limit * SOLVER_SLACK,
        service_time=problem.service_time,
        vehicles=problem.vehicles,
        penalty=(2 * (2 * problem.orders * longest + float(problem.opening_costs.sum()))) or 1.0,
        epsilon=_LEAST_GAIN * (longest + float(problem.opening_costs.max())) or _LEAST_GAIN,
    )


def _neighbouring_orders(problem: RoutingProblem, count: int) -> Ints2:
    """Padded with -1."""
    nearest = problem.network.nearest(problem.depots, count)
    first = problem.first_order.tolist()
    lists = [
        [order for node in (problem.depots + at, *near) for order in range(first[node], first[node + 1])]
        for at, near in enumerate(nearest.tolist())
    ]
    table = ints(problem.customers, max(map(len, lists)), fill=-1)
    for at, orders in enumerate(lists):
        table[at, : len(orders)] = orders
    return table[problem.order_nodes - problem.depots]
