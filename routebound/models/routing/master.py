"""The master LP of column generation: set partitioning over ng-routes, with cuts."""

from collections.abc import Iterable
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.deadline import Deadline
from routebound.instances.routing import BOUND_SLACK, RoutingProblem, Tour
from routebound.instances.validation import Array
from routebound.models.highs import LinearProgram, Optimum
from routebound.models.routing.cuts import Cut, Flows, crossing_prices
from routebound.models.routing.edge_lp import reliefs
from routebound.models.routing.partition import Partition, RouteTable, dual_value, least_over_box
from routebound.models.routing.pricing import Column, Pricer, Prices

_PRIMAL, _DUAL = 4, 1


class Box(NamedTuple):
    """Bounds on the count columns: one branch of the search over depots and numbers of routes."""

    lower: Array
    upper: Array


class Master:
    """Columns are the counts, artificial ones for each order and each depot, then the routes."""

    def __init__(self, pricer: Pricer) -> None:
        self.problem = problem = pricer.problem
        self.partition = partition = Partition(problem)
        self.box = Box(partition.count_lower, partition.count_upper)
        self.cuts: list[Cut] = []
        self._pricer = pricer
        self._columns: dict[Column, None] = {}
        self._table = RouteTable.of([])
        self._idle = np.zeros(0, np.intp)
        costs = problem.network.matrix
        self._penalty = 4 * float(costs.max() + problem.route_cost + problem.opening_costs.max()) + 1e-9
        self._raises = 0
        self._lp = LinearProgram(partition.program(self._table), typical_cost=float(costs[0].mean()), presolve="off")
        # Covering the orders is a relaxation, and its duals settle much sooner.
        self._lp.bound_rows(np.arange(problem.orders), np.ones(problem.orders), np.full(problem.orders, np.inf))
        artificial = problem.orders + problem.depots
        self._lp.add_columns(np.full(artificial, self._penalty), np.inf, sparse.eye_array(partition.rows, artificial))
        self._first_route = partition.counts + artificial

    def require_partition(self) -> None:
        ones = np.ones(self.problem.orders)
        self._lp.bound_rows(np.arange(len(ones)), ones, ones)
        self._lp.set_options(simplex_strategy=_DUAL)

    def set_box(self, box: Box) -> None:
        self.box = box
        self._lp.bound_columns(np.arange(self.partition.counts), *box)
        self._lp.set_options(simplex_strategy=_DUAL)

    def solve(self, deadline: Deadline) -> Optimum | None:
        optimum = self._lp.solve(deadline)
        self._lp.set_options(simplex_strategy=_PRIMAL)
        return optimum

    @property
    def infeasible(self) -> bool:
        """The artificial columns can meet any need for routes, so then the box itself is empty."""
        return self._lp.infeasible

    def unknown(self, columns: Iterable[Column]) -> list[Column]:
        return [column for column in dict.fromkeys(columns) if column not in self._columns]

    def add_columns(self, columns: Iterable[Column]) -> None:
        if fresh := self.unknown(columns):
            orders = self._pricer.visit_orders
            table = RouteTable.of([Tour(depot, [*chain(*(orders[at] for at in visits))]) for depot, visits in fresh])
            entries = sparse.vstack([self.partition.columns(table), self._cut_entries(self.cuts, table)])
            entries.sum_duplicates()
            self._lp.add_columns(table.costs(self.problem), np.inf, entries)
            self._columns |= dict.fromkeys(fresh)
            self._table = RouteTable.joined([self._table, table])

    def _cut_entries(self, cuts: list[Cut], table: RouteTable) -> Any:
        """Cuts x routes: how often each enters the set."""
        if not cuts or not len(table):
            return sparse.csr_array((len(cuts), len(table)))
        members = np.array([cut.members for cut in cuts]).T.copy()
        _, tails, heads = table.arcs(self.problem)
        entering = members[heads] & ~members[tails]
        entries = np.add.reduceat(entering, table.starts[:-1] + np.arange(len(table)), dtype=np.int8)
        entries[table.depots[:, None] == [cut.depot for cut in cuts]] = 0
        return sparse.csr_array(entries.T).astype(float)

    def add_cuts(self, cuts: list[Cut]) -> None:
        if not cuts:
            return
        depots, count = self.problem.depots, len(cuts)
        # An order's artificial column acts as a route of its own, so a cut needs no further one.
        members = np.array([cut.members[self.problem.order_nodes] for cut in cuts]).reshape(count, self.problem.orders)
        fixed = np.hstack([reliefs(cuts, depots), np.zeros((count, depots + 1)), members, np.zeros((count, depots))])
        rows = sparse.hstack([sparse.csr_array(fixed), self._cut_entries(cuts, self._table)])
        self._lp.add_rows(rows, [cut.routes for cut in cuts], np.inf)
        self.cuts += cuts
        self._idle = np.append(self._idle, np.zeros(count, np.intp))
        self._lp.set_options(simplex_strategy=_DUAL)

    def drop_idle_cuts(self, optimum: Optimum, patience: int) -> Any:
        """Says which rows stay."""
        self._idle = np.where(optimum.duals[self.partition.rows :] > 0, 0, self._idle + 1)
        kept = self._idle <= patience
        self._lp.delete_rows(self.partition.rows + np.flatnonzero(~kept))
        self.cuts, self._idle = list(compress(self.cuts, kept)), self._idle[kept]
        return np.append(np.ones(self.partition.rows, dtype=bool), kept)

    def drop_dear_columns(self, optimum: Optimum) -> None:
        """A small master solves quickly, and pricing brings back what is needed again."""
        keep = 500 + 5 * self.problem.orders
        reduced = optimum.reduced_costs[self._first_route :]
        if len(reduced) > 2 * keep:
            self._drop_columns(reduced > max(np.partition(reduced, keep)[keep], 1e-9 * self._penalty))

    def drop_overloaded_columns(self) -> None:
        problem = self.problem
        loads = self._table.incidence(problem.orders).T @ problem.order_demands
        self._drop_columns((loads > problem.capacities * BOUND_SLACK).any(axis=1))

    def _drop_columns(self, dropped: Any) -> None:
        self._lp.delete_columns(self._first_route + np.flatnonzero(dropped))
        self._table = self._table.subset(np.flatnonzero(~dropped))
        self._columns = dict.fromkeys(compress(self._columns, ~dropped))

    def used_routes(self, optimum: Optimum) -> tuple[RouteTable, Array]:
        weights = optimum.solution[self._first_route :]
        used = np.flatnonzero(weights > 1e-9)
        return self._table.subset(used), weights[used]

    def raise_penalty_if_needed(self, optimum: Optimum) -> bool:
        """While an artificial column is in use, the bound would be higher without it."""
        artificial = np.arange(self.partition.counts, self._first_route)
        if optimum.solution[artificial].max() < 1e-7 or self._raises == 5:
            return False
        self._penalty, self._raises = 10 * self._penalty, self._raises + 1
        self._lp.set_costs(artificial, np.full(len(artificial), self._penalty))
        return True

    def flows(self, optimum: Optimum) -> Flows:
        return route_flows(self.problem, *self.used_routes(optimum), optimum.solution[: self.problem.depots])

    def lagrangian(self, duals: Array) -> tuple[float, Array]:
        """The bound if no route has a negative reduced cost, and the counts' reduced costs.

        Duals of the wrong sign are set to zero, in place.
        """
        partition, needs = self.partition, np.array([cut.routes for cut in self.cuts], dtype=float)
        value = dual_value(duals, np.append(partition.row_lower, needs), np.append(partition.row_upper, np.inf * needs))
        reduced = partition.count_costs - duals[: partition.rows] @ partition.count_columns
        reduced[: self.problem.depots] -= duals[partition.rows :] @ reliefs(self.cuts, self.problem.depots)
        return self.problem.sunk_cost + value + least_over_box(reduced, *self.box), reduced

    def prices(self, duals: Array, depot: int) -> Prices:
        problem, partition = self.problem, self.partition
        cut_duals = duals[partition.rows :] * [cut.depot != depot for cut in self.cuts]
        arcs = problem.network.matrix - crossing_prices(self.cuts, cut_duals, len(problem.network))
        half_a_route = (problem.route_cost - duals[partition.route_rows[depot]]) / 2
        arcs[depot] += half_a_route
        arcs[:, depot] += half_a_route
        load_dual = duals[partition.load_rows[depot]] * np.isfinite(problem.depot_capacities[depot])
        return Prices(arcs, duals[: problem.orders] + load_dual * partition.order_loads)

    def usable_depots(self) -> list[int]:
        depots = self.problem.depots
        return np.flatnonzero(np.minimum(self.box.upper[:depots], self.box.upper[depots:-1]) > 0).tolist()


def route_flows(problem: RoutingProblem, table: RouteTable, weights: Array, opened: Array) -> Flows:
    routes, tails, heads = table.arcs(problem)
    parts = []
    for depot in range(problem.depots):
        own = (table.depots[routes] == depot) & (tails != heads)
        flow = sparse.csr_array((weights[routes[own]], (tails[own], heads[own])), (len(problem.network),) * 2)
        parts.append(flow + flow.T)
    return Flows(sum(parts[1:], parts[0]), opened, parts)
