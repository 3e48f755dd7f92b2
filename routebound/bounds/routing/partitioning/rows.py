"""The set-partitioning model, which column generation and the pools of enumerated routes share.

    minimise    sum_r cost[r] x[r] + sum_d opening[d] open[d] + sum_t day_cost[t] vehicles[t] + sum_c price[c] out[c]
    subject to  sum_r orders[o, r] x[r] + out[customer of o] = 1      for each order o
                sum_{r from d} x[r] = routes[d]                       for each depot d
                sum_{r of type t} share[m, r] x[r] <= vehicles[t]     for each vehicle type t and measure m
                sum_{r a whole day of type t} x[r] <= vehicles[t]     for each vehicle type t, if any reloads
                sum_{r from d} load[r] x[r] <= capacity[d] open[d]    for each depot d
                routes[d] <= most routes * open[d]                    for each depot d
                sum_t vehicles[t] <= all vehicles                     if any type reloads
                sum_d routes[d] = all routes
                sum_d open[d] >= fewest depots

A route r is one trip. If its type does not reload, its share is one, and the row is an equation. Otherwise it takes a
share of the vehicle's minutes and of its range. Column generation may price a type's whole days instead. A day's
entries are the sums of its trips'. All columns but the routes are called counts, and come first.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.relaxation import without_rules
from routebound.bounds.routing.route_table import RouteTable
from routebound.bounds.routing.vehicle_costs import arc_shares, day_cost, day_measures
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
    """A fleet of one type that does not reload needs neither its rows nor its count, and has no `types` here.

    `type_rows` is measures x types. `plain` is the problem without its rules, which is what capacity cuts are about.
    """

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem = problem
        self.plain = without_rules(problem)
        depots = problem.depots
        self.types = len(problem.fleet) if len(problem.fleet) > 1 or problem.fleet[0].reloads else 0
        self._optional = np.flatnonzero(np.isfinite(problem.unserved_costs))
        measures = day_measures(problem)
        day_rows = self.types if any(vehicle.reloads for vehicle in problem.fleet) else 0
        rows = _blocks(problem.orders, depots, measures * self.types, day_rows, depots, depots, day_rows > 0, 1, 1)
        _, self.route_rows, type_rows, self.day_rows, self.load_rows, self._opening_rows = rows[:6]
        self._fleet_rows, *last_rows = rows[6:]
        self.type_rows = type_rows.reshape(measures, self.types)
        self.all_routes_row = int(last_rows[0][0])
        self.rows = int(last_rows[1][0]) + 1
        columns = _blocks(depots, depots, self.types, len(self._optional), 1)
        self._opened, self.route_counts, self.type_counts, self.unserved_counts, (last_count,) = columns
        self.counts = last_count + 1
        self._load_unit = min(self.plain.capacities[0], problem.order_demands.sum()) or 1.0
        self.order_loads = problem.order_demands.sum(axis=1) / self._load_unit
        self.count_columns = self._count_columns()
        self.count_costs = self._count_costs()
        self.count_lower, self.count_upper = self._count_bounds()
        self.row_lower, self.row_upper = self._row_bounds()
        # In each row the routes come to no more than the counts, or than one.
        self.row_sizes = 2 * np.abs(self.count_columns) @ self.count_upper + 1

    def _count_columns(self) -> Array:
        problem = self.problem
        all_loads = self.order_loads.sum() * BOUND_SLACK + 1
        room = np.minimum(problem.depot_capacities * BOUND_SLACK / self._load_unit, all_loads)
        entries = np.zeros((self.rows, self.counts))
        entries[: problem.orders, self.unserved_counts] = problem.order_nodes[:, None] == self._optional
        entries[self.route_rows, self.route_counts] = -1
        entries[self.type_rows, self.type_counts] = -1
        entries[self.day_rows, self.type_counts[: len(self.day_rows)]] = -1
        entries[self.load_rows, self._opened] = -room
        entries[self._opening_rows, self._opened] = -problem.vehicles
        entries[self._opening_rows, self.route_counts] = 1
        entries[np.ix_(self._fleet_rows, self.type_counts)] = 1
        entries[self.all_routes_row, self.route_counts] = 1
        entries[self.all_routes_row, -1] = -1
        entries[-1, self._opened] = 1
        return entries

    def _count_costs(self) -> Array:
        problem = self.problem
        costs = np.zeros(self.counts)
        costs[self._opened] = problem.opening_costs
        costs[self.unserved_counts] = problem.unserved_costs[self._optional]
        costs[self.type_counts] = [day_cost(problem, vehicle_type) for vehicle_type in range(self.types)]
        return costs

    def _count_bounds(self) -> Box:
        problem = self.problem
        lower = np.zeros(self.counts)
        lower[self._opened] = (problem.opening_costs == 0) | (problem.depots == problem.fewest_depots == 1)
        lower[-1] = self.plain.fewest_routes
        upper = np.full(self.counts, float(problem.vehicles))
        upper[self._opened] = 1
        upper[self.unserved_counts] = 1
        upper[self.type_counts] = [vehicle.count for vehicle in problem.fleet[: self.types]]
        return Box(lower, upper)

    def _row_bounds(self) -> tuple[Array, Array]:
        problem = self.problem
        lower = np.zeros(self.rows)
        upper = np.zeros(self.rows)
        lower[: problem.orders] = upper[: problem.orders] = 1
        lower[self.load_rows] = lower[self._opening_rows] = lower[self.type_rows] = lower[self.day_rows] = -np.inf
        lower[self.type_rows[0]] = [-np.inf if vehicle.reloads else 0 for vehicle in problem.fleet[: self.types]]
        upper[self._fleet_rows] = problem.fleet_size
        lower[-1] = problem.fewest_depots
        upper[-1] = np.inf
        return lower, upper

    def rows_with_cuts(self, lower: Array, upper: Array) -> Rows:
        """From the limits of its own rows and of the cuts after them. A cut counts each arc of a plan once at most."""
        cut_sizes = np.full(len(lower) - self.rows, 2 * self.problem.orders)
        return Rows(lower, upper, np.append(self.row_sizes, cut_sizes))

    def columns(self, table: RouteTable) -> Any:
        routes = np.arange(len(table))
        owners = np.repeat(routes, np.diff(table.starts))
        is_limited = np.isfinite(self.problem.depot_capacities)[table.depots]
        loads = np.bincount(owners, self.order_loads[table.orders], len(table))
        entries = [
            (table.orders, owners, 1),
            (self.route_rows[table.depots], routes, 1),
            (self.load_rows[table.depots[is_limited]], routes[is_limited], loads[is_limited]),
        ]
        if self.types:
            shares = zip(self.type_rows, self._vehicle_shares(table), strict=True)
            entries += [(rows[table.vehicle_types], routes, by_route) for rows, by_route in shares]
        return matrix_of(entries, (self.rows, len(table)))

    def _vehicle_shares(self, table: RouteTable) -> Array:
        """Measures x routes."""
        shares = np.zeros((len(self.type_rows), len(table)))
        routes, tails, heads = table.arcs(self.problem)
        for vehicle_type in range(self.types):
            own = table.vehicle_types[routes] == vehicle_type
            for measure, by_arc in enumerate(arc_shares(self.problem, vehicle_type, tails[own], heads[own])):
                shares[measure] += np.bincount(routes[own], by_arc, len(table))
        return shares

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
