"""The rows of the set-partitioning model, which column generation and the pools of enumerated routes share.

Its first columns are counts: whether each depot is open, each depot's routes, the vehicles of each type, whether
each optional customer is left out, and all routes.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.relaxation import without_rules
from routebound.bounds.routing.route_table import RouteTable
from routebound.bounds.routing.vehicle_costs import arc_minutes, vehicle_use
from routebound.common.arrays import Array, Indices
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.solver.highs import Program, matrix_of
from routebound.solver.lagrangian import Rows


class Box(NamedTuple):
    """Bounds on the count columns: one branch of the search over depots and numbers of routes."""

    lower: Array
    upper: Array


class Partition:
    """Rows: each order; each depot's routes; each type's vehicles; each depot's load, and its opening; all routes;
    and the depots. A fleet of one type that does not reload needs neither its row nor its count.

    `plain` is the problem without its rules, which is what capacity cuts are about.
    """

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem, self.plain = problem, without_rules(problem)
        orders, depots, fleet = problem.orders, problem.depots, problem.fleet
        self.types = types = len(fleet) if len(fleet) > 1 or fleet[0].reloads else 0
        optional = np.flatnonzero(np.isfinite(problem.unserved_costs))
        rows = _blocks(orders, depots, types, depots, depots, 1, 1)
        _, self.route_rows, self.type_rows, self.load_rows, opening_rows, (self.all_routes_row,), (depots_row,) = rows
        opened, self.route_counts, self.type_counts, left_out, (total,) = _blocks(
            depots, depots, types, len(optional), 1
        )
        self.unserved_counts = left_out
        self.rows, self.counts = depots_row + 1, total + 1
        unit = min(self.plain.capacities[0], problem.order_demands.sum()) or 1.0
        self.order_loads = problem.order_demands.sum(axis=1) / unit
        room = np.minimum(problem.depot_capacities * BOUND_SLACK / unit, self.order_loads.sum() * BOUND_SLACK + 1)
        self.count_columns = entries = np.zeros((self.rows, self.counts))
        entries[:orders, left_out] = problem.order_nodes[:, None] == optional
        entries[self.route_rows, self.route_counts] = entries[self.type_rows, self.type_counts] = -1
        # A depot's loads fit if it is open, and it has routes only then.
        entries[self.load_rows, opened] = -room
        entries[opening_rows, opened], entries[opening_rows, self.route_counts] = -problem.vehicles, 1
        entries[self.all_routes_row, self.route_counts], entries[self.all_routes_row, total] = 1, -1
        entries[depots_row, opened] = 1
        self.count_costs, self.count_lower = np.zeros((2, self.counts))
        self.count_costs[opened], self.count_costs[left_out] = problem.opening_costs, problem.unserved_costs[optional]
        self.count_costs[self.type_counts] = [vehicle.route_cost * vehicle.reloads for vehicle in fleet[:types]]
        self.count_lower[opened] = (problem.opening_costs == 0) | (depots == problem.fewest_depots == 1)
        self.count_lower[total] = self.plain.fewest_routes
        self.count_upper = np.full(self.counts, float(problem.vehicles))
        self.count_upper[opened] = self.count_upper[left_out] = 1
        self.count_upper[self.type_counts] = [vehicle.count for vehicle in fleet[:types]]
        self.row_lower, self.row_upper = np.zeros((2, self.rows))
        self.row_lower[:orders] = self.row_upper[:orders] = 1
        self.row_lower[self.load_rows] = self.row_lower[opening_rows] = -np.inf
        self.row_lower[self.type_rows] = [-np.inf if vehicle.reloads else 0 for vehicle in fleet[:types]]
        self.row_lower[depots_row], self.row_upper[depots_row] = problem.fewest_depots, np.inf
        # In each row the routes come to no more than the counts, or than one.
        self.row_sizes = 2 * np.abs(entries) @ self.count_upper + 1

    def rows_with_cuts(self, lower: Array, upper: Array) -> Rows:
        """From the limits of its own rows and of the cuts after them. A cut counts each arc of a plan once at most."""
        cut_sizes = np.full(len(lower) - self.rows, 2 * self.problem.orders)
        return Rows(lower, upper, np.append(self.row_sizes, cut_sizes))

    def columns(self, table: RouteTable) -> Any:
        routes, depots = np.arange(len(table)), table.depots
        owners, limited = np.repeat(routes, np.diff(table.starts)), np.isfinite(self.problem.depot_capacities)[depots]
        loads = np.bincount(owners, self.order_loads[table.orders], len(table))
        entries = [
            (table.orders, owners, 1),
            (self.route_rows[depots], routes, 1),
            (self.load_rows[depots[limited]], routes[limited], loads[limited]),
        ]
        entries += [(self.type_rows[table.kinds], routes, self._vehicles_used(table))] if self.types else []
        return matrix_of(entries, (self.rows, len(table)))

    def _vehicles_used(self, table: RouteTable) -> Array:
        by_trip, by_minute = np.array([vehicle_use(self.problem, kind) for kind in range(self.types)])[table.kinds].T
        if not by_minute.any():
            return np.asarray(by_trip)
        routes, tails, heads = table.arcs(self.problem)
        return np.asarray(by_trip + by_minute * np.bincount(routes, arc_minutes(self.problem, tails, heads)))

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


def _blocks(*sizes: int) -> list[Indices]:
    """Consecutive numbers, in blocks of these sizes."""
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
