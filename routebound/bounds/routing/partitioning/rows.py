"""The rows of the set-partitioning model, which column generation, enumeration and route pools share.

Its first columns are counts: whether each depot is open, each depot's routes, and all routes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from routebound.instances.numeric.network import Indices
from routebound.instances.numeric.routing import BOUND_SLACK, RoutingProblem, Tour
from routebound.instances.validation import Array
from routebound.solver.highs import Program, matrix_of


@dataclass(frozen=True)
class RouteTable:
    """Many routes in flat arrays: route r has the orders from starts[r] up to starts[r + 1]."""

    depots: Indices
    starts: Indices
    orders: Indices

    @staticmethod
    def of(tours: Sequence[Tour]) -> "RouteTable":
        return RouteTable(
            np.array([tour.depot for tour in tours], dtype=np.intp),
            np.cumsum([0, *(len(tour.orders) for tour in tours)]),
            np.fromiter(chain.from_iterable(tour.orders for tour in tours), dtype=np.intp),
        )

    @staticmethod
    def joined(tables: Sequence["RouteTable"]) -> "RouteTable":
        sizes = np.concatenate([[0], *(np.diff(table.starts) for table in tables)])
        depots, orders = (np.concatenate([getattr(table, name) for table in tables]) for name in ("depots", "orders"))
        return RouteTable(depots, sizes.cumsum(), orders)

    def __len__(self) -> int:
        return len(self.depots)

    def tour(self, route: int) -> Tour:
        return Tour(int(self.depots[route]), self.orders[self.starts[route] : self.starts[route + 1]].tolist())

    def subset(self, routes: Indices) -> "RouteTable":
        sizes = np.diff(self.starts)[routes]
        starts = np.append(0, sizes.cumsum())
        positions = np.arange(starts[-1]) + np.repeat(self.starts[routes] - starts[:-1], sizes)
        return RouteTable(self.depots[routes], starts, self.orders[positions])

    def incidence(self, orders: int) -> Any:
        """Orders x routes."""
        return sparse.csc_array((np.ones(len(self.orders)), self.orders, self.starts), (orders, len(self)), copy=True)

    def arcs(self, problem: RoutingProblem) -> tuple[Indices, Indices, Indices]:
        """Route, tail and head of every arc driven. A stop with several orders has arcs to itself."""
        nodes, ends = problem.order_nodes[self.orders], self.starts[1:]
        tails, heads = np.insert(nodes, self.starts[:-1], self.depots), np.insert(nodes, ends, self.depots)
        return np.repeat(np.arange(len(self)), np.diff(self.starts) + 1), tails, heads

    def overloaded(self, problem: RoutingProblem) -> Any:
        loads = self.incidence(problem.orders).T @ problem.order_demands
        return (loads > problem.capacities * BOUND_SLACK).any(axis=1)

    def costs(self, problem: RoutingProblem) -> Array:
        routes, tails, heads = self.arcs(problem)
        return problem.route_cost + np.bincount(routes, problem.network.between(tails, heads), len(self)).astype(float)


class Partition:
    """Rows: each order; then for each depot its routes, and its load; then all routes, and the depots."""

    def __init__(self, problem: RoutingProblem, slack: float = BOUND_SLACK) -> None:
        self.problem = problem
        orders, depots = problem.orders, problem.depots
        self.route_rows, self.load_rows = (orders + shift + np.arange(depots) for shift in (0, depots))
        self.rows, self.counts = orders + 3 * depots + 2, 2 * depots + 1
        self.order_loads = problem.order_demands[:, 0] / problem.capacities[0]
        room = np.minimum(problem.depot_capacities * slack / problem.capacities[0], self.order_loads.sum() * slack + 1)
        eye, ones, zeros = np.eye(depots), np.ones((1, depots)), np.zeros((1, depots))
        blocks = [
            [0 * eye, -eye, zeros.T],  # a depot's routes add up to its count,
            [-np.diag(room), 0 * eye, zeros.T],  # their loads fit if it is open,
            [-problem.vehicles * eye, eye, zeros.T],  # and it has routes only then
            [zeros, ones, -np.ones((1, 1))],
            [ones, zeros, np.zeros((1, 1))],
        ]
        self.count_columns = np.vstack([np.zeros((orders, self.counts)), np.block(blocks)])
        self.count_costs = np.append(problem.opening_costs, np.zeros(depots + 1))
        self.count_lower = np.append(np.zeros(2 * depots), problem.fewest_routes)
        self.count_lower[:depots] = (problem.opening_costs == 0) | (depots == 1)
        self.count_upper = np.append(np.ones(depots), np.full(depots + 1, problem.vehicles))
        self.row_lower = np.concatenate(
            [np.ones(orders), zeros[0], np.full(2 * depots, -np.inf), [0, problem.fewest_depots]]
        )
        self.row_upper = np.concatenate([np.ones(orders), np.zeros(3 * depots + 1), [np.inf]])

    def columns(self, table: RouteTable) -> Any:
        routes, depots = np.arange(len(table)), table.depots
        owners, limited = np.repeat(routes, np.diff(table.starts)), np.isfinite(self.problem.depot_capacities)[depots]
        loads = np.bincount(owners, self.order_loads[table.orders], len(table))
        entries = [
            (table.orders, owners, 1),
            (self.route_rows[depots], routes, 1),
            (self.load_rows[depots[limited]], routes[limited], loads[limited]),
        ]
        return matrix_of(entries, (self.rows, len(table)))

    def program(self, table: RouteTable) -> Program:
        return Program(
            costs=np.append(self.count_costs, table.costs(self.problem)),
            lower=np.append(self.count_lower, np.zeros(len(table))),
            upper=np.append(self.count_upper, np.full(len(table), np.inf)),
            integer=np.ones(self.counts + len(table), dtype=bool),
            matrix=sparse.hstack([sparse.csc_array(self.count_columns), self.columns(table)], format="csc"),
            row_lower=self.row_lower,
            row_upper=self.row_upper,
            offset=self.problem.sunk_cost,
        )

    def tours(self, table: RouteTable, solution: Array) -> list[Tour]:
        return [table.tour(route) for route in np.flatnonzero(solution[self.counts :] > 0.5).tolist()]


def dual_value(duals: Array, lower: Array, upper: Array) -> float:
    """The rows' part of a Lagrangian bound. Duals of the wrong sign are set to zero, in place."""
    limits = np.where(duals > 0, lower, upper)
    duals[~np.isfinite(limits)] = 0
    terms = duals * np.where(duals == 0, 0, limits)
    # Great duals that cancel out leave a rounding error, here and in the reduced costs.
    return float(terms.sum() - 1e-14 * (np.abs(terms).sum() + np.abs(duals).max(initial=0)))


def least_over_box(reduced: Array, lower: Array, upper: Array) -> float:
    """The columns' part of a Lagrangian bound."""
    return float(np.minimum(reduced * lower, reduced * upper).sum())
